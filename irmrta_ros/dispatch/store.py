"""What the allocator must remember across a restart."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from irmrta_ros.domain.areas import Areas
from irmrta_ros.domain.records import Assignment, Assignments
from irmrta_ros.domain.requests import Request
from irmrta_ros.domain.rules import Rules
from irmrta_ros.storage.codec import from_json, to_json
from irmrta_ros.storage.database import Database, StorageError

FILE_NAME = "allocator.sqlite3"
FORMATS = ("CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL)",)


@dataclass(frozen=True)
class SubmitReceipt:
    """The round that a submitted problem became."""

    request_id: str
    round: int
    digest: str = ""  # of the problem; older files have none


@dataclass(frozen=True)
class Removal:
    """A call back that came of taking a pair out of a round."""

    round: int
    pair: Assignment


@dataclass(frozen=True)
class StandingOrders:
    """The last round number used, and what operators have ordered."""

    round: int = 0
    held: bool = False
    out_of_service: tuple[str, ...] = ()
    cancelled: Assignments = ()
    keepers: tuple[str, ...] = ()  # editors whose changes are unsent
    coming_home: tuple[str, ...] = ()  # robots out of service that are to drive home first
    submissions: tuple[SubmitReceipt, ...] = ()
    removals: tuple[Removal, ...] = ()
    rules: Rules = ()  # a copy of the supervisor's, for the routes until that is heard again
    stopped: bool = False  # every robot is to stand still; dispatch is then held too
    sent_home: tuple[str, ...] = ()  # robots that get no task until they are home
    areas: Areas = ()
    areas_clock: tuple[float, ...] = ()  # the fleet's time when they were stored, and the wall's
    area_requests: tuple[Request, ...] = ()


class AllocatorStore:
    """`orders` are in force. `fault` says why they are not on disk, if they are not."""

    def __init__(self, directory: Path | None) -> None:
        self._database = Database(directory, FILE_NAME, FORMATS)
        self.close = self._database.close
        rows = self._database.read(partial(from_json, StandingOrders), "SELECT json FROM state")
        self.orders = rows[0] if rows else StandingOrders()
        self.fault = ""

    def commit(self, **changes: Any) -> None:
        """Change the orders once that is on disk, or raise a StorageError."""
        orders = replace(self.orders, **changes)
        with self._database.transaction() as connection:
            connection.execute("REPLACE INTO state VALUES (1, ?)", [to_json(orders)])
        self.orders, self.fault = orders, ""

    def enforce(self, **changes: Any) -> None:
        """Change the orders whatever the disk does."""
        self.orders = replace(self.orders, **changes)
        try:
            self.commit()
        except StorageError as error:
            self.fault = str(error)
