BEGIN TRANSACTION;
CREATE TABLE memory (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
INSERT INTO "memory" VALUES(1,'{"driving": [{"robot": "bee", "navigator": "bee/navigate_to_pose"}], "damaged": ["cat"], "captured": ["crate"], "sent_out": ["ant", "bee"], "shifts": [{"robot": "ant", "state": {"task": {"name": "valve", "at": [5.0, 5.0], "value": 100.0, "kind": "", "needs": [], "duration": 0.0, "deadline": 0.0}, "state": "waiting", "ticket": 7, "robot": "", "reason": "", "added": 0.0, "due": Infinity, "failed_by": []}, "began": 12.5, "goal_id": "00000000000000000000000000000000", "accepted": true}], "attempts": [{"ticket": 6, "task": "pump", "robot": "bee", "success": false, "message": "no grip"}]}');
COMMIT;
PRAGMA user_version = 1;
PRAGMA application_id = 1230130514;
