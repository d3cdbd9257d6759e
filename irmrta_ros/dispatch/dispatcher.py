"""The allocator's commands and what it publishes, around the state machine."""

import math
from collections.abc import Collection
from dataclasses import replace

from irmrta_ros.core import InputError, Problem
from irmrta_ros.dispatch import orders
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.fleet_state import FleetState
from irmrta_ros.dispatch.freezing import check_submission
from irmrta_ros.dispatch.health import Alerts
from irmrta_ros.dispatch.machine import Machine
from irmrta_ros.dispatch.planned import NextSteps
from irmrta_ros.dispatch.policy import DispatchPolicy
from irmrta_ros.dispatch.rule_watch import RuleWatch
from irmrta_ros.dispatch.standstill import Standstill
from irmrta_ros.dispatch.states import AT_REST, State, Trigger
from irmrta_ros.dispatch.store import AllocatorStore, SubmitReceipt
from irmrta_ros.domain import World, limits
from irmrta_ros.domain.events import DispatchStatus, Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import AllocatorState, Assignments, Phase, Receipt
from irmrta_ros.domain.round import Round, digest
from irmrta_ros.domain.worker import Worker, at_once
from irmrta_ros.habits.guidance import Guidance

STORE_RETRY = 1.0  # seconds


class Dispatcher:
    """Tell it what happened, then call `advance` for what to publish. Times are on a steady clock.

    Commands raise InputError when they cannot be carried out, and then change nothing. `worker`
    does the slow work; call `advance` whenever some of it is done.
    """

    def __init__(
        self, store: AllocatorStore, policy: DispatchPolicy, worker: Worker = at_once
    ) -> None:
        self._store = store
        self.fleet = FleetState(store, policy, worker)
        self.machine = Machine(self.fleet, worker)
        self.machine.review.keepers = dict.fromkeys(store.orders.keepers, -math.inf)
        self.round: Round | None = None  # the one that is published
        self._shown = AllocatorState()
        self._alerts = Alerts(self.machine)
        self.rule_watch = RuleWatch(self.machine)
        self._retry_store_at = -math.inf
        self._standstill = Standstill()
        store.enforce()
        if store.fault:  # so a hold from before the restart may have been lost
            store.enforce(held=True)
        for note in orders.restored(store):
            self.machine.tell(EventKind.ORDER, note, Level.WARN)

    def advance(self, now: float) -> AllocatorState:
        """Open a round if one is called for, dispatch what is due, and describe the result."""
        machine, fleet = self.machine, self.fleet
        if self._store.fault and now >= self._retry_store_at:
            self._retry_store_at = now + STORE_RETRY
            self._store.enforce()
        machine.step(now)
        self.rule_watch.update()
        if (keepers := tuple(machine.review.keepers)) != self._store.orders.keepers:
            self._store.enforce(keepers=keepers)
        if machine.state != State.PLANNING:
            self._shown = machine.latest.proposal
            self.round = machine.latest.frozen.round if machine.latest.frozen else None
        proposed = self._shown.state == Phase.PROPOSED
        return replace(
            self._shown,
            under_way=fleet.trips.pairs,
            review_remaining=machine.review.countdown if proposed else 0.0,
            editing=proposed and bool(machine.review.editing),
            held=self._store.orders.held,
            world_stale=fleet.stale(now) or not (fleet.world or self.round),
            out_of_service=self._store.orders.out_of_service,
        )

    def status(self, now: float) -> DispatchStatus:
        """The state of dispatch beyond the allocation."""
        machine, policy, stops = self.machine, self.fleet.policy, self._confirmations(now)
        proposed = self._shown.state == Phase.PROPOSED
        return DispatchStatus(
            state=machine.state,
            round=self._shown.round,
            revision=self._shown.parameters.revision,
            withdrawn=self._shown.round in machine.review.earlier,
            added=tuple(sorted(machine.review.added)) if proposed else (),
            revised=tuple(sorted(machine.review.revised)) if proposed else (),
            editors=machine.review.editing,
            called_back=self._store.orders.cancelled,
            min_intact=policy.min_intact,
            warn_below=policy.warn_below,
            true_intact=self.fleet.true_intact,
            gap=machine.latest.gap,
            habit_picks=machine.latest.habit_picks,
            alerts=(*self._alerts.current(self._shown, now), *self.rule_watch.alerts),
            tickets=self._proposed_tickets() if proposed else {},
            coming_home=self._store.orders.coming_home,
            looking_ahead=self.fleet.next_steps is not None,
            stopped=self._store.orders.stopped,
            confirmed=tuple(name for name, still in stops.items() if still),
            unconfirmed=tuple(name for name, still in stops.items() if not still),
            sent_home=self._store.orders.sent_home,
        )

    def why_waiting(self, target: str) -> str:
        """Why a target has no robot, in plain words."""
        return self._alerts.why_waiting(target, self._shown)

    def take_events(self) -> list[Event]:
        """What has happened since the last call."""
        events, self.machine.events = self.machine.events, []
        return events

    def configure(self, policy: DispatchPolicy) -> None:
        """Change the policy. A new length of review applies to the proposal that is shown, too."""
        review = self.machine.review
        if policy.review != review.seconds and not review.consented:
            review.restart(policy.review)
        review.seconds = policy.review
        self.fleet.changed |= policy.min_intact != self.fleet.policy.min_intact
        self.fleet.policy = policy

    def observe(self, world: World, now: float) -> None:
        """Take in a world."""
        self.machine.note_ended(self.fleet.observe(world, now))

    def track_tickets(self, tickets: dict[str, int], retried: Collection[str] = ()) -> None:
        """Take in the current attempt at each open task of a site. See `FleetState`."""
        self.machine.note_ended(self.fleet.track_tickets(tickets, retried))

    def follow(self, steps: NextSteps | None, awaited: bool = False) -> None:
        """Take in a plan's next steps, if there is a plan. No round opens while one is awaited."""
        fleet, before = self.fleet, self.fleet.next_steps
        fleet.next_steps, fleet.awaits_plan = steps, awaited
        if steps and before and set(steps.pairs) <= set(before.pairs):
            return
        if steps or before:  # the next estimate shows whether a round would now send anyone
            fleet.estimator.hurry()

    def committed(self) -> Assignments:
        """The pairs that are under way, or that will go unless someone steps in."""
        under_way, machine = self.fleet.trips.pairs, self.machine
        counting_down = machine.state == State.REVIEW and machine.counting_down
        cleared = machine.review.pairs if counting_down or machine.state == State.CLEARED else ()
        if any(map(self.fleet.availability.why_not, cleared)):  # so it is about to be withdrawn
            cleared = ()
        taken = Names.of(cleared)
        return (*(pair for pair in under_way if not taken.touch(pair)), *sorted(cleared))

    def adopt(self, guidance: Guidance, now: float) -> None:
        """Take in the supervisor's guidance, if it is new."""
        if guidance == self.machine.guidance:
            return
        revision = guidance.parameters
        revision.check()
        if self.round and revision.round == self.round.number:
            _check_pairs(self.round, guidance)
        self.machine.guide(guidance, now)
        if self.machine.state in AT_REST or not self.round:
            self._shown = replace(self._shown, parameters=revision)

    def submit(self, problem: Problem, request_id: str, now: float) -> Receipt:
        """Open a round on a user's own problem, in place of any proposal."""
        limits.check_texts([request_id])
        receipts = self._store.orders.submissions
        fingerprint = digest(problem) if request_id else ""
        for earlier in receipts:
            if earlier.request_id == request_id:
                if earlier.digest not in ("", fingerprint):
                    raise InputError(f"request_id {request_id!r} was used for another problem")
                return Receipt(True, f"The problem is round {earlier.round}.", earlier.round)
        if not self.machine.guidance.parameters.revision:
            raise InputError("the allocator has no risk parameters yet; is the supervisor running?")
        submission, number = self.fleet.submission(problem), self.machine.next_number()
        check_submission(submission, self.fleet.snapshot(submission, Names()))
        if request_id:
            receipts = (*receipts, SubmitReceipt(request_id, number, fingerprint))
        self._store.commit(round=number, submissions=receipts[-limits.MAX_KEPT_ROUNDS :])
        self.machine.open(Trigger.SUBMISSION, number, submission, now)
        return Receipt(True, f"The problem is round {number}.", number)

    def approve(self, number: int, revision: int, now: float) -> Receipt:
        """Consent to the proposal that `number` and `revision` name; 0 stands for the latest.

        A round that has been withdrawn will do if it showed every pair that would go out now.
        """
        machine, latest = self.machine, self._latest(number)
        if revision not in (0, self._shown.parameters.revision):
            raise InputError("the parameters have changed; look at the new proposal first")
        review, exact = machine.review, number in (0, latest)
        if not (exact or review.pairs <= review.earlier[number]):
            raise InputError(f"round {latest} has replaced round {number}; look at it first")
        if self._shown.state == Phase.DISPATCHED:
            return Receipt(True, f"Round {latest} is already dispatched.")
        if machine.state == State.PLANNING:
            raise InputError(f"round {latest} is being allocated again; look at the new proposal")
        if obstacle := self.fleet.obstacle(now) or machine.why_untrue():
            raise InputError(f"round {latest} cannot be dispatched: {obstacle}")
        review.consent(review.pairs)
        machine.latest.proposal = replace(machine.latest.proposal, approved=exact)
        return Receipt(True, f"Round {latest} is dispatched.")

    def hold_review(self, editor: str, number: int, seconds: float, now: float) -> Receipt:
        """Stop the countdown for an edit, or let it run again."""
        _check_hold(editor, seconds)
        number = self._latest(number)
        self.machine.count(now)
        self.machine.review.hold(editor, now + seconds)
        return Receipt(True, f"The countdown of round {number} is {'held' if seconds else 'free'}.")

    def keep_review(self, editor: str, seconds: float, now: float) -> Receipt:
        """Hold the countdown through later rounds. If that lapses, only an approval will do."""
        _check_hold(editor, seconds)
        self.machine.count(now)
        self.machine.review.keep(editor, now + seconds if seconds else None)
        return Receipt(True, f"The countdown is {'held' if seconds else 'free'}.")

    def hold_dispatch(self, held: bool) -> Receipt:
        """Send no more robots out; or end a hold or a stop."""
        if self._store.orders.stopped and not held:
            self.fleet.estimator.hurry()  # the robots no longer stand where they are
        return self._announce(orders.hold(self._store, held))

    def stop(self) -> Receipt:
        """End every pair, and hold dispatch."""
        if not self._store.orders.stopped:
            self._standstill = Standstill()
        receipt = orders.stop(self._store)
        self.fleet.availability.refresh()
        self.fleet.estimator.hurry()  # a robot that stands may be at more risk than one that drives
        self.machine.note_ended(self.fleet.obey_orders(), braked=True)
        return self._announce(receipt)

    def send_home(self, robot: str) -> Receipt:
        """Call a robot back, and keep it out of rounds until `note_arrivals` has it at home."""
        target = dict(self.fleet.trips.pairs).get(robot, "")
        self.fleet.estimator.hurry()
        return self._obey(orders.send_home(self._store, robot, target), robot)

    def note_arrivals(self, at_home: Collection[str]) -> None:
        """Take in which of the robots that were sent home are there."""
        for robot in at_home:
            others = tuple(name for name in self._store.orders.sent_home if name != robot)
            self._obey(orders.enforce(self._store, f"{robot} is home.", sent_home=others), robot)

    def watch_stop(self, world: World, progress: Progress, now: float) -> None:
        """Take in a world that has just come, to see which robots have stopped."""
        if self._store.orders.stopped:
            self._standstill.observe(world, progress, now)

    def cancel(self, robot: str, target: str = "") -> Receipt:
        """Call a robot back, or take a pair out of the proposal."""
        proposed = self._shown.assignments if self._shown.state == Phase.PROPOSED else ()
        sent = (*self.fleet.trips.pairs, *proposed)
        return self._obey(orders.call_back(self._store, robot, target, sent), robot)

    def allow(self, robot: str, target: str = "") -> Receipt:
        """Lift a robot's call backs."""
        return self._obey(orders.lift_call_backs(self._store, robot, target), robot)

    def set_service(self, robot: str, in_service: bool, home_first: bool = False) -> Receipt:
        """Take a robot out of service, or put it back."""
        source = self.fleet.world or (self.round.problem if self.round else None)
        known = source.robots if source else ()
        receipt = orders.set_service(self._store, robot, in_service, known, home_first)
        self.fleet.estimator.hurry()  # a robot that stops may be at more risk than one that drives
        return self._obey(receipt, robot)

    def _confirmations(self, now: float) -> dict[str, bool]:
        """For each robot that is to stand, whether it does. With no fresh world, nobody knows."""
        world, given = self.fleet.world, self._store.orders
        if not (given.stopped and world):
            return {}
        confirmed = () if self.fleet.stale(now) else self._standstill.confirmed
        return {name: name in confirmed for name in world.robots if name not in given.sent_home}

    def _proposed_tickets(self) -> dict[str, int]:
        tickets = self.round.notes.tickets if self.round else {}
        return {task: tickets[task] for _, task in self._shown.assignments if task in tickets}

    def _obey(self, receipt: Receipt, robot: str) -> Receipt:
        if self.fleet.availability.refresh():
            self.machine.note_ended(self.fleet.obey_orders(), braked=True)
        return self._announce(receipt, robot)

    def _announce(self, receipt: Receipt, robot: str = "") -> Receipt:
        self.machine.tell(EventKind.ORDER, receipt.message, robot=robot)
        return receipt

    def _latest(self, number: int) -> int:
        """The published round, if `number` is 0, that round, or one that it has replaced."""
        if not self.round:
            raise InputError("there is no round yet")
        if number not in (0, self.round.number, *self.machine.review.earlier):
            raise InputError(f"round {number} is not the latest; that is round {self.round.number}")
        return self.round.number


def _check_pairs(frozen: Round, guidance: Guidance) -> None:
    """Raise unless the guidance names pairs that this round could have."""
    frozen.indexed(guidance.suggested)
    if not guidance.once:
        frozen.indexed(frozen.kept + guidance.parameters.pinned)


def _check_hold(editor: str, seconds: float) -> None:
    limits.check_texts([editor])
    if not 0 <= seconds <= limits.MAX_EDIT_HOLD:
        raise InputError(f"a hold lasts from 0 to {limits.MAX_EDIT_HOLD:g} s, not {seconds}")
