"""What the allocator must remember across a restart."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from irmrta_ros.domain.records import Assignments
from irmrta_ros.storage.codec import from_json, to_json
from irmrta_ros.storage.database import Database

SCHEMA = "CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL)"


@dataclass(frozen=True)
class Submission:
    """The round that a submitted problem became."""

    request_id: str
    round: int


@dataclass(frozen=True)
class StandingOrders:
    """The last round number used, and the operator's standing orders."""

    round: int = 0
    held: bool = False
    out_of_service: tuple[str, ...] = ()
    cancelled: Assignments = ()
    submissions: tuple[Submission, ...] = ()


class AllocatorStore:
    """`standing`, which only changes once the change is on disk."""

    def __init__(self, directory: Path) -> None:
        self._database = Database(directory / "allocator.sqlite3", SCHEMA, version=1)
        self.close = self._database.close
        rows = self._database.read(partial(from_json, StandingOrders), "SELECT json FROM state")
        self.orders = rows[0] if rows else StandingOrders()

    def update(self, **changes: Any) -> None:
        """Store new values for some fields of `standing`."""
        standing = replace(self.orders, **changes)
        with self._database.transaction() as connection:
            connection.execute("REPLACE INTO state VALUES (1, ?)", [to_json(standing)])
        self.orders = standing
