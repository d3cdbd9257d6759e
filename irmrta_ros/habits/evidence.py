"""What one round shows: comparisons that the choice has won, and what it left out."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from irmrta_ros.core import Problem, RiskParameters, Strategy
from irmrta_ros.core.problem import Indices, Pairs
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.table import PairTable

NONE = -1  # pads a side of a comparison
MOST_COMPARISONS = 160  # of one round; beyond that, the closest and the most surprising are kept
WIDEST = 5  # pairs on one side of a comparison
MOST_FREE = 40  # pairs that could have been added
WEAKEST = 8  # chosen pairs that each of those is compared with
MOST_EXCHANGED, CANDIDATES = 6, 10  # pairs that rivals of an optimal choice give up, and take


@dataclass(frozen=True, eq=False)
class Evidence:
    """Indices are rows of `pairs`. Row k of `winners` was preferred to row k of `losers`.

    Under greedy, a side is worth its best pair. Under the optimal strategy it is worth their sum:
    the losers are what a rival allocation would take in place of the winners, and that only
    counts if the rival fits the budget.
    """

    number: int
    corrected: bool  # whether the learner would have chosen otherwise
    pairs: PairTable
    preference: Floats  # the problem's own
    chosen: Indices
    free: Indices
    winners: Indices
    losers: Indices
    kept_hazards: Floats  # of the problem's pins
    spare_hazard: float  # what the floor had room for
    proposed: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    approved: bool = False  # whether the supervisor only let a proposal pass
    at_limit: bool = True  # whether it was risk that kept them from sending more


def gather(
    problem: Problem,
    scored: Problem,
    choice: Pairs,
    proposal: Pairs,
    parameters: RiskParameters,
    strategy: Strategy,
    number: int,
) -> Evidence:
    """`scored` is the problem with the preference so far; `choice` and `proposal` lack its pins."""
    usable = problem.log_reward > -np.inf
    for robot, target in problem.pinned:
        usable[robot] = usable[:, target] = False
    scores = _scores(problem, scored, parameters.alpha if strategy == Strategy.GREEDY else 0.0)
    chosen, proposed = problem.flat(choice), problem.flat(proposal)
    free = _shortlist(problem, scores, _open_cells(problem, usable, chosen), MOST_FREE)
    spare = problem.most_hazard - problem.floor_hazard([*problem.pinned, *choice])
    if strategy == Strategy.GREEDY:
        winners, losers = _blockers(problem, usable, scores, chosen, free)
    else:
        rivals = _exchanges(problem, usable, scores, chosen, proposed)
        winners, losers = _telling(problem, scores, *rivals, parameters.alpha, spare)
    cells = np.unique(np.concatenate((chosen, proposed, free, winners.ravel(), losers.ravel())))
    cells = cells[cells != NONE]
    preference = (
        np.zeros(cells.size) if problem.preference is None else problem.preference.take(cells)
    )

    def rows(flat: Indices) -> Indices:
        return np.where(flat == NONE, NONE, np.searchsorted(cells, flat))

    return Evidence(
        number,
        set(choice) != set(proposal),
        PairTable.of(problem, cells),
        np.where(np.isfinite(preference), preference, 0.0),
        rows(chosen),
        rows(free),
        rows(winners),
        rows(losers),
        np.abs(np.log(problem.survival.take(problem.flat(problem.pinned)))),
        spare,
        rows(proposed),
    )


def _scores(problem: Problem, scored: Problem, alpha: float) -> Floats:
    """Flat log-scores, finite for withheld pairs too, and then -inf for NONE."""
    rewards = np.where(problem.allowed, problem.rewards, 1.0)
    scores = np.log(rewards) - alpha * problem.log_hazard
    if scored.preference is not None:
        liked = np.isfinite(scored.preference)
        scores += np.where(
            liked, scored.preference, scored.preference.min(where=liked, initial=0) - 1
        )
    return np.append(scores, -np.inf)


def _open_cells(problem: Problem, usable: np.ndarray, taken: Indices) -> Indices:
    rows, columns = np.divmod(taken, max(1, problem.shape[1]))
    free = usable.copy()
    free[rows] = free[:, columns] = False
    return np.flatnonzero(free)


def _shortlist(problem: Problem, scores: Floats, cells: Indices, most: int) -> Indices:
    """The best, and a few of the safest."""
    if cells.size <= most:
        return cells
    safest = cells[np.argsort(-problem.survival.take(cells), kind="stable")[: most // 4]]
    best = cells[np.argsort(-scores[cells], kind="stable")[: most - most // 4]]
    return np.union1d(best, safest)


def _blockers(
    problem: Problem, usable: np.ndarray, scores: Floats, chosen: Indices, free: Indices
) -> tuple[Indices, Indices]:
    """As in docs/method.md: no other pair may outrank the chosen pairs that it touches."""
    width = max(1, problem.shape[1])
    by_row, by_column = np.full(problem.shape[0], NONE), np.full(problem.shape[1], NONE)
    by_row[chosen // width], by_column[chosen % width] = chosen, chosen
    rows, columns = np.nonzero(usable & (by_row[:, None] != by_column))
    weakest = chosen[np.argsort(scores[chosen], kind="stable")[:WEAKEST]]
    touched = np.column_stack((by_row[rows], by_column[columns]))
    beaten = np.column_stack((np.tile(weakest, free.size), np.full(weakest.size * free.size, NONE)))
    winners = np.concatenate((touched, beaten))
    losers = np.concatenate((rows * width + columns, free.repeat(weakest.size)))
    # No preference changes that pairs with no risk come first, so such comparisons teach nothing.
    riskless = np.append(problem.survival == 1, False)
    alike = riskless[winners].any(axis=1) == riskless[losers]
    winners = np.where(riskless[winners] == riskless[losers, None], winners, NONE)[alike]
    losers = losers[alike]
    margins = scores[winners].max(axis=1, initial=-np.inf) - scores[losers]
    kept = _closest_and_worst(margins, MOST_COMPARISONS)
    return winners[kept], losers[kept, None]


def _closest_and_worst(margins: Floats, most: int) -> Indices:
    if margins.size <= most:
        return np.arange(margins.size)
    lost = np.flatnonzero(margins < 0)
    lost = lost[np.argsort(margins[lost], kind="stable")]
    spread = lost[:: 1 + lost.size // (most // 2)]
    closest = np.argsort(np.abs(margins), kind="stable")[: most - spread.size]
    return np.union1d(spread, closest)


def _exchanges(
    problem: Problem, usable: np.ndarray, scores: Floats, chosen: Indices, proposed: Indices
) -> tuple[Indices, Indices]:
    """Rivals that give up at most two pairs for one or two others; and the learner's proposal."""
    doubted, missed = np.setdiff1d(chosen, proposed), np.setdiff1d(proposed, chosen)
    order = np.lexsort((scores[chosen], ~np.isin(chosen, doubted)))
    ranked = chosen[order].tolist()
    alone, together = ranked[: 3 * MOST_EXCHANGED], ranked[:MOST_EXCHANGED]
    winners, losers = [], []
    for dropped in ((), *combinations(alone, 1), *combinations(together, 2)):
        cells = np.setdiff1d(_open_cells(problem, usable, np.setdiff1d(chosen, dropped)), dropped)
        taken = _replacements(problem, scores, cells, len(dropped))
        losers.append(taken)
        winners.append(_padded(np.array([dropped], np.intp)).repeat(len(taken), axis=0))
    if 0 < missed.size <= WIDEST and doubted.size <= WIDEST:
        winners.append(_padded(doubted[None]))
        losers.append(_padded(missed[None]))
    return np.concatenate(winners), np.concatenate(losers)


def _replacements(problem: Problem, scores: Floats, cells: Indices, dropped: int) -> Indices:
    """The pairs among `cells` that could have been sent in place of `dropped` pairs."""
    some = _shortlist(problem, scores, cells, CANDIDATES * max(1, dropped))
    rows, columns = np.divmod(some, max(1, problem.shape[1]))
    first, second = np.triu_indices(some.size, 1)
    apart = (rows[first] != rows[second]) & (columns[first] != columns[second])
    doubles = _padded(np.column_stack((some[first], some[second]))[apart])
    singles = _shortlist(problem, scores, cells, 2 * CANDIDATES)
    return np.concatenate((_padded(singles[:, None]), doubles))


def _padded(sides: Indices) -> Indices:
    result = np.full((len(sides), WIDEST), NONE)
    result[:, : sides.shape[1]] = sides
    return result


def _telling(
    problem: Problem, scores: Floats, winners: Indices, losers: Indices, alpha: float, spare: float
) -> tuple[Indices, Indices]:
    """The rivals within the floor that few others beat in both worth and risk."""
    hazards = np.append(np.abs(np.log(np.where(problem.allowed, problem.survival, 1.0))), 0.0)
    possible = hazards[losers].sum(axis=1) - hazards[winners].sum(axis=1) <= spare
    winners, losers = winners[possible], losers[possible]
    worth, costs = np.exp(scores - scores.max(initial=-1e9)), hazards**alpha
    gain, extra = (each[losers].sum(axis=1) - each[winners].sum(axis=1) for each in (worth, costs))
    left, kept = np.lexsort((-gain, extra)), np.zeros(0, np.intp)
    while left.size and kept.size < MOST_COMPARISONS:
        front = gain[left] >= np.maximum.accumulate(gain[left])
        kept, left = np.concatenate((kept, left[front])), left[~front]
    kept = kept[:MOST_COMPARISONS]
    return winners[kept], losers[kept]
