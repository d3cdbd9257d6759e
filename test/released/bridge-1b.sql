BEGIN TRANSACTION;
CREATE TABLE memory (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
INSERT INTO "memory" VALUES(1,'{"driving": [], "damaged": [], "captured": [], "sent_out": [], "shifts": [{"robot": "ant", "state": {"task": {"name": "valve", "at": [5.0, 5.0], "value": 100.0, "kind": "", "needs": [], "duration": 0.0, "deadline": 0.0, "not_before": 0.0, "every": 60.0, "urgent": true, "values": {}}, "state": "waiting", "ticket": 7, "robot": "", "reason": "", "added": 0.0, "due": Infinity, "failed_by": [], "closed": null, "expected": null, "starts": null, "coming": false, "repeat": false, "skipped": 0, "from_file": false}, "began": 12.5, "goal_id": "00000000000000000000000000000000", "accepted": true, "began_wall_time": 1800000000.0}], "attempts": [], "corrections": [{"robot": "ant", "pose": [0.5, 0.25, 0.1]}], "trips": [{"robot": "ant", "stated_speed": 1.0, "speed": 0.8, "delay": 3.5}], "in_percent": ["bee"]}');
COMMIT;
PRAGMA user_version = 1;
PRAGMA application_id = 1230130514;
