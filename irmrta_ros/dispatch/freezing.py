"""The problem of a round, from a world or from a submission. Any thread may do this."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from irmrta_ros.core import InputError, Problem, RiskParameters, allocate
from irmrta_ros.core.greedy import greedy_until, never_fit
from irmrta_ros.core.problem import LEAST_SURVIVAL, Pair, hazard_limit, total_hazard
from irmrta_ros.core.wording import below_floor
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.planned import NextSteps
from irmrta_ros.dispatch.ruling import Ruling, forbidding
from irmrta_ros.domain import RobotState, limits
from irmrta_ros.domain.records import Assignment, Assignments, WaitingTarget, WaitReason
from irmrta_ros.domain.round import RoundNotes, indexed, named
from irmrta_ros.domain.rules import PairFacts, Rules

CALLED_BACK = "it was called back from there"
RESERVED = "a submitted problem has it wait for now"
NOT_READY = {RobotState.REPAIR: "is in repair or stuck", RobotState.SILENT: "is silent"}
NAMED_ROBOTS = 3


@dataclass(frozen=True)
class Snapshot:
    """How the fleet stands at one moment."""

    under_way: Mapping[Assignment, float] = field(default_factory=dict)  # with their survival
    submitted: frozenset[Assignment] = frozenset()  # pairs whose survival is not the model's
    cancelled: Assignments = ()
    unavailable: Names = field(default_factory=Names)
    reserved: Names = field(default_factory=Names)  # left idle on purpose
    min_intact: float = 0.0
    tickets: dict[str, int] = field(default_factory=dict)
    idle_survival: Mapping[str, float] = field(default_factory=dict)
    next_steps: NextSteps | None = None  # while a plan looks ahead
    rules: Rules = ()
    sent_home: tuple[str, ...] = ()
    world_ruling: Ruling | None = None  # of the latest estimate

    def free_robots(self, robots: Iterable[str]) -> list[str]:
        """Those of these robots that can be sent, and are not under way."""
        busy = self.unavailable.robots.union(pair.robot for pair in self.under_way)
        return [robot for robot in robots if robot not in busy]


@dataclass(frozen=True)
class Submission:
    """A user's own problem. It governs only the robots and targets that it `names`."""

    problem: Problem
    names: Names
    foreign: Names  # those that the world lacked: they are proposed, but dropped at dispatch

    def pinning(self, pairs: Assignments) -> "Submission":
        """This submission, with its pins replaced by those of `pairs` that it has the names for."""
        problem, own = self.problem, tuple(filter(self.names.touch, pairs))
        pinned = indexed(problem.robots, problem.targets, own)
        return replace(self, problem=problem.replace(pinned=pinned))


def idle_chances(idle_survival: Mapping[str, float], pairs: Iterable[Assignment]) -> list[float]:
    """The chances of the robots that are out, but in none of these pairs."""
    sent = {pair.robot for pair in pairs}
    return [chance for robot, chance in idle_survival.items() if robot not in sent]


def freeze_world(estimate: WorldEstimate, fleet: Snapshot) -> Problem:
    """The available robots and the open targets, with the pairs under way pinned."""
    targets = estimate.world.targets
    robots = [robot for robot in estimate.world.robots if robot not in fleet.unavailable.robots]
    rows = [estimate.rows[robot] for robot in robots]
    rewards, survival = estimate.rewards[rows], estimate.survival[rows]
    rewards[~estimate.possible[rows]] = 0.0
    rewards[estimate.possible[rows] & (estimate.obstacles[rows] > 0)] *= -1  # see `Round`
    np.fmax(survival, 0.0, out=survival)  # a forbidden pair's may be NaN
    np.fmin(survival, 1.0, out=survival)
    _fill(rewards, 0.0, robots, targets, fleet.cancelled, fleet.reserved)
    pinned = indexed(robots, targets, tuple(fleet.under_way))
    for cell, (pair, known) in zip(pinned, fleet.under_way.items(), strict=True):
        chance = known if pair in fleet.submitted else estimate.chance(pair, known)
        survival[cell], rewards[cell] = max(chance, LEAST_SURVIVAL), abs(rewards[cell])
    return Problem(
        rewards,
        survival,
        robots=robots,
        targets=targets,
        pinned=pinned,
        min_intact=fleet.min_intact,
        features={name: matrix[rows] for name, matrix in estimate.features.items()},
        kinds=estimate.kinds,
        idle_survival=estimate.idle_survival,
    )


def world_notes(estimate: WorldEstimate, fleet: Snapshot, problem: Problem) -> RoundNotes:
    """The tickets of a problem from `freeze_world`, and the reason for each forbidden pair."""
    reasons = (*estimate.reasons, RESERVED, CALLED_BACK)
    by_model = estimate.obstacles[[estimate.rows[robot] for robot in problem.robots]]
    by_order, names = np.zeros_like(by_model), (problem.robots, problem.targets)
    _fill(by_order, reasons.index(RESERVED), *names, (), fleet.reserved)
    _fill(by_order, reasons.index(CALLED_BACK), *names, fleet.cancelled, Names())
    notes = RoundNotes.of(fleet.tickets, reasons, np.where(by_model > 0, by_model, by_order))
    notes = notes.with_ranks(estimate.ruling.ranks_of(problem))
    return replace(notes, planned=fleet.next_steps is not None)


def check_submission(submission: Submission, fleet: Snapshot) -> None:
    """Raise if a problem is too large beside the pairs under way, or its pins pass the floor."""
    extra = len(_elsewhere(submission, fleet))
    limits.check_size(*(size + extra for size in submission.problem.shape))
    if fault := _floor_fault(submission, fleet, _possible_pins(submission.problem, fleet)):
        raise InputError(f"its pinned pairs are {fault}")


def submission_ruling(submission: Submission, fleet: Snapshot) -> Ruling:
    """What the stated rules make of a user's problem."""
    if fleet.world_ruling and fleet.rules:
        return fleet.world_ruling.for_problem(submission.problem, fleet.rules)
    return Ruling(fleet.rules, PairFacts.of(submission.problem, {}))


def submission_notes(ruling: Ruling, fleet: Snapshot, problem: Problem) -> RoundNotes:
    """As `world_notes`, for a problem from `freeze_submission`. Only rules give reasons."""
    more = (0, problem.shape[0] - len(ruling.facts.robots))
    notes = RoundNotes(fleet.tickets)
    if ruling.codes.any():
        places = np.pad(ruling.codes, more) * (problem.rewards < 0)
        notes = RoundNotes.of(fleet.tickets, tuple(map(forbidding, ruling.bans)), places)
    return notes.with_ranks(np.pad(ruling.ranks, more))


def freeze_submission(submission: Submission, fleet: Snapshot, ruling: Ruling) -> Problem:
    """A user's problem without the pairs that cannot go, and with the rest of the fleet's risk."""
    problem = submission.problem
    rewards = problem.rewards.copy()
    pins = _possible_pins(problem, fleet)
    pins = {p: cell for p, cell in pins.items() if p in fleet.under_way or not ruling.broken(p)}
    ruled = ruling.codes > 0
    ruled.put(problem.flat(pins.values()), False)
    rewards[ruled] = np.where(problem.allowed[ruled], -rewards[ruled], 0.0)
    _fill(rewards, 0.0, problem.robots, problem.targets, fleet.cancelled, fleet.unavailable)
    if _floor_fault(submission, fleet, pins):
        pins = {pair: cell for pair, cell in pins.items() if pair in fleet.under_way}
    min_intact = max(problem.min_intact, fleet.min_intact)
    problem = problem.replace(
        rewards=rewards,
        pinned=pins.values(),
        min_intact=min_intact,
        idle_survival={**fleet.idle_survival, **problem.idle_survival},
    )
    elsewhere = _elsewhere(submission, fleet)
    return _with_pins(problem, elsewhere) if elsewhere else problem


def passing_over(problem: Problem, parameters: RiskParameters) -> Problem:
    """Rank last the pairs that could never fit, if greedy then sends more robots.

    Greedy stops at its first pick that does not fit, so such a pair would keep all others waiting.
    It stays allowed, for an operator to send.
    """
    allowed = problem.log_reward > -np.inf
    never = allowed & never_fit(problem, parameters)
    if not never.any():
        return problem
    sent, stopped_at = greedy_until(problem, parameters, problem.pinned)
    if not (stopped_at and never[stopped_at]):
        return problem
    risky = allowed & (problem.survival < 1)
    if not risky.any():
        return problem
    # They are also the riskiest pairs, so this puts them last at every alpha.
    penalty = 1 + np.ptp(problem.log_reward[risky])
    if problem.idle_survival:  # then a riskier pair may fit, as its robot is at risk anyway
        penalty += parameters.alpha * np.ptp(problem.log_hazard[risky])
    preference = np.where(never, -penalty, 0.0)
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
        return WaitingTarget(target, WaitReason.QUEUED, RESERVED)
    causes = []
    for robot in able[:NAMED_ROBOTS]:
        state = estimate.world.robot_states[estimate.rows[robot]]
        if (robot, target) in fleet.cancelled:
            causes.append(f"{robot} was called back from it")
        elif robot in fleet.sent_home:
            causes.append(f"{robot} is sent home")
        else:
            causes.append(f"{robot} {NOT_READY.get(state, 'is out of service')}")
    more = ", ..." if len(able) > NAMED_ROBOTS else ""
    if ruled_out := estimate.ruled_out(fleet.free_robots(estimate.world.robots), target):
        more += f"; {ruled_out}"
    message = f"no robot that could take it is available: {', '.join(causes)}{more}"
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
    """Why pins that are not under way yet would pass the floor; empty if they would not."""
    problem = submission.problem
    floor = max(problem.min_intact, fleet.min_intact)
    elsewhere = _elsewhere(submission, fleet)
    idle = idle_chances(fleet.idle_survival, (*pins, *elsewhere))
    hazard = problem.hazard(pins.values()) + total_hazard([*elsewhere.values(), *idle])
    if pins.keys() <= fleet.under_way.keys() or hazard <= hazard_limit(floor):
        return ""
    return below_floor(math.exp(-hazard), floor)


def _fill(
    matrix: np.ndarray,
    value: float,
    robots: Sequence[str],
    targets: Sequence[str],
    pairs: Assignments,
    names: Names,
) -> None:
    """Write `value` for each of `pairs`, and for every pair of the robots and targets `names`."""
    rows = {robot: row for row, robot in enumerate(robots)}
    columns = {target: column for column, target in enumerate(targets)}
    matrix[[rows[robot] for robot in names.robots.intersection(rows)]] = value
    matrix[:, [columns[target] for target in names.targets.intersection(columns)]] = value
    for robot, target in pairs:
        if robot in rows and target in columns:
            matrix[rows[robot], columns[target]] = value


def _with_pins(problem: Problem, chances: Mapping[Assignment, float]) -> Problem:
    """The problem with a new robot and target for each pair, pinned, so that its risk counts."""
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
