"""A table with a row for each pair. A pair that it lacks is forbidden."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import limits
from irmrta_ros.files.layout import INDEX_CORNER, ROBOT_HEADING, SAMPLED, Sheet, is_text
from irmrta_ros.files.sheet import Row, column_name
from irmrta_ros.files.table import Table

TARGET_HEADING = re.compile(r"(target|task)s?([ _]?(name|id)s?)?", re.IGNORECASE)
HEADINGS = {
    "rewards": re.compile(r"reward|value|gain|profit|utility|cost", re.IGNORECASE),
    "survival": re.compile(r"surviv|intact|success|fail|damage", re.IGNORECASE),
}


@dataclass
class PairList(Table):
    """Its one column of numbers is spread over `cells`."""

    cells: Any = field(default=None)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.robots or ()), len(self.targets or ())

    def numbers(self, decimal: str | None, **options: Any) -> Floats:
        values = np.full(self.shape, np.nan)
        values.put(self.cells, super().numbers(decimal, **options))
        return values

    def marks(self, marked: np.ndarray) -> str:
        return "not listed, or marked, and so forbidden"


def pair_list(sheet: Sheet, kind: str) -> PairList | None:
    """The `kind` of numbers in a sheet that is a list of pairs; None if it is none."""
    first, used = sheet.rows[0], sheet.used
    if not 3 <= len(used) <= 20:
        return None
    header = first if is_text(first.cell(used[-1])) else None
    body = sheet.rows[1:] if header else sheet.rows
    headings = {at: header.cell(at) for at in used} if header else {}
    robot_at, target_at = (
        next((at for at, text in headings.items() if pattern.fullmatch(text)), None)
        for pattern in (ROBOT_HEADING, TARGET_HEADING)
    )
    if robot_at is None or target_at is None:
        numbered = header and INDEX_CORNER.fullmatch(headings[used[0]])
        named = (is_text(row.cell(at)) for row in body[:SAMPLED] for at in used[:2])
        if numbered or len(used) > 4 or not (body and all(named)):
            return None
        robot_at, target_at = used[:2]
    rest = [at for at in used if at not in (robot_at, target_at) and headings.get(at, "?")]
    column = _column_of(kind, rest, headings)
    if column is None:
        return None
    robots, targets, cells = _cells(body, robot_at, target_at)
    return PairList(
        sheet.source,
        body,
        [column],
        robots,
        targets,
        place=lambda row, _: f"cell {column_name(column)}{body[row].number}",
        robots_from=f"column {column_name(robot_at)}",
        targets_from=f"column {column_name(target_at)}",
        heading=headings.get(column, ""),
        cells=cells,
    )


def _column_of(kind: str, columns: list[int], headings: dict[int, str]) -> int | None:
    found = [at for at in columns if HEADINGS[kind].search(headings.get(at, ""))]
    if len(found) == 1 or len(columns) <= 1:
        return next(iter(found or columns), None)
    if not headings and len(columns) == 2:
        return columns[kind == "survival"]
    choices = ", ".join(headings.get(at) or column_name(at) for at in found or columns)
    raise InputError(f"it seems to list pairs, but not which column has the {kind}: {choices}")


def _cells(
    body: list[Row], robot_at: int, target_at: int
) -> tuple[list[str], list[str], list[int]]:
    robots: dict[str, int] = {}
    targets: dict[str, int] = {}
    listed: dict[tuple[int, int], int] = {}
    for row in body:
        robot, target = row.cell(robot_at), row.cell(target_at)
        if not (robot and target):
            raise InputError(f"row {row.number} lacks its robot or its target")
        pair = robots.setdefault(robot, len(robots)), targets.setdefault(target, len(targets))
        if listed.setdefault(pair, row.number) != row.number:
            raise InputError(f"rows {listed[pair]} and {row.number} both have {robot}:{target}")
    limits.check_size(len(robots), len(targets))
    return [*robots], [*targets], [robot * len(targets) + target for robot, target in listed]
