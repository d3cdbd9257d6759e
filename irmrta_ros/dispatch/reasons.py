"""A round's proposal with its reasons: why that robot goes, and why a target waits."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irmrta_ros.core import Allocation, Problem, RiskParameters, assess
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.risk import Floats
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.freezing import NAMED_ROBOTS
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import (
    AllocatorState,
    Assignment,
    Assignments,
    Basis,
    Phase,
    Pick,
    Revision,
    WaitingTarget,
    WaitReason,
)
from irmrta_ros.domain.round import Round, named
from irmrta_ros.habits import Preference

LARGEST_LOG = math.log(sys.float_info.max)  # a pair with no risk scores more than this
PASSED_OVER = "would fit, but a better pair ahead of it does not"
WITHHELD = "a learned habit keeps"

UNNAMED_HABIT = "it follows your earlier edits, which are still too few to put into words"


def _best_free(problem: Problem, pairs: Pairs, scores: Floats) -> list[tuple[int, float]]:
    """For each target, the best robot that was still free after its pick, and that log-score.

    For a target with no pick, that is the best robot that is free in the end.
    """
    if not scores.size:
        return [(0, -math.inf)] * problem.shape[1]
    robot_turns, target_turns = (np.full(size, len(pairs)) for size in problem.shape)
    robots, targets = np.array(pairs, np.intp).reshape(-1, 2).T
    target_turns -= 1
    robot_turns[robots] = target_turns[targets] = np.arange(len(pairs))
    free = np.where(robot_turns[:, None] > target_turns, scores, -np.inf)
    return list(zip(free.argmax(axis=0).tolist(), free.max(axis=0).tolist(), strict=True))


def explain(
    frozen: Round, revision: Revision, allocation: Allocation, forced: Assignments
) -> AllocatorState:
    """An allocation by name, with a reason for each pick and each target left.

    `forced` are the pairs that an override has pinned.
    """
    problem, values, pairs = frozen.problem, revision.values, allocation.pairs
    bases = dict.fromkeys(frozen.indexed(forced), Basis.OVERRIDE)
    bases |= dict.fromkeys(problem.pinned, Basis.KEPT)
    scores = problem.log_scores(values.alpha)
    best_free, picks = _best_free(problem, pairs, scores), []
    if frozen.notes.planned or frozen.notes.rank_codes:  # these only set an order
        scores = problem.replace(preference=None).log_scores(values.alpha)
    for pair in pairs:
        robot, target = pair
        rival, rival_score = best_free[target]
        rivalled = rival_score > -math.inf
        pick = Pick(
            problem.robots[robot],
            problem.targets[target],
            bases.get(pair, Basis.CHOSEN),
            reward=problem.rewards.item(pair),
            survival=problem.survival.item(pair),
            score=_score(scores.item(pair), values),
            runner_up=problem.robots[rival] if rivalled else "",
            runner_up_score=_score(scores.item(rival, target), values) if rivalled else 0.0,
        )
        picks.append(pick)
    assessment = assess(problem, pairs, values)
    return AllocatorState(
        round=frozen.number,
        state=Phase.PROPOSED,
        assignments=named(problem, pairs),
        parameters=revision,
        assessment=assessment,
        picks=tuple(picks),
        waiting=_waiting(frozen, pairs, best_free, values, 1 - assessment.budget_used),
        proven=allocation.proven,
    )


def credit_habits(
    plain: Round, proposal: AllocatorState, preference: Preference, deadline: float
) -> tuple[AllocatorState, tuple[Event, ...]]:
    """Mark the picks that the `plain` round, with no habits, would lack; and name the habits."""
    problem, pairs = plain.problem, plain.indexed(proposal.assignments)
    otherwise = plain.allocate(proposal.parameters.values, deadline=deadline).pairs
    displaced = [pair for pair in otherwise if pair not in pairs and pair not in problem.pinned]
    picks, notes = [], []
    for pair, pick in zip(pairs, proposal.picks, strict=True):
        if pick.basis == Basis.CHOSEN and pair not in otherwise:
            rivals = [other for other in displaced if other[0] == pair[0] or other[1] == pair[1]]
            habit = preference.behind(problem, pair, rivals or displaced)
            text = f"the supervisor {habit.text}" if habit else UNNAMED_HABIT
            notes.append(
                Event(EventKind.HABIT, text, Level.OK, plain.number, pick.robot, pick.target)
            )
            pick = replace(pick, basis=Basis.HABIT)
        picks.append(pick)
    return replace(proposal, picks=tuple(picks)), tuple(notes)


def _score(log_score: float, parameters: RiskParameters) -> float:
    return math.exp(log_score) / parameters.beta if log_score < LARGEST_LOG else math.inf


def _waiting(
    frozen: Round,
    pairs: Pairs,
    best_free: list[tuple[int, float]],
    values: RiskParameters,
    spare: float,
) -> tuple[WaitingTarget, ...]:
    """Why each target without a pair has none. `spare` is the share of the budget that is left."""
    problem, targets_of = frozen.problem, dict(pairs)
    reachable = np.asarray(problem.allowed.any(axis=0))
    free = np.ones(problem.shape[0], bool)
    free[[robot for robot, _ in pairs]] = False
    hazard = problem.floor_hazard(pairs)

    def reason(target: int) -> tuple[WaitReason, str]:
        if not reachable[target]:
            return WaitReason.UNREACHABLE, _why_no_robot(frozen, target)
        robot, score = best_free[target]
        if score == -math.inf and problem.allowed[free, target].any():
            return WaitReason.QUEUED, f"{WITHHELD} the free robots from it"
        if score == -math.inf:
            return WaitReason.NO_ROBOT, _why_no_free_robot(frozen, target, targets_of, free)
        name, own = problem.robots[robot], problem.hazard([(robot, target)])
        total = hazard + max(0.0, own - problem.idle_hazards.item(robot))
        if total > problem.most_hazard:
            return WaitReason.FLOOR, (
                f"{name} would take the true chance of no damage to {math.exp(-total):.1%}, "
                f"below the floor of {problem.min_intact:.1%}{_idle_note(problem, robot, pairs)}"
            )
        need = abs(own) ** values.alpha / values.budget
        if need > spare:
            style = ".0%" if need - spare > 0.01 else ".1%"
            return WaitReason.BUDGET, (
                f"{name} would need {need:{style}} of the risk budget; "
                f"{max(spare, 0):{style}} is left"
            )
        return WaitReason.QUEUED, f"{name} {PASSED_OVER}"

    left = sorted(set(range(problem.shape[1])) - {target for _, target in pairs})
    return tuple(WaitingTarget(problem.targets[target], *reason(target)) for target in left)


def with_rule(
    reason: str, target: str, estimate: WorldEstimate, free: Sequence[str], sent: Assignments
) -> str:
    """A reason for waiting, with a stated rule that has a part in it, if it names none yet."""
    if any(str(rule) in reason for rule in estimate.ruling.rules):
        return reason
    busy = {pair.robot for pair in sent}
    free = [robot for robot in free if robot not in busy]
    if ruled_out := estimate.ruled_out(free, target):
        return f"{reason}; {ruled_out}"
    able = [robot for robot in free if not estimate.why_not(Assignment(robot, target))]
    if rule := estimate.ruling.favours_others(target, able):
        return f"{reason}; {rule} favours another robot"
    rule = estimate.ruling.put_behind(target, [pair.target for pair in sent])
    return f"{reason}; {rule} puts other work ahead" if rule else reason


def _why_no_robot(frozen: Round, target: int) -> str:
    rules = (frozen.rules_against((robot, target)) for robot in range(frozen.problem.shape[0]))
    if reason := next(filter(None, rules), "") if frozen.notes.reason_codes else "":
        return f"no robot can go: {reason}"
    return "no robot can take it for a positive reward"


def _why_no_free_robot(
    frozen: Round, target: int, targets_of: dict[int, int], free: np.ndarray
) -> str:
    """Who could take a target but has another, and what keeps a free robot from it."""
    problem = frozen.problem
    able = np.flatnonzero(problem.allowed[:, target]).tolist()
    busy = problem.label(*((robot, targets_of[robot]) for robot in able[:NAMED_ROBOTS]))
    more = " ..." if len(able) > NAMED_ROBOTS else ""
    message = f"each robot that could take it has another target ({busy}{more})"
    if not free.any():
        return message
    robot = int(np.argmax(free * (1 + (problem.rewards[:, target] < 0))))  # a rule says most
    cause = frozen.why_forbidden((robot, target)) or "it cannot take this one"
    return f"{message}; {problem.robots[robot]} is free, but {cause}"


def _idle_note(problem: Problem, robot: int, pairs: Pairs) -> str:
    """Names the robot with no pair that weighs most on the floor, if there is one."""
    if not problem.idle_survival:
        return ""
    sent = {problem.robots[row] for row in (robot, *dict(pairs))}
    idle = [(chance, name) for name, chance in problem.idle_survival.items() if name not in sent]
    if not idle:
        return ""
    chance, name = min(idle)
    return f"; that counts {name}, which is away from home with nothing to do, at {chance:.1%}"
