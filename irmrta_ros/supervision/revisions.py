"""The parameters in force, and every way to change them but a suggestion."""

from dataclasses import replace

from irmrta_ros.core import Bounds, InputError, RiskParameters, Status
from irmrta_ros.core.price import clip
from irmrta_ros.core.wording import describe_change
from irmrta_ros.domain.records import Cause, Guidance, Reply, Revision, Suggestion
from irmrta_ros.domain.round import Round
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
        self.version = journal.version() or Version(Guidance(), None)
        self.restored = self.current.cause not in ("", Cause.CONFIGURED)
        self.warning = ""
        if self.restored and self.current.values not in bounds:
            values = self._clamped(self.current.values)
            self.warning = f"Moved within the bounds: {self._change_to(values)}."
            self._revise(self.next(Cause.SET, values, self.version.undo_to), self.warning, time)
        elif not self.restored and not (
            self.current.revision and self.current.values == configured
        ):
            start = self.next(Cause.CONFIGURED, configured, None)
            self._revise(start, "Started with the configured values.", time)

    @property
    def guidance(self) -> Guidance:
        """What the allocator is to go by."""
        return self.version.guidance

    @property
    def current(self) -> Revision:
        """The parameters in force."""
        return self.guidance.parameters

    def next(
        self,
        cause: Cause,
        values: RiskParameters,
        undo_to: int | None,
        scope: Guidance | None = None,
    ) -> Version:
        """The version after this one. `scope` has the round that it is for, and its pairs."""
        scope = scope or Guidance()
        number = self.current.revision + 1
        revision = replace(scope.parameters, **vars(values), revision=number, cause=cause)
        return Version(replace(scope, parameters=revision), undo_to)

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
        version = self.next(Cause.SET, values, self.current.revision)
        self._revise(version, f"Set: {self._change_to(values)}.", time)

    def reset(self, request_id: str, time: float) -> Reply:
        """Go back to the configured parameters, and forget all lessons."""
        version = self.next(Cause.RESET, self._configured, self.current.revision)
        message = self._describe("Reset", self._configured, (), "nothing had been learned")
        return self._revise(version, message, time, request_id, ())

    def undo(self, request_id: str, time: float) -> Reply:
        """Go back to before the last change that is not undone yet.

        That restores the parameters, as far as the bounds now allow; the lessons that the change
        replaced or pushed out, while later approvals stay; and, if the change was for a round,
        what had been said about that round before.
        """
        undo_to = self.version.undo_to
        before = self._journal.version(undo_to) if undo_to else None
        change = self._journal.version(undo_to + 1) if undo_to else None
        if not (before and change):
            raise InputError("there is no change to undo")
        undone = change.guidance.parameters
        scope = self._last_word(undone.round, before)
        taught = undone.round if undone.cause == Cause.SUGGESTION else None
        others = tuple(old for old in self._journal.lessons if old.round.number != taught)
        lessons = restoring(others, self._journal.forgotten_by(undone.revision))
        values = self._clamped(before.guidance.parameters.values)
        what = f"the suggestion for round {undone.round}" if undone.round else "the last change"
        message = self._describe("Undone", values, lessons, what)
        if values != before.guidance.parameters.values:
            message += " The old values are outside the bounds, so the nearest were taken."
        version = self.next(Cause.UNDO, values, before.undo_to, scope)
        return self._revise(version, message, time, request_id, lessons)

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

    def _describe(self, verb: str, values: RiskParameters, lessons: Lessons, otherwise: str) -> str:
        changes = [self._change_to(values)] if values != self.current.values else []
        if len(lessons) != len(self._journal.lessons):
            changes.append(f"remembered rounds {len(self._journal.lessons)} to {len(lessons)}")
        return f"{verb}: {', '.join(changes) or otherwise}."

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
