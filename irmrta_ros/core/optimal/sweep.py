"""Robot by robot, every partial matching that the bounds leave. With too many, the best."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.optimal.contest import Contest
from irmrta_ros.core.optimal.pricing import Priced, dues, gains
from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats

NOBODY = -1
MOST_CELLS = 20_000
ROOM = 250_000  # states that one step may make, which bounds its time and its memory
LOAD_SLACK = 1e-13  # for rounding; the contest checks exactly


class Bounds:
    """At each of several prices: a bound, and how far each choice lowers it."""

    def __init__(self, contest: Contest, solved: list[Priced]) -> None:
        totals, by_robot, by_target = [], [], []
        hopes = np.where(contest.open, np.inf, -np.inf)
        for prices, cells, *_ in solved:
            worths = gains(contest, prices)
            robots, targets = dues(worths, cells, contest)
            totals.append(robots.sum() + targets.sum() + prices.sum())
            by_robot.append(robots)
            by_target.append(targets)
            worths -= robots[:, None] - totals[-1]
            worths -= targets
            np.minimum(hopes, worths, out=hopes)
        self.prices = np.array([found.prices for found in solved])
        self.totals = np.array(totals)
        self.by_robot, self.by_target = np.transpose(by_robot), np.transpose(by_target)
        contest.check_time()
        cells = np.flatnonzero(hopes >= contest.threshold)
        if cells.size > MOST_CELLS + 1:
            cells = cells[np.argpartition(-hopes.take(cells), MOST_CELLS)[: MOST_CELLS + 1]]
        # Best first, with the most that any matching which has each could be worth.
        self.cells = cells[np.argsort(-hopes.take(cells), kind="stable")]
        self.hopes = hopes.take(self.cells)

    def in_play(self, contest: Contest) -> Indices:
        """The cells that a matching as good as the best could have."""
        return self.cells[self.hopes >= contest.threshold]


class _States(NamedTuple):
    """Partial matchings, one in each row."""

    hopes: Floats  # at each price
    loads: Floats
    value: np.ndarray
    bonus: Floats
    used: np.ndarray  # a bit for each target that a later robot may want

    def at(self, rows: np.ndarray) -> "_States":
        return _States(*(column[rows] for column in self))


def sweep(contest: Contest, bounds: Bounds, width: int, most_cells: int) -> bool:
    """Search with at most `width` states and `most_cells` pairs. True if nothing was left out."""
    in_play = bounds.in_play(contest)
    cells = in_play[: min(most_cells, MOST_CELLS)]
    left_out = bounds.hopes[cells.size] if cells.size < in_play.size else -np.inf
    steps = _Steps(contest, bounds, cells)
    states, trail = steps.start(), []
    width = min(width, 10 * ROOM // max(1, len(steps.robots)))  # for the trail
    for step in range(len(steps.robots)):
        contest.check_time()
        parents, choices, states = steps.take(step, states)
        kept, most = _undominated(states), min(width, ROOM // steps.choices(step + 1))
        if kept.size > most:
            hopes = states.hopes[kept].min(axis=1)
            order = np.argpartition(-hopes, most)
            kept, left_out = kept[order[:most]], max(left_out, hopes[order[most]])
        states = states.at(kept)
        trail.append((parents[kept].astype(np.int32), choices[kept].astype(np.int32)))
    for state in np.lexsort((states.bonus, states.value))[::-1].tolist():
        contest.offer(found := _matching(trail, state))
        if contest.loads(found).max() <= 1:
            break
    contest.limit(max(left_out, contest.merit(contest.best)[0]))
    return bool(left_out < contest.threshold)


class _Steps:
    """The robots, in an order that keeps few targets open at once, and the choices of each."""

    def __init__(self, contest: Contest, bounds: Bounds, cells: Indices) -> None:
        self._contest, self._bounds = contest, bounds
        rows, columns = np.divmod(cells, contest.width)
        self.robots = _order(rows, columns, contest.values.shape)
        place = np.zeros(contest.values.shape[0], np.intp)
        place[self.robots] = np.arange(len(self.robots))
        order = np.argsort(place[rows], kind="stable")
        self._cells, rows, self._targets = cells[order], rows[order], columns[order]
        self._starts = np.searchsorted(place[rows], np.arange(len(self.robots) + 1))
        self._loads = np.transpose([shares.take(self._cells) for shares in contest.shares])
        values = contest.values.take(self._cells)
        self._values, self._bonus = values.astype(np.int64), contest.bonus(self._cells)
        worths = values[:, None] - self._loads @ bounds.prices.T
        self._losses = bounds.by_robot[rows] + bounds.by_target[self._targets] - worths
        _, from_the_end = np.unique(self._targets[::-1], return_index=True)
        self._last = np.zeros(cells.size, bool)  # whether no later robot may want its target
        self._last[cells.size - 1 - from_the_end] = True
        self._bits = self._allot_bits()

    def start(self) -> _States:
        """The empty matching. Robots and targets with no pair here lose their dues at once."""
        bounds = self._bounds
        idle = np.delete(bounds.by_robot, self.robots, axis=0).sum(axis=0)
        idle += np.delete(bounds.by_target, self._targets, axis=0).sum(axis=0)
        return _States(
            hopes=(bounds.totals - idle)[None],
            loads=np.zeros((1, self._loads.shape[1])),
            value=np.zeros(1, np.int64),
            bonus=np.zeros(1),
            used=np.zeros((1, self._bits.shape[1]), np.uint64),
        )

    def choices(self, step: int) -> int:
        """How many a robot has, with that of staying idle."""
        return 1 + int(np.ptp(self._starts[step : step + 2]))

    def take(self, step: int, states: _States) -> tuple[Indices, Indices, _States]:
        """Each state with each choice of one more robot: its parent, the cell, and the state."""
        own, bounds = slice(*self._starts[step : step + 2]), self._bounds

        def options(of_pairs: np.ndarray, of_nobody: object = 0) -> np.ndarray:
            listed = np.empty((own.stop - own.start + 1, *of_pairs.shape[1:]), of_pairs.dtype)
            listed[:-1], listed[-1] = of_pairs[own], of_nobody
            return listed

        bits, last = options(self._bits), self._last[own]
        taken = (states.used[:, None] & bits).any(axis=2)
        # A target that closes now loses its due, unless it has been taken or is taken here.
        closing = bounds.by_target[self._targets[own]] * last[:, None]
        hopes = states.hopes - ~taken[:, :-1] @ closing
        losses = options(self._losses, bounds.by_robot[self.robots[step]])
        losses[:-1] -= closing
        spare = hopes - self._contest.threshold
        parents, choices = np.nonzero((spare[:, :1] >= losses[:, 0]) & ~taken)
        loads = states.loads[parents] + options(self._loads)[choices]
        viable = (spare[parents] >= losses[choices]).all(axis=1)
        viable &= (loads <= 1 + LOAD_SLACK).all(axis=1)
        parents, choices = parents[viable], choices[viable]
        children = _States(
            hopes[parents] - losses[choices],
            loads[viable],
            states.value[parents] + options(self._values)[choices],
            states.bonus[parents] + options(self._bonus)[choices],
            (states.used[parents] | bits[choices]) & ~np.bitwise_or.reduce(bits[:-1][last], axis=0),
        )
        return parents, options(self._cells, NOBODY)[choices], children

    def _allot_bits(self) -> np.ndarray:
        """Each pair's target as a bit of a few words. A bit serves again once its target closes."""
        allotted: dict[int, int] = {}
        free: list[int] = []
        numbers, targets, closing, count = [], self._targets.tolist(), self._last.tolist(), 0
        for start, end in pairwise(self._starts.tolist()):
            for target in targets[start:end]:
                if target not in allotted:
                    allotted[target] = free.pop() if free else count
                    count = max(count, allotted[target] + 1)
                numbers.append(allotted[target])
            free += [numbers[at] for at in range(start, end) if closing[at]]
        words, places = np.divmod(np.array(numbers, np.uint64), np.uint64(64))
        bits = np.zeros((len(numbers), count // 64 + 1), np.uint64)
        bits[np.arange(len(numbers)), words] = np.uint64(1) << places
        return bits


def _order(rows: Indices, columns: Indices, shape: tuple[int, ...]) -> Indices:
    from scipy.sparse import csgraph, csr_matrix

    ends = np.concatenate((rows, columns + shape[0]), dtype=np.int32)
    links = np.ones(ends.size, bool), (ends, np.roll(ends, rows.size))
    order = csgraph.reverse_cuthill_mckee(csr_matrix(links, (sum(shape),) * 2), symmetric_mode=True)
    return order[np.isin(order, rows)]


def _undominated(states: _States) -> Indices:
    """Of states that have used the same open targets, one with more merit and less risk wins."""
    if states.value.size < 30:
        return np.arange(states.value.size)
    by_merit = np.lexsort((states.bonus, states.value))
    ranks = np.empty_like(by_merit)
    ranks[by_merit] = np.arange(by_merit.size)
    order = np.lexsort((-ranks, states.loads[:, 0], *states.used.T))
    used = states.used[order]
    groups = np.append(0, (used[1:] != used[:-1]).any(axis=1).cumsum())
    standing = groups * order.size + ranks[order]
    leaders = by_merit[np.maximum.accumulate(standing) % order.size]
    beaten = (leaders != order) & (states.loads[leaders, -1] <= states.loads[order, -1])
    return order[~beaten]


def _matching(trail: list[tuple[np.ndarray, np.ndarray]], state: int) -> Indices:
    cells = []
    for parents, choices in reversed(trail):
        cells.append(choices[state])
        state = parents[state]
    return np.array([cell for cell in cells if cell != NOBODY], np.intp)
