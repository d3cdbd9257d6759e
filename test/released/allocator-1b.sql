BEGIN TRANSACTION;
CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
INSERT INTO "state" VALUES(1,'{"round": 4, "held": true, "out_of_service": ["ant"], "cancelled": [], "keepers": [], "coming_home": ["ant"], "submissions": [], "removals": [], "rules": [{"effect": "first", "robots": [], "tasks": [], "kinds": ["leak"], "hazard": "", "battery_below": 0.0, "name": "1"}], "stopped": true, "sent_home": [], "areas": [{"name": "aisle", "rate": 0.0, "circle": [13.0, 3.0, 1.0], "polygon": [], "duration": 0.0, "until": Infinity}, {"name": "oil", "rate": 6.944444444444444e-05, "circle": [5.0, 5.0, 1.0], "polygon": [], "duration": 1800.0, "until": 2056.5}], "areas_clock": [316.5, 1798612764.9173002], "area_requests": [{"id": "663127cbadf44143806f4eef9836ba5f", "digest": "7030c5fd30de24acc9c42af14e385103903d90b03c65fdbf965ae573aba3b4fb", "message": "aisle is closed until it is lifted."}, {"id": "oil", "digest": "16b9141ab55072d3bebaac3f45745463b96032d450f4fba5a3022854a27227eb", "message": "oil is a hazard of 1 per 4 h for 30 min."}]}');
COMMIT;
PRAGMA user_version = 1;
PRAGMA application_id = 1230130514;
