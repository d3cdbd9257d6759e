"""Tables for spreadsheets, in which users' texts stay text."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime

ENCODING = "utf-8-sig"  # Excel takes a CSV file for UTF-8 only if it has a byte-order mark


def inert(text: str) -> str:
    """A cell that a spreadsheet shows, and does not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table with a header."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(header)
    writer.writerows([inert(x) if isinstance(x, str) else x for x in row] for row in rows)
    return output.getvalue()


def local_time(seconds: float) -> str:
    """A wall time in ISO 8601, with this host's offset."""
    return datetime.fromtimestamp(seconds).astimezone().isoformat(timespec="seconds")
