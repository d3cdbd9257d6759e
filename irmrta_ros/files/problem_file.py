"""A whole problem in one YAML or JSON file."""

import math
import re
from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError, Problem
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Assignment, Assignments
from irmrta_ros.domain.round import indexed
from irmrta_ros.files.document import keyed, listed, read_document, scalar
from irmrta_ros.files.numbers import parse_number
from irmrta_ros.files.sheet import Row
from irmrta_ros.files.table import TRANSPOSED, Table, shape_mismatch
from irmrta_ros.files.text import brief, located

KEYS = "rewards", "survival", "robots", "targets", "pinned", "min_intact", "kinds", "features"


def parse_assignment(text: str) -> Assignment:
    """Read `robot:target`. A colon inside a name is written with a backslash before it."""
    names = [name.replace("\\:", ":").strip() for name in re.split(r"(?<!\\):", text)]
    if len(names) != 2 or not all(names):
        raise InputError(f"{brief(text)} is not a pair; write ROBOT:TARGET, as in r1:t2")
    return Assignment(*names)


def write_assignment(pair: Assignment) -> str:
    """What `parse_assignment` reads."""
    return ":".join(name.replace(":", "\\:") for name in pair)


def read_problem_file(
    path: Path, encoding: str | None = None, decimal: str | None = None
) -> Problem:
    """Read the keys rewards and survival, and optionally the other KEYS."""
    with located(path):
        return problem_of(read_document(path, encoding), decimal)


def problem_of(node: Any, decimal: str | None = None) -> Problem:
    """The problem in a parsed document, or in a part of one."""
    document = keyed(node, KEYS, required=KEYS[:2])
    robots, targets = (_names(key, document) for key in ("robots", "targets"))
    rewards, survival = (_table(key, document[key], robots, targets) for key in KEYS[:2])
    with located("pinned"):
        pinned = assignments_of(document.get("pinned") or [])
    if rewards.shape != survival.shape:
        raise InputError(shape_mismatch(rewards, survival))
    problem = Problem(
        rewards.forbidding(_numbers(rewards, decimal), -math.inf),
        survival.forbidding(_numbers(survival, decimal, chances=True), 0.0),
        robots=robots,
        targets=targets,
        min_intact=_floor(document.get("min_intact", "0")),
        kinds=_names("kinds", document),
        features=_features(document.get("features") or {}, robots, targets, decimal),
    )
    limits.check_texts([*problem.robots, *problem.targets, *problem.kinds])
    if not pinned:
        return problem
    return problem.replace(pinned=indexed(problem.robots, problem.targets, pinned))


def assignments_of(node: Any) -> Assignments:
    """A list of pairs."""
    limits.check_pair_count(listed(node))
    return tuple(map(_pin, node))


def _floor(node: Any) -> float:
    with located("min_intact"):
        return parse_number(scalar(node), percent=True)


def _features(
    node: Any, robots: list[str] | None, targets: list[str] | None, decimal: str | None
) -> dict[str, Any]:
    with located("features"):
        if not isinstance(node, dict):
            raise InputError(f"expected a name and a matrix for each, not {brief(node)}")
        limits.check_features(node)
        tables = {name: _table(name, rows, robots, targets) for name, rows in node.items()}
        return {name: _numbers(table, decimal) for name, table in tables.items()}


def _numbers(table: Table, decimal: str | None, chances: bool = False) -> Any:
    return table.numbers(decimal or table.decimal_sign(), chances=chances)


def _names(key: str, document: dict[str, Any]) -> list[str] | None:
    with located(key):
        return [scalar(name) for name in listed(document[key])] if key in document else None


def _table(key: str, node: Any, robots: list[str] | None, targets: list[str] | None) -> Table:
    with located(key):
        rows = [listed(row) for row in listed(node)]
        width = len(rows[0]) if rows else len(targets or ())
        limits.check_size(len(rows), width)
        for number, row in enumerate(rows, start=1):
            if len(row) != width:
                raise InputError(f"row {number} has {len(row)} values, but row 1 has {width}")
        if (
            robots
            and targets
            and (len(targets), len(robots)) == (len(rows), width) != (width, width)
        ):
            raise InputError(f"it {TRANSPOSED}")
        cells = [Row(number, [scalar(cell) for cell in row]) for number, row in enumerate(rows)]
    return Table(
        key, cells, range(width), robots, targets, lambda r, c: f"row {r + 1}, column {c + 1}"
    )


def _pin(node: Any) -> Assignment:
    if isinstance(node, dict):
        pair = keyed(node, Assignment._fields, required=Assignment._fields)
        return Assignment(scalar(pair["robot"]), scalar(pair["target"]))
    if isinstance(node, list) and len(node) == 2:
        return Assignment(*map(scalar, node))
    return parse_assignment(scalar(node))
