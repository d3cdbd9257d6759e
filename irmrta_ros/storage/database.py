"""SQLite files that one process writes, and that are left alone if anything is amiss."""

import os
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TypeVar

from irmrta_ros.core import IrmrtaError
from irmrta_ros.storage.migration import APPLICATION_ID, migrate

Row = TypeVar("Row")


class StorageError(IrmrtaError):
    """Stored state cannot be read or written. The message names the file and the cause."""


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """A lock that SQLite holds: it is portable, and ends with its process however that ends."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(path, timeout=0)) as lock:
        lock.executescript("PRAGMA journal_mode=OFF; BEGIN EXCLUSIVE")
        yield


class Database:
    """A versioned SQLite file. A committed transaction survives a crash or a power cut."""

    def __init__(
        self, folder: Path | None, name: str, formats: Sequence[str], *, read_only: bool = False
    ) -> None:
        """Each of `formats` is a script that makes its format from the one before.

        With no `folder` it is kept in memory, as for `irmrta simulate`.
        """
        self.path = path = Path(folder or "", name)
        with self._explained(), ExitStack() as stack:
            if folder and not read_only:
                stack.enter_context(locked(path.with_suffix(".lock")))
            elif folder and not path.is_file():
                raise StorageError(f"{path} does not exist")
            address = _address(path, read_only) if folder else ":memory:"
            self._connection = sqlite3.connect(address, uri=True)
            stack.callback(self._connection.close)
            self.format = found = self._check(len(formats))
            if not read_only:
                self._connection.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL")
                migrate(self._connection, path, formats, found)
            self._open = stack.pop_all()

    @property
    def writes(self) -> int:
        """A count that rises whenever a row is written."""
        return self._connection.total_changes

    @property
    def size(self) -> int:
        """The bytes in use."""
        pages, free, page_size = (
            self.query(f"PRAGMA {name}")[0][0]
            for name in ("page_count", "freelist_count", "page_size")
        )
        return (pages - free) * page_size

    def upgrade_in_memory(self, formats: Sequence[str]) -> None:
        """For a reader of an older format: go on with a migrated copy, and leave the file alone."""
        with self._explained():
            self._connection.backup(copy := sqlite3.connect(":memory:"))
            self._open.callback(copy.close)
            copy.executescript(";".join(formats[self.format :]))
        self._connection = copy

    def close(self) -> None:
        """Release the file."""
        self._open.close()

    def query(self, statement: str, *values: object) -> list[tuple]:
        """The rows of a SELECT."""
        with self._explained():
            return self._connection.execute(statement, values).fetchall()

    def read(self, decode: Callable[..., Row], statement: str, *values: object) -> list[Row]:
        """The rows of a query, each made into a record by `decode`."""
        try:
            return [decode(*row) for row in self.query(statement, *values)]
        except (ValueError, TypeError, KeyError) as error:
            raise StorageError(f"{self.path} {_DAMAGED} ({error})") from error

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Commit all of the block's writes, or none."""
        with self._explained(), self._connection:
            yield self._connection

    def _check(self, version: int) -> int:
        """Raise unless the file is sound and ours, and return its format; 0 if it is new."""
        ((verdict,),) = self.query("PRAGMA quick_check(1)")
        if verdict != "ok":
            raise sqlite3.DatabaseError(f"malformed: {verdict}")
        if not self.query("SELECT 1 FROM sqlite_master"):
            return 0
        if self.query("PRAGMA application_id") != [(APPLICATION_ID,)]:
            raise StorageError(f"{self.path} belongs to another program; choose another state_dir")
        ((found,),) = self.query("PRAGMA user_version")
        if found > version:
            raise StorageError(
                f"{self.path} has format {found}, from a newer irmrta_ros than this one "
                f"(format {version}); upgrade, or choose another state_dir"
            )
        return found

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            advice = next((text for key, text in _ADVICE.items() if key in str(error)), "failed")
            raise StorageError(f"{self.path} {advice} ({error})") from error


def _address(path: Path, read_only: bool) -> str:
    uri = path.resolve().as_uri()
    if not read_only:
        return uri
    # A reader too makes files beside the database, unless it is told that nobody can be writing.
    frozen = not (os.access(path.parent, os.W_OK) or Path(f"{path}-wal").exists())
    return f"{uri}?mode=ro&immutable={frozen:d}"


_DAMAGED = "is damaged, and was left as it is; restore it, or move it away to start afresh"
_UNWRITABLE = "cannot be opened for writing; is its folder read-only?"
_ADVICE = {
    "locked": "is in use by another node; stop that one, or choose another state_dir",
    "full": "cannot grow, as the disk is full",
    "No space": "cannot be made, as the disk is full",
    "I/O error": "cannot be written; is the disk full or faulty?",
    "malformed": _DAMAGED,
    "not a database": _DAMAGED,
    "no such": _DAMAGED,
    "unable to open": _UNWRITABLE,
    "readonly": _UNWRITABLE,
    "Read-only": _UNWRITABLE,
    "Permission denied": _UNWRITABLE,
}
