"""The inverse problem as a compact mixed-integer nonlinear model, for SCIP.

It has the stop rule and no orderings. Rewards must be positive or forbid their pair, and survival
must be below 1.
"""

import numpy as np
from pyscipopt import Model, exp, log, quicksum

from irmrta_ros.core import Bounds, Problem, RiskParameters, Weights
from irmrta_ros.core.problem import Pair, Pairs

BOUNDS, WEIGHTS = Bounds(), Weights()


def solve_with_scip(
    problem: Problem, suggestion: Pairs, current: RiskParameters, tolerance: float = 1e-6
) -> tuple[float, RiskParameters] | None:
    """The least distance and its parameters, at the default weights and bounds."""
    model = Model()
    model.hideOutput()
    model.setParams({"limits/absgap": 1e-6, "numerics/feastol": tolerance, "limits/time": 60})
    point = {name: model.addVar(lb=low, ub=high) for name, (low, high) in vars(BOUNDS).items()}
    alpha, beta, delta = point.values()
    reward, hazard = problem.log_reward, problem.log_hazard

    def lead(first: Pair, second: Pair, at: object) -> object:
        return float(reward[first] - reward[second]) - at * float(hazard[first] - hazard[second])

    def worst(first: Pair, second: Pair) -> float:
        return min(lead(first, second, end) for end in BOUNDS.alpha)

    def outrank(first: Pair, second: Pair, unless: object = 0) -> None:
        """Add the inequality, with the tightest big M, unless it always holds."""
        if worst(first, second) < 0:
            model.addCons(lead(first, second, alpha) >= worst(first, second) * unless)

    free = []
    for pair in map(tuple, np.argwhere(reward > -np.inf).tolist()):
        holders = [s for s in suggestion if (s[0] == pair[0]) != (s[1] == pair[1])]
        if len(holders) == 1:
            outrank(holders[0], pair)
        elif holders and max(worst(holder, pair) for holder in holders) < 0:
            second = model.addVar(vtype="B")
            outrank(holders[0], pair, unless=second)
            outrank(holders[1], pair, unless=1 - second)
        elif not holders and pair not in suggestion:
            free.append(pair)
    # Only free pairs that no other beats throughout can be the next pick.
    free = [f for f in free if not any(worst(other, f) > 0 for other in free)]

    budget = model.addVar(ub=-np.log(BOUNDS.delta[0]) / BOUNDS.beta[0])
    model.addCons(beta * budget == -log(delta))
    load = quicksum(exp(float(hazard[pair]) * alpha) for pair in suggestion)
    model.addCons(load <= budget)
    if free:
        is_next = {pair: model.addVar(vtype="B") for pair in free}
        model.addCons(quicksum(is_next.values()) == 1)
        next_cost = model.addVar(lb=None)  # its logarithm
        spread = float(np.ptp([hazard[pair] for pair in free])) * BOUNDS.alpha[1]
        for pair, chosen in is_next.items():
            model.addCons(next_cost <= float(hazard[pair]) * alpha + spread * (1 - chosen))
            for other in free:
                outrank(pair, other, unless=1 - chosen)
            for pick in suggestion:
                outrank(pick, pair)
        model.addCons(load + exp(next_cost) >= budget)

    changes = {name: model.addVar() for name in point}
    for name, change in changes.items():
        model.addCons(change >= point[name] - getattr(current, name))
        model.addCons(change >= getattr(current, name) - point[name])
    model.setObjective(quicksum(getattr(WEIGHTS, name) * changes[name] for name in point))
    model.optimize()
    if not model.getNSols():
        return None
    return model.getObjVal(), RiskParameters(*map(model.getVal, point.values()))
