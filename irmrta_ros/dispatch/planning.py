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
from irmrta_ros.dispatch.reasons import explain, propose
from irmrta_ros.domain import World
from irmrta_ros.domain.records import AllocatorState, Assignments, Guidance, WaitReason
from irmrta_ros.domain.round import Round, named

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


class Planner:
    """Works on one brief at a time. `fault` is the error of the last, if it failed."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self._pending: Future[tuple[Frozen, AllocatorState]] | None = None
        self._started_at = self._failed_at = 0.0
        self.fault = ""

    def start(self, brief: Brief, number: int, withdrawn: tuple[int, ...], now: float) -> None:
        """Plan round `number`, in place of whatever was being planned."""
        if self._pending:
            self._pending.cancel()
        self._started_at = now
        worker = at_once if brief.quick else self._worker
        self._pending = worker(lambda: _propose(_freeze(brief, number, withdrawn), brief))

    def collect(self, now: float) -> tuple[Frozen, AllocatorState] | None:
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
        problem = problem.replace(rewards=np.sign(problem.rewards), preference=None)
    pairs = allocate(problem, guidance.parameters.values).pairs
    return Look(outlook, named(problem, pairs[len(problem.pinned) :]))


def spoken(error: BaseException) -> str:
    """An error in one line."""
    return str(error) if isinstance(error, IrmrtaError) else f"{type(error).__name__}: {error}"


def _world_problem(
    outlook: Outlook, fleet: Snapshot, guidance: Guidance, policy: DispatchPolicy
) -> Problem:
    problem = freeze_world(outlook, fleet)
    if policy.strategy == Strategy.GREEDY:
        return passing_over(problem, guidance.parameters.values)
    return problem


def _freeze(brief: Brief, number: int, withdrawn: tuple[int, ...]) -> Frozen:
    source, policy = brief.source, brief.policy
    if isinstance(source, Frozen):
        return source
    if isinstance(source, Submission):
        outlook, problem = None, freeze_submission(source, brief.fleet)
    else:
        outlook = Outlook(policy.model, source)
        problem = _world_problem(outlook, brief.fleet, brief.guidance, policy)
    latest = Round(number, problem, policy.strategy, submitted=not outlook, withdrawn=withdrawn)
    return Frozen(latest, brief.fleet, outlook)


def _propose(frozen: Frozen, brief: Brief) -> tuple[Frozen, AllocatorState]:
    latest, revision, direction = frozen.round, brief.guidance.parameters, brief.direction
    if direction and direction.once:
        allocation = Allocation(latest.indexed(direction.suggested))
        proposal = explain(latest, revision, allocation, direction.suggested)
    else:
        forced = direction.parameters.pinned if direction else ()
        proposal = propose(latest, revision, forced, brief.policy.deadline)
    if not frozen.outlook:
        return frozen, proposal
    waiting = [
        why_unreachable(frozen.outlook, frozen.fleet, item.target)
        if item.reason == WaitReason.UNREACHABLE
        else item
        for item in proposal.waiting
    ]
    return frozen, replace(proposal, waiting=tuple(waiting))
