"""The problem of a round, from a world or from a submission. Any thread may do this."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from irmrta_ros.core import InputError, Problem, RiskParameters, allocate
from irmrta_ros.core.greedy import greedy_until
from irmrta_ros.core.problem import Pair, hazard_limit, total_hazard
from irmrta_ros.core.wording import below_floor
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Assignment, Assignments, WaitingTarget, WaitReason
from irmrta_ros.domain.round import indexed, named

LEAST_SURVIVAL = np.finfo(float).tiny  # a pinned pair cannot have 0


@dataclass(frozen=True)
class Snapshot:
    """How the fleet stands at one moment."""

    under_way: Mapping[Assignment, float]  # with each one's survival
    submitted: frozenset[Assignment]  # those whose survival is not the model's
    cancelled: Assignments
    unavailable: Names
    reserved: Names  # left idle on purpose
    min_intact: float


@dataclass(frozen=True)
class Submission:
    """A user's own problem. It governs only the robots and targets that it `names`."""

    problem: Problem
    names: Names
    foreign: Names  # those that the world lacked: they are proposed, but dropped at dispatch

    def pinning(self, pairs: Assignments) -> "Submission":
        """The same with those of `pairs` that it names as its pins."""
        problem, own = self.problem, tuple(filter(self.names.touch, pairs))
        pinned = indexed(problem.robots, problem.targets, own)
        return replace(self, problem=problem.replace(pinned=pinned))


def freeze_world(estimate: WorldEstimate, fleet: Snapshot) -> Problem:
    """The available robots and the open targets, with the pairs under way pinned."""
    targets = estimate.world.targets
    robots = [robot for robot in estimate.world.robots if robot not in fleet.unavailable.robots]
    rows = [estimate.rows[robot] for robot in robots]
    rewards, survival = estimate.rewards[rows], estimate.survival[rows]
    rewards[estimate.obstacles[rows] > 0] = 0.0
    np.fmax(survival, 0.0, out=survival)  # a forbidden pair's may be NaN
    np.fmin(survival, 1.0, out=survival)
    _forbid(rewards, robots, targets, fleet.cancelled, fleet.reserved)
    pinned = indexed(robots, targets, tuple(fleet.under_way))
    for cell, (pair, known) in zip(pinned, fleet.under_way.items(), strict=True):
        chance = known if pair in fleet.submitted else estimate.chance(pair, known)
        survival[cell] = max(chance, LEAST_SURVIVAL)
    return Problem(
        rewards,
        survival,
        robots=robots,
        targets=targets,
        pinned=pinned,
        min_intact=fleet.min_intact,
        features={name: matrix[rows] for name, matrix in estimate.features.items()},
        kinds=estimate.kinds,
    )


def check_submission(submission: Submission, fleet: Snapshot) -> None:
    """Raise if a problem is too large beside the pairs under way, or its pins pass the floor."""
    extra = len(_elsewhere(submission, fleet))
    limits.check_size(*(size + extra for size in submission.problem.shape))
    if fault := _floor_fault(submission, fleet, _possible_pins(submission.problem, fleet)):
        raise InputError(f"its pinned pairs are {fault}")


def freeze_submission(submission: Submission, fleet: Snapshot) -> Problem:
    """A user's problem without the pairs that cannot go, and with the rest of the fleet's risk."""
    problem = submission.problem
    rewards = problem.rewards.copy()
    _forbid(rewards, problem.robots, problem.targets, fleet.cancelled, fleet.unavailable)
    pins = _possible_pins(problem, fleet)
    if _floor_fault(submission, fleet, pins):
        pins = {pair: cell for pair, cell in pins.items() if pair in fleet.under_way}
    min_intact = max(problem.min_intact, fleet.min_intact)
    problem = problem.replace(rewards=rewards, pinned=pins.values(), min_intact=min_intact)
    elsewhere = _elsewhere(submission, fleet)
    return _with_pins(problem, elsewhere) if elsewhere else problem


def passing_over(problem: Problem, parameters: RiskParameters) -> Problem:
    """Rank last the pairs that could never fit, if greedy then sends more robots.

    Greedy stops at its first pick that does not fit, so such a pair would keep all others waiting.
    It stays allowed, for an operator to send.
    """
    least = max(parameters.least_survival, math.exp(-problem.most_hazard))
    allowed = problem.log_reward > -np.inf
    never = allowed & (problem.survival < least)
    if not never.any():
        return problem
    sent, stopped_at = greedy_until(problem, parameters, problem.pinned)
    if not (stopped_at and never[stopped_at]):
        return problem
    risky = problem.log_reward[allowed & (problem.survival < 1)]
    # They are also the riskiest pairs, so this puts them last at every alpha.
    preference = np.where(never, -1 - np.ptp(risky), 0.0)
    if problem.preference is not None:
        preference += problem.preference
    deferring = problem.replace(preference=preference)
    return deferring if len(allocate(deferring, parameters).pairs) > len(sent) else problem


def why_unreachable(estimate: WorldEstimate, fleet: Snapshot, target: str) -> WaitingTarget:
    """The reason for a target that no robot of a round may take."""
    if obstacle := estimate.why_nobody(target):
        return WaitingTarget(target, WaitReason.UNREACHABLE, obstacle)
    allowed = np.flatnonzero(estimate.obstacles[:, estimate.columns[target]] == 0)
    able = [estimate.world.robots[row] for row in allowed]
    if target in fleet.reserved.targets or fleet.reserved.robots.intersection(able):
        return WaitingTarget(target, WaitReason.QUEUED, "a submitted problem has it wait for now")
    message = "every robot that could take it is called back, out of service or not ready"
    return WaitingTarget(target, WaitReason.NO_ROBOT, message)


def _elsewhere(submission: Submission, fleet: Snapshot) -> dict[Assignment, float]:
    return {pair: p for pair, p in fleet.under_way.items() if not submission.names.touch(pair)}


def _possible_pins(problem: Problem, fleet: Snapshot) -> dict[Assignment, Pair]:
    return {
        pair: cell
        for pair, cell in zip(named(problem, problem.pinned), problem.pinned, strict=True)
        if pair not in fleet.cancelled and not fleet.unavailable.touch(pair)
    }


def _floor_fault(submission: Submission, fleet: Snapshot, pins: Mapping[Assignment, Pair]) -> str:
    """Words that follow "this is", if pins that are not under way yet would pass the floor."""
    problem = submission.problem
    floor = max(problem.min_intact, fleet.min_intact)
    hazard = problem.hazard(pins.values()) + total_hazard(_elsewhere(submission, fleet).values())
    if pins.keys() <= fleet.under_way.keys() or hazard <= hazard_limit(floor):
        return ""
    return below_floor(math.exp(-hazard), floor)


def _forbid(
    rewards: np.ndarray,
    robots: Sequence[str],
    targets: Sequence[str],
    pairs: Assignments,
    names: Names,
) -> None:
    rows = {robot: row for row, robot in enumerate(robots)}
    columns = {target: column for column, target in enumerate(targets)}
    rewards[[rows[robot] for robot in names.robots.intersection(rows)]] = 0.0
    rewards[:, [columns[target] for target in names.targets.intersection(columns)]] = 0.0
    for robot, target in pairs:
        if robot in rows and target in columns:
            rewards[rows[robot], columns[target]] = 0.0


def _with_pins(problem: Problem, chances: Mapping[Assignment, float]) -> Problem:
    """One more row and column for each pair, which is pinned, and earns nothing here."""
    extra, (rows, columns) = len(chances), problem.shape
    cells = [(rows + number, columns + number) for number in range(extra)]

    def padded(matrix: np.ndarray) -> np.ndarray:
        return np.pad(matrix, (0, extra))

    survival = padded(problem.survival)
    for cell, chance in zip(cells, chances.values(), strict=True):
        survival[cell] = max(chance, LEAST_SURVIVAL)
    return problem.replace(
        rewards=padded(problem.rewards),
        survival=survival,
        robots=(*problem.robots, *(pair.robot for pair in chances)),
        targets=(*problem.targets, *(pair.target for pair in chances)),
        pinned=(*cells, *problem.pinned),
        features={name: padded(matrix) for name, matrix in problem.features.items()},
        kinds=problem.kinds and (*problem.kinds, *[""] * extra),
        preference=None if problem.preference is None else padded(problem.preference),
    )
