"""The slow work of dispatch. It changes nothing, so a worker can do it while the brakes answer."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from irmrta_ros.core import Allocation, IrmrtaError, Problem, Strategy, allocate
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.freezing import (
    Snapshot,
    Submission,
    freeze_submission,
    freeze_world,
    passing_over,
    why_unreachable,
)
from irmrta_ros.dispatch.outlook import Outlook
from irmrta_ros.dispatch.policy import LOOK_PERIOD, DispatchPolicy
from irmrta_ros.dispatch.reasons import credit_habits, explain
from irmrta_ros.domain import World
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.records import (
    AllocatorState,
    Assignments,
    Guidance,
    WaitingTarget,
    WaitReason,
)
from irmrta_ros.domain.round import Round, named
from irmrta_ros.habits import Taste

Worker = Callable[[Callable[[], Any]], Future[Any]]
QUICK_PAIRS = 10_000  # greedy on a problem of this size is not worth a thread switch


def at_once(work: Callable[[], Any]) -> Future[Any]:
    """The worker that is none."""
    future: Future[Any] = Future()
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)
    return future


@dataclass(frozen=True)
class Frozen:
    """A round, and what it was made from."""

    round: Round
    fleet: Snapshot
    outlook: Outlook | None  # None for a submitted problem
    taste: Taste  # that its preference has

    @cached_property
    def names(self) -> Names:
        """Its robots and targets."""
        return Names(frozenset(self.round.problem.robots), frozenset(self.round.problem.targets))


@dataclass(frozen=True)
class Brief:
    """All that a proposal depends on."""

    source: Frozen | Submission | World
    fleet: Snapshot
    guidance: Guidance
    direction: Guidance | None  # the last suggestion or undo for this round
    policy: DispatchPolicy

    @property
    def quick(self) -> bool:
        """Whether it can be done between two callbacks. A model may always be slow."""
        if isinstance(self.source, Frozen):
            problem, strategy = self.source.round.problem, self.source.round.strategy
        elif isinstance(self.source, Submission):
            problem, strategy = self.source.problem, self.policy.strategy
        else:
            return False
        return problem.rewards.size <= QUICK_PAIRS and strategy == Strategy.GREEDY


class Planned(NamedTuple):
    """A round with its proposal, and the habits behind that."""

    frozen: Frozen
    proposal: AllocatorState
    habit_picks: tuple[Event, ...]
    gap: float


class Planner:
    """Works on one brief at a time. `fault` is the error of the last, if it failed."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self._pending: Future[Planned] | None = None
        self._started_at = self._failed_at = 0.0
        self.fault = ""

    def start(self, brief: Brief, number: int, withdrawn: tuple[int, ...], now: float) -> None:
        """Plan round `number`, in place of whatever was being planned."""
        if self._pending:
            self._pending.cancel()
        self._started_at = now
        worker = at_once if brief.quick else self._worker
        self._pending = worker(lambda: _propose(_freeze(brief, number, withdrawn), brief))

    def collect(self, now: float) -> Planned | None:
        """The round and its proposal, once they are ready."""
        if not (self._pending and self._pending.done()):
            return None
        finished, self._pending = self._pending, None
        if error := finished.exception():
            self.fault, self._failed_at = spoken(error), now
            return None
        self.fault = ""
        return finished.result()

    def busy_for(self, now: float) -> float:
        """How long the work under way has taken."""
        return now - self._started_at if self._pending else 0.0

    def retry_due(self, now: float) -> bool:
        """Whether to try again after a failure."""
        return not self._pending and now - self._failed_at >= LOOK_PERIOD


class Look(NamedTuple):
    """An estimate between rounds, and what a new round would add to the pairs under way."""

    outlook: Outlook
    offers: Assignments


def look(world: World, fleet: Snapshot, guidance: Guidance | None, policy: DispatchPolicy) -> Look:
    """Estimate a world and, given `guidance`, see whether a round would serve more of it."""
    outlook = Outlook(policy.model, world)
    if not guidance:
        return Look(outlook, ())
    problem = _world_problem(outlook, fleet, guidance, policy)
    if policy.strategy == Strategy.OPTIMAL:
        # Safest first, greedy adds a pair exactly if the optimal strategy would.
        problem = problem.replace(rewards=problem.log_reward > -np.inf, preference=None)
    pairs = allocate(problem, guidance.parameters.values).pairs
    return Look(outlook, named(problem, pairs[len(problem.pinned) :]))


def spoken(error: BaseException) -> str:
    """An error in one line."""
    return str(error) if isinstance(error, IrmrtaError) else f"{type(error).__name__}: {error}"


def _world_problem(
    outlook: Outlook, fleet: Snapshot, guidance: Guidance, policy: DispatchPolicy
) -> Problem:
    problem = guidance.taste.applied_to(freeze_world(outlook, fleet))
    if policy.strategy == Strategy.GREEDY:
        return passing_over(problem, guidance.parameters.values)
    return problem


def _freeze(brief: Brief, number: int, withdrawn: tuple[int, ...]) -> Frozen:
    source, policy, taste = brief.source, brief.policy, brief.guidance.taste
    if isinstance(source, Frozen):
        return source
    if isinstance(source, Submission):
        outlook, problem = None, freeze_submission(source, brief.fleet)
        if taste.weights:  # the learner never sees a problem's own preference
            problem = taste.applied_to(problem.replace(preference=None))
    else:
        outlook = Outlook(policy.model, source)
        problem = _world_problem(outlook, brief.fleet, brief.guidance, policy)
    latest = Round(number, problem, policy.strategy, submitted=not outlook, withdrawn=withdrawn)
    return Frozen(latest, brief.fleet, outlook, taste)


def _propose(frozen: Frozen, brief: Brief) -> Planned:
    latest, revision, direction = frozen.round, brief.guidance.parameters, brief.direction
    deadline = brief.policy.deadline
    forced = direction.parameters.pinned if direction else ()
    if direction and direction.once:
        allocation = Allocation(latest.indexed(direction.suggested))
    else:
        values = (direction.solved if direction and direction.solved.revision else revision).values
        allocation = latest.allocate(values, forced, deadline)
    proposal = explain(latest, revision, allocation, forced)
    if frozen.outlook:
        waiting = [_refined(item, frozen.outlook, frozen.fleet) for item in proposal.waiting]
        proposal = replace(proposal, waiting=tuple(waiting))
    if not frozen.taste.weights or (direction and direction.suggested):
        return Planned(frozen, proposal, (), allocation.gap)
    plain = latest.problem.replace(preference=None)
    if frozen.outlook and latest.strategy == Strategy.GREEDY:
        plain = passing_over(plain, revision.values)
    credited = credit_habits(replace(latest, problem=plain), proposal, frozen.taste, deadline)
    return Planned(frozen, *credited, allocation.gap)


def _refined(item: WaitingTarget, outlook: Outlook, fleet: Snapshot) -> WaitingTarget:
    if item.reason != WaitReason.UNREACHABLE:
        return item
    return why_unreachable(outlook, fleet, item.target)
