"""A shift's tables. A cell is plain for a spreadsheet, and worded for a page."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from irmrta_ros.core.wording import duration, figure, rate
from irmrta_ros.domain.records import spell
from irmrta_ros.files.csv_file import csv_text, local_time
from irmrta_ros.reports import TABLE_NAMES
from irmrta_ros.reports.shift import Shift
from irmrta_ros.sites.usage import ACTIVITIES


class Kind(NamedTuple):
    """How a value is written: for a spreadsheet, with the unit that its header gets; and worded."""

    unit: str
    plain: Callable[[Any], object]
    worded: Callable[[Any], str]


TEXT = Kind("", str, str)
NUMBER = Kind("", lambda number: round(number, 3), lambda number: figure(round(number, 2)))
SHARE = Kind("", lambda share: round(share, 4), "{:.0%}".format)
SECONDS = Kind("_s", lambda seconds: round(seconds, 1), duration)
RATE = Kind("_per_s", lambda number: float(f"{number:.4g}"), rate)
TIME = Kind("", local_time, lambda time: local_time(time)[:19].replace("T", " "))


class Table(NamedTuple):
    """A cell of None or infinity is left empty."""

    columns: dict[str, Kind]
    rows: Sequence[Sequence[Any]]

    def as_csv(self) -> str:
        """With a header."""
        kinds = self.columns.values()
        header = [name.replace(" ", "_") + kind.unit for name, kind in self.columns.items()]
        return csv_text(header, (_cells(row, [k.plain for k in kinds]) for row in self.rows))

    def worded(self) -> list[list[Any]]:
        """The rows, as people read them."""
        return [_cells(row, [kind.worded for kind in self.columns.values()]) for row in self.rows]


def _cells(row: Sequence[Any], writers: Sequence[Callable[[Any], Any]]) -> list[Any]:
    return [
        "" if x in (None, math.inf) else write(x) for x, write in zip(row, writers, strict=True)
    ]


def _by_attribute(columns: dict[str, Kind], records: Sequence[Any]) -> Table:
    return Table(columns, [[getattr(record, name) for name in columns] for record in records])


def tasks(shift: Shift) -> Table:
    """Each occurrence of each task."""
    columns = {"name": TEXT, "kind": TEXT, "value": NUMBER, "result": TEXT, "robot": TEXT}
    columns |= {"opened": TIME, "sent": TIME, "closed": TIME, "took": SECONDS, "deadline": TEXT}
    columns |= {"failures": NUMBER, "skipped": NUMBER, "reason": TEXT}
    return _by_attribute(columns, shift.tasks)


def robots(shift: Shift) -> Table:
    """What each robot has done, and its time in each activity."""
    columns = {"name": TEXT, "done": NUMBER, "value": NUMBER, "damaged": NUMBER, "in use": SHARE}
    rows = [
        [robot.name, robot.done, robot.value, robot.damaged, robot.in_use]
        + [robot.seconds.get(activity, 0.0) for activity in ACTIVITIES]
        for robot in shift.robots
    ]
    return Table(columns | dict.fromkeys(ACTIVITIES, SECONDS), rows)


def hazards(shift: Shift) -> Table:
    """Expected against observed damage, and the rates that the evidence allows."""
    columns = {"name": TEXT, "exposed": SECONDS, "expected": NUMBER, "observed": NUMBER}
    columns |= dict.fromkeys(("stated", "suggested", "lowest", "highest"), RATE)
    return _by_attribute(columns | {"verdict": TEXT}, shift.hazards)


def corrections(shift: Shift) -> Table:
    """Suggestions, undos, and changes of rules and habits."""
    columns = {"time": TIME, "cause": TEXT, "round": NUMBER, "pairs": TEXT, "answer": TEXT}
    rows = [
        [e.time, e.cause, e.round or None, spell(e.assignments) if e.round else "", e.message]
        for e in shift.corrections
    ]
    return Table(columns, rows)


TABLES = dict(zip(TABLE_NAMES, (tasks, robots, hazards, corrections), strict=True))
