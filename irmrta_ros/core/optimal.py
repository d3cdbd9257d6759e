"""The highest total reward that fits the risk budget, as a mixed-integer linear program."""

import math
import time

import numpy as np

from irmrta_ros.core.greedy import greedy
from irmrta_ros.core.problem import Indices, Pairs, Problem
from irmrta_ros.core.risk import Floats, RiskParameters

LARGEST_WORTH = 1e6  # HiGHS stops at an absolute gap of 1e-6, which must resolve the tie-breaks
SAFETY_BONUS, SHUFFLE_BONUS = 1e-1, 1e-3
BUDGET_SLACK = 1e-5  # above HiGHS's tolerance, so that nothing which fits is lost to it


def worth(problem: Problem) -> Floats:
    """Scaled rewards, flat, with tiny bonuses that break ties: first by safety, then at random.

    They do not depend on the risk parameters, so neither does which allocation is preferred.
    """
    rewards = np.where(problem.log_reward > -np.inf, problem.rewards, 0.0).ravel()
    if problem.preference is not None:
        preference = np.where(problem.log_reward > -np.inf, problem.preference, -np.inf)
        rewards *= np.exp(preference - preference.max(initial=-1e9)).ravel()
    scaled = rewards / (rewards.max(initial=0.0) or 1.0) * LARGEST_WORTH
    shuffle = np.random.RandomState(0).random_sample(rewards.size)  # a stream that NumPy froze
    return scaled + SAFETY_BONUS * problem.survival.ravel() + SHUFFLE_BONUS * shuffle


def optimal(
    problem: Problem, parameters: RiskParameters, pinned: Pairs, stop_at: float
) -> tuple[Pairs, bool]:
    """The pinned pairs, then the others by score; and whether that was proven best in time."""
    scores = problem.log_scores(parameters.alpha)
    for robot, target in pinned:
        scores[robot] = scores[:, target] = -np.inf
    cells = np.flatnonzero(scores > -np.inf)
    cells, shares = _affordable(problem, parameters, pinned, cells)
    if not cells.size:
        return pinned, True
    values = worth(problem)
    taken, proven = _best_matching(problem, cells, values[cells], shares, stop_at)
    taken = taken[np.argsort(-scores.take(taken), kind="stable")]
    pairs = (*pinned, *(divmod(cell, problem.shape[1]) for cell in taken.tolist()))
    if not proven:
        fallback = greedy(problem, parameters, pinned)
        pairs = max(pairs, fallback, key=lambda choice: values[problem.flat(choice)].sum())
    return pairs, proven


def _affordable(
    problem: Problem, parameters: RiskParameters, pinned: Pairs, cells: Indices
) -> tuple[Indices, Floats]:
    """The cells that fit by themselves, and their shares of what is left: a row for each limit."""
    hazards = np.abs(np.log(problem.survival.take(cells)))
    spent = parameters.costs(problem.survival.take(problem.flat(pinned))).sum()
    limits = [(hazards**parameters.alpha, parameters.budget - spent)]
    if problem.min_intact:
        limits.append((hazards, problem.most_hazard - problem.hazard(pinned)))
    fits = np.all([costs <= spare for costs, spare in limits], axis=0)
    return cells[fits], np.array([costs[fits] / (spare or 1.0) for costs, spare in limits])


def _best_matching(
    problem: Problem, cells: Indices, values: Floats, shares: Floats, stop_at: float
) -> tuple[Indices, bool]:
    """The cells to take, so that their shares of each limit add up to at most 1."""
    from scipy import optimize, sparse  # slow to import, and greedy does without

    each, ones = np.arange(cells.size, dtype=np.int32), np.ones(cells.size)  # as SciPy 1.11 needs
    constraints = [
        optimize.LinearConstraint(sparse.csr_array((ones, (side, each))), ub=1)
        for side in np.divmod(cells.astype(np.int32), problem.shape[1])
    ]
    constraints.append(optimize.LinearConstraint(shares, ub=1 + BUDGET_SLACK))
    while (left := stop_at - time.monotonic()) > 0:
        result = optimize.milp(
            -values,
            constraints=constraints,
            integrality=ones,
            bounds=(0, 1),
            # Presolve costs more than it saves here, and does not heed the time limit.
            options={"mip_rel_gap": 0, "time_limit": left, "presolve": False},
        )
        if result.x is None:
            break
        taken = result.x > 0.5
        if max(map(math.fsum, shares[:, taken])) <= 1:
            return cells[taken], result.success
        # Over by less than the slack. So is any set as large, of these pairs and dearer ones.
        cover = taken | (shares[0] >= shares[0, taken].max())
        constraints.append(optimize.LinearConstraint(cover.astype(float), ub=taken.sum() - 1))
    return cells[:0], False
