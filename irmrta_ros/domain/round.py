"""A round: a frozen problem with a number, and its pairs by name."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from irmrta_ros.core import (
    Allocation,
    Explanation,
    InputError,
    Problem,
    RiskParameters,
    Strategy,
    allocate,
)
from irmrta_ros.core.allocation import DEFAULT_DEADLINE
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.problem import Pair, Pairs
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Assignment, Assignments, NamedBlocker, NamedExplanation


class UnknownNameError(InputError):
    """A robot or target that the problem does not have."""


class RepeatedNameError(InputError):
    """A robot or target in two pairs."""


def named(problem: Problem, pairs: Iterable[Pair]) -> Assignments:
    """Pairs of indices as pairs of names."""
    return tuple(Assignment(problem.robots[r], problem.targets[t]) for r, t in pairs)


def named_explanation(problem: Problem, found: Explanation | None) -> NamedExplanation:
    """An explanation by name; an empty one for none."""
    if not found:
        return NamedExplanation()
    blockers = (
        NamedBlocker(
            named(problem, [b.pair])[0], named(problem, b.outranks), b.alpha_from, b.alpha_to
        )
        for b in found.blockers
    )
    return NamedExplanation(
        cause=found.cause,
        blockers=tuple(blockers),
        rival=named(problem, found.rival),
        delta_excess=found.delta_excess,
        override_possible=found.override_possible,
        has_closest=found.closest is not None,
        closest=named(problem, found.closest or ()),
        closest_distance=found.closest_distance,
        closest_proven=found.closest_proven,
    )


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
    strategy: str = Strategy.GREEDY
    submitted: bool = False

    @cached_property
    def kept(self) -> Assignments:
        """The problem's own pins."""
        return named(self.problem, self.problem.pinned)

    def indexed(self, assignments: Assignments) -> Pairs:
        """Pairs of names as pairs of indices into the problem."""
        return indexed(self.problem.robots, self.problem.targets, assignments)

    def allocate(
        self, values: RiskParameters, pins: Assignments = (), deadline: float = DEFAULT_DEADLINE
    ) -> Allocation:
        """Run the round's strategy."""
        pinned = self.indexed(pins)
        return allocate(
            self.problem, values, pinned=pinned, strategy=self.strategy, deadline=deadline
        )
