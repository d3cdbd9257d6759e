"""A problem in two tables. Of all the ways to read each, exactly one pair has to fit together."""

from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from irmrta_ros.core import InputError, Problem
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import count
from irmrta_ros.domain import limits
from irmrta_ros.files import meaning
from irmrta_ros.files.array_file import ARRAYS, array_table
from irmrta_ros.files.layout import Layout, Sheet, Told
from irmrta_ros.files.pair_list import PairList, pair_list
from irmrta_ros.files.sheet import WORKBOOKS, Progress, read_rows
from irmrta_ros.files.table import TRANSPOSED, Table, shape_mismatch
from irmrta_ros.files.text import located, loose, notices

Order = np.ndarray | slice


class Fit(NamedTuple):
    """Two tables, and where the second has each row and column of the first."""

    first: Table
    second: Table
    rows: Order
    columns: Order

    def __str__(self) -> str:
        first, second, sides = self.first, self.second, []
        for kind, size in zip(("robot", "target"), first.shape, strict=True):
            table = first if getattr(first, f"{kind}s") else second
            place = getattr(table, f"{kind}s_from")
            names = f"named in {place} of {table.source}" if place else f"called {kind[0]}1 and on"
            sides.append(f"{count(size, kind)} ({names})")
        return " and ".join(sides)


def read_problem_tables(
    rewards: Path,
    survival: Path,
    *,
    rewards_sheet: str | None = None,
    survival_sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    robot_names: bool | None = None,
    costs: bool = False,
    worth: float | None = None,
    failure: bool = False,
    progress: Progress = int,
) -> Problem:
    """Read two files; a workbook or a list of pairs may be both. The rewards set the order."""
    fit = _only_fit(
        _open(rewards, "rewards", rewards_sheet, encoding, decimal, progress),
        _open(survival, "survival", survival_sheet, encoding, decimal, progress),
        Told(header, robot_names),
        one_file=rewards == survival,
    )
    values = _rewards(fit, decimal, costs, worth, progress)
    chances = _survival(fit.second, decimal, failure, progress)[fit.rows][:, fit.columns]
    robots, targets = fit.first.robots or fit.second.robots, fit.first.targets or fit.second.targets
    for table in fit[:2]:
        for remark in table.remarks:
            notices.warning("%s: %s", table.source, remark)
    understood, source = str(fit), fit.first.source
    del fit, table  # the files' text may take more memory than the problem
    with located(source):
        limits.check_texts([*(robots or ()), *(targets or ())])
        problem = Problem(values, chances, robots=robots, targets=targets)
    notices.info("read %s", understood)
    return problem


def _open(
    path: Path,
    kind: str,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    progress: Progress,
) -> Sheet | Table:
    """A table, if the file leaves no choice."""
    several = path.suffix.lower() in (*WORKBOOKS, ".npz")
    source = f"{path} ({sheet or kind})" if several else str(path)
    with located(source):
        if path.suffix.lower() in ARRAYS:
            return array_table(source, path, kind)
        found = Sheet(source, read_rows(path, kind, sheet, encoding, progress, decimal))
        return pair_list(found, kind) or found


def _only_fit(first: Sheet | Table, second: Sheet | Table, told: Told, one_file: bool) -> Fit:
    if one_file and _content(first) == _content(second):
        raise InputError(
            f"{first.source} has one table, but --rewards and --survival need one each"
        )
    fits: dict[tuple[bool, int], list[Fit]] = {}
    errors = []
    for ours, theirs in product(_layouts(first, second, told), _layouts(second, first, told)):
        try:
            fit = _fit(ours.table, theirs.table)
            _check_told(fit, told)
            empty = 0 in fit.first.shape
            fits.setdefault((empty, ours.unusual + theirs.unusual), []).append(fit)
        except InputError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    best, *others = fits[min(fits)]
    if others:
        ways = (f"{fit}, with {_options(fit)}" for fit in (best, *others))
        doubt = f"the tables can be read in more than one way: {'; or '.join(ways)}"
        if any(best.first.shape < other.first.shape for other in others):
            raise InputError(doubt)
        notices.warning("%s. The first is taken", doubt)  # in which most numbers are data
    return best


def _content(opened: Sheet | Table) -> object:
    if isinstance(opened, Sheet):
        return [row.cells for row in opened.rows]
    return opened.columns if isinstance(opened, PairList) else opened.numbers(None).tobytes()


def _layouts(opened: Sheet | Table, other: Sheet | Table, told: Told) -> list[Layout]:
    if isinstance(opened, Table):
        return [Layout(opened)]
    with located(opened.source):
        return list(opened.layouts(other if isinstance(other, Sheet) else None, told))


def _fit(first: Table | InputError, second: Table | InputError) -> Fit:
    if isinstance(first, InputError):
        raise first
    if isinstance(second, InputError):
        raise second
    first, second = _widened(first, second), _widened(second, first)
    robots, targets = set(first.robots or ()), set(second.targets or ())
    if robots and robots == targets not in (set(second.robots or ()), set(first.targets or ())):
        raise InputError(f"{second.source} {TRANSPOSED}, or else {first.source} does")
    rows = _matched("robot", first, second, first.robots, second.robots)
    columns = _matched("target", first, second, first.targets, second.targets)
    if first.shape != second.shape:
        raise InputError(
            f"{shape_mismatch(first, second)} (see --header, --robot-names and --decimal)"
        )
    return Fit(first, second, rows, columns)


def _widened(table: Table, other: Table) -> Table:
    return table.beside(other) if isinstance(table, PairList) else table


def _names_in(fit: Fit) -> Told:
    return Told(*(any(getattr(table, key) for table in fit[:2]) for key in ("targets", "robots")))


def _check_told(fit: Fit, told: Told) -> None:
    if any(said not in (None, found) for said, found in zip(told, _names_in(fit), strict=True)):
        raise InputError(f"{fit.first.source} can be read only with {_options(fit)}")


def _options(fit: Fit) -> str:
    return "--header {} --robot-names {}".format(*("yes" if x else "no" for x in _names_in(fit)))


def _rewards(
    fit: Fit, decimal: str | None, costs: bool, worth: float | None, progress: Progress
) -> Floats:
    table = fit.first
    decimal = decimal or table.decimal_sign() or _borrowed_sign(table, fit.second)
    costs |= isinstance(table, PairList) and meaning.names_costs(table.heading)
    values = table.numbers(decimal, costs=costs, progress=progress)
    if costs:
        values = meaning.rewards_from_costs(table.source, values, worth)
    else:
        meaning.doubt_rewards(table.source, _words(table), values)
    return table.forbidding(values, -np.inf)


def _borrowed_sign(rewards: Table, survival: Table) -> str | None:
    """1.200 beside 0,95 is a thousand and more, if one program can have written both."""
    theirs = survival.decimal_sign()
    alike = len({row.delimiter for table in (rewards, survival) for row in table.rows[:1]}) == 1
    sign = theirs if alike else None
    if theirs != "." and (cell := rewards.doubtful_cell()):
        role = "thousands" if sign else "decimals"
        notices.warning("%s: the point in %s marks %s (see --decimal)", rewards.source, cell, role)
    return sign


def _survival(table: Table, decimal: str | None, failure: bool, progress: Progress) -> Floats:
    values = table.numbers(decimal or table.decimal_sign(), chances=True, progress=progress)
    if failure or (isinstance(table, PairList) and meaning.names_failure(table.heading)):
        notices.info("%s: each survival is 1 less the chance of failure", table.source)
        values = 1 - values
    else:
        meaning.doubt_survival(table.source, _words(table), values)
    return table.forbidding(values, 0.0)


def _words(table: Table) -> str:
    return f"{Path(table.source).name} {table.heading}"


def _matched(
    kind: str, first: Table, second: Table, ours: list[str] | None, theirs: list[str] | None
) -> Order:
    """Where the second table has each of the first one's names."""
    if not (ours and theirs) or ours == theirs:
        return slice(None)
    key = str if set(ours) == set(theirs) else loose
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
