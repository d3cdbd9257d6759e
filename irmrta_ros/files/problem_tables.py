"""A problem in two tables, whose rows and columns are matched by name."""

import unicodedata
from pathlib import Path

import numpy as np

from irmrta_ros.core import InputError, Problem
from irmrta_ros.core.errors import unknown
from irmrta_ros.domain import limits
from irmrta_ros.files.layout import Layout
from irmrta_ros.files.sheet import WORKBOOKS, read_rows
from irmrta_ros.files.table import TRANSPOSED, Table, shape_mismatch
from irmrta_ros.files.text import located


def read_problem_tables(
    rewards: Path,
    survival: Path,
    *,
    rewards_sheet: str | None = None,
    survival_sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Read two CSV, TSV or xlsx files; one workbook may be both. The rewards set the order."""
    layouts = (
        _layout(rewards, "rewards", rewards_sheet, encoding),
        _layout(survival, "survival", survival_sheet, encoding),
    )
    if rewards == survival and layouts[0].rows == layouts[1].rows:
        raise InputError(f"{rewards} has one table, but rewards and survival need one each")
    first, second = _table(*layouts), _table(*layouts[::-1])
    values = first.numbers(probabilities=False, decimal=decimal)
    if first.robots and set(second.targets or ()) == set(first.robots) != set(second.robots or ()):
        raise InputError(f"{second.source} {TRANSPOSED}, or else {first.source} does")
    rows = _matched("robot", first, second, first.robots, second.robots)
    columns = _matched("target", first, second, first.targets, second.targets)
    if first.shape != second.shape:
        raise InputError(shape_mismatch(first, second))
    chances = second.numbers(probabilities=True, decimal=decimal)[rows][:, columns]
    robots, targets = first.robots or second.robots, first.targets or second.targets
    with located(first.source):
        limits.check_texts([*(robots or ()), *(targets or ())])
        return Problem(values, chances, robots=robots, targets=targets)


def _layout(path: Path, kind: str, sheet: str | None, encoding: str | None) -> Layout:
    source = f"{path} ({sheet or kind})" if path.suffix.lower() in WORKBOOKS else str(path)
    with located(source):
        return Layout(source, read_rows(path, kind, sheet, encoding))


def _table(layout: Layout, other: Layout) -> Table:
    with located(layout.source):
        return layout.table(other)


def _matched(
    kind: str, first: Table, second: Table, ours: list[str] | None, theirs: list[str] | None
) -> np.ndarray | slice:
    """Where the second table has each of the first one's names."""
    if not (ours and theirs):
        return slice(None)
    key = str if set(ours) == set(theirs) else _loose
    for table, names, other, known in (
        (second, theirs, first, ours),
        (first, ours, second, theirs),
    ):
        keys = set(map(key, known))
        for name in names:
            if key(name) not in keys:
                raise InputError(
                    f"{table.source}, matched to {other.source}: {unknown(kind, name, known)}"
                )
        if len(keys) < len(known):
            raise InputError(f"{other.source}: two {kind} names differ only in case or spaces")
    position = {key(name): index for index, name in enumerate(theirs)}
    return np.array([position[key(name)] for name in ours])


def _loose(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())
