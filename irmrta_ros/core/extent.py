"""The region of parameters that gives a suggestion, in a form that can be drawn."""

from contextlib import suppress

import numpy as np

from irmrta_ros.core.allocation import DEFAULT_DEADLINE, stop_time
from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.inverse import make_demand, screen
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.risk import DEFAULT_WEIGHTS, Bounds, Floats, RiskParameters
from irmrta_ros.core.search import Search
from irmrta_ros.core.solve import solve

SAMPLES = 200


def extent(
    problem: Problem,
    suggestion: Pairs,
    pins: Pairs,
    current: RiskParameters,
    bounds: Bounds,
    strategy: str,
) -> list[tuple[Floats, Floats, Floats]]:
    """Bands of (alphas, lowest budgets, highest budgets).

    For the optimal strategy they are exact only near the point that is nearest to `current`.
    """
    demand, bands = make_demand(strategy, problem, suggestion, pins), []
    search = Search(current, DEFAULT_WEIGHTS, bounds, stop_time(DEFAULT_DEADLINE))
    if screen(problem, demand.chosen, current) or not solve([demand], search).success:
        return []
    with suppress(OutOfTimeError):
        for cell in demand.region(search):
            alphas = np.linspace(cell.low, cell.high, SAMPLES)
            levels = np.array([cell.window(alpha) for alpha in alphas.tolist()])
            lowest, highest = np.exp(levels.clip(search.price.lowest, search.price.highest)).T
            bands.append((alphas, lowest, highest))
    return bands
