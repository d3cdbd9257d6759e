"""Making a proposal. That changes nothing, so a worker can do it while commands are answered."""

from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from irmrta_ros.core import Allocation, IrmrtaError, Problem, Strategy, allocate
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.freezing import (
    Snapshot,
    Submission,
    freeze_submission,
    freeze_world,
    passing_over,
    submission_notes,
    submission_ruling,
    why_unreachable,
    world_notes,
)
from irmrta_ros.dispatch.policy import ESTIMATE_PERIOD, DispatchPolicy
from irmrta_ros.dispatch.reasons import PASSED_OVER, credit_habits, explain, with_rule
from irmrta_ros.dispatch.ruling import Ruling
from irmrta_ros.domain import World
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.ranks import ranked
from irmrta_ros.domain.records import AllocatorState, Assignments, WaitingTarget, WaitReason
from irmrta_ros.domain.round import Round, named
from irmrta_ros.domain.worker import Worker, at_once
from irmrta_ros.habits import Preference
from irmrta_ros.habits.guidance import Guidance

QUICK_PAIRS = 10_000  # greedy on a problem of this size is not worth a thread switch
LEFT_OUT = "an operator has left it waiting"


@dataclass(frozen=True)
class Frozen:
    """A round, and what it was made from."""

    round: Round
    fleet: Snapshot
    estimate: WorldEstimate | None  # None for a submitted problem
    preference: Preference  # the habits that were applied to its problem
    ruling: Ruling

    @cached_property
    def names(self) -> Names:
        """The round's robots and targets."""
        return Names(frozenset(self.round.problem.robots), frozenset(self.round.problem.targets))


@dataclass(frozen=True)
class ProposalInputs:
    """All that a proposal depends on."""

    source: Frozen | Submission | World
    fleet: Snapshot
    guidance: Guidance
    direction: Guidance | None  # the last suggestion or undo for this round
    policy: DispatchPolicy

    @property
    def quick(self) -> bool:
        """Whether it fits between two callbacks. A model counts as slow unless `is_quick`."""
        source, strategy = self.source, self.policy.strategy
        if isinstance(source, Frozen):
            size, strategy = source.round.problem.rewards.size, source.round.strategy
        elif isinstance(source, Submission):
            size = source.problem.rewards.size
        elif getattr(self.policy.model, "is_quick", False):
            size = len(source.robots) * len(source.targets)
        else:
            return False
        return size <= QUICK_PAIRS and strategy == Strategy.GREEDY


class Proposed(NamedTuple):
    """A round with its proposal, and the habits behind that."""

    frozen: Frozen
    proposal: AllocatorState
    habit_picks: tuple[Event, ...]
    gap: float


class Proposer:
    """Makes one proposal at a time. `fault` is the error of the last, if it failed."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self._pending: Future[Proposed] | None = None
        self._started_at = self._failed_at = 0.0
        self.fault = ""

    def start(
        self, inputs: ProposalInputs, number: int, withdrawn: tuple[int, ...], now: float
    ) -> None:
        """Plan round `number`, in place of whatever was being planned."""
        if self._pending:
            self._pending.cancel()
        self._started_at = now
        worker = at_once if inputs.quick else self._worker
        self._pending = worker(lambda: _propose(_freeze(inputs, number, withdrawn), inputs))

    def collect(self, now: float) -> Proposed | None:
        """The round and its proposal, once they are ready."""
        if not (self._pending and self._pending.done()):
            return None
        finished, self._pending = self._pending, None
        if error := finished.exception():
            self.fault, self._failed_at = error_text(error), now
            return None
        self.fault = ""
        return finished.result()

    def busy_for(self, now: float) -> float:
        """How long the work under way has taken."""
        return now - self._started_at if self._pending else 0.0

    def retry_due(self, now: float) -> bool:
        """Whether to try again after a failure."""
        return not self._pending and now - self._failed_at >= ESTIMATE_PERIOD


class Offers(NamedTuple):
    """An estimate between rounds, and what a new round would add to the pairs under way."""

    estimate: WorldEstimate
    offers: Assignments


def find_offers(
    world: World, fleet: Snapshot, guidance: Guidance | None, policy: DispatchPolicy
) -> Offers:
    """Estimate a world and, given `guidance`, see whether a round would serve more of it."""
    estimate = WorldEstimate(policy.model, world, fleet.rules)
    if not guidance:
        return Offers(estimate, ())
    problem = _world_problem(estimate, fleet, guidance, policy)
    if policy.strategy == Strategy.OPTIMAL:
        # Safest first, greedy adds a pair exactly if the optimal strategy would.
        problem = problem.replace(rewards=problem.log_reward > -np.inf, preference=None)
    pairs = allocate(problem, guidance.parameters.values).pairs
    return Offers(estimate, named(problem, pairs[len(problem.pinned) :]))


def error_text(error: BaseException) -> str:
    """An error in one line."""
    return str(error) if isinstance(error, IrmrtaError) else f"{type(error).__name__}: {error}"


def _world_problem(
    estimate: WorldEstimate, fleet: Snapshot, guidance: Guidance, policy: DispatchPolicy
) -> Problem:
    problem, values = freeze_world(estimate, fleet), guidance.parameters.values
    if fleet.next_steps:  # the plan has heeded the habits and the ranks already
        problem = fleet.next_steps.applied_to(problem, values.alpha, policy.strategy)
    else:
        preference = guidance.taste.restricted_to(estimate.rows, estimate.features)
        ranks = estimate.ruling.ranks_of(problem)
        problem = ranked(preference.applied_to(problem), ranks, values.alpha, policy.strategy)
    return passing_over(problem, values) if policy.strategy == Strategy.GREEDY else problem


def _freeze(inputs: ProposalInputs, number: int, withdrawn: tuple[int, ...]) -> Frozen:
    source, policy, preference = inputs.source, inputs.policy, inputs.guidance.taste
    if isinstance(source, Frozen):
        return source
    if isinstance(source, Submission):
        estimate, ruling = None, submission_ruling(source, inputs.fleet)
        problem = freeze_submission(source, inputs.fleet, ruling)
        notes = submission_notes(ruling, inputs.fleet, problem)
        if preference.weights:  # the learner never sees a problem's own preference
            problem = preference.applied_to(problem.replace(preference=None))
        ranks, alpha = Round(number, problem, notes=notes).ranks, inputs.guidance.parameters.alpha
        problem = ranked(problem, ranks, alpha, policy.strategy)
    else:
        estimate = WorldEstimate(policy.model, source, inputs.fleet.rules)
        ruling = estimate.ruling
        problem = _world_problem(estimate, inputs.fleet, inputs.guidance, policy)
        notes = world_notes(estimate, inputs.fleet, problem)
    latest = Round(number, problem, policy.strategy, not estimate, withdrawn, notes)
    return Frozen(latest, inputs.fleet, estimate, preference, ruling)


def _propose(frozen: Frozen, inputs: ProposalInputs) -> Proposed:
    latest, revision, direction = frozen.round, inputs.guidance.parameters, inputs.direction
    deadline = inputs.policy.deadline
    forced = direction.parameters.pinned if direction else ()
    if direction and direction.past_rules:
        latest = latest.past_rules()
    if direction and direction.once:
        allocation = Allocation(latest.indexed(direction.suggested))
    else:
        values = (direction.solved if direction and direction.solved.revision else revision).values
        allocation = latest.allocate(values, forced, deadline)
    proposal = explain(latest, revision, allocation, forced)
    waiting = [_refined(item, frozen, proposal.assignments) for item in proposal.waiting]
    if direction and direction.for_one_round:  # so no order explains them
        waiting = [replace(w, message=LEFT_OUT) if PASSED_OVER in w.message else w for w in waiting]
    proposal = replace(proposal, waiting=tuple(waiting))
    if not frozen.preference.weights or latest.notes.planned or (direction and direction.suggested):
        return Proposed(frozen, proposal, (), allocation.gap)
    plain = latest.problem.replace(preference=None)
    plain = ranked(plain, latest.ranks, revision.alpha, latest.strategy)
    if frozen.estimate and latest.strategy == Strategy.GREEDY:
        plain = passing_over(plain, revision.values)
    credited = credit_habits(replace(latest, problem=plain), proposal, frozen.preference, deadline)
    return Proposed(frozen, *credited, allocation.gap)


def _refined(item: WaitingTarget, frozen: Frozen, sent: Assignments) -> WaitingTarget:
    estimate, fleet = frozen.estimate, frozen.fleet
    if estimate and item.reason == WaitReason.UNREACHABLE:
        return why_unreachable(estimate, fleet, item.target)
    if fleet.next_steps and (reason := fleet.next_steps.why_waiting(item.target)):
        item = WaitingTarget(item.target, WaitReason.QUEUED, reason)
    if not (estimate and fleet.rules):
        return item
    free = fleet.free_robots(estimate.world.robots)
    return replace(item, message=with_rule(item.message, item.target, estimate, free, sent))
