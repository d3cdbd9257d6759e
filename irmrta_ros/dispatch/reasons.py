"""A round's proposal with its reasons: why that robot goes, and why a target waits."""

import numpy as np

from irmrta_ros.core import Problem, RiskParameters, assess
from irmrta_ros.core.problem import RISK_FREE_SCORE, Pairs
from irmrta_ros.core.risk import Floats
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


def propose(
    frozen: Round, revision: Revision, pins: Assignments, deadline: float
) -> AllocatorState:
    """Allocate a round, and give the reasons."""
    problem, values = frozen.problem, revision.values
    allocation = frozen.allocate(values, pins, deadline)
    picks, waiting = _explain(problem, allocation.pairs, len(pins), values)
    return AllocatorState(
        round=frozen.number,
        state=Phase.PROPOSED,
        assignments=named(problem, allocation.pairs),
        parameters=revision,
        assessment=assess(problem, allocation.pairs, values),
        picks=picks,
        waiting=waiting,
        proven=allocation.proven,
    )


def _explain(
    problem: Problem, pairs: Pairs, overridden: int, parameters: RiskParameters
) -> tuple[tuple[Pick, ...], tuple[WaitingTarget, ...]]:
    """Explain `pairs`, in which `overridden` pins follow the problem's own, and the rest."""
    scores = problem.log_scores(parameters.alpha)
    reachable = scores.max(axis=0, initial=-np.inf) > -np.inf
    bases = [Basis.KEPT] * len(problem.pinned) + [Basis.OVERRIDE] * overridden
    bases += [Basis.CHOSEN] * (len(pairs) - len(bases))
    picks = []
    for (robot, target), basis in zip(pairs, bases, strict=True):
        own = scores.item(robot, target)
        scores[robot] = -np.inf
        rival = int(scores[:, target].argmax())
        rival_score = scores.item(rival, target)
        picks.append(
            Pick(
                problem.robots[robot],
                problem.targets[target],
                basis,
                reward=problem.rewards.item(robot, target),
                survival=problem.survival.item(robot, target),
                score=_score(own, parameters),
                runner_up=problem.robots[rival] if rival_score > -np.inf else "",
                runner_up_score=_score(rival_score, parameters),
            )
        )
    spare = 1 - assess(problem, pairs, parameters).budget_used
    left = sorted(set(range(problem.shape[1])) - {target for _, target in pairs})
    waiting = [
        WaitingTarget(
            problem.targets[target],
            *_why_waiting(problem, target, scores, reachable[target], spare, parameters),
        )
        for target in left
    ]
    return tuple(picks), tuple(waiting)


def _score(log_score: float, parameters: RiskParameters) -> float:
    if log_score >= RISK_FREE_SCORE:
        return np.inf
    with np.errstate(over="ignore"):
        return float(np.exp(log_score)) / parameters.beta


def _why_waiting(
    problem: Problem,
    target: int,
    scores: Floats,
    reachable: bool,
    spare: float,
    parameters: RiskParameters,
) -> tuple[WaitReason, str]:
    if not reachable:
        return WaitReason.UNREACHABLE, "no robot can take it for a positive reward"
    robot = int(scores[:, target].argmax())
    if scores[robot, target] == -np.inf:
        return WaitReason.NO_ROBOT, "every robot that could take it is in use"
    need = parameters.costs(problem.survival[robot, target]) / parameters.budget
    name = problem.robots[robot]
    if need > spare:
        style, spare = ".0%" if need - spare > 0.01 else ".1%", max(spare, 0)
        message = f"{name} would need {need:{style}} of the risk budget; {spare:{style}} is left"
        return WaitReason.BUDGET, message
    return WaitReason.QUEUED, f"{name} would fit, but a better pair ahead of it does not"
