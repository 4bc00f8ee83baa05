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
INSERT INTO "study_user_attributes" VALUES(1,1,'iqysp-bench','{"format": 1, "settings": {"problem": "queue", "algorithm": "draw", "space": {"draws": [1, 50]}, "time_limit": null, "evaluations": 50, "seed": 0, "instances": [["8608b2004c56935dcff320e0c3ff898430f4ca696edd81f9816a52f9e9e65559", "9a63b0c8a6f90a0329e301cd79e8550fcc4e8aa662bdbaed8c07063f5eccbd56", "71248d886bfdbf84329399e433cf871286c662dfa25af3bfc02a46de896cc4e4", "bed7d99ae927993922c196b2dc176b07058667a273f0fd336a1f44daf09e7b75", "eea89e8edf4ed0111156578c6ef7b8f2cbac2815ebe06cbcd4744b0e6ea8f7ce", "98d92ee17fe4b4093c6d119aadb084243fc0a4cedbeb03bdad793fb3ec89817d", "69ec841a695e520ee1ac7b80b1e5b72c1454f183eae674a2b412e4232fcc033e", "48366a84c09876cb66f7152b55995decee8fa8382064628e82b6446fe45969f0", "2f816b36d5967ded63dafd7e92500bcd23c9d3833e3863739ccddabae013ad6a", "ce373c96aa9c3c961c17ff0e782683ccad59b9b369cbde35cd981531957e76af"], ["981597380481f19cde17016dee3df37c8c4461cdb0896946cfbec8bd2f1c889a", "251b3154b59f64d9fbb3648230447b2a95d2b3173b3a2688a798b354c4fe7a01", "62b032254a16698be9470e1831e8cb2bf512e1c39025e5727080bcc6fa8d6833", "d50830963e20fd8434d41cbe5f92599a7a852c4a966fbc77a29b24da4c4e2dda", "b63e23f06289cebb6762c33073ce1860cb4188525cc71bd14d2e0780b02a29ee", "262052ecc19400c557dc3002f11f787671cce5750515177d97800a4cde6aaaa2", "da0adabb17b8cbbb984626426000695efa0b09cae31e9b610e88d8ff6b4a3f25", "03317efe27ae4b9ce7458221af96e70c54ade0b85e156d4b0599f32c81790c95", "caf4eaa8d22bd5ce43d6646039ff9338360434bd0cb7a0f6184188f6617d6f94", "bcc7aa36d695bb11eeb811ab1babe669fc46650b118532a32bf4e21a26da8f43", "db6eb8a038ce9c6dc03fda8c50b922b0a15ab4d59e4d46eb8d7362d0deca34d9", "99dfd8e626cf23e28b3e2ce4a7937961e216439dedd76078def065e7f2ebff11", "8e39cedb576a4d5a07dd230e0e2a777f6b369e26f5b114c8ee248af5259c2e53", "525bfe05ae461d5cd6066ac8fa9df744253e6c7f4348e435a0ec03f5fce730e1", "dd4c5ccc9df3c5562e601f754a3feb4e59d1a1b7210fd3daa82ea65c08438581", "3f76b861595de387dd87adb1adcc020ee54a0dc92bf5509ff145ea395da3f221", "171f001c7c39a59a065b48e29ce44f37320f7c0d5573091c71ff41a0c7905904", "4ccc1ed857eee03d64ec30a47b8e156d6ce5163acc149a810ed612756bb2f5a5", "61b350d61bfa0c378af49dd5a345b1651df208b696c48e24f78996069769addd", "11d7b79eb3a96e4d7ac9bb777b28debbd6ce4580bd1acca57347e584287eb024"]], "plugins": ["97e0f173af5b7778176443c83938eb3f", "fbe44210324b2d5235ebd73dd4b6c386"]}, "environment": {"processor": "Intel(R) Xeon(R) Processor @ 2.80GHz", "cores": "2", "memory": "24 GiB", "system": "Linux-7.3.0-fc-v793-x86_64-with-glibc2.36", "python": "3.11.7", "iqysp-bench": "0.3.0", "numpy": "2.4.6", "numba": "0.68.1", "scipy": "1.17.1", "pymoo": "0.6.2", "moocore": "0.3.2", "pyomo": "6.11.0", "highspy": "1.16.1", "optuna": "5.1.0"}, "keyed_on": "3.11"}');
INSERT INTO "study_user_attributes" VALUES(2,1,'unseen','{"[\"draw\", {\"draws\": 31}]": [[1606.0, 1606.0, 1724.0, 1586.0, 1602.0, 1574.0, 2474.0, 2422.0, 2352.0, 2234.0, 2270.0, 2298.0, 996.0, 1100.0, 1020.0, 2362.0, 2234.0, 2270.0, 1976.0, 1770.0, 1810.0, 1164.0, 1216.0, 1152.0, 1632.0, 1510.0, 1450.0, 1648.0, 1602.0, 1526.0, 2756.0, 2756.0, 2896.0, 1112.0, 1086.0, 1068.0, 1076.0, 1028.0, 1096.0, 1476.0, 1522.0, 1460.0, 1662.0, 1722.0, 1666.0, 1306.0, 1406.0, 1352.0, 1840.0, 1838.0, 1902.0, 1664.0, 1576.0, 1580.0, 820.0, 900.0, 884.0, 1554.0, 1418.0, 1490.0], [null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null], 0.0024226119499871856], "[\"draw\", {\"draws\": 1}]": [[2238.0, 2152.0, 2140.0, 2000.0, 2030.0, 1688.0, 2572.0, 3182.0, 3142.0, 3016.0, 2282.0, 2664.0, 1348.0, 1814.0, 1832.0, 2610.0, 2790.0, 2490.0, 2354.0, 2230.0, 2266.0, 1434.0, 2000.0, 1700.0, 2056.0, 1670.0, 2006.0, 1926.0, 2156.0, 1924.0, 3176.0, 3078.0, 3068.0, 1390.0, 1482.0, 1376.0, 1560.0, 1144.0, 1284.0, 2312.0, 1730.0, 1938.0, 2134.0, 2318.0, 2348.0, 1382.0, 2072.0, 2058.0, 2302.0, 2614.0, 2422.0, 2374.0, 1770.0, 2440.0, 956.0, 1132.0, 1234.0, 1848.0, 1848.0, 1764.0], [null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null], 0.0006967107000794688], "[\"neh\", {}]": [[1606.0, 1606.0, 1606.0, 1508.0, 1508.0, 1508.0, 2342.0, 2342.0, 2342.0, 2160.0, 2160.0, 2160.0, 944.0, 944.0, 944.0, 2224.0, 2224.0, 2224.0, 1770.0, 1770.0, 1770.0, 1136.0, 1136.0, 1136.0, 1396.0, 1396.0, 1396.0, 1482.0, 1482.0, 1482.0, 2750.0, 2750.0, 2750.0, 1066.0, 1066.0, 1066.0, 992.0, 992.0, 992.0, 1434.0, 1434.0, 1434.0, 1654.0, 1654.0, 1654.0, 1272.0, 1272.0, 1272.0, 1796.0, 1796.0, 1796.0, 1528.0, 1528.0, 1528.0, 784.0, 784.0, 784.0, 1392.0, 1392.0, 1392.0], [null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null], 0.001864795299798061], "[\"auto\", {\"branching\": 16, \"heat\": 1.0, \"pool\": 8, \"turn\": 15.0}]": [[1606.0, 1606.0, 1606.0, 1538.0, 1508.0, 1508.0, 2342.0, 2342.0, 2342.0, 2160.0, 2160.0, 2160.0, 944.0, 944.0, 944.0, 2224.0, 2224.0, 2234.0, 1810.0, 1770.0, 1842.0, 1144.0, 1136.0, 1152.0, 1406.0, 1396.0, 1406.0, 1482.0, 1482.0, 1508.0, 2776.0, 2750.0, 2750.0, 1116.0, 1066.0, 1066.0, 1056.0, 992.0, 992.0, 1454.0, 1434.0, 1434.0, 1654.0, 1654.0, 1662.0, 1272.0, 1272.0, 1272.0, 1830.0, 1796.0, 1796.0, 1528.0, 1528.0, 1538.0, 784.0, 784.0, 784.0, 1392.0, 1392.0, 1442.0], [null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null, null], 0.007423046033363789]}');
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
INSERT INTO "trial_intermediate_values" VALUES(11,2,7,-1.93475815523059618827e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(12,2,1,-2.2777777777777777346e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(13,2,5,-1.43420015760441305063e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(14,2,3,-1.30132219902574813863e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(15,2,9,-2.76923076923076938449e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(16,2,4,-2.5575101488497969937e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(17,2,0,-1.67310167310167318133e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(18,2,6,-4.04838709677419361643e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(19,2,8,-1.93861066235864298867e-01,'FINITE');
INSERT INTO "trial_intermediate_values" VALUES(20,2,2,-1.58367346938775521714e-01,'FINITE');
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
INSERT INTO "trial_params" VALUES(1,1,'draws',1.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 50}}');
INSERT INTO "trial_params" VALUES(2,2,'draws',31.0,'{"name": "IntDistribution", "attributes": {"log": false, "step": 1, "low": 1, "high": 50}}');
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
INSERT INTO "trial_user_attributes" VALUES(1,1,'objectives','[1554.0, 1440.0, 2450.0, 2874.0, 1478.0, 2538.0, 2480.0, 1778.0, 1238.0, 2210.0]');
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
INSERT INTO "trial_values" VALUES(2,2,0,-2.15185721093413662163e-01,'FINITE');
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
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2027-01-01 05:26:55.130160','2027-01-01 05:26:56.608619');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2027-01-01 05:26:56.650980','2027-01-01 05:26:56.685071');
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
