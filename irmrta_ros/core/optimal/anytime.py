"""From greedy's allocation to a proven one, by steps that each leave an answer and a bound."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.greedy import greedy
from irmrta_ros.core.optimal.contest import Contest
from irmrta_ros.core.optimal.pricing import best_prices, priced
from irmrta_ros.core.optimal.sweep import Bounds, sweep
from irmrta_ros.core.optimal.ties import is_full_of_ties, settle_ties
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.risk import RiskParameters

WIDTHS = 100, 2000, 15_000, 100_000  # states in each sweep
CELLS_PER_STATE = 20
# Their bounds rule out partial matchings with too much risk, or too little.
OTHER_PRICES = 0.8, 1.25


class Best(NamedTuple):
    """The fields of an `Allocation`."""

    pairs: Pairs
    proven: bool
    gap: float


def optimal(problem: Problem, parameters: RiskParameters, pinned: Pairs, stop_at: float) -> Best:
    """The pinned pairs, then the others by score."""
    contest = Contest(problem, parameters, pinned, stop_at)
    if not contest.open.any():
        return Best(pinned, True, 0.0)
    contest.offer(problem.flat(greedy(problem, parameters, pinned)[len(pinned) :]))
    proven = False
    with suppress(OutOfTimeError):
        proven = _prove(contest)
    cells = np.sort(contest.best)
    scores = problem.log_reward.take(cells) - parameters.alpha * problem.log_hazard.take(cells)
    picks = cells[np.argsort(-scores, kind="stable")].tolist()
    pairs = (*pinned, *(divmod(cell, contest.width) for cell in picks))
    return Best(pairs, proven, 0.0 if proven else contest.gap)


def _prove(contest: Contest) -> bool:
    lowest = best_prices(contest)
    others = [priced(contest, lowest.prices * factor) for factor in OTHER_PRICES]
    bounds = Bounds(contest, [lowest, *others])
    for width in WIDTHS:
        if sweep(contest, bounds, width, CELLS_PER_STATE * width):
            return True
        if width > WIDTHS[0] and is_full_of_ties(contest, cells := bounds.in_play(contest)):
            return settle_ties(contest, cells)
    return False
