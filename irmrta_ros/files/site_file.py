"""A site file with its maps, and lists of tasks."""

import re
from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import TASK_DETAILS, Task
from irmrta_ros.files.document import keyed, read_document
from irmrta_ros.files.map_file import read_map
from irmrta_ros.files.numbers import decimal_sign, parse_number
from irmrta_ros.files.settings import convert
from irmrta_ros.files.sheet import Row, read_rows
from irmrta_ros.files.text import located, notices
from irmrta_ros.maps.ground import Ground
from irmrta_ros.sites.description import SiteDescription
from irmrta_ros.sites.site import Site

REQUIRED_COLUMNS = "name", "x", "y", "value"
COLUMNS = "name", "x", "y", *(item.name for item in TASK_DETAILS)
NUMBERS = "x", "y", *(item.name for item in TASK_DETAILS if item.type is float)
LISTS = tuple(item.name for item in TASK_DETAILS if item.type not in (float, str))
TOTALS = "total", "totals", "grand total", "sum"


def is_site(document: Any) -> bool:
    """Whether a document is a site, and not a problem."""
    return isinstance(document, dict) and "map" in map(str.lower, map(str.strip, document))


def read_site(path: Path, document: Any = None) -> Site:
    """Read and check a site. Give its `document` if that has been parsed already."""
    with located(path):
        description = convert(SiteDescription, document or read_document(path))
        folder, hazards = path.parent, description.hazards
        keepout = read_map(folder / description.keepout) if description.keepout else None
        images = {
            hazard.name: read_map(folder / hazard.image) for hazard in hazards if hazard.image
        }
        site = Site(description, Ground(read_map(folder / description.map), keepout), images)
        for robot in description.robots:
            site.ground.check(f"robot {robot.name}", robot.at)
        for task in (*description.tasks, *description.simulation.arrivals):
            site.check_task(task)
        for hazard, layer in zip(hazards, site.hazards, strict=True):
            if (hazard.circle or hazard.polygon) and not layer.any():
                raise InputError(f"hazard {hazard.name} is off the map, or smaller than a cell")
        tasks = *description.tasks, *description.simulation.arrivals
        for rule in description.named_rules:
            for doubt in rule.unseen([t.name for t in tasks], [t.kind for t in tasks]):
                notices.warning("%s: %s", rule, doubt)
        return site


def read_tasks(
    path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> tuple[Task, ...]:
    """Tasks from a table with a header, or from a YAML or JSON list."""
    with located(path):
        if path.suffix.lower() not in (".yaml", ".yml", ".json"):
            return _from_table(
                list(filter(None, read_rows(path, "tasks", sheet, encoding))), decimal
            )
        document = read_document(path, encoding)
        if isinstance(document, dict):
            document = keyed(document, ["tasks"], required=["tasks"])["tasks"]
        return convert(tuple[Task, ...], document)


def _from_table(rows: list[Row], decimal: str | None) -> tuple[Task, ...]:
    headers = (
        n for n, row in enumerate(rows) if {"name", "value"} <= {c.lower() for c in row.cells}
    )
    start = next(headers, None)
    if start is None:
        raise InputError(f"it needs a header with the columns {', '.join(REQUIRED_COLUMNS)}")
    header = rows[start]
    with located(f"row {header.number}"):
        named = [(title, place) for place, title in enumerate(header.cells) if title]
        if len(dict(named)) < len(named):
            raise InputError("a column is given twice")
        columns = keyed(dict(named), COLUMNS, REQUIRED_COLUMNS)
    records = {}
    for row in rows[start + 1 :]:
        if any(row.cells[len(header.cells) :]):
            raise InputError(f"row {row.number} has more cells than the header")
        cells = {key: row.cells[place] for key, place in columns.items() if place < len(row.cells)}
        records[row.number] = {key: cell for key, cell in cells.items() if cell}
    if not records:
        raise InputError("it has a header, but no tasks")
    numbers = (record[key] for record in records.values() for key in NUMBERS if key in record)
    decimal = decimal or decimal_sign(numbers)
    return tuple(_task(number, record, decimal) for number, record in records.items())


def _task(number: int, record: dict[str, str], decimal: str | None) -> Task:
    with located(f"row {number}"):
        keyed(record, COLUMNS, REQUIRED_COLUMNS)
        if record["name"].lower().rstrip(":") in TOTALS:
            raise InputError(f"{record['name']!r} seems to be a row of sums; remove or rename it")
        given: dict[str, Any] = {}
        for key, cell in record.items():
            with located(key):
                given[key] = _cell_value(key, cell, decimal)
        at = given.pop("x"), given.pop("y")
        return Task(at=at, **given)


def _cell_value(column: str, cell: str, decimal: str | None) -> object:
    if column in NUMBERS:
        return parse_number(cell, decimal)
    if column in LISTS:
        return tuple(filter(None, map(str.strip, re.split("[,;|]", cell))))
    return cell
