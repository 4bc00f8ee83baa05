PRAGMA application_id = 1230068051;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE comparisons (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, settings TEXT NOT NULL, used REAL NOT NULL);
INSERT INTO "comparisons" VALUES(1,'a1744f776dd306c60547b0d36f9d6154','{"problem": "iqysp-yard", "objective": "makespan", "algorithms": ["ga", "mjrha"], "time_limit": null, "evaluations": 30, "runs": 2, "seed": 0}',1.79774854440167427063e+09);
CREATE TABLE environments (id INTEGER PRIMARY KEY, description TEXT NOT NULL UNIQUE);
INSERT INTO "environments" VALUES(1,'{"processor": "AMD EPYC", "cores": "2", "memory": "24 GiB", "system": "Linux-6.18.44-fc-v3296-x86_64-with-glibc2.36", "python": "3.11.7", "iqysp-bench": "0.1.0", "numpy": "2.4.6", "numba": "0.68.1", "scipy": "1.17.1", "pymoo": "0.6.2", "pyomo": "6.11.0", "highspy": "1.16.1", "optuna": "5.1.0"}');
CREATE TABLE plans (
    comparison INTEGER NOT NULL REFERENCES comparisons, position INTEGER NOT NULL, key TEXT NOT NULL,
    instance TEXT NOT NULL, label TEXT NOT NULL, best_known REAL, PRIMARY KEY (comparison, position)
) WITHOUT ROWID
;
INSERT INTO "plans" VALUES(1,0,'0bc83bff008ed04b2e01100010b36564','iqysp-yard-6-s0','ga',NULL);
INSERT INTO "plans" VALUES(1,1,'01e521c6a9f33089f645ae53bc9dfd98','iqysp-yard-6-s0','ga',NULL);
INSERT INTO "plans" VALUES(1,2,'48172183411f53c1d2de13d119087716','iqysp-yard-6-s0','mjrha',NULL);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, status TEXT NOT NULL, result TEXT NOT NULL, environment INTEGER REFERENCES environments
);
INSERT INTO "runs" VALUES('01e521c6a9f33089f645ae53bc9dfd98','feasible','{"format": 1, "problem": "iqysp-yard", "instance": "iqysp-yard-6-s0", "jobs": 6, "algorithm": "ga", "label": "ga", "parameters": {"population_size": 100, "crossover_rate": 0.8, "mutation_rate": 0.2, "survival": "elitist"}, "seed": 1, "status": "feasible", "message": "", "objective": 1172, "lower_bound": 1014, "gap": 0.15581854043392504, "bounds": {"yard crane": 367, "job (LB1)": 344, "equipment (LB2)": 802, "staggered trucks": 853, "crane path": 1014, "opening and closing": 909, "connected crane path": 1014}, "limited_by": "crane", "best_known": null, "evaluations": 30, "seconds": 0.0068839810001009, "loading_seconds": 0.122125758000038, "trace": [[0.00668411399965407, 30, 1172]], "sequence": ["4", "3", "2", "1", "5", "6"]}',1);
INSERT INTO "runs" VALUES('0bc83bff008ed04b2e01100010b36564','feasible','{"format": 1, "problem": "iqysp-yard", "instance": "iqysp-yard-6-s0", "jobs": 6, "algorithm": "ga", "label": "ga", "parameters": {"population_size": 100, "crossover_rate": 0.8, "mutation_rate": 0.2, "survival": "elitist"}, "seed": 0, "status": "feasible", "message": "", "objective": 1293, "lower_bound": 1014, "gap": 0.27514792899408286, "bounds": {"yard crane": 367, "job (LB1)": 344, "equipment (LB2)": 802, "staggered trucks": 853, "crane path": 1014, "opening and closing": 909, "connected crane path": 1014}, "limited_by": "crane", "best_known": null, "evaluations": 30, "seconds": 0.00614637399939966, "loading_seconds": 0.102651797000362, "trace": [[0.00593046299945854, 30, 1293]], "sequence": ["2", "3", "4", "5", "6", "1"]}',1);
INSERT INTO "runs" VALUES('48172183411f53c1d2de13d119087716','feasible','{"format": 1, "problem": "iqysp-yard", "instance": "iqysp-yard-6-s0", "jobs": 6, "algorithm": "mjrha", "label": "mjrha", "parameters": {}, "seed": 0, "status": "feasible", "message": "", "objective": 1532, "lower_bound": 1014, "gap": 0.5108481262327417, "bounds": {"yard crane": 367, "job (LB1)": 344, "equipment (LB2)": 802, "staggered trucks": 853, "crane path": 1014, "opening and closing": 909, "connected crane path": 1014}, "limited_by": "crane", "best_known": null, "evaluations": 1, "seconds": 0.000910685000235389, "loading_seconds": 0.000443861000348988, "trace": [[0.000861581999743066, 1, 1532]], "sequence": ["4", "2", "1", "3", "6", "5"]}',1);
COMMIT;
