BEGIN TRANSACTION;
CREATE TABLE periods (
        number INTEGER PRIMARY KEY, began REAL NOT NULL, ended REAL NOT NULL, json TEXT NOT NULL);
INSERT INTO "periods" VALUES(1,1.79861270171143150325e+09,1.79861276560866904265e+09,'{"began": 1798612701.7114315, "ended": 1798612765.608669, "seconds": {"ant": {"idle": 299.0, "stopped": 20.75}, "bee": {"idle": 273.5, "driving": 12.5, "working": 5.0, "returning": 8.0, "stopped": 20.75}}, "exposed": {"heat": 2.875, "oil": 0.0}, "expected": {"heat": 0.0003993055555555556, "oil": 0.0}, "rates": {"heat": 0.0001388888888888889, "oil": 6.944444444444444e-05}, "damages": []}');
CREATE INDEX periods_by_end ON periods (ended)
    ;
COMMIT;
PRAGMA user_version = 1;
PRAGMA application_id = 1230130514;
