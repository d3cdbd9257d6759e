"""A round: a frozen problem with a number, and its pairs by name."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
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
from irmrta_ros.core.problem import Pair, Pairs, check_names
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


@dataclass(frozen=True, eq=False)
class Details:
    """What a problem has beside Problem.msg, as in ProblemDetails.msg. Matrices may be flat."""

    min_intact: float = 0.0
    kinds: tuple[str, ...] = ()
    feature_names: tuple[str, ...] = ()
    features: ArrayLike = ()
    preference: ArrayLike = ()
    idle_survival: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def of(problem: Problem) -> "Details":
        """The details of a problem."""
        features = np.array([*problem.features.values()])
        preference = () if problem.preference is None else problem.preference
        names, idle = tuple(problem.features), problem.idle_survival
        return Details(problem.min_intact, problem.kinds, names, features, preference, idle)

    @property
    def plain(self) -> bool:
        """Whether there are none."""
        given = self.min_intact, self.kinds, self.feature_names, self.idle_survival
        return not (any(given) or np.size(self.preference))


def flat_problem(
    robots: Sequence[str],
    targets: Sequence[str],
    rewards: ArrayLike,
    survival: ArrayLike,
    pinned: Assignments,
    details: Details | None = None,
) -> Problem:
    """A problem from the form in which it travels and is stored, held to the limits."""
    details, shape = details or Details(), (len(robots), len(targets))
    limits.check_size(*shape)
    limits.check_features(details.feature_names)
    limits.check_texts([*robots, *targets, *details.kinds])
    check_names("feature", details.feature_names)
    features = _shaped("features", details.features, len(details.feature_names), *shape)
    preferring = np.size(details.preference)
    return Problem(
        _shaped("rewards", rewards, *shape),
        _shaped("survival", survival, *shape),
        robots=robots,
        targets=targets,
        pinned=indexed(robots, targets, pinned),
        min_intact=details.min_intact,
        features=dict(zip(details.feature_names, features, strict=True)),
        kinds=details.kinds,
        preference=_shaped("preference", details.preference, *shape) if preferring else None,
        idle_survival=details.idle_survival,
    )


def _shaped(name: str, values: ArrayLike, *shape: int) -> np.ndarray:
    numbers = np.asarray(values)
    if numbers.size != math.prod(shape):
        raise InputError(f"{name} has {numbers.size} numbers, not {' x '.join(map(str, shape))}")
    return numbers.reshape(shape)


def digest(problem: Problem) -> str:
    """A text that differs for any two problems."""
    details = Details.of(problem)
    words = problem.robots, problem.targets, problem.pinned, details.kinds, details.feature_names
    header = [*words, details.min_intact, *details.idle_survival.items()]
    hashed = hashlib.sha256(json.dumps(header).encode())
    for numbers in (problem.rewards, problem.survival, details.features, details.preference):
        hashed.update(np.ravel(numbers).data)
    return hashed.hexdigest()


def cells(problem: Problem) -> int:
    """The memory that a problem takes, in pairs of a plain one, which has four matrices."""
    extra = len(problem.features) + (problem.preference is not None)
    return problem.rewards.size * (4 + extra) // 4


@dataclass(frozen=True)
class RoundNotes:
    """What only the allocator knows of a round's tasks and pairs.

    Attributes:
        tickets: On a site, the attempt at each task that this round is about.
        reasons: Why pairs can be forbidden. The first is empty, and stands for an allowed pair.
        reason_codes: A character for each pair, row by row: "0" for the first reason, "1" for the
            second, and so on. As a text, a large matrix travels cheaply.
        planned: Whether the problem's preference is that of a plan which looks ahead.
        rank_codes: A character for each pair's rank under the stated rules: "4" for rank 0, "5"
            for rank 1, and so on. Empty if all are 0.
    """

    tickets: dict[str, int] = field(default_factory=dict)
    reasons: tuple[str, ...] = ()
    reason_codes: str = ""
    planned: bool = False
    rank_codes: str = ""

    @staticmethod
    def of(tickets: dict[str, int], reasons: tuple[str, ...], places: np.ndarray) -> "RoundNotes":
        """`places` holds each pair's index into `reasons`."""
        codes = (places + ord("0")).astype("<u2").tobytes().decode("utf-16-le")
        return RoundNotes(tickets, reasons, codes)

    def with_ranks(self, ranks: np.ndarray) -> "RoundNotes":
        """With these as its `rank_codes`."""
        codes = (ranks + ord("4")).astype(np.int8).tobytes().decode() if ranks.any() else ""
        return replace(self, rank_codes=codes)


@dataclass(frozen=True, eq=False)
class Round:
    """A numbered problem (Problem.msg, with its ProblemDetails.msg)."""

    number: int
    problem: Problem
    strategy: str = Strategy.GREEDY
    submitted: bool = False
    withdrawn: tuple[int, ...] = ()
    notes: RoundNotes = field(default_factory=RoundNotes)

    @cached_property
    def kept(self) -> Assignments:
        """The problem's own pins."""
        return named(self.problem, self.problem.pinned)

    def indexed(self, assignments: Assignments) -> Pairs:
        """Pairs of names as pairs of indices into the problem."""
        return indexed(self.problem.robots, self.problem.targets, assignments)

    def why_forbidden(self, pair: Pair) -> str:
        """Why the allocator forbids a pair; empty if it does not, or if only a submitter knows."""
        if not self.notes.reason_codes:
            return ""
        code = self.notes.reason_codes[pair[0] * self.problem.shape[1] + pair[1]]
        return self.notes.reasons[ord(code) - ord("0")]

    @property
    def ranks(self) -> np.ndarray:
        """How far ahead stated rules put each pair."""
        if not self.notes.rank_codes:
            return np.zeros(self.problem.shape, np.int8)
        codes = np.frombuffer(self.notes.rank_codes.encode(), np.int8)
        return codes.reshape(self.problem.shape) - ord("4")

    def rules_against(self, pair: Pair) -> str:
        """The stated rules that forbid a pair, in words, if nothing else does.

        Such a pair keeps its reward, with a minus sign.
        """
        return self.why_forbidden(pair) if self.problem.rewards[pair] < 0 else ""

    def past_rules(self) -> "Round":
        """The round as it would be if no stated rule forbade a pair."""
        if not self.notes.reason_codes:
            return self
        codes = np.frombuffer(self.notes.reason_codes.encode("utf-16-le"), "<u2")
        explained, rewards = codes.reshape(self.problem.shape) > ord("0"), self.problem.rewards
        freed = self.problem.replace(rewards=np.where(explained, abs(rewards), rewards))
        return replace(self, problem=freed)

    def allocate(
        self, values: RiskParameters, pins: Assignments = (), deadline: float = DEFAULT_DEADLINE
    ) -> Allocation:
        """Run the round's strategy."""
        pinned = self.indexed(pins)
        return allocate(
            self.problem, values, pinned=pinned, strategy=self.strategy, deadline=deadline
        )
