"""The record of what robots have spent their time on, and of the hazards that they have met."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from irmrta_ros.storage.codec import from_json, to_json
from irmrta_ros.storage.database import Database, StorageError

FILE_NAME = "usage.sqlite3"
FORMATS = (
    """
    CREATE TABLE periods (
        number INTEGER PRIMARY KEY, began REAL NOT NULL, ended REAL NOT NULL, json TEXT NOT NULL);
    CREATE INDEX periods_by_end ON periods (ended)
    """,
)
PERIOD = 900.0  # seconds of wall time in one row. Shifts tend to change at a quarter of an hour.
ACTIVITIES = (
    *("driving", "working", "returning", "charging", "idle"),
    *("stopped", "stuck", "repair", "silent"),
)
SAVE_EVERY = 5.0  # seconds of wall time


@dataclass(frozen=True)
class Damage:
    """A robot was damaged at this wall time, with these exposures to the hazards where it stood."""

    time: float
    robot: str
    exposures: dict[str, float]


@dataclass
class Period:
    """Up to a quarter of an hour. Its ends are wall times, and all else is on the fleet's clock.

    Attributes:
        seconds: By robot, and then by activity.
        exposed: By hazard, the seconds spent in it, times its strength and the robots' `exposure`.
        expected: By hazard, the damages by the rates that were stated in those seconds.
        rates: By hazard, as it was last stated.
    """

    began: float
    ended: float
    seconds: dict[str, dict[str, float]] = field(default_factory=dict)
    exposed: dict[str, float] = field(default_factory=dict)
    expected: dict[str, float] = field(default_factory=dict)
    rates: dict[str, float] = field(default_factory=dict)
    damages: tuple[Damage, ...] = ()


class UsageLog:
    """A kill loses the last few seconds. A failed write stops nothing, and is tried again."""

    def __init__(self, directory: Path | None, *, read_only: bool = False) -> None:
        self._database = Database(directory, FILE_NAME, FORMATS, read_only=read_only)
        ((last,),) = self._database.query("SELECT coalesce(max(number), 0) FROM periods")
        self._number, self._saved_at = last, 0.0
        self._unsaved: dict[int, Period] = {}  # by number; the last is the current one

    def add(
        self,
        wall_time: float,
        seconds: float,
        activities: dict[str, str],
        exposures: dict[str, float],
        rates: dict[str, float],
    ) -> None:
        """Count some seconds: with each robot's activity, and each hazard's sum of exposures."""
        period = self._period(wall_time)
        period.rates |= rates
        for robot, activity in activities.items():
            own = period.seconds.setdefault(robot, {})
            own[activity] = own.get(activity, 0.0) + seconds
        for hazard, exposure in exposures.items():
            period.exposed[hazard] = period.exposed.get(hazard, 0.0) + seconds * exposure
            damages = seconds * exposure * rates[hazard]
            period.expected[hazard] = period.expected.get(hazard, 0.0) + damages
        if abs(wall_time - self._saved_at) >= SAVE_EVERY:
            self._save()

    def add_damage(self, damage: Damage) -> None:
        """Count a damage."""
        self._period(damage.time).damages += (damage,)
        self._save()

    def between(self, start: float, end: float) -> list[Period]:
        """The stored periods that reach into a span of wall time."""
        statement = "SELECT json FROM periods WHERE ended >= ? AND began < ? ORDER BY number"
        return self._database.read(partial(from_json, Period), statement, start, end)

    def close(self) -> None:
        """Store the rest, and release the file."""
        if self._unsaved:
            self._save()
        self._database.close()

    def _period(self, wall_time: float) -> Period:
        period = self._unsaved.get(self._number)
        if not period or wall_time // PERIOD != period.began // PERIOD:
            self._number += 1
            period = self._unsaved[self._number] = Period(wall_time, wall_time)
        period.ended = max(period.ended, wall_time)
        return period

    def _save(self) -> None:
        current = self._unsaved[self._number]
        rows = [(number, p.began, p.ended, to_json(p)) for number, p in self._unsaved.items()]
        self._saved_at = current.ended
        with suppress(StorageError):
            with self._database.transaction() as connection:
                connection.executemany("REPLACE INTO periods VALUES (?, ?, ?, ?)", rows)
            self._unsaved = {self._number: current}
