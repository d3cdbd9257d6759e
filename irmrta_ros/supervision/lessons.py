"""The suggestions and approvals that later answers should stay consistent with."""

from dataclasses import dataclass

from irmrta_ros.core import Problem
from irmrta_ros.core.problem import Pairs
from irmrta_ros.domain.limits import MAX_KEPT_PAIRS
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.round import Round


@dataclass(frozen=True)
class Lesson:
    """An allocation that an operator suggested or approved, and the pins that it took."""

    round: Round
    assignments: Assignments
    pinned: Assignments = ()

    @property
    def demand(self) -> tuple[Problem, Pairs, Pairs]:
        """The lesson as `infer_many` takes it."""
        frozen = self.round
        return frozen.problem, frozen.indexed(self.assignments), frozen.indexed(self.pinned)


Lessons = tuple[Lesson, ...]  # oldest first


def remembering(lessons: Lessons, new: Lesson, capacity: int) -> Lessons:
    """The latest lessons: one a round, and all for the new one's strategy."""
    number, strategy = new.round.number, new.round.strategy
    kept = [old for old in lessons if old.round.number != number and old.round.strategy == strategy]
    kept = [*kept, new][-capacity:]
    while sum(lesson.round.problem.rewards.size for lesson in kept) > MAX_KEPT_PAIRS:
        del kept[0]
    return tuple(kept)
