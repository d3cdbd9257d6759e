"""The paper's Algorithm 1: take the best free pair until one does not fit the budget."""

import numpy as np

from irmrta_ros.core.problem import Pair, Pairs, Problem
from irmrta_ros.core.risk import RiskParameters


def greedy(problem: Problem, parameters: RiskParameters, pinned: Pairs) -> Pairs:
    """The pinned pairs, then the picks in order."""
    pairs = (*pinned, *pick_order(problem, parameters.alpha, pinned))
    spent = parameters.costs(problem.survival.take(problem.flat(pairs))).cumsum()
    fitting = int(spent.searchsorted(parameters.budget, side="right"))
    return pairs[: max(fitting, len(pinned))]


def pick_order(problem: Problem, alpha: float, pinned: Pairs) -> list[Pair]:
    """Every pick that greedy would make with no limit on risk, best first.

    A pair that is best in both its row and its column is picked sooner or later. Walking from a
    robot to its best target, on to that target's best robot, and so on, ends at such a pair.
    So a few row and column scans find each pick, and the matrix is never sorted.
    """
    if 0 in problem.shape:
        return []
    scores = problem.log_scores(alpha)
    taken_targets = np.zeros(problem.shape[1])  # -inf where taken: rows are cheaper to overwrite
    free_robots = set(range(problem.shape[0]))

    def take(robot: int, target: int) -> None:
        scores[robot] = taken_targets[target] = -np.inf
        free_robots.remove(robot)

    for pair in pinned:
        take(*pair)
    picks: list[tuple[float, int, int]] = []
    chain: list[tuple[int, int]] = []  # a robot, and the target whose best robot it is (or -1)
    while free_robots and len(pinned) + len(picks) < problem.shape[1]:
        robot, wanted_by = chain.pop() if chain else (next(iter(free_robots)), -1)
        row = scores[robot] + taken_targets
        target = int(row.argmax())
        score = row.item(target)
        if score == -np.inf:
            free_robots.remove(robot)
            continue
        rival = robot if target == wanted_by else int(scores[:, target].argmax())
        if rival == robot:
            take(robot, target)
            picks.append((-score, robot, target))
        else:
            chain += (robot, wanted_by), (rival, target)
    return [(robot, target) for _, robot, target in sorted(picks)]
