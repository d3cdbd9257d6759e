"""The supervisor's decisions. It owns the risk parameters, and journals before it answers."""

from dataclasses import dataclass, replace

from irmrta_ros.core import InputError, RiskParameters, Status
from irmrta_ros.core.wording import describe_change
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import (
    AllocatorState,
    Assignment,
    Basis,
    Cause,
    Phase,
    Reply,
    Revision,
    Suggestion,
    spell,
)
from irmrta_ros.domain.round import RepeatedNameError, UnknownNameError
from irmrta_ros.supervision.journal import Exchange, Journal
from irmrta_ros.supervision.lessons import Lesson, Lessons, remembering
from irmrta_ros.supervision.recent_rounds import RecentRounds
from irmrta_ros.supervision.solving import LearningPolicy, SuggestionJob


@dataclass(frozen=True)
class Change:
    """A journalled suggestion whose new revision the allocator has yet to confirm."""

    entry: int
    reply: Reply


class Supervision:
    """A suggestion goes through `prepare`, `SuggestionJob.solve`, `commit` and `confirm`.

    `time` is the wall clock, for the journal. A StorageError leaves everything as it was.
    """

    def __init__(
        self, journal: Journal, configured: RiskParameters, policy: LearningPolicy, time: float
    ) -> None:
        self.journal, self.configured, self.policy = journal, configured, policy
        self.rounds = RecentRounds()
        self.lessons = journal.lessons()
        self._check_bounds(configured)
        self.revision, self._undo_to = journal.revision() or (Revision(), None)
        self.restored = self.revision.cause not in ("", Cause.CONFIGURED)
        if not self.restored and (not self.revision.revision or self.revision.values != configured):
            self._revise(Cause.CONFIGURED, configured, "Started with the configured values.", time)

    def note(self, plan: AllocatorState) -> None:
        """Take in the allocator's latest word, and remember an approval."""
        known = self.rounds.plan
        self.rounds.note(plan)
        news = plan.approved and not (known and known.approved and known.round == plan.round)
        if news and self.policy.memory and (frozen := self.rounds.find(plan.round)):
            pins = [Assignment(p.robot, p.target) for p in plan.picks if p.basis == Basis.OVERRIDE]
            lesson = Lesson(frozen, plan.assignments, tuple(pins))
            lessons = remembering(self.lessons, lesson, self.policy.memory)
            self.journal.remember(lessons)
            self.lessons = lessons

    def prepare(self, request: Suggestion, time: float) -> SuggestionJob | Reply:
        """The work to do for a suggestion, or its reply if that takes no solving."""
        try:
            limits.check_pair_count(request.assignments)
            limits.check_texts([request.request_id, *(n for p in request.assignments for n in p)])
            if earlier := self._earlier(Cause.SUGGESTION, request):
                return earlier
        except InputError as error:
            return self.refusal(Status.INVALID_REQUEST, str(error))
        frozen = self.rounds.find(request.round)
        if not frozen:
            reply = self.refusal(Status.UNKNOWN_ROUND, self.rounds.why_missing(request.round))
        else:
            try:
                pairs = frozen.indexed(request.assignments)
                allocated = self.rounds.allocated(frozen)
                return SuggestionJob(
                    request, frozen, pairs, allocated, self.revision, self.lessons, self.policy
                )
            except UnknownNameError as error:
                reply = self.refusal(Status.UNKNOWN_NAME, f"round {frozen.number}: {error}")
            except RepeatedNameError as error:
                reply = self.refusal(Status.REPEATED_NAME, str(error))
            reply = replace(reply, round=frozen.number)
        if not request.preview:
            self.journal.record(Exchange(Cause.SUGGESTION, request, reply), time, solved_on=frozen)
        return reply

    def commit(
        self, job: SuggestionJob, reply: Reply, lessons: Lessons, time: float
    ) -> Change | Reply | None:
        """Apply a solved job. None means that it is out of date, and must be prepared again."""
        if job.request.preview:
            return reply
        if job.revision != self.revision or job.lessons is not self.lessons:
            return None
        revised = reply.success and self._needs_revision(job, reply)
        if revised:
            number = self.revision.revision + 1
            revision = Revision(
                **vars(reply.parameters.values),
                revision=number,
                cause=Cause.SUGGESTION,
                round=job.round.number,
                pinned=reply.pinned,
            )
            reply = replace(reply, parameters=revision)
        elif reply.success:
            reply = self._with_outcome(reply, self.rounds.plan)
        entry = self.journal.record(
            Exchange(Cause.SUGGESTION, job.request, reply),
            time,
            solved_on=job.round,
            undo_to=self.revision.revision,
            lessons=None if lessons is self.lessons else lessons,
        )
        self.lessons = lessons
        if not revised:
            return reply
        self.revision, self._undo_to = reply.parameters, self.revision.revision
        return Change(entry, reply)

    def confirm(self, change: Change, plan: AllocatorState | None) -> Reply:
        """Complete a reply with the first plan made under its revision, if one came."""
        reply = self._with_outcome(change.reply, plan)
        self.journal.amend(change.entry, reply)
        return reply

    def refusal(self, status: Status, reason: str) -> Reply:
        """A reply that changes nothing."""
        return Reply(False, status, f"Refused: {reason}.", self.revision)

    def set(self, values: RiskParameters, time: float) -> None:
        """Take parameters that were set directly."""
        self._check_bounds(values)
        message = f"Set: {describe_change(self.revision.values, values)}."
        self._revise(Cause.SET, values, message, time, undo_to=self.revision.revision)

    def undo(self, request_id: str, time: float) -> Reply:
        """Go back to before the last change that is not undone yet, and unlearn it."""
        if earlier := self._earlier(Cause.UNDO, Suggestion(request_id=request_id)):
            return earlier
        stored = self.journal.revision(self._undo_to) if self._undo_to else None
        undone = self.journal.revision(self._undo_to + 1) if self._undo_to else None
        if not stored or not undone:
            raise InputError("there is no change to undo")
        (previous, undo_to), number = stored, undone[0].round
        return self._revise(
            Cause.UNDO,
            previous.values,
            f"Undone: {describe_change(self.revision.values, previous.values)}.",
            time,
            request_id=request_id,
            undo_to=undo_to,
            scope=Revision(
                round=number, pinned=previous.pinned if previous.round == number else ()
            ),
            lessons=tuple(lesson for lesson in self.lessons if lesson.round.number != number),
        )

    def reset(self, request_id: str, time: float) -> Reply:
        """Go back to the configured parameters, and forget all lessons."""
        message = f"Reset: {describe_change(self.revision.values, self.configured)}."
        return self._earlier(Cause.RESET, Suggestion(request_id=request_id)) or self._revise(
            Cause.RESET,
            self.configured,
            message,
            time,
            request_id=request_id,
            undo_to=self.revision.revision,
            lessons=(),
        )

    def _revise(
        self,
        cause: Cause,
        values: RiskParameters,
        message: str,
        time: float,
        *,
        request_id: str = "",
        undo_to: int | None = None,
        scope: Revision | None = None,
        lessons: Lessons | None = None,
    ) -> Reply:
        number = self.revision.revision + 1
        revision = replace(scope or Revision(), **vars(values), revision=number, cause=cause)
        reply = Reply(True, Status.ACCEPTED, message, revision, round=revision.round)
        exchange = Exchange(cause, Suggestion(request_id=request_id), reply)
        self.journal.record(exchange, time, undo_to=undo_to, lessons=lessons)
        self.revision, self._undo_to = revision, undo_to
        if lessons is not None:
            self.lessons = lessons
        return reply

    def _earlier(self, cause: Cause, request: Suggestion) -> Reply | None:
        """The reply that this request has had before."""
        limits.check_texts([request.request_id])
        if request.preview or not (found := self.journal.find(request.request_id)):
            return None
        asked = found.cause, set(found.request.assignments), found.request.override
        if asked != (cause, set(request.assignments), request.override):
            raise InputError(f"request_id {request.request_id!r} was used for another request")
        return found.reply

    def _needs_revision(self, job: SuggestionJob, reply: Reply) -> bool:
        """Whether the parameters change, or the allocator has to be told to allocate again."""
        if reply.status != Status.UNCHANGED:
            return True
        if self.rounds.find(0) is not job.round:
            return False
        if self.revision.round == job.round.number:
            return bool(self.revision.pinned)
        return job.allocated is not None and {*job.round.problem.pinned, *job.pairs} != {
            *job.allocated
        }

    def _with_outcome(self, reply: Reply, plan: AllocatorState | None) -> Reply:
        if plan is None or plan.round < reply.round:
            outcome = "The allocator has not confirmed it."
        elif plan.round > reply.round:
            outcome = f"Round {reply.round} is over, so this only teaches."
        elif set(plan.assignments) != set(reply.assignments):
            late = "The allocator ran out of time, and gave another allocation."
            outcome = "A later change has replaced it." if plan.proven else late
        elif plan.state != Phase.DISPATCHED:
            outcome = "It is the proposal, and is not dispatched yet."
        else:
            reply = replace(reply, followed=True, dropped=plan.dropped)
            outcome = "The fleet follows it."
            if plan.dropped:
                outcome += f" Dropped, as a robot or target has gone: {spell(plan.dropped)}."
        return replace(reply, message=f"{reply.message} {outcome}")

    def _check_bounds(self, values: RiskParameters) -> None:
        for name, value in vars(values).items():
            low, high = getattr(self.policy.bounds, name)
            if not low <= value <= high:
                raise InputError(f"{name} {value:g} is outside its bounds, {low:g} to {high:g}")
