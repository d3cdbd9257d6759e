"""The paper's Algorithm 1: take the best free pair until one passes the budget or the floor."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from irmrta_ros.core.problem import LEAST_SURVIVAL, Pair, Pairs, Problem
from irmrta_ros.core.risk import RiskParameters


def greedy(problem: Problem, parameters: RiskParameters, pinned: Pairs) -> Pairs:
    """The pinned pairs, then the picks in order."""
    return greedy_until(problem, parameters, pinned)[0]


def greedy_until(
    problem: Problem, parameters: RiskParameters, pinned: Pairs
) -> tuple[Pairs, Pair | None]:
    """Greedy's pairs; and the pick that did not fit, unless it ran out of picks."""

    def hazard(pair: Pair) -> float:
        return abs(math.log(problem.survival.item(pair)))

    pairs, budget, most_hazard = list(pinned), parameters.budget, problem.most_hazard
    spent = sum(hazard(pair) ** parameters.alpha for pair in pinned)
    risked, idle_hazards = problem.floor_hazard(pinned), problem.idle_hazards
    for pick in pick_order(problem, parameters.alpha, pinned):
        own = hazard(pick)
        spent += own**parameters.alpha
        risked += max(0.0, own - idle_hazards.item(pick[0]))
        if spent > budget or risked > most_hazard:
            return tuple(pairs), pick
        pairs.append(pick)
    return tuple(pairs), None


def never_fit(problem: Problem, parameters: RiskParameters) -> np.ndarray:
    """Which pairs would pass the budget or the floor even if no other pair were under way."""
    spare = problem.most_hazard + math.log(max(problem.idle_intact(problem.pinned), LEAST_SURVIVAL))
    with np.errstate(over="ignore"):
        least = np.exp(-spare - problem.idle_hazards)
    return problem.survival < np.maximum(least, parameters.least_survival)[:, None]


def pick_order(problem: Problem, alpha: float, pinned: Pairs) -> Iterator[Pair]:
    """The picks that greedy would make with no limit on risk, best first.

    A pair that is best in both its row and its column is picked sooner or later. Walking from a
    robot to its best target, on to that target's best robot, and so on, ends at such a pair.
    So a few row and column scans find each pick, and the matrix is never sorted.
    """
    scores = problem.log_scores(alpha)
    taken_targets = np.zeros(problem.shape[1])  # -inf where taken: rows are cheaper to overwrite
    for robot, target in pinned:
        scores[robot] = taken_targets[target] = -np.inf
    # A heap of robots, by a score that they cannot beat, and whether that has been lowered.
    hopes = [
        (-hope, robot, False) for robot, hope in enumerate(scores.max(1, initial=-np.inf).tolist())
    ]
    heapq.heapify(hopes)
    matched: set[int] = set()
    found: list[tuple[float, int, int]] = []  # a heap of picks whose turn has not come
    while hopes and hopes[0][0] < np.inf and len(pinned) + len(matched) < problem.shape[1]:
        while found and found[0][0] < hopes[0][0]:
            yield heapq.heappop(found)[1:]
        hope, start, lowered = heapq.heappop(hopes)
        # Each link is a robot, and the target whose best robot it is.
        chain = [] if start in matched else [(start, -1)]
        while chain:
            robot, wanted_by = chain.pop()
            row = scores[robot] + taken_targets
            target = int(row.argmax())
            if (score := row.item(target)) == -np.inf:
                continue
            if robot == start and -score > hope and not lowered:
                # The budget may end before its turn. Only once, or this would be quadratic.
                heapq.heappush(hopes, (-score, robot, True))
                break
            unrivalled = target == wanted_by or (robot == start and -score == hope)
            rival = robot if unrivalled else int(scores[:, target].argmax())
            if rival == robot:
                scores[robot] = taken_targets[target] = -np.inf
                matched.add(robot)
                heapq.heappush(found, (-score, robot, target))
            else:
                chain += (robot, wanted_by), (rival, target)
    yield from (pick[1:] for pick in sorted(found))
