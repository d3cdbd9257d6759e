"""The allocator's decisions: when to open a round, and when to send it out."""

from dataclasses import dataclass, field, replace

from irmrta_ros.capture.model import RewardModel
from irmrta_ros.core import InputError, Problem, Strategy
from irmrta_ros.core.errors import unknown
from irmrta_ros.dispatch.availability import Availability
from irmrta_ros.dispatch.reasons import propose
from irmrta_ros.dispatch.review import Review
from irmrta_ros.dispatch.store import AllocatorStore, Submission
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import AllocatorState, Assignments, Cause, Phase, Receipt, Revision
from irmrta_ros.domain.round import Round


@dataclass(frozen=True)
class DispatchPolicy:
    """How rounds are made. The allocator's ROS parameters describe the fields."""

    review: float = 0.0  # inf waits for an approval
    world_timeout: float = 2.0
    strategy: str = Strategy.GREEDY
    deadline: float = 1.0
    model: RewardModel = field(default_factory=RewardModel)


class Dispatcher:
    """Tell it what happened, then call `advance` for the plan to publish.

    Commands raise InputError when they cannot be carried out, and then change nothing.
    """

    def __init__(self, store: AllocatorStore, policy: DispatchPolicy) -> None:
        self.policy = policy
        self.availability = Availability(store)
        self.round: Round | None = None
        self._store = store
        self._plan = AllocatorState()
        self._review = Review(0.0, 0.0)
        self._pins: Assignments = ()
        self._allocated_for: object = None  # what was available at the last round; None if outdated

    def advance(self, now: float) -> AllocatorState:
        """Open a round if one is called for, dispatch what is due, and describe the result."""
        if self._allocated_for != self.availability.available:
            self._allocated_for = None  # even if it changes back, a pair may have ended meanwhile
        # In this order, every dispatch is published before the next round replaces it.
        if self._plan.state != Phase.PROPOSED and self._allocated_for is None:
            self._open_next(now)
        self._dispatch_if_due(now)
        proposed, standing = self._plan.state == Phase.PROPOSED, self._store.orders
        return replace(
            self._plan,
            under_way=self.availability.under_way,
            review_remaining=self._review.shown if proposed else 0.0,
            editing=proposed and self._review.editing,
            held=standing.held,
            world_stale=self._stale(now) or not (self.availability.world or self.round),
            out_of_service=standing.out_of_service,
        )

    def adopt(self, revision: Revision) -> None:
        """Put new parameters in force, and allocate the latest round again if they are for it."""
        if revision == self._plan.parameters:
            return
        _ = revision.values  # refuses values out of range
        for_this_round = self.round is not None and revision.round == self.round.number
        if self.round and for_this_round:
            self.round.problem.checked_pairs(self.round.indexed(self.round.kept + revision.pinned))
            self._pins = revision.pinned
            if revision.cause == Cause.SUGGESTION or self._plan.state == Phase.DISPATCHED:
                self._review.end()
        self._plan = replace(self._plan, parameters=revision)
        if self.round and (for_this_round or self._plan.state == Phase.PROPOSED):
            self._propose(self.round)
        else:
            self._allocated_for = None

    def submit(self, problem: Problem, request_id: str, now: float) -> Receipt:
        """Open a round on a user's own problem, in place of any proposal."""
        limits.check_texts([request_id])
        known = {item.request_id: item.round for item in self._store.orders.submissions}
        if request_id not in known and not self._plan.parameters.revision:
            raise InputError("the allocator has no risk parameters yet; is the supervisor running?")
        number = known.get(request_id) or self._open(problem, now, True, request_id)
        return Receipt(True, f"The problem is round {number}.", number)

    def approve(self, number: int, revision: int, now: float) -> Receipt:
        """End the review of the latest round."""
        number = self._latest(number)
        if revision not in (0, self._plan.parameters.revision):
            raise InputError("the parameters have changed; look at the new proposal first")
        if self._plan.state == Phase.DISPATCHED:
            return Receipt(True, f"Round {number} is already dispatched.")
        if obstacle := self._obstacle(now):
            raise InputError(f"round {number} cannot be dispatched: {obstacle}")
        self._review.end()
        self._plan = replace(self._plan, approved=True)
        return Receipt(True, f"Round {number} is dispatched.")

    def hold_review(self, editor: str, number: int, seconds: float, now: float) -> Receipt:
        """Stop the countdown for an edit, or let it run again."""
        limits.check_texts([editor])
        if not 0 <= seconds <= limits.MAX_EDIT_HOLD:
            raise InputError(f"a hold lasts from 0 to {limits.MAX_EDIT_HOLD:g} s, not {seconds}")
        number = self._latest(number)
        self._review.advance(now, paused=bool(self._obstacle(now)))
        self._review.hold(editor, now + seconds)
        return Receipt(True, f"The countdown of round {number} is {'held' if seconds else 'free'}.")

    def hold_dispatch(self, held: bool) -> Receipt:
        """Stop or resume sending robots out. Those under way carry on."""
        self._store.update(held=held)
        return Receipt(True, "Dispatch is held." if held else "Dispatch is running.")

    def cancel(self, robot: str, target: str) -> Receipt:
        """Call a robot back, and keep it from that target for as long as the target is there."""
        standing = self._store.orders
        proposed = self._plan.assignments if self._plan.state == Phase.PROPOSED else ()
        for pair in (*self.availability.under_way, *proposed, *reversed(standing.cancelled)):
            if pair.robot == robot and target in ("", pair.target):
                others = [
                    p for p in standing.cancelled if p.target in self.availability.available[1]
                ]
                self._store.update(cancelled=tuple(dict.fromkeys([*others, pair])))
                self.availability.refresh()
                if self.availability.world:
                    self._allocated_for = None
                return Receipt(True, f"{pair} is cancelled.")
        raise InputError(
            f"{robot[:200]!r} is not sent to {repr(target[:200]) if target else 'a target'}"
        )

    def set_service(self, robot: str, in_service: bool) -> Receipt:
        """Take a robot out of service, or put it back."""
        limits.check_texts([robot])
        out = set(self._store.orders.out_of_service)
        fleet = self.availability.world or (self.round.problem if self.round else None)
        known = [*(fleet.robots if fleet else ()), *out]
        if robot not in known:
            raise InputError(unknown("robot", robot, dict.fromkeys(known)))
        out = out - {robot} if in_service else out | {robot}
        self._store.update(out_of_service=tuple(sorted(out)))
        self.availability.refresh()
        return Receipt(True, f"{robot} is {'in' if in_service else 'out of'} service.")

    def _latest(self, number: int) -> int:
        if not self.round:
            raise InputError("there is no round yet")
        if number not in (0, self.round.number):
            raise InputError(f"round {number} is not the latest; that is round {self.round.number}")
        return self.round.number

    def _stale(self, now: float) -> bool:
        return (
            bool(self.availability.world)
            and now - self.availability.heard_at > self.policy.world_timeout
        )

    def _obstacle(self, now: float) -> str:
        if self._store.orders.held:
            return "dispatch is held"
        return "the world is stale" if self._stale(now) else ""

    def _dispatch_if_due(self, now: float) -> None:
        if not self.round or self._plan.state != Phase.PROPOSED:
            return
        blocked = bool(self._obstacle(now))
        self._review.advance(now, paused=blocked)
        if not (blocked or self._review.remaining or self._review.editing):
            dropped = self.availability.dispatch(self.round.problem, self._plan.assignments)
            self._plan = replace(self._plan, state=Phase.DISPATCHED, dropped=dropped)

    def _open_next(self, now: float) -> None:
        if not self._plan.parameters.revision or self._stale(now):
            return
        if not self.availability.world:
            if self.round:
                self._open(self.round.problem, now, submitted=True)
        elif self.availability.has_work():
            self._open(self.availability.freeze(self.availability.world, self.policy.model), now)
            if len(self._plan.assignments) == len(self.availability.under_way):
                self._review.end()  # nothing new to review

    def _open(
        self, problem: Problem, now: float, submitted: bool = False, request_id: str = ""
    ) -> int:
        standing, world = self._store.orders, self.availability.world
        # The others' word covers an allocator that has lost its store, or moved to another host.
        number = 1 + max(standing.round, self._plan.parameters.round, world.round if world else 0)
        submissions = standing.submissions
        if request_id:
            submissions = (*submissions, Submission(request_id, number))[-limits.MAX_KEPT_ROUNDS :]
        cancelled = tuple(
            p for p in standing.cancelled if p.target in self.availability.available[1]
        )
        self._store.update(round=number, submissions=submissions, cancelled=cancelled)
        self.round, self._pins = Round(number, problem, self.policy.strategy, submitted), ()
        self._review, self._allocated_for = (
            Review(self.policy.review, now),
            self.availability.available,
        )
        self._propose(self.round)
        return number

    def _propose(self, latest: Round) -> None:
        self._plan = propose(latest, self._plan.parameters, self._pins, self.policy.deadline)
