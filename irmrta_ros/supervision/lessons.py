"""The suggestions and approvals that later answers should stay consistent with."""

from dataclasses import dataclass

from irmrta_ros.core import Problem
from irmrta_ros.core.problem import Pairs
from irmrta_ros.domain.limits import MAX_KEPT_PAIRS
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.round import Round, cells


@dataclass(frozen=True)
class Lesson:
    """An allocation that an operator suggested or approved, and the pairs that had to be forced."""

    round: Round
    assignments: Assignments
    forced: Assignments = ()
    number: int = 0  # in the journal, once it is there

    @property
    def demand(self) -> tuple[Problem, Pairs, Pairs]:
        """The lesson as `infer_many` takes it."""
        frozen = self.round
        return frozen.problem, frozen.indexed(self.assignments), frozen.indexed(self.forced)


Lessons = tuple[Lesson, ...]  # oldest first


def remembering(lessons: Lessons, new: Lesson, capacity: int) -> Lessons:
    """The latest lessons: one a round, and all for the new one's strategy."""
    number, strategy = new.round.number, new.round.strategy
    kept = [old for old in lessons if old.round.number != number and old.round.strategy == strategy]
    kept = [*kept, new][-capacity:]
    while kept[1:] and sum(cells(lesson.round.problem) for lesson in kept) > MAX_KEPT_PAIRS:
        del kept[0]
    return tuple(kept)


def restoring(lessons: Lessons, forgotten: Lessons) -> Lessons:
    """Both in their old order. Of two for one round, the newer stays."""
    ordered = sorted((*lessons, *forgotten), key=lambda lesson: lesson.number)
    newest = {lesson.round.number: lesson for lesson in ordered}
    return tuple(lesson for lesson in ordered if newest[lesson.round.number] is lesson)
