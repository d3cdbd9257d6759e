"""The supervisor's decisions. It owns the risk parameters, and journals before it answers."""

from dataclasses import dataclass, replace

from irmrta_ros.core import InputError, RiskParameters, Status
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
from irmrta_ros.domain.round import RepeatedNameError, Round, UnknownNameError
from irmrta_ros.domain.rules import Rule
from irmrta_ros.habits import Preference
from irmrta_ros.habits.guidance import Guidance, Habits
from irmrta_ros.supervision.habit_trainer import TrainingSet
from irmrta_ros.supervision.journal import Exchange, Journal
from irmrta_ros.supervision.lessons import Lesson, Lessons, remembering
from irmrta_ros.supervision.recent_rounds import RecentRounds
from irmrta_ros.supervision.revisions import Revisions
from irmrta_ros.supervision.solving import LearningPolicy, Solved, SuggestionJob
from irmrta_ros.supervision.stated_rules import StatedRules
from irmrta_ros.supervision.training import Training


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
        self.journal, self.policy = journal, policy
        self.rounds = RecentRounds()
        self.restored_lessons = len(journal.lessons)  # read now, so that a damaged file stops us
        self.revisions = Revisions(journal, configured, policy.bounds, time)
        self._unlearned: AllocatorState | None = None  # an approval whose problem is yet to come
        self.rules = StatedRules(journal, self.revisions)
        self.training = Training(journal, self.revisions, self.rules)
        self.drop_unwanted_habits(time)

    @property
    def revision(self) -> Revision:
        """The parameters in force."""
        return self.revisions.current

    @property
    def lessons(self) -> Lessons:
        """What is remembered, oldest first."""
        return self.journal.lessons

    def add_round(self, frozen: Round) -> None:
        """Take in a round's problem."""
        self.rounds.add(frozen)
        self._remember_approval()

    def note(self, plan: AllocatorState) -> None:
        """Take in the latest allocation, and remember an approval."""
        known = self.rounds.plan
        self.rounds.note(plan)
        # The first plan heard may be old news, which an undo or a reset has since dealt with.
        if plan.approved and known and not (known.approved and known.round == plan.round):
            self._unlearned = plan
            self._remember_approval()

    def prepare(
        self, request: Suggestion, time: float, *, once: bool = False, number: int = 0
    ) -> SuggestionJob | Reply:
        """The work to do for a suggestion, or its reply if that takes no solving.

        A second attempt gives the `number` of the first one's round, as "the latest" may move on.
        """
        cause = Cause.ONCE if once else Cause.SUGGESTION
        try:
            limits.check_pair_count(request.assignments)
            limits.check_texts(name for pair in request.assignments for name in pair)
            if earlier := self._earlier(cause, request):
                return earlier
        except InputError as error:
            return self.refusal(Status.INVALID_REQUEST, str(error))
        number = number or request.round
        frozen = self.rounds.find(number)
        outcome = self.refusal(Status.UNKNOWN_ROUND, self.rounds.why_missing(number))
        if frozen:
            job = self._too_late(frozen, once) or self._job(request, frozen, once)
            if isinstance(job, SuggestionJob):
                return job
            outcome = replace(job, round=frozen.number)
        if not request.preview:
            self.journal.record(Exchange(cause, request, outcome), time, solved_on=frozen)
        return outcome

    def commit(self, job: SuggestionJob, solved: Solved, time: float) -> Change | Reply | None:
        """Apply a solved job. None means that it is out of date, and must be prepared again."""
        reply, lessons = solved.reply, solved.lessons
        if job.request.preview:
            return reply
        outdated = job.revision != self.revision or job.lessons is not self.lessons
        if outdated or self._too_late(job.round, job.once):
            return None
        cause = Cause.ONCE if job.once else Cause.SUGGESTION
        if not (reply.success and self._needs_revision(job, reply)):
            if reply.success:
                reply = _with_outcome(reply, self.rounds.plan)
            exchange = Exchange(cause, job.request, reply)
            self.journal.record(exchange, time, solved_on=job.round, lessons=lessons)
            return reply
        aim = Revision(round=job.round.number, pinned=reply.pinned)
        scope = Guidance(aim, reply.assignments, solved.exact, solved.for_round)
        scope = replace(scope, past_rules=job.request.past_rules)
        version = self.revisions.next(cause, reply.parameters.values, scope)
        reply = replace(reply, parameters=version.guidance.parameters)
        exchange = Exchange(cause, job.request, reply)
        return Change(self.revisions.commit(version, exchange, time, lessons, job.round), reply)

    def confirm(self, change: Change, plan: AllocatorState | None, time: float) -> Reply:
        """Complete a reply with the first plan made under its revision, if one came.

        If the round was withdrawn before the allocator could follow, the change is taken back.
        """
        reply = change.reply
        missed = not (plan and plan.round == reply.round) and self.rounds.withdrawn(reply.round)
        if missed and self.revisions.version.undo_to == reply.parameters.revision - 1:
            self.revisions.undo("", time)
            reply = replace(self._withdrawn(reply.round), round=reply.round)
        else:
            reply = _with_outcome(reply, plan)
        self.journal.amend(change.entry, reply)
        return reply

    def refusal(self, status: Status, reason: str) -> Reply:
        """A reply that changes nothing."""
        return Reply(False, status, f"Refused: {reason}.", self.revision)

    def undo(self, request_id: str, time: float) -> Reply:
        """See `Revisions.undo`."""
        earlier = self._earlier(Cause.UNDO, Suggestion(request_id=request_id))
        return earlier or self.revisions.undo(request_id, time)

    def reset(self, request_id: str, time: float) -> Reply:
        """See `Revisions.reset`."""
        earlier = self._earlier(Cause.RESET, Suggestion(request_id=request_id))
        return earlier or self.revisions.reset(request_id, time)

    def forget(self, name: str, request_id: str, time: float) -> Reply:
        """See `Revisions.forget`."""
        earlier = self._earlier(Cause.FORGET, Suggestion(request_id=request_id))
        return earlier or self.revisions.forget(name, request_id, time)

    def add_rule(self, rule: Rule, request_id: str, time: float) -> Reply:
        """See `StatedRules.add`."""
        earlier = self._earlier_rule(f"({rule.text}).", "Added", request_id)
        return earlier or self.rules.add(rule, request_id, time)

    def remove_rule(self, name: str, request_id: str, time: float) -> Reply:
        """See `StatedRules.remove`."""
        earlier = self._earlier_rule(f" rule {name} (", "Removed", request_id)
        return earlier or self.rules.remove(name, request_id, time)

    def training_set(self) -> TrainingSet | None:
        """What the learner of habits has to work on, if anything."""
        return self.training.due(self.policy.bounds) if self.policy.habits else None

    def wants(self, training_set: TrainingSet) -> bool:
        """Whether what the learner makes of a training set may be put in force."""
        current = self.training_set()
        return bool(current and current.follows(training_set))

    def drop_unwanted_habits(self, time: float) -> None:
        """Habits are in force only while they are being learned. The lessons stay."""
        if self.revisions.guidance.taste.weights and not self.policy.habits:
            self.revisions.adopt_habits(self.revision.values, Preference(), "", time)

    def habits(self) -> Habits:
        """What there is to say of the habits."""
        return Habits(
            self.policy.habits,
            self.revisions.guidance.taste.habits,
            rounds=tuple(lesson.round.number for lesson in self.lessons),
            corrected=tuple(lesson.corrected for lesson in self.lessons),
            settled=not self.training_set(),
            offers=self.training.offers() if self.policy.habits else (),
        )

    def _remember_approval(self) -> None:
        plan = self._unlearned
        frozen = self.rounds.find(plan.round) if plan else None
        if not (plan and frozen):
            return
        self._unlearned, guidance = None, self.revisions.guidance
        just_once = guidance.once and guidance.parameters.round == plan.round
        if self.policy.capacity and not just_once:
            picks = (pick for pick in plan.picks if pick.basis == Basis.OVERRIDE)
            forced = tuple(Assignment(pick.robot, pick.target) for pick in picks)
            known = {old.round.number: old for old in self.lessons}.get(plan.round)
            lesson = Lesson(frozen, plan.assignments, forced)
            if known and known.corrected:
                lesson = replace(lesson, corrected=True, proposed=known.proposed)
            capacity, habits = self.policy.capacity, self.policy.habits
            self.journal.remember(remembering(self.lessons, lesson, capacity, habits))

    def _job(self, request: Suggestion, frozen: Round, once: bool) -> SuggestionJob | Reply:
        try:
            pairs = frozen.indexed(request.assignments)
        except UnknownNameError as error:
            return self.refusal(Status.UNKNOWN_NAME, f"round {frozen.number}: {error}")
        except RepeatedNameError as error:
            return self.refusal(Status.REPEATED_NAME, str(error))
        allocated = self.rounds.allocated(frozen)
        job = SuggestionJob(
            request, frozen, pairs, allocated, self.revision, self.lessons, self.policy, once
        )
        return replace(job, round=frozen.past_rules(), ruled=frozen) if request.past_rules else job

    def _too_late(self, frozen: Round, once: bool) -> Reply | None:
        if self.rounds.withdrawn(frozen.number):
            return self._withdrawn(frozen.number)
        if once and frozen.number != self.rounds.latest:
            reason = f"round {frozen.number} is over; the latest is round {self.rounds.latest}"
            return self.refusal(Status.STALE_ROUND, reason)
        return None

    def _withdrawn(self, number: int) -> Reply:
        reason = (
            f"round {number} was withdrawn as the world moved on, so nothing is sent or learned"
        )
        return self.refusal(Status.STALE_ROUND, f"{reason}; look at the next one")

    def _earlier(self, cause: Cause, request: Suggestion) -> Reply | None:
        """The reply that this request has had before."""
        limits.check_texts([request.request_id])
        found = None if request.preview else self.journal.find(request.request_id)
        if not found:
            return None
        first, meant = found.request, request.round or self.rounds.latest
        same_round = first.round == request.round or found.reply.round == meant
        same_pairs = set(first.assignments) == set(request.assignments)
        same_way = (first.override, first.past_rules) == (request.override, request.past_rules)
        if not (found.cause == cause and same_round and same_pairs and same_way):
            raise InputError(f"request_id {request.request_id!r} was used for another request")
        return found.reply

    def _earlier_rule(self, subject: str, verb: str, request_id: str) -> Reply | None:
        """The same for a change of the rules, of which the journal has only the reply."""
        reply = self._earlier(Cause.RULE, Suggestion(request_id=request_id))
        if reply and not (reply.message.startswith(verb) and subject in reply.message):
            raise InputError(f"request_id {request_id!r} was used for another request")
        return reply

    def _needs_revision(self, job: SuggestionJob, reply: Reply) -> bool:
        """Whether the parameters change, or the allocator has to be told to allocate again."""
        if reply.status != Status.UNCHANGED or self.policy.habits:
            return True
        if job.round.number != self.rounds.latest:
            return False
        if self.revision.round == job.round.number:  # the allocator may not have answered yet
            return self.revisions.guidance.once or bool(self.revision.pinned)
        wanted = {*job.round.problem.pinned, *job.pairs}
        return job.allocated is not None and wanted != set(job.allocated)


def _with_outcome(reply: Reply, plan: AllocatorState | None) -> Reply:
    if plan is None or plan.round < reply.round:
        outcome = "The allocator has not confirmed it."
    elif plan.round > reply.round:
        rest = "nothing was sent" if reply.parameters.cause == Cause.ONCE else "this only teaches"
        outcome = f"Round {reply.round} is over, so {rest}."
    elif set(plan.assignments) != set(reply.assignments):
        late = "The allocator ran out of time, and gave another allocation."
        outcome = "A later change has replaced it." if plan.proven else late
    elif plan.state != Phase.DISPATCHED:
        outcome = "It is the proposal, and is not dispatched yet."
    elif plan.dropped and len(plan.dropped) == len(plan.assignments):
        reply = replace(reply, dropped=plan.dropped)
        outcome = f"Nobody was sent, as these can no longer go: {spell(plan.dropped)}."
    else:
        reply = replace(reply, followed=True, dropped=plan.dropped)
        outcome = "The fleet follows it."
        if plan.dropped:
            outcome += f" Dropped, as they can no longer go: {spell(plan.dropped)}."
    return replace(reply, message=f"{reply.message} {outcome}")
