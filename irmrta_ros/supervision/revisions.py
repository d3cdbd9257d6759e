"""The parameters in force, and every way to change them but a suggestion."""

from dataclasses import replace

from irmrta_ros.core import Bounds, InputError, RiskParameters, Status
from irmrta_ros.core.price import clip
from irmrta_ros.core.wording import describe_change
from irmrta_ros.domain.records import Cause, Reply, Revision, Suggestion
from irmrta_ros.domain.round import Round
from irmrta_ros.domain.rules import Rules
from irmrta_ros.habits import Preference
from irmrta_ros.habits.belief import Premises
from irmrta_ros.habits.guidance import Guidance
from irmrta_ros.supervision.journal import Exchange, Journal, Version
from irmrta_ros.supervision.lessons import Lessons, restoring

LONGEST_SEARCH = 32  # changes; if a suggestion is further back, its round is reviewed afresh


class Revisions:
    """A change is journalled before it is in force, and is always within the bounds.

    `time` is the wall clock, for the journal. A StorageError leaves everything as it was.

    Attributes:
        restored: Whether stored parameters took precedence over the configured ones.
        warning: How those had to be changed to fit the bounds; empty if not at all.
    """

    def __init__(
        self, journal: Journal, configured: RiskParameters, bounds: Bounds, time: float
    ) -> None:
        self._journal, self._configured, self._bounds = journal, configured, bounds
        self._check_bounds(configured)
        self.version = journal.version() or Version(Guidance(), None, Premises(configured))
        self.restored = self._cause_of_values() not in ("", Cause.CONFIGURED)
        self.warning = ""
        if self.restored and self.current.values not in bounds:
            values = self._clamped(self.current.values)
            self.warning = f"Moved within the bounds: {self._change_to(values)}."
            version = self.next(Cause.SET, values)._replace(undo_to=self.version.undo_to)
            self._revise(version, self.warning, time)
        elif not self.restored and not (
            self.current.revision and self.current.values == configured
        ):
            start = self.next(Cause.CONFIGURED, configured)._replace(undo_to=None)
            self._revise(start, "Started with the configured values.", time)

    @property
    def guidance(self) -> Guidance:
        """What the allocator is to go by."""
        return self.version.guidance

    @property
    def current(self) -> Revision:
        """The parameters in force."""
        return self.guidance.parameters

    @property
    def premises(self) -> Premises:
        """What the learner of habits is given, within today's bounds."""
        return replace(self.version.premises, start=self._clamped(self.version.premises.start))

    def next(self, cause: Cause, values: RiskParameters, scope: Guidance | None = None) -> Version:
        """The version after this one, with the same habits. `scope` has its round and pairs.

        Values that the learner of habits did not find become its new start.
        """
        scope, number = scope or Guidance(), self.current.revision + 1
        revision = replace(scope.parameters, **vars(values), revision=number, cause=cause)
        guidance = replace(
            scope, parameters=revision, taste=self.guidance.taste, rules=self.guidance.rules
        )
        version = self.version._replace(guidance=guidance, undo_to=self.current.revision)
        if self.current.revision and values == self.current.values and cause != Cause.SET:
            return version
        premises = replace(version.premises, start=values, risk_since=self._last_lesson)
        return version._replace(premises=premises, taught_by="")

    def commit(
        self,
        version: Version,
        exchange: Exchange,
        time: float,
        lessons: Lessons | None,
        solved_on: Round | None = None,
    ) -> int:
        """Journal a version and put it in force. Return the number of its entry."""
        entry = self._journal.record(
            exchange, time, solved_on=solved_on, version=version, lessons=lessons
        )
        self.version = version
        return entry

    def set(self, values: RiskParameters, time: float) -> None:
        """Take parameters that were set directly."""
        self._check_bounds(values)
        self._revise(self.next(Cause.SET, values), f"Set: {self._change_to(values)}.", time)

    def reset(self, request_id: str, time: float) -> Reply:
        """Go back to the configured parameters, and forget all lessons and habits, but no rule."""
        version = _with_preference(self.next(Cause.RESET, self._configured), Preference())
        version = version._replace(premises=Premises(self._configured), taught_by="")
        message = self._describe("Reset", version, (), "nothing had been learned")
        return self._revise(version, message, time, request_id, ())

    def adopt_habits(
        self, values: RiskParameters, preference: Preference, taught_by: str, time: float
    ) -> None:
        """Put in force what the learner has found. An undo takes it back with what taught it."""
        version = _with_preference(self.next(Cause.HABITS, values), preference)
        version = Version(version.guidance, self.version.undo_to, self.version.premises, taught_by)
        message = self._describe("Learned", version, self._journal.lessons, "slight leanings")
        self._revise(version, message, time)

    def forget(self, name: str, request_id: str, time: float) -> Reply:
        """Drop a habit, and have the learner take it as over."""
        habit = self.guidance.taste.habit(name)
        version = _with_preference(
            self.next(Cause.FORGET, self.current.values), self.guidance.taste.without(name)
        )
        premises = version.premises.forgetting(habit, self._last_lesson)
        version = version._replace(premises=premises, taught_by="")
        return self._revise(version, f"Forgotten: {habit.text}.", time, request_id)

    def state_rules(self, rules: Rules, message: str, request_id: str, time: float) -> Reply:
        """Put these rules in force, in place of those that operators had added."""
        version = _with_rules(self.next(Cause.RULE, self.current.values), rules)
        return self._revise(version, message, time, request_id)

    def undo(self, request_id: str, time: float) -> Reply:
        """Go back to before the last change that is not undone yet.

        That restores the parameters, as far as the bounds now allow; the habits and the rules; the
        lessons that the change replaced or pushed out, while later approvals stay; and, if the
        change was for a round, what had been said about that round before.
        """
        undo_to = self.version.undo_to
        before = self._journal.version(undo_to) if undo_to else None
        change = self._last_change(self.version)
        if not (before and change):
            raise InputError("there is no change to undo")
        undone = change.guidance.parameters
        scope = self._last_word(undone.round, before)
        taught = undone.round if undone.cause == Cause.SUGGESTION else None
        others = tuple(old for old in self._journal.lessons if old.round.number != taught)
        lessons = restoring(others, self._journal.forgotten_by(undone.revision))
        values = self._clamped(before.guidance.parameters.values)
        what = f"the suggestion for round {undone.round}" if undone.round else "the last change"
        guidance = _with_preference(
            self.next(Cause.UNDO, values, scope), before.guidance.taste
        ).guidance
        version = _with_rules(before._replace(guidance=guidance), before.guidance.rules)
        message = self._describe("Undone", version, lessons, what)
        if values != before.guidance.parameters.values:
            message += " The old values are outside the bounds, so the nearest were taken."
        return self._revise(version, message, time, request_id, lessons)

    def _last_change(self, version: Version) -> Version | None:
        """The change that an undo would take back while this version is in force."""
        return self._journal.version(version.undo_to + 1) if version.undo_to else None

    def _cause_of_values(self) -> str:
        """A change of the rules says nothing of the parameters, so look at what came before."""
        revision = self.current
        while earlier := self._journal.version(revision.revision - 1):
            cause = revision.cause
            if cause == Cause.UNDO and (undone := self._last_change(earlier)):
                cause = undone.guidance.parameters.cause
            if cause != Cause.RULE:
                break
            revision = earlier.guidance.parameters
        return revision.cause

    def _last_word(self, number: int, version: Version | None) -> Guidance:
        """What was said about a round, in or before a version; other changes may lie between."""
        for _ in range(LONGEST_SEARCH):
            if version and version.guidance.parameters.round == number:
                return version.guidance
            version = (
                self._journal.version(version.undo_to) if version and version.undo_to else None
            )
        return Guidance(Revision(round=number))

    def _revise(
        self,
        version: Version,
        message: str,
        time: float,
        request_id: str = "",
        lessons: Lessons | None = None,
    ) -> Reply:
        revision = version.guidance.parameters
        reply = Reply(True, Status.ACCEPTED, message, revision, round=revision.round)
        exchange = Exchange(Cause(revision.cause), Suggestion(request_id=request_id), reply)
        self.commit(version, exchange, time, lessons)
        return reply

    @property
    def _last_lesson(self) -> int:
        return max((lesson.round.number for lesson in self._journal.lessons), default=0)

    def _describe(self, verb: str, version: Version, lessons: Lessons, otherwise: str) -> str:
        values = version.guidance.parameters.values
        changes = [self._change_to(values)] if values != self.current.values else []
        if len(lessons) != len(self._journal.lessons):
            changes.append(f"remembered rounds {len(self._journal.lessons)} to {len(lessons)}")
        old, new = (
            {h.name: h.text for h in g.taste.habits} for g in (self.guidance, version.guidance)
        )
        changes += [f"now {text}" for name, text in new.items() if name not in old]
        changes += [f"no longer {text}" for name, text in old.items() if name not in new]
        before, after = self.guidance.rules, version.guidance.rules
        changes += [f"{rule} is back" for rule in after if rule not in before]
        changes += [f"{rule} is gone" for rule in before if rule not in after]
        return f"{verb}: {'; '.join(changes) or otherwise}."

    def _change_to(self, values: RiskParameters) -> str:
        return describe_change(self.current.values, values)

    def _clamped(self, values: RiskParameters) -> RiskParameters:
        spans = vars(self._bounds)
        return RiskParameters(**{name: clip(v, *spans[name]) for name, v in vars(values).items()})

    def _check_bounds(self, values: RiskParameters) -> None:
        for name, value in vars(values).items():
            low, high = getattr(self._bounds, name)
            if not low <= value <= high:
                raise InputError(f"{name} {value:g} is outside its bounds, {low:g} to {high:g}")


def _with_preference(version: Version, preference: Preference) -> Version:
    return version._replace(guidance=replace(version.guidance, taste=preference))


def _with_rules(version: Version, rules: Rules) -> Version:
    return version._replace(guidance=replace(version.guidance, rules=rules))
