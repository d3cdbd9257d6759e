"""Past rounds, each with what its supervisor chose, in one YAML or JSON file."""

from pathlib import Path
from typing import Any

from irmrta_ros.core import Problem
from irmrta_ros.core.problem import Pairs
from irmrta_ros.domain.round import indexed
from irmrta_ros.files.document import keyed, listed, read_document, scalar
from irmrta_ros.files.problem_file import KEYS, assignments_of, problem_of, read_problem_file
from irmrta_ros.files.text import located


def read_rounds(path: Path) -> list[tuple[Problem, Pairs]]:
    """Oldest first. A round has `chosen`, and a problem's keys or the name of a `problem` file."""
    with located(path):
        document = read_document(path)
        if not isinstance(document, list):
            document = keyed(document, ["rounds"], required=["rounds"])["rounds"]
        rounds = []
        for number, node in enumerate(listed(document), start=1):
            with located(f"round {number}"):
                rounds.append(_round(node, path.parent))
        return rounds


def _round(node: Any, folder: Path) -> tuple[Problem, Pairs]:
    fields = keyed(node, [*KEYS, "problem", "chosen"], required=["chosen"])
    with located("chosen"):
        chosen = assignments_of(fields.pop("chosen"))
    if "problem" in fields:
        problem = read_problem_file(folder / scalar(keyed(fields, ["problem"])["problem"]))
    else:
        problem = problem_of(fields)
    return problem, indexed(problem.robots, problem.targets, chosen)
