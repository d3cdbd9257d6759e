"""A round: a frozen problem with a number, and its pairs by name."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from irmrta_ros.core import InputError, Problem
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.problem import Pair, Pairs
from irmrta_ros.mission import limits
from irmrta_ros.mission.records import Assignment, Assignments


class UnknownNameError(InputError):
    """A robot or target that the problem does not have."""


class RepeatedNameError(InputError):
    """A robot or target in two pairs."""


def named(problem: Problem, pairs: Iterable[Pair]) -> Assignments:
    """Pairs of indices as pairs of names."""
    return tuple(Assignment(problem.robots[r], problem.targets[t]) for r, t in pairs)


def indexed(robots: Sequence[str], targets: Sequence[str], assignments: Assignments) -> Pairs:
    """Pairs of names as pairs of indices."""
    sides = []
    for kind, names in (("robot", robots), ("target", targets)):
        index = {name: position for position, name in enumerate(names)}
        wanted = [getattr(assignment, kind) for assignment in assignments]
        for name, times in Counter(wanted).items():
            if name not in index:
                raise UnknownNameError(unknown(kind, name, names))
            if times > 1:
                raise RepeatedNameError(f"{kind} {name!r} is named in {times} pairs")
        sides.append([index[name] for name in wanted])
    return tuple(zip(*sides, strict=True))


def flat_problem(
    robots: Sequence[str],
    targets: Sequence[str],
    rewards: ArrayLike,
    survival: ArrayLike,
    pinned: Assignments,
) -> Problem:
    """A problem from the form in which it travels and is stored, held to the limits."""
    shape = len(robots), len(targets)
    limits.check_size(*shape)
    limits.check_texts([*robots, *targets])
    matrices = np.asarray(rewards), np.asarray(survival)
    for name, matrix in zip(("rewards", "survival"), matrices, strict=True):
        if matrix.size != shape[0] * shape[1]:
            raise InputError(f"{name} has {matrix.size} numbers, not {shape[0]} x {shape[1]}")
    return Problem(
        *(matrix.reshape(shape) for matrix in matrices),
        robots=robots,
        targets=targets,
        pinned=indexed(robots, targets, pinned),
    )


@dataclass(frozen=True, eq=False)
class Round:
    """Problem.msg."""

    number: int
    problem: Problem
    strategy: str = "greedy"
    submitted: bool = False

    @cached_property
    def kept(self) -> Assignments:
        """The problem's own pins."""
        return named(self.problem, self.problem.pinned)

    def indexed(self, assignments: Assignments) -> Pairs:
        """Pairs of names as pairs of indices into the problem."""
        return indexed(self.problem.robots, self.problem.targets, assignments)
