"""With a price on risk in place of its limits, the problem is a plain assignment, and a bound."""

import threading
from itertools import product
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.optimal.contest import Contest
from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats

QUICK = 90_000  # pairs in an assignment that is not worth a thread
CLOSE = 1e-5  # the share of the bound below which another assignment is not worth it
MOST_PRICES = 30
MIXES = 5  # of two limits into one
FILLS = 3  # pairs that a repair adds


class Priced(NamedTuple):
    """The best matching at a price for each limit."""

    prices: Floats
    cells: Indices
    value: float
    loads: Floats

    def bound_at(self, prices: Floats) -> float:
        """At its own prices, this is a bound on every matching that fits."""
        return self.value + float(prices @ (1 - self.loads))


def gains(contest: Contest, prices: Floats) -> Floats:
    """What each pair is worth once its risk is paid for."""
    contest.check_time()
    found = contest.values.copy()
    for price, shares in zip(prices, contest.shares, strict=True):
        found -= price * shares
    return found


def _assign(contest: Contest, worths: Floats) -> Indices:
    """The cells of the best matching. `worths` is overwritten."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and greedy does without

    np.maximum(worths, 0.0, out=worths)
    rows, columns = (np.flatnonzero(worths.any(axis=axis)) for axis in (1, 0))
    costs, found = -worths[rows][:, columns], []
    if costs.size <= QUICK:
        found.append(linear_sum_assignment(costs))
    else:  # it cannot be interrupted, but it can be left behind
        thread = threading.Thread(target=lambda: found.append(linear_sum_assignment(costs)))
        thread.daemon = True
        thread.start()
        thread.join(min(contest.time_left, threading.TIMEOUT_MAX))
    if not found:
        raise OutOfTimeError
    taken = costs[found[0]] < 0
    return rows[found[0][0][taken]] * worths.shape[1] + columns[found[0][1][taken]]


def priced(contest: Contest, prices: Floats) -> Priced:
    """Solve at these prices, and tell the contest the bound."""
    cells = _assign(contest, gains(contest, prices))
    found = Priced(prices, cells, float(contest.values.take(cells).sum()), contest.loads(cells))
    contest.limit(found.bound_at(prices))
    contest.offer(cells)
    return found


def best_prices(contest: Contest) -> Priced:
    """The prices whose bound is lowest, or near enough."""
    known: list[Priced] = []
    guess = _first_guess(contest)
    low, high, share = 0.0, 1.0, 0.0  # the second limit's, in the one that stands for both
    for attempt in range(MIXES if len(contest.shares) > 1 else 1):
        mix = np.array([1 - share, share][: len(contest.shares)])
        loads = _search(contest, mix, known, guess)
        low, high = (share, high) if loads[-1] > loads[0] else (low, share)
        if low == high:
            break
        share = (low + high) / 2 if attempt else 1.0
    return min(known, key=lambda found: found.bound_at(found.prices))


def _search(contest: Contest, mix: Floats, known: list[Priced], guess: float) -> Floats:
    """Find the best price for one mix of the limits, and return the loads there.

    Each known matching is a line below the bound, as a function of the price. Their lowest point
    is tried, until the bound is no higher than that.
    """
    price, reach = guess, 1.1
    for _ in range(MOST_PRICES):
        known.append(found := priced(contest, price * mix))
        _repair(contest, found)
        over = [other for other in known if other.loads @ mix > 1]
        under = [other for other in known if other.loads @ mix <= 1]
        if over and under:
            price, lowest, loads = _lowest_point(over, under, mix)
            if lowest >= contest.bound * (1 - CLOSE):
                return loads
        elif over:
            price, reach = max(price, guess) * reach, min(reach**2, 1e6)
        elif price:
            price, reach = price / reach if reach < 5 else 0.0, reach**2
        else:
            break
    return found.loads


def _lowest_point(
    over: list[Priced], under: list[Priced], mix: Floats
) -> tuple[float, float, Floats]:
    """The highest crossing of a falling line and a rising one: its price, value and loads."""
    crossings = []
    for dear, cheap in product(over, under):
        spread = float((dear.loads - cheap.loads) @ mix)
        price = max(0.0, (dear.value - cheap.value) / spread)
        loads = cheap.loads + (1 - cheap.loads @ mix) / spread * (dear.loads - cheap.loads)
        crossings.append((price, cheap.bound_at(price * mix), loads))
    return max(crossings, key=lambda crossing: crossing[1])


def _repair(contest: Contest, found: Priced) -> None:
    """Offer a matching without the pairs that earn least for their risk, and with any that fit."""
    cells = found.cells[contest.values.take(found.cells) > 0]
    shares = np.array([matrix.take(cells) for matrix in contest.shares])
    order = np.argsort(shares.max(axis=0) / contest.values.take(cells), kind="stable")
    cells = cells[order[shares[:, order].cumsum(axis=1).max(axis=0) <= 1]]
    rows, columns = (
        np.delete(np.arange(size), used)
        for size, used in zip(contest.values.shape, np.divmod(cells, contest.width), strict=True)
    )
    free, room = (rows[:, None] * contest.width + columns).ravel(), 1 - contest.loads(cells)
    for _ in range(FILLS if contest.time_left > 0 else 0):
        for matrix, left in zip(contest.shares, room, strict=True):
            free = free[matrix.take(free) <= left]
        if not (free := free[contest.open.take(free)]).size:
            break
        best = free[contest.values.take(free).argmax()]
        cells = np.append(cells, best)
        room -= [matrix.item(best) for matrix in contest.shares]
        row, column = divmod(best, contest.width)
        free = free[(free // contest.width != row) & (free % contest.width != column)]
    contest.offer(cells)


def _first_guess(contest: Contest) -> float:
    """Of the price. What the best matching so far earns for its risk is rather too high."""
    earned = float(contest.values.take(contest.best).sum())
    return 0.6 * earned / max(float(contest.loads(contest.best).max()), 0.5) or contest.bound


def dues(worths: Floats, cells: Indices, contest: Contest) -> tuple[Floats, Floats]:
    """A due for each robot and each target, so that no pair is worth more than its two.

    If `cells` is the best matching, they add up to its worth. Of all such dues these are central,
    which leaves fewest other pairs that look as good as its own.
    """
    rows, columns = np.divmod(cells, contest.width)
    least = _least_dues(worths, rows, columns, contest)
    most = np.zeros(least.size)
    most[columns] = worths[rows, columns] - _least_dues(worths.T, columns, rows, contest)[rows]
    by_target = np.maximum((least + most) / 2, 0.0)
    return (worths - by_target).max(axis=1, initial=0.0), by_target


def _least_dues(worths: Floats, rows: Indices, columns: Indices, contest: Contest) -> Floats:
    """Of the columns, by Bellman and Ford's method."""
    own = worths[rows, columns]
    due = np.delete(worths, rows, axis=0).max(axis=0, initial=0.0)
    rising, trifle = np.arange(rows.size), 1e-15 * contest.bound
    for _ in range(rows.size + 1):
        contest.check_time()
        left = own[rising] - due[columns[rising]]
        raised = np.maximum(due, (worths[rows[rising]] - left[:, None]).max(axis=0, initial=0.0))
        rising, due = np.flatnonzero((raised - due)[columns] > trifle), raised
        if not rising.size:
            break
    return due
