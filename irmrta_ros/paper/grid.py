"""The paper's baseline: try every point of a grid of parameters."""

import numpy as np

from irmrta_ros.core.greedy import pick_order
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.risk import DOMAINS, RiskParameters
from irmrta_ros.paper.ordered import Instance, Solution, checked_request


def grid_search(instance: Instance, suggestion: Pairs, steps: int = 100) -> Solution | None:
    """The nearest of about `steps`**3 points at which greedy gives the suggestion.

    Each axis also has the current value. Greedy runs once for each alpha, since beta and delta
    only decide where it stops; sorted by budget, those that stop it rightly are one slice.
    """
    suggestion = checked_request(instance, suggestion, steps=steps)
    problem, current, weights = instance.problem, instance.current, instance.weights
    alphas, betas, deltas = (
        np.union1d(np.linspace(low, high, steps), np.clip(getattr(current, name), low, high))
        for name in DOMAINS
        for low, high in [getattr(instance.bounds, name)]
    )
    betas, deltas = (axis.ravel() for axis in np.meshgrid(betas, deltas))
    by_budget = np.argsort(-np.log(deltas) / betas)
    betas, deltas = betas[by_budget], deltas[by_budget]
    budgets = -np.log(deltas) / betas
    distances = weights.beta * abs(betas - current.beta) + weights.delta * abs(
        deltas - current.delta
    )
    wanted, best = {*problem.pinned, *suggestion}, None
    for alpha in alphas:
        order = [*problem.pinned, *pick_order(problem, alpha, problem.pinned)]
        if set(order[: len(wanted)]) != wanted:
            continue
        costs = RiskParameters(alpha).costs(problem.survival.take(problem.flat(order)))
        spent = np.concatenate(([0.0], costs.cumsum(), [np.inf]))
        floor = spent[len(wanted)] if len(wanted) > len(problem.pinned) else 0.0
        start, stop = budgets.searchsorted([floor, spent[len(wanted) + 1]])
        if start < stop:
            nearest = start + distances[start:stop].argmin()
            objective = float(distances[nearest] + weights.alpha * abs(alpha - current.alpha))
            if not best or objective < best.objective:
                best = Solution(objective, RiskParameters(alpha, betas[nearest], deltas[nearest]))
    return best
