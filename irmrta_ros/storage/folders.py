"""Where state is stored. A simulation has a folder of its own, apart from a real fleet's."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from irmrta_ros.storage.database import StorageError

# No namespace has a hyphen, so no fleet has a folder with one of these names.
SIMULATIONS = {"capture": "capture-simulation", "site": "site-simulation"}


def state_directory(given: str, namespace: str) -> Path:
    """`given`, or else a folder for this namespace in the ROS home."""
    if given:
        return Path(given).expanduser()
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    return home / "irmrta_ros" / namespace.strip("/")


def simulation_directory(namespace: str, model: str) -> Path:
    """The folder of a simulation.

    Format 1 had one folder for the capture study and the real fleet, so that simulation's own
    starts as a copy of it.
    """
    shared = state_directory("", namespace)
    own = shared / SIMULATIONS[model]
    if model == "capture" and not own.exists():
        try:
            _copy_format_1(shared, own)
        except (sqlite3.Error, OSError) as error:
            raise StorageError(f"{shared} cannot be copied for the simulation ({error})") from error
    return own


def _copy_format_1(shared: Path, own: Path) -> None:
    sources = {name: shared / name for name in ("journal.sqlite3", "allocator.sqlite3")}
    if _format(sources["journal.sqlite3"]) != 1:  # a real fleet has run since, or nothing has
        sources = {"journal.sqlite3": shared / "journal.format1.sqlite3"}
    sources = {name: path for name, path in sources.items() if path.is_file()}
    if not sources:
        return
    with tempfile.TemporaryDirectory(dir=shared) as scratch:
        (draft := Path(scratch, "draft")).mkdir()
        for name, path in sources.items():
            with (
                closing(sqlite3.connect(path)) as old,
                closing(sqlite3.connect(draft / name)) as new,
            ):
                old.backup(new)
        shutil.move(draft, own)


def _format(path: Path) -> int:
    if not path.is_file():
        return 0
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]
