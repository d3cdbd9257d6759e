BEGIN TRANSACTION;
CREATE TABLE clock (id INTEGER PRIMARY KEY CHECK (id = 1), time REAL, read_at REAL);
INSERT INTO "clock" VALUES(1,312.0,1.79861276402456808087e+09);
CREATE TABLE requests (id TEXT PRIMARY KEY, digest TEXT NOT NULL, message TEXT NOT NULL);
INSERT INTO "requests" VALUES('site file: round','bb6e3469a3fb9afef9c654f12942541db3288158b9560f583bf52b910e4a36c4','{"name": "round", "at": [5.0, 9.0], "value": 40.0, "kind": "", "needs": [], "duration": 0.0, "deadline": 0.0, "not_before": 7200.0, "every": 86400.0, "urgent": true, "values": {}}');
INSERT INTO "requests" VALUES('f475db46e6fb4474b48e737d5041addc','056f7cd368343fe55547b82a10f824560a03dd10013957998ab9b02707016709','Added gauge.');
INSERT INTO "requests" VALUES('308aee7505e04bd393b7e77516dc00dd','bf9473492d199e2e2c8d741cce77c7c8c852fe43bad7da3bea9387c3be98bc1c','Added door.');
INSERT INTO "requests" VALUES('pump','1afb3234278290669887b85c5cc39a8b0551c7953abb361ef4c2d09a7280e620','Added pump.');
CREATE TABLE tasks (ticket INTEGER PRIMARY KEY, json TEXT NOT NULL, state TEXT, value REAL, opened_at REAL, sent_at REAL, sent_robot TEXT, closed_at REAL);
INSERT INTO "tasks" VALUES(1,'{"task": {"name": "round", "at": [5.0, 9.0], "value": 40.0, "kind": "", "needs": [], "duration": 0.0, "deadline": 0.0, "not_before": 7200.0, "every": 86400.0, "urgent": true, "values": {}}, "state": "waiting", "ticket": 1, "robot": "", "reason": "", "added": 0.25, "due": Infinity, "failed_by": [], "closed": null, "expected": null, "starts": 7200.25, "coming": true, "repeat": false, "skipped": 0, "from_file": true}','waiting',40.0,NULL,NULL,NULL,NULL);
INSERT INTO "tasks" VALUES(2,'{"task": {"name": "gauge", "at": [9.0, 5.0], "value": 80.0, "kind": "inspect", "needs": [], "duration": 5.0, "deadline": 600.0, "not_before": 0.0, "every": 0.0, "urgent": false, "values": {}}, "state": "done", "ticket": 2, "robot": "bee", "reason": "", "added": 0.25, "due": 600.25, "failed_by": [], "closed": 59.5, "expected": null, "starts": 0.25, "coming": false, "repeat": false, "skipped": 0, "from_file": false}','done',80.0,1.79861269872004604338e+09,1.79861271089604854585e+09,'bee',1.79861271352386260032e+09);
INSERT INTO "tasks" VALUES(3,'{"task": {"name": "door", "at": [3.0, 1.0], "value": 50.0, "kind": "", "needs": [], "duration": 0.0, "deadline": 0.0, "not_before": 0.0, "every": 0.0, "urgent": false, "values": {}}, "state": "done", "ticket": 3, "robot": "bee", "reason": "", "added": 106.75, "due": Infinity, "failed_by": [], "closed": 159.75, "expected": null, "starts": 106.75, "coming": false, "repeat": false, "skipped": 0, "from_file": false}','done',50.0,1.79861272297302222248e+09,1.79861273260011816019e+09,'bee',1.79861273357631635668e+09);
INSERT INTO "tasks" VALUES(4,'{"task": {"name": "pump", "at": [7.0, 1.0], "value": 60.0, "kind": "", "needs": [], "duration": 0.0, "deadline": 3600.0, "not_before": 0.0, "every": 7200.0, "urgent": false, "values": {}}, "state": "waiting", "ticket": 4, "robot": "", "reason": "", "added": 271.75, "due": 3871.75, "failed_by": [], "closed": null, "expected": null, "starts": 271.75, "coming": false, "repeat": false, "skipped": 0, "from_file": false}','waiting',60.0,1.79861275596669578551e+09,NULL,NULL,NULL);
CREATE INDEX tasks_by_state ON tasks (state, value)
    ;
COMMIT;
PRAGMA user_version = 3;
PRAGMA application_id = 1230130514;
