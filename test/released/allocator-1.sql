PRAGMA application_id=1230130514;
PRAGMA user_version=1;
BEGIN TRANSACTION;
CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
INSERT INTO "state" VALUES(1,'{"round": 1, "held": false, "out_of_service": ["r1"], "cancelled": [], "submissions": [{"request_id": "first", "round": 1}]}');
COMMIT;
