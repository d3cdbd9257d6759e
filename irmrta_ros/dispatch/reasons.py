"""A round's proposal with its reasons: why that robot goes, and why a target waits."""

import math
from dataclasses import replace

import numpy as np

from irmrta_ros.core import Allocation, Problem, RiskParameters, assess
from irmrta_ros.core.problem import RISK_FREE_SCORE, Pair, Pairs
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.records import (
    AllocatorState,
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


class _Scores:
    """Log-scores by target, and the robots that are not picked yet."""

    def __init__(self, problem: Problem, alpha: float) -> None:
        self.by_target = np.ascontiguousarray(problem.log_scores(alpha).T)
        self._picked = np.zeros(problem.shape[0])

    def strike(self, robot: int) -> None:
        self._picked[robot] = -np.inf

    def best_free(self, target: int) -> tuple[int, float]:
        scores = self.by_target[target] + self._picked
        robot = int(scores.argmax())
        return robot, scores.item(robot)


def explain(
    frozen: Round, revision: Revision, allocation: Allocation, forced: Assignments
) -> AllocatorState:
    """An allocation by name, with a reason for each pick and each target left.

    `forced` are the pairs that an override has pinned.
    """
    problem, values, pairs = frozen.problem, revision.values, allocation.pairs
    bases = dict.fromkeys(frozen.indexed(forced), Basis.OVERRIDE)
    bases |= dict.fromkeys(problem.pinned, Basis.KEPT)
    scores = _Scores(problem, values.alpha)
    picks = [_take(problem, pair, bases.get(pair, Basis.CHOSEN), scores, values) for pair in pairs]
    return AllocatorState(
        round=frozen.number,
        state=Phase.PROPOSED,
        assignments=named(problem, pairs),
        parameters=revision,
        assessment=assess(problem, pairs, values),
        picks=tuple(picks),
        waiting=_waiting(problem, pairs, scores, values),
        proven=allocation.proven,
    )


def credit_habits(
    plain: Round, proposal: AllocatorState, taste: Preference, deadline: float
) -> tuple[AllocatorState, tuple[Event, ...]]:
    """Mark the picks that the `plain` round, with no habits, would lack; and name the habits."""
    problem, pairs = plain.problem, plain.indexed(proposal.assignments)
    otherwise = plain.allocate(proposal.parameters.values, deadline=deadline).pairs
    displaced = [pair for pair in otherwise if pair not in pairs and pair not in problem.pinned]
    picks, notes = [], []
    for pair, pick in zip(pairs, proposal.picks, strict=True):
        if pick.basis == Basis.CHOSEN and pair not in otherwise:
            rivals = [other for other in displaced if other[0] == pair[0] or other[1] == pair[1]]
            habit = taste.behind(problem, pair, rivals or displaced)
            text = f"the supervisor {habit.text}" if habit else "several habits together"
            notes.append(
                Event(EventKind.HABIT, text, Level.OK, plain.number, pick.robot, pick.target)
            )
            pick = replace(pick, basis=Basis.HABIT)
        picks.append(pick)
    return replace(proposal, picks=tuple(picks)), tuple(notes)


def _take(
    problem: Problem, pair: Pair, basis: Basis, scores: _Scores, parameters: RiskParameters
) -> Pick:
    """Explain a pick, and strike its robot from `scores`."""
    robot, target = pair
    own = scores.by_target.item(target, robot)
    scores.strike(robot)
    rival, rival_score = scores.best_free(target)
    return Pick(
        problem.robots[robot],
        problem.targets[target],
        basis,
        reward=problem.rewards.item(pair),
        survival=problem.survival.item(pair),
        score=_score(own, parameters),
        runner_up=problem.robots[rival] if rival_score > -np.inf else "",
        runner_up_score=_score(rival_score, parameters),
    )


def _score(log_score: float, parameters: RiskParameters) -> float:
    if log_score >= RISK_FREE_SCORE:
        return np.inf
    with np.errstate(over="ignore"):
        return float(np.exp(log_score)) / parameters.beta


def _waiting(
    problem: Problem, pairs: Pairs, scores: _Scores, values: RiskParameters
) -> tuple[WaitingTarget, ...]:
    reachable = np.asarray(problem.allowed.any(axis=0))
    free = np.ones(problem.shape[0], bool)
    free[[robot for robot, _ in pairs]] = False
    spare, hazard = 1 - assess(problem, pairs, values).budget_used, problem.hazard(pairs)

    def reason(target: int) -> tuple[WaitReason, str]:
        if not reachable[target]:
            return WaitReason.UNREACHABLE, "no robot can take it for a positive reward"
        robot, score = scores.best_free(target)
        if score == -math.inf and problem.allowed[free, target].any():
            return WaitReason.QUEUED, "a learned habit keeps the free robots from it"
        if score == -math.inf:
            return WaitReason.NO_ROBOT, "every robot that could take it is in use"
        name, own = problem.robots[robot], problem.hazard([(robot, target)])
        if hazard + own > problem.most_hazard:
            return WaitReason.FLOOR, (
                f"{name} would take the true chance of no damage to {math.exp(-hazard - own):.1%}, "
                f"below the floor of {problem.min_intact:.1%}"
            )
        need = abs(own) ** values.alpha / values.budget
        if need > spare:
            style = ".0%" if need - spare > 0.01 else ".1%"
            return WaitReason.BUDGET, (
                f"{name} would need {need:{style}} of the risk budget; "
                f"{max(spare, 0):{style}} is left"
            )
        return WaitReason.QUEUED, f"{name} would fit, but a better pair ahead of it does not"

    left = sorted(set(range(problem.shape[1])) - {target for _, target in pairs})
    return tuple(WaitingTarget(problem.targets[target], *reason(target)) for target in left)
