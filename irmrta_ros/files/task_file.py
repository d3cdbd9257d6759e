"""Lists of tasks, and of changes to tasks: tables with a header, YAML or JSON."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import EDITABLE, TASK_DETAILS, Task
from irmrta_ros.files.document import keyed, listed, read_document
from irmrta_ros.files.numbers import decimal_sign
from irmrta_ros.files.quantities import parse_quantity
from irmrta_ros.files.settings import convert, convert_fields
from irmrta_ros.files.sheet import Row, read_rows
from irmrta_ros.files.text import located

REQUIRED_COLUMNS = "name", "x", "y", "value"
COLUMNS = "name", "x", "y", *(item.name for item in TASK_DETAILS)
CHANGE_COLUMNS = "name", *(item.name for item in EDITABLE)
UNITS = {"x": "", "y": ""} | {i.name: i.metadata["unit"] for i in TASK_DETAILS if i.type is float}
DOCUMENTS = ".yaml", ".yml", ".json"
TOTALS = "total", "totals", "grand total", "sum"
Item = TypeVar("Item")


def read_tasks(
    path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> tuple[Task, ...]:
    """Tasks to add."""
    with located(path):
        if path.suffix.lower() in DOCUMENTS:
            return convert(tuple[Task, ...], _items(path, encoding))
        rows = read_rows(path, "tasks", sheet, encoding)
        return _from_table(rows, COLUMNS, REQUIRED_COLUMNS, decimal, _task)


def read_changes(
    path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> tuple[dict[str, Any], ...]:
    """For each task, its name and the fields to change. An empty cell changes nothing."""
    with located(path):
        if path.suffix.lower() in DOCUMENTS:
            items = (keyed(x, CHANGE_COLUMNS, ["name"]) for x in listed(_items(path, encoding)))
            return tuple(convert_fields(Task, item) for item in items)
        rows = read_rows(path, "tasks", sheet, encoding)
        return _from_table(rows, CHANGE_COLUMNS, ["name"], decimal, dict)


def _items(path: Path, encoding: str | None) -> Any:
    document = read_document(path, encoding)
    if isinstance(document, dict):
        return keyed(document, ["tasks"], required=["tasks"])["tasks"]
    return document


def _from_table(
    rows: Sequence[Row],
    valid: Sequence[str],
    required: Sequence[str],
    decimal: str | None,
    make: Callable[[dict[str, Any]], Item],
) -> tuple[Item, ...]:
    records = _records(list(filter(None, rows)), valid, required)
    numbers = (record[key] for record in records.values() for key in UNITS if key in record)
    decimal, items = decimal or decimal_sign(numbers), []
    for number, record in records.items():
        with located(f"row {number}"):
            keyed(record, valid, required)
            if record["name"].lower().rstrip(":") in TOTALS:
                name = record["name"]
                raise InputError(f"{name!r} seems to be a row of sums; remove or rename it")
            items.append(make({key: _value(key, cell, decimal) for key, cell in record.items()}))
    return tuple(items)


def _records(
    rows: list[Row], valid: Sequence[str], required: Sequence[str]
) -> dict[int, dict[str, str]]:
    """By the number of each row below the header, its cells that are not empty."""
    telling = {"name", "value"}.intersection(required)
    headers = (n for n, row in enumerate(rows) if telling <= {c.lower() for c in row.cells})
    start = next(headers, None)
    if start is None:
        raise InputError(f"it needs a header with the columns {', '.join(required)}")
    header = rows[start]
    with located(f"row {header.number}"):
        named = [(title, place) for place, title in enumerate(header.cells) if title]
        if len(dict(named)) < len(named):
            raise InputError("a column is given twice")
        columns = keyed(dict(named), valid, required)
    records = {}
    for row in rows[start + 1 :]:
        if any(row.cells[len(header.cells) :]):
            raise InputError(f"row {row.number} has more cells than the header")
        cells = {key: row.cells[place] for key, place in columns.items() if place < len(row.cells)}
        records[row.number] = {key: cell for key, cell in cells.items() if cell}
    if not records:
        raise InputError("it has a header, but no tasks")
    return records


def _task(given: dict[str, Any]) -> Task:
    at = given.pop("x"), given.pop("y")
    return Task(at=at, **given)


def _value(column: str, cell: str, decimal: str | None) -> object:
    with located(column):
        if column in UNITS:
            return parse_quantity(cell, UNITS[column], decimal)
        if column == "needs":
            return tuple(filter(None, map(str.strip, re.split("[,;|]", cell))))
        return convert(bool, cell) if column == "urgent" else cell
