"""When the learner of habits has work to do, and what becomes of its results."""

from irmrta_ros.core import Bounds
from irmrta_ros.domain.records import Cause
from irmrta_ros.domain.rules import Rules
from irmrta_ros.supervision.habit_trainer import Learned, TrainingSet
from irmrta_ros.supervision.journal import Journal
from irmrta_ros.supervision.lessons import (
    Lesson,
    Lessons,
    corrections,
    fingerprint,
    former_fingerprint,
)
from irmrta_ros.supervision.revisions import Revisions
from irmrta_ros.supervision.stated_rules import StatedRules

OFFERED_FOR = 10  # rounds that the operator has answered, after which their edit is old news


class Training:
    """Only a correction calls for work. Approvals are taken in with the next one."""

    def __init__(self, journal: Journal, revisions: Revisions, rules: StatedRules) -> None:
        self._journal, self._revisions, self._rules = journal, revisions, rules
        # The last revision and training set on which the learner found nothing to change.
        self._settled: object = None
        self._ranked: tuple[int, Rules] = 0, ()  # a correction's number, and rules that explain it
        self._offered: tuple[object, Rules] = None, ()  # with what they were worked out from
        self._writes_at_start = journal.writes
        self._basis: object = None
        self._unexplained: Lessons = ()
        self._fingerprint = self._former_fingerprint = ""

    def due(self, bounds: Bounds) -> TrainingSet | None:
        """What the learner has to work on, if the habits in force are behind the corrections."""
        revisions, rules = self._revisions, self._rules
        if not corrections(self._journal.lessons):
            return None
        # Which corrections a rule explains depends on the site file, which only the allocator has.
        if not rules.heard and self._journal.writes == self._writes_at_start:
            return None
        self._update_lessons()
        current, premises = revisions.current, revisions.premises
        if revisions.version.taught_by in (self._fingerprint, self._former_fingerprint):
            return None
        if self._settled == (current, premises, self._fingerprint):
            return None
        anew = current.cause in (Cause.RULE, Cause.FORGET)
        return TrainingSet(
            premises, self._unexplained, bounds, current.values, rules.in_force, rules.groups, anew
        )

    def adopt(self, training_set: TrainingSet, learned: Learned, time: float) -> None:
        """Put in force what the learner made of a training set that is still wanted."""
        revisions, taught = self._revisions, corrections(training_set.lessons)
        if (learned.values, learned.taste) == (revisions.current.values, revisions.guidance.taste):
            self._settled = (revisions.current, *training_set.key)
        else:
            revisions.adopt_habits(learned.values, learned.taste, fingerprint(taught), time)
        if taught:
            self._ranked = taught[-1].number, learned.explanations

    def offers(self) -> Rules:
        """The likeliest rules behind the latest correction, until a rule explains it."""
        basis = self._ranked, self._journal.writes, self._rules.listed
        if basis != self._offered[0]:
            self._offered = basis, self._rules.offers(self._still_explaining())
        return self._offered[1]

    def _still_explaining(self) -> Rules:
        number, ranked = self._ranked
        latest = corrections(self._journal.lessons[-OFFERED_FOR:])[-1:]
        if not (latest and latest[0].number == number):
            return ()
        review = latest[0].review(self._rules.groups)
        known = review.explained_by(self._rules.in_force)
        return tuple(rule for rule in ranked if review.explained_by([rule]) - known)

    def _update_lessons(self) -> None:
        """Leave out the corrections that stated rules explain, as those need no habit."""
        everything = self._journal.lessons
        basis = everything, self._rules.in_force, self._rules.groups
        if basis != self._basis:
            self._basis = basis
            self._unexplained = tuple(item for item in everything if not self._explained(item))
            self._fingerprint = fingerprint(self._unexplained)
            self._former_fingerprint = former_fingerprint(everything)

    def _explained(self, lesson: Lesson) -> bool:
        if not (lesson.corrected and self._rules.in_force):
            return False
        review = lesson.review(self._rules.groups)
        dropped = review.proposed - review.chosen
        return bool(dropped) and review.explained_by(self._rules.in_force) == dropped
