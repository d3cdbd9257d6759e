"""From an older format of a SQLite file to the newest, with a copy of the old one beside it."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from itertools import count
from pathlib import Path

APPLICATION_ID = 0x49524D52  # "IRMR"


def migrate(connection: sqlite3.Connection, path: Path, formats: Sequence[str], found: int) -> None:
    """Run the scripts of the formats after `found` (0: a new file) in one transaction.

    A file that is up to date is left as it is; this then only shows that it can be written.
    """
    scripts = formats[found:]
    copy = _free_name(path, found) if found and scripts else None
    try:
        if copy:
            with closing(sqlite3.connect(copy)) as target:
                connection.backup(target)
        connection.executescript(
            f"BEGIN; {';'.join(scripts)}; PRAGMA application_id={APPLICATION_ID};"
            f"PRAGMA user_version={len(formats)}; {'COMMIT' if scripts else 'ROLLBACK'}"
        )
    except sqlite3.Error:
        connection.rollback()
        if copy:
            copy.unlink(missing_ok=True)
        raise


def _free_name(path: Path, version: int) -> Path:
    suffixes = ("" if number == 1 else f"-{number}" for number in count(1))
    names = (path.with_stem(f"{path.stem}.format{version}{suffix}") for suffix in suffixes)
    return next(name for name in names if not name.exists())
