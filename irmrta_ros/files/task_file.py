"""Lists of tasks, and of changes to tasks: tables with a header, YAML or JSON."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults
from irmrta_ros.core.wording import some
from irmrta_ros.domain import limits
from irmrta_ros.domain.tasks import EDITABLE, TASK_DETAILS, Task
from irmrta_ros.files.document import keyed, listed, read_document
from irmrta_ros.files.numbers import NOT_STATED, decimal_sign, is_number
from irmrta_ros.files.quantities import parse_quantity, with_unit
from irmrta_ros.files.settings import convert, convert_fields
from irmrta_ros.files.sheet import Row, read_rows
from irmrta_ros.files.task_columns import UNITS, Column, find_header
from irmrta_ros.files.text import located, notices

REQUIRED_COLUMNS = "name", "x", "y", "value"
COLUMNS = "name", "x", "y", *(item.name for item in TASK_DETAILS)
CHANGE_COLUMNS = "name", *(item.name for item in EDITABLE)
DOCUMENTS = ".yaml", ".yml", ".json"
TOTALS = "total", "totals", "grand total", "sum"
Cells = dict[str, str]  # those of a row that are not empty, by key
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
        if path.suffix.lower() not in DOCUMENTS:
            rows = read_rows(path, "tasks", sheet, encoding)
            return _from_table(rows, CHANGE_COLUMNS, ["name"], decimal, _change)
        changes = []
        with Faults() as faults:
            for number, item in enumerate(_items(path, encoding), start=1):
                with faults.noting(f"item {number}"):
                    changes.append(_change(keyed(item, CHANGE_COLUMNS, ["name"]), None))
        return tuple(changes)


def _items(path: Path, encoding: str | None) -> list[Any]:
    document = read_document(path, encoding)
    if isinstance(document, dict):
        document = keyed(document, ["tasks"], required=["tasks"])["tasks"]
    limits.check_task_count(items := listed(document or []))
    return items


def _from_table(
    rows: Sequence[Row],
    keys: Sequence[str],
    required: Sequence[str],
    decimal: str | None,
    make: Callable[[Cells, str | None], Item],
) -> tuple[Item, ...]:
    rows = list(filter(None, rows))
    start, columns = find_header(rows, keys, required)
    header, body = rows[start], _without_comments(rows[start + 1 :])
    if not body:
        raise InputError("it has a header, but no tasks")
    limits.check_task_count(body)
    amounts = (row.cell(columns[key].place) for row in body for key in UNITS if key in columns)
    decimal, items = decimal or decimal_sign(_numbers_in(amounts)), []
    with Faults() as faults:
        for row in body:
            with faults.noting(f"row {row.number}"):
                if any(row.cells[len(header) :]):
                    raise InputError("it has more cells than the header")
                items.append(make(_cells(row, columns, required), decimal))
    return tuple(items)


def _numbers_in(cells: Iterable[str]) -> Iterator[str]:
    """Without their units and currencies."""
    for cell in cells:
        yield from [cell] if is_number(cell) else re.findall(r"\d[\d.,]*\d", cell)


def _without_comments(rows: list[Row]) -> list[Row]:
    """`# v7` and `#v7` are commented out. `#7` is a name, and so is `#v7` if all are like it."""
    are_names = all(re.match(r"#\w", row.cell(0)) for row in rows)
    comments = {row.number: row for row in rows if re.match(r"#(?!\d|N/A$)", row.cell(0))}
    if are_names or not comments:
        return rows
    notices.warning("rows that begin with # are left out: %s", some(list(map(str, comments))))
    return [row for row in rows if row.number not in comments]


def _cells(row: Row, columns: dict[str, Column], required: Sequence[str]) -> Cells:
    cells = {}
    for key, column in columns.items():
        cell = row.cell(column.place)
        if cell and (key in ("name", "kind") or cell.lower() not in NOT_STATED):
            cells[key] = with_unit(cell, column.unit, UNITS[key]) if key in UNITS else cell
    if cells.get("name", "").lower().rstrip(":") in TOTALS:
        raise InputError(f"{cells['name']!r} seems to be a row of sums; remove or rename it")
    if missing := [repr(key) for key in required if key not in cells]:
        raise InputError(f"it has no {' and no '.join(missing)}")
    return cells


def _task(cells: Cells, decimal: str | None) -> Task:
    place = []
    with Faults() as faults:
        for key in ("x", "y"):
            with faults.noting(key):
                place.append(parse_quantity(cells.pop(key), UNITS[key], decimal))
        given = convert_fields(Task, cells, decimal)
    return Task(at=(place[0], place[1]), **given)


def _change(cells: Cells, decimal: str | None) -> dict[str, Any]:
    return convert_fields(Task, cells, decimal)
