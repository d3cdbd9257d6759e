"""The state machine of dispatch. docs/dispatch.md draws it, and states the rules that it keeps."""

from dataclasses import replace
from functools import partial

from irmrta_ros.core import Strategy
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.dispatch_check import DispatchCheck
from irmrta_ros.dispatch.fleet_state import Endings, FleetState
from irmrta_ros.dispatch.freezing import Submission
from irmrta_ros.dispatch.latest_round import LatestRound
from irmrta_ros.dispatch.policy import MOST_RESTARTS, REFRESH_AFTER, RESPECT_FOR
from irmrta_ros.dispatch.proposing import ProposalInputs, Proposer, find_offers
from irmrta_ros.dispatch.removals import keep_out, taken_out
from irmrta_ros.dispatch.review import Review
from irmrta_ros.dispatch.ruling import Ruling
from irmrta_ros.dispatch.states import AT_REST, TRANSITIONS, UNDER_REVIEW, State, Trigger
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import SUGGESTIONS, Cause, Phase, briefly
from irmrta_ros.domain.worker import Worker
from irmrta_ros.habits.guidance import Guidance


class Machine:
    """Each `_in_*` method does the work of a state. `state` changes only in `fire`."""

    def __init__(self, fleet: FleetState, worker: Worker) -> None:
        self.fleet = fleet
        self.state = State.IDLE
        self.guidance = Guidance()
        self.latest = LatestRound()
        self.review = Review(0.0, 0.0)
        self.proposer = Proposer(worker)
        self.events: list[Event] = []  # for the caller to take
        self._resubmit = False  # with no world: whether to open the last submission again
        self._braked = False  # whether an order has come since the last step
        self._was_counting = False
        self._put_off = False  # whether the round waits for a plan before it is frozen
        self._left_idle, self._left_until = Names(), 0.0

    def fire(self, trigger: Trigger) -> None:
        """Make a transition of the table."""
        self.state = TRANSITIONS[self.state, trigger]
        self.fleet.estimator.drop_offers()

    def step(self, now: float) -> None:
        """Make the transitions that are due. A dispatch is the last, so that it is published."""
        self.count(now)
        self._estimate(now)
        if self.state in AT_REST:
            self._in_rest(now)
        elif self.state in UNDER_REVIEW:
            self._withdraw(self.why_untrue() or self._why_incomplete(now), now)
        if self.state == State.PLANNING:
            self._in_planning(now)
        if self.state == State.REVIEW:
            self._in_review(now)
        if self.state == State.CLEARED:
            self._in_cleared(now)
        self._was_counting, self._braked = self._counting(now), False

    def count(self, now: float) -> None:
        """Run the countdown, if it could run both at the last step and now."""
        self.review.count(now, paused=not (self._was_counting and self._counting(now)))

    @property
    def counting_down(self) -> bool:
        """Whether the countdown ran at the last step."""
        return self._was_counting and self.review.running

    @property
    def ruling(self) -> Ruling | None:
        """Of the latest estimate or, with no world, of the latest round."""
        known = self.fleet.estimator.estimate or self.latest.frozen
        return known.ruling if known else None

    # What comes from outside

    def guide(self, guidance: Guidance, now: float) -> None:
        """Put new parameters in force, and allocate the latest round again if they bear on it.

        What the learner of habits finds is for later rounds, so that it never moves a proposal
        that an operator is looking at.
        """
        self.guidance, revision, latest = guidance, guidance.parameters, self.latest
        self.fleet.obey_rules(guidance.rules)
        if self.ruling and not self.fleet.world:  # so no estimate will come
            self._call_back(
                self.fleet.end(self.fleet.trips.ruled_out(self.ruling.under(self.fleet.rules)))
            )
        if revision.cause == Cause.HABITS:
            return
        directed = bool(latest.frozen) and revision.round == latest.number
        if directed or revision.cause == Cause.UNDO:
            self._keep_removals(guidance, directed)
        if directed:
            self._direct(guidance)
        elif latest.frozen and not latest.direction and revision.cause not in SUGGESTIONS:
            latest.habits_outdated = guidance.taste != latest.frozen.preference
        if directed or self.state not in AT_REST:
            self.fire(Trigger.GUIDANCE)
            self._plan(now)
        else:
            self.fleet.changed = True
            self._resubmit |= not revision.round  # what an older round teaches moves nobody

    def open(
        self, trigger: Trigger, number: int, submission: Submission | None, now: float
    ) -> None:
        """Begin a round. One that replaces an outdated proposal carries on with its review."""
        if trigger != Trigger.OUTDATED:
            self.review = Review(self.fleet.policy.review, now, self.review.keepers)
        follows_submission = self.latest.submission and not (submission or self.fleet.changed)
        reserved = self._reserved(now) if follows_submission else Names()
        self.latest, self._resubmit = LatestRound(number, now, submission, reserved), False
        self.fire(trigger)
        self._plan(now)

    def next_number(self) -> int:
        """Above any round that the supervisor or the fleet knows, even if our store was lost."""
        heard = self.fleet.world.round if self.fleet.world else 0
        return 1 + max(self.fleet.store.orders.round, self.guidance.parameters.round, heard)

    def note_ended(self, endings: Endings, *, braked: bool = False) -> None:
        """Take in pairs that are no longer under way."""
        self.latest.ended.update(endings)
        self._braked |= braked
        latest = self.latest
        if self.fleet.world or not latest.submission or latest.sent is None:
            return
        # With no world, nothing else would give new work to the robot of a submitted pin that has
        # ended. So submit the problem again, with the other pairs pinned where they are.
        unpinned = set(latest.kept).intersection(endings)
        if any(map(latest.submission.names.touch, unpinned)):
            latest.submission = latest.submission.pinning(self.fleet.trips.pairs)
            self._resubmit = True

    def tell(
        self, kind: EventKind, text: str, level: Level = Level.OK, robot: str = "", target: str = ""
    ) -> None:
        """Add to the events."""
        self.events.append(Event(kind, text, level, self.latest.number, robot, target))

    # The states

    def _in_rest(self, now: float) -> None:
        fleet, latest = self.fleet, self.latest
        if latest.proposal.parameters != self.guidance.parameters:
            latest.proposal = replace(latest.proposal, parameters=self.guidance.parameters)
        if not fleet.world:
            if self._resubmit and self.latest.submission:
                self._open_next(Trigger.WORK, self.latest.submission, now)
        elif self._could_allocate and not (fleet.stale(now) or fleet.awaits_plan):
            offered = not all(map(self._reserved(now).touch, fleet.estimator.offers))
            if fleet.changed or offered:
                self._open_next(Trigger.WORK, None, now)

    def _in_planning(self, now: float) -> None:
        if self._put_off or self.proposer.retry_due(now):
            self._plan(now)
        if self._put_off or not (planned := self.proposer.collect(now)):
            return
        latest, again = self.latest, bool(self.latest.frozen)
        latest.frozen, latest.proposal, latest.habit_picks, latest.gap = planned
        if not latest.direction:
            latest.offered.clear()
        latest.offered |= set(latest.proposal.assignments).difference(latest.kept)
        if not again:
            self.review.track_tickets(latest.frozen.fleet.tickets)
        if latest.frozen.estimate and not again:
            self.fleet.estimator.take(
                latest.frozen.estimate, now, self.fleet.policy.estimate_period
            )
            self._end_hopeless(now)
        self.fire(Trigger.PLANNED)
        self._show()
        if again:
            # If a suggestion is no longer possible, withdraw it before it is published and learned.
            self._withdraw(self.why_untrue(), now)
        if self.state == State.PLANNING:
            self._in_planning(now)

    def _in_review(self, now: float) -> None:
        if self.review.consented or (self.review.expired and not self.fleet.obstacle(now)):
            self.fire(Trigger.CONSENT)

    def _in_cleared(self, now: float) -> None:
        if self.fleet.obstacle(now):
            return
        if reason := self.why_untrue():
            self._withdraw(reason, now)
            return
        latest, trips, check = self.latest, self.fleet.trips, self._check()
        latest.sent = frozenset((*(latest.sent or ()), *trips.pairs, *check.going))
        trips.end([pair for pair in trips.pairs if pair not in check.staying])
        restated = {pair: p for pair, p in check.staying.items() if check.restates(pair)}
        trips.start(restated | check.going, bool(latest.submission), latest.excused)
        dropped = tuple(pair for pair in latest.proposal.assignments if pair not in trips)
        latest.proposal = replace(latest.proposal, state=Phase.DISPATCHED, dropped=dropped)
        self._left_idle, self._left_until = latest.left_on_purpose(), now + RESPECT_FOR
        if latest.direction:  # or earlier changes would propose again what the operator left out
            self.fleet.changed = False
        self.fire(Trigger.SENT)
        if check.going:
            sent = briefly(tuple(check.going))
            self.tell(EventKind.DISPATCHED, f"Round {latest.number} sends {sent}.")

    # Whether a proposal may stand

    def why_untrue(self) -> str:
        """Why the proposal may not go out as it was shown; empty if it may."""
        latest, check = self.latest, self._check()
        assert latest.frozen
        if latest.sent is None and latest.frozen.fleet.min_intact != self.fleet.policy.min_intact:
            return "the floor has changed"
        if latest.sent is None and latest.frozen.fleet.rules != self.fleet.rules:
            return "the rules have changed"
        if latest.habits_outdated and latest.sent is None:
            return "the habits have changed"
        # A correction of a round that has been sent may well name pairs that are done by now.
        correcting = self.review.consented and latest.sent is not None
        sending_the_rest = self._out_of_patience and check.going
        if correcting or sending_the_rest:
            return check.why_too_risky()
        return check.why_broken() or check.why_too_risky()

    @property
    def _out_of_patience(self) -> bool:
        """Whether to send what is left of a proposal, and not to restart its countdown again."""
        review = self.review
        attended = review.consented or self._braked or self.fleet.store.orders.held
        return review.running and not attended and review.restarts >= MOST_RESTARTS

    def _why_incomplete(self, now: float) -> str:
        """Why a proposal that could still go should be replaced by a fuller one; or empty."""
        latest, fleet, review = self.latest, self.fleet, self.review
        by_operator = latest.direction or latest.proposal.approved
        if review.consented and (review.pairs or by_operator):
            return ""
        if self._braked and latest.ended:
            return "an operator has changed who is available"
        if self._counting(now) and review.running:
            return ""  # it will go out soon, and the next round has the rest
        assert latest.frozen
        # Someone who is editing may want a new task of a site, so they need not wait for that.
        new_task = not fleet.availability.present.targets <= latest.frozen.names.targets
        wanted = review.editing and new_task and fleet.availability.tickets
        if (now - latest.opened_at < REFRESH_AFTER and not wanted) or fleet.awaits_plan:
            return ""
        # The offers are greedy's, so their number says little of a proposal by another strategy.
        comparable = fleet.policy.strategy == Strategy.GREEDY or not review.pairs
        more_offered = len(fleet.estimator.offers) > len(review.pairs)
        fuller = more_offered and comparable and not latest.submission
        snapshot = fleet.snapshot(latest.submission, latest.reserved)
        if fuller or latest.is_behind(snapshot, fleet.availability.present):
            return "the world has moved on"
        return ""

    def _withdraw(self, reason: str, now: float) -> None:
        """Replace the proposal if there is a reason, and a fresh world to do it on."""
        if reason and not self.fleet.stale(now):
            self.tell(EventKind.WITHDRAWN, f"Round {self.latest.number} is withdrawn: {reason}.")
            self.review.withdraw(self.latest.number, bool(self._check().why_too_risky()))
            self._open_next(Trigger.OUTDATED, self.latest.submission, now)

    # Steps that the states share

    def _open_next(self, trigger: Trigger, submission: Submission | None, now: float) -> None:
        self.fleet.store.enforce(round=self.next_number())
        self.open(trigger, self.fleet.store.orders.round, submission, now)

    def _plan(self, now: float) -> None:
        latest, fleet = self.latest, self.fleet
        self._put_off = fleet.awaits_plan and not (latest.frozen or latest.submission)
        if self._put_off:
            return
        if not latest.frozen:
            latest.ended.clear()
            fleet.changed = False
        source = latest.frozen or latest.submission or fleet.world
        assert source
        snapshot = fleet.snapshot(latest.submission, latest.reserved)
        inputs = ProposalInputs(source, snapshot, self.guidance, latest.direction, fleet.policy)
        self.proposer.start(inputs, latest.number, tuple(self.review.earlier), now)

    def _direct(self, guidance: Guidance) -> None:
        """A suggestion consents to its own pairs, and an undo only to those that had gone out."""
        latest = self.latest
        latest.direction = guidance
        if guidance.parameters.cause != Cause.UNDO:
            latest.ended -= set(guidance.suggested).difference(latest.kept)
            self.review.consent(guidance.suggested)
        elif latest.sent is None:
            self.review.restart(self.fleet.policy.review)
        else:
            self.review.consent(latest.sent)

    def _keep_removals(self, guidance: Guidance, directed: bool) -> None:
        """If later rounds do not take up the solver's parameters, nothing else keeps a pair out."""
        fleet, latest, removed = self.fleet, self.latest, []
        if directed and latest.frozen and guidance.for_one_round:
            then, now = latest.frozen.fleet.tickets, fleet.availability.tickets
            for pair in taken_out(latest.offered, guidance.suggested):
                if pair.target in then and then[pair.target] == now.get(pair.target):
                    removed.append(pair)
                    text = (
                        f"{pair} stays out for this attempt; `irmrta allow {pair.robot}` ends that."
                    )
                    self.tell(EventKind.ORDER, text, Level.OK, *pair)
        keep_out(fleet.store, guidance.parameters.round, removed)
        fleet.changed |= fleet.availability.refresh()

    def _show(self) -> None:
        latest, trips = self.latest, self.fleet.trips
        proposed, direction = latest.proposal.assignments, latest.direction
        if latest.sent is not None and direction and direction.parameters.cause == Cause.UNDO:
            # What was undone ends now, even if what comes back has to be reviewed.
            trips.end([p for p in trips.pairs if latest.governs(p) and p not in proposed])
        new = tuple(pair for pair in proposed if pair not in trips and pair not in latest.ended)
        self.review.show(new)
        if not (new or latest.submission):
            self.review.consent(())
        if not (self.review.consented or self.review.expired):
            self.tell(EventKind.PROPOSED, f"Round {latest.number} proposes {briefly(new)}.")

    def _estimate(self, now: float) -> None:
        """Keep the estimate fresh between rounds."""
        fleet = self.fleet
        fresh_world = None if fleet.stale(now) else fleet.world
        if fresh_world and fleet.estimator.due(now) and not self._round_will_estimate:
            guidance = self.guidance if self._could_allocate else None
            reserved = self._reserved(now) if self.latest.submission else Names()
            snapshot = fleet.snapshot(None, reserved)
            work = partial(find_offers, fresh_world, snapshot, guidance, fleet.policy)
            fleet.estimator.start(work, now)
        if fleet.estimator.collect(now, fleet.policy.estimate_period):
            self._end_hopeless(now)

    @property
    def _round_will_estimate(self) -> bool:
        """Whether a round on the world is about to open, or is being made."""
        if self.state in AT_REST:
            return self.fleet.changed and self._could_allocate and not self.fleet.awaits_plan
        making = self.state == State.PLANNING and not self._put_off
        return making and not (self.latest.frozen or self.latest.submission)

    def _end_hopeless(self, now: float) -> None:
        fleet, ruling = self.fleet, self.ruling
        self._call_back(fleet.end_hopeless(now))
        if ruling and fleet.rules and ruling.rules == fleet.rules:
            self._call_back(fleet.end(fleet.trips.ruled_out(ruling)))

    def _call_back(self, endings: Endings) -> None:
        if endings:
            self.note_ended(endings)
        for (robot, target), reason in endings.items():
            text = f"{robot} is called back from {target}: {reason}."
            self.tell(EventKind.ENDED, text, Level.WARN, robot, target)

    @property
    def _could_allocate(self) -> bool:
        return bool(self.guidance.parameters.revision) and self.fleet.has_work

    def _counting(self, now: float) -> bool:
        return self.state == State.REVIEW and not self.fleet.obstacle(now)

    def _check(self) -> DispatchCheck:
        check = DispatchCheck(self.latest, self.review.pairs, self.fleet)
        if self._out_of_patience:
            check.shed_risk()
        return check

    def _reserved(self, now: float) -> Names:
        return self._left_idle if now < self._left_until else Names()
