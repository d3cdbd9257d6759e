"""The suggestions and approvals that later answers should stay consistent with."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass

from irmrta_ros.core import Problem
from irmrta_ros.core.problem import Pairs
from irmrta_ros.domain.limits import MAX_KEPT_PAIRS
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.round import Round, cells
from irmrta_ros.habits.belief import first_to_go
from irmrta_ros.habits.offers import Review


@dataclass(frozen=True)
class Lesson:
    """An allocation that an operator suggested or approved, and the pairs that had to be forced."""

    round: Round
    assignments: Assignments
    forced: Assignments = ()
    corrected: bool = False  # whether the allocator had proposed something else
    number: int = 0  # in the journal, once it is there
    proposed: Assignments = ()  # for a correction, what the allocator had at first

    def review(self, groups: Mapping[str, str]) -> Review:
        """The lesson as offers are worked out from it."""
        frozen, proposed = self.round, self.proposed if self.corrected else self.assignments
        before, after = (
            frozenset(frozen.indexed(pairs)).difference(frozen.problem.pinned)
            for pairs in (proposed, self.assignments)
        )
        return Review(frozen.problem, groups, before, after)

    @property
    def withheld(self) -> bool:
        """Whether it has a pair that habits kept back, so that no parameters can give it."""
        problem, pairs = self.round.problem, self.round.indexed(self.assignments)
        added = problem.flat(set(pairs).difference(problem.pinned))
        return bool((problem.log_reward.take(added) == -math.inf).any())

    @property
    def demand(self) -> tuple[Problem, Pairs, Pairs]:
        """The lesson as `infer_many` takes it."""
        frozen = self.round
        return frozen.problem, frozen.indexed(self.assignments), frozen.indexed(self.forced)


Lessons = tuple[Lesson, ...]  # oldest first


def remembering(lessons: Lessons, new: Lesson, capacity: int, habits: bool = False) -> Lessons:
    """The latest lessons: one a round, and all for the new one's strategy.

    For learning `habits`, corrections are kept for longer than approvals.
    """
    number, strategy = new.round.number, new.round.strategy
    kept = [old for old in lessons if old.round.number != number and old.round.strategy == strategy]
    kept.append(new)
    size = sum(cells(lesson.round.problem) for lesson in kept)
    while kept[1:] and (len(kept) > capacity or size > MAX_KEPT_PAIRS):
        place = first_to_go([lesson.corrected for lesson in kept]) if habits else 0
        size -= cells(kept.pop(place).round.problem)
    return tuple(kept)


def is_full(lessons: Lessons, capacity: int) -> bool:
    """Whether one more like them would push the oldest out."""
    sizes = [cells(lesson.round.problem) for lesson in lessons]
    return len(sizes) >= capacity or sum(sizes) + max(sizes, default=0) > MAX_KEPT_PAIRS


def corrections(lessons: Lessons) -> Lessons:
    """Those that are no approvals."""
    return tuple(lesson for lesson in lessons if lesson.corrected)


def fingerprint(lessons: Lessons) -> str:
    """A short text that tells one list of journalled corrections from another."""
    return _digest(["corrections", *(lesson.number for lesson in corrections(lessons))])


def former_fingerprint(lessons: Lessons) -> str:
    """As journals of format 2 have it, with the approvals."""
    return _digest([lesson.number for lesson in lessons])


def _digest(items: list[object]) -> str:
    return hashlib.sha256(repr(items).encode()).hexdigest()[:16]


def restoring(lessons: Lessons, forgotten: Lessons) -> Lessons:
    """The kept and the forgotten lessons, in their old order; for each round, the newer."""
    ordered = sorted((*lessons, *forgotten), key=lambda lesson: lesson.number)
    newest = {lesson.round.number: lesson for lesson in ordered}
    return tuple(lesson for lesson in ordered if newest[lesson.round.number] is lesson)
