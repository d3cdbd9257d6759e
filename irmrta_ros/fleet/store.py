"""What a restarted bridge must know, so that nothing is lost, repeated or left driving."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from irmrta_ros.domain.progress import Attempt
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.fleet.pace import Trip
from irmrta_ros.storage.codec import from_json, to_json
from irmrta_ros.storage.database import Database, StorageError

FILE_NAME = "bridge.sqlite3"
FORMATS = ("CREATE TABLE memory (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL)",)
RETRY = 1.0  # seconds


@dataclass(frozen=True)
class Driving:
    """A robot, and the navigator that has its goal."""

    robot: str
    navigator: str


@dataclass(frozen=True)
class Correction:
    """A robot's `Locator.correction`."""

    robot: str
    pose: tuple[float, ...]


@dataclass(frozen=True)
class WorkRecord:
    """The work of one robot at one task."""

    robot: str
    state: TaskState
    began: float  # on the fleet's clock
    goal_id: str
    accepted: bool = False
    began_wall_time: float | None = (
        None  # by which a restarted bridge can tell a jump of that clock
    )


@dataclass(frozen=True)
class BridgeMemory:
    """All that is stored. The names of the fields are those of the file."""

    driving: tuple[Driving, ...] = ()
    damaged: tuple[str, ...] = ()
    captured: tuple[str, ...] = ()  # targets that the tracker still reports
    sent_out: tuple[str, ...] = ()  # robots that are to be brought home
    shifts: tuple[WorkRecord, ...] = ()
    attempts: tuple[Attempt, ...] = ()
    corrections: tuple[Correction, ...] = ()
    trips: tuple[Trip, ...] = ()
    in_percent: tuple[str, ...] = ()  # robots whose batteries report percent


class BridgeStore:
    """A failed write stops no robot from being steered or stopped: it shows in `fault`."""

    def __init__(self, directory: Path | None) -> None:
        self._database = Database(directory, FILE_NAME, FORMATS)
        self.close = self._database.close
        stored = self._database.read(partial(from_json, BridgeMemory), "SELECT json FROM memory")
        self.memory: BridgeMemory = stored[0] if stored else BridgeMemory()
        self.fault, self._retry_at = "", 0.0

    def keep(self, memory: BridgeMemory, now: float) -> None:
        """Write `memory`, if it has changed."""
        if memory == self.memory or now < self._retry_at:
            return
        try:
            with self._database.transaction() as connection:
                connection.execute("REPLACE INTO memory VALUES (1, ?)", [to_json(memory)])
            self.memory, self.fault = memory, ""
        except StorageError as error:
            self.fault, self._retry_at = str(error), now + RETRY
