"""A table with a row for each pair. A pair that it lacks is forbidden."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import limits
from irmrta_ros.files.layout import ROBOT_HEADING, SAMPLED, Sheet, is_text
from irmrta_ros.files.meaning import COSTS, FAILURE, REWARDS, SURVIVAL, mentions
from irmrta_ros.files.sheet import Row, column_name
from irmrta_ros.files.table import Table
from irmrta_ros.files.text import loose

TARGET_HEADING = re.compile(r"(target|task)s?([ _]?(name|id)s?)?", re.IGNORECASE)
# The second counts only where no heading has the first.
HEADINGS = {"rewards": (f"{REWARDS}|cost", COSTS), "survival": (SURVIVAL, FAILURE)}


@dataclass
class PairList(Table):
    """A table with a line for each pair. `cells` says where in the matrix each number goes."""

    cells: Any = field(default=None)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.robots or ()), len(self.targets or ())

    def numbers(self, decimal: str | None, **options: Any) -> Floats:
        values = np.full(self.shape, np.nan)
        values[tuple(self.cells.T)] = super().numbers(decimal, **options).ravel()
        return values

    def marks(self, marked: np.ndarray) -> str:
        return "not listed, or marked, and so forbidden"

    def beside(self, other: Table) -> "PairList":
        """With the robots and targets of which it lists no pair, if `other` has all the rest."""
        sides = []
        for ours, theirs in (
            (self.robots or [], other.robots),
            (self.targets or [], other.targets),
        ):
            if theirs is None and len(ours) > 1:
                raise InputError(
                    f"{self.source} lists pairs in no set order, so {other.source} needs names "
                    "for its robots and its targets"
                )
            known = set(map(loose, ours))
            more = [name for name in theirs or () if loose(name) not in known]
            sides.append(ours + more if len(ours + more) == len(theirs or ()) else ours)
        return replace(self, robots=sides[0], targets=sides[1])


def pair_list(sheet: Sheet, kind: str) -> PairList | None:
    """The `kind` of numbers in a sheet that is a list of pairs; None if it is none."""
    first, used = sheet.rows[0], sheet.used
    if not 3 <= len(used) <= 20:
        return None
    headings = {at: first.cell(at) for at in used}
    keys = [
        next((at for at, text in headings.items() if pattern.fullmatch(text)), None)
        for pattern in (ROBOT_HEADING, TARGET_HEADING)
    ]
    if None in keys and headings[used[0]] and not is_text(headings[used[-1]]):
        headings = {}
    body = sheet.rows[1:] if headings else sheet.rows
    robot_at, target_at = keys
    if robot_at is None or target_at is None:
        if not _begins_with_pairs(body, used, headings):
            return None
        swapped = robot_at == used[1] or target_at == used[0]
        robot_at, target_at = used[1::-1] if swapped else used[:2]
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


def _begins_with_pairs(body: list[Row], used: list[int], headings: dict[int, str]) -> bool:
    """Whether the first two of a few columns are names: by being text, or by being repeated."""
    if not body or len(used) > 4:
        return False
    titles = list(headings.values())
    repeated = len({row.cell(used[0]) for row in body}) < len(body)
    numeric = [mentions(f"{REWARDS}|{COSTS}|{SURVIVAL}|{FAILURE}", title) for title in titles]
    by_pandas = titles[:2] == ["", ""] and all(x == "0" or is_text(x) for x in titles[2:])
    if repeated and titles and (by_pandas or (all(numeric[2:]) and not numeric[1])):
        return True
    return all(is_text(row.cell(at)) for row in body[:SAMPLED] for at in used[:2])


def _column_of(kind: str, columns: list[int], headings: dict[int, str]) -> int | None:
    found: list[int] = []
    for pattern in HEADINGS[kind]:
        found = found or [at for at in columns if mentions(pattern, headings.get(at, ""))]
    if len(found) == 1 or len(columns) <= 1:
        return next(iter(found or columns), None)
    if not headings and len(columns) == 2:
        return columns[kind == "survival"]
    choices = ", ".join(headings.get(at) or column_name(at) for at in found or columns)
    raise InputError(f"it seems to list pairs, but not which column has the {kind}: {choices}")


def _cells(
    body: list[Row], robot_at: int, target_at: int
) -> tuple[list[str], list[str], np.ndarray]:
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
    for names in (robots, targets):
        spellings: dict[str, str] = {}
        for name in names:
            if (other := spellings.setdefault(loose(name), name)) != name:
                raise InputError(f"{other!r} and {name!r} differ only in case or spaces")
    return [*robots], [*targets], np.array([*listed], np.intp).reshape(-1, 2)
