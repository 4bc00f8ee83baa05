BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('v3.2.0.a');
CREATE TABLE studies (
	study_id INTEGER NOT NULL, 
	study_name VARCHAR(512) NOT NULL, 
	PRIMARY KEY (study_id)
);
INSERT INTO "studies" VALUES(1,'iqysp-bench');
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_directions" VALUES(1,'MINIMIZE',1,0);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'iqysp-bench','{"format": 1, "settings": {"problem": "iqysp-yard", "algorithm": "ga", "space": {"population_size": [10, 300], "crossover_rate": [0, 1], "mutation_rate": [0, 1], "survival": "elitist"}, "time_limit": null, "evaluations": 30, "seed": 0, "instances": [["de1f0b8f9d09a0d70763810a967b9b7543f6f387cfb18e6cb591ae92ada20ff9"], []], "plugins": [null, null]}, "environment": {"processor": "Intel(R) Xeon(R) Processor @ 2.80GHz", "cores": "2", "memory": "24 GiB", "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "python": "3.11.7", "iqysp-bench": "0.3.0", "numpy": "2.4.6", "numba": "0.68.1", "scipy": "1.17.1", "pymoo": "0.6.2", "moocore": "0.3.2", "pyomo": "6.11.0", "highspy": "1.16.1", "optuna": "5.1.0"}, "keyed_on": "3.11"}');
CREATE TABLE trial_heartbeats (
	trial_heartbeat_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	heartbeat DATETIME NOT NULL, 
	PRIMARY KEY (trial_heartbeat_id), 
	UNIQUE (trial_id), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_intermediate_values (
	trial_intermediate_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	intermediate_value FLOAT, 
	intermediate_value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_intermediate_value_id), 
	UNIQUE (trial_id, step), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_intermediate_values" VALUES(1,1,0,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(2,1,1,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(3,1,2,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(4,1,3,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(5,1,4,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(6,1,5,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(7,1,6,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(8,1,7,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(9,1,8,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(10,1,9,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(11,2,7,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(12,2,1,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(13,2,5,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(14,2,3,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(15,2,9,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(16,2,4,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(17,2,0,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(18,2,6,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(19,2,8,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(20,2,2,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(21,3,8,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(22,3,2,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(23,3,1,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(24,3,0,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(25,3,5,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(26,3,6,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(27,3,7,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(28,3,4,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(29,3,3,0.0,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(30,3,9,0.0,'FINITE');
CREATE TABLE trial_params (
	param_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	param_name VARCHAR(512), 
	param_value FLOAT, 
	distribution_json TEXT, 
	PRIMARY KEY (param_id), 
	UNIQUE (trial_id, param_name), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_params" VALUES(1,1,'population_size',100.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 10, "high": 300}}');
INSERT INTO "trial_params" VALUES(2,1,'crossover_rate',0.8,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(3,1,'mutation_rate',0.2,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(4,2,'population_size',76.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 10, "high": 300}}');
INSERT INTO "trial_params" VALUES(5,2,'crossover_rate',5.51042492427915919783e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,2,'mutation_rate',5.80633525776982462041e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(7,3,'population_size',57.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 10, "high": 300}}');
INSERT INTO "trial_params" VALUES(8,3,'crossover_rate',5.10535702756328646501e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(9,3,'mutation_rate',0.233491993690237,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_user_attributes" VALUES(1,1,'objectives','[1371.0, 1356.0, 1377.0, 1299.0, 1511.0, 1279.0, 1299.0, 1480.0, 1312.0, 1361.0]');
CREATE TABLE trial_values (
	trial_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	value FLOAT, 
	value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_value_id), 
	UNIQUE (trial_id, objective), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_values" VALUES(1,1,0,0.0,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,0.0,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,0.0,'FINITE');
CREATE TABLE trials (
	trial_id INTEGER NOT NULL, 
	number INTEGER, 
	study_id INTEGER, 
	state VARCHAR(8) NOT NULL, 
	datetime_start DATETIME, 
	datetime_complete DATETIME, 
	PRIMARY KEY (trial_id), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2027-01-01 05:26:50.894251','2027-01-01 05:26:52.533272');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2027-01-01 05:26:52.580245','2027-01-01 05:26:52.649003');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2027-01-01 05:26:52.589403','2027-01-01 05:26:52.680051');
CREATE TABLE version_info (
	version_info_id INTEGER NOT NULL, 
	schema_version INTEGER, 
	library_version VARCHAR(256), 
	PRIMARY KEY (version_info_id), 
	CHECK (version_info_id=1)
);
INSERT INTO "version_info" VALUES(1,12,'5.1.0');
CREATE UNIQUE INDEX ix_studies_study_name ON studies (study_name);
CREATE INDEX ix_trials_study_id ON trials (study_id);
COMMIT;
