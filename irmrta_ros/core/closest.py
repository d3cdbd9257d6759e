"""The allocation nearest to a refused suggestion that parameters alone can give."""

from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.demand import Demand, GreedyDemand, OptimalDemand
from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.greedy import pick_order
from irmrta_ros.core.order import Order, Stretch
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.risk import Interval
from irmrta_ros.core.search import Search
from irmrta_ros.core.solve import solve

PATIENCE = 0.25  # seconds: the refusal is ready, and someone is waiting for it
STEP = 1e-9  # of alpha, kept from a change of order


class Closest(NamedTuple):
    """No pairs: the current allocation is as near as any."""

    pairs: Pairs | None = None
    distance: float = 0.0
    proven: bool = False


def closest(demand: Demand, search: Search) -> Closest:
    """The fewest pairs added or removed, and then the least distance."""
    with suppress(OutOfTimeError):
        demand.replay(search.current, search)
        to_beat = len(set(demand.replayed) ^ set(demand.pairs))
        if isinstance(demand, OptimalDemand):
            return _among_rivals(demand, to_beat, search)
        return _among_prefixes(demand, to_beat, search)
    return Closest()


def _among_prefixes(demand: Demand, to_beat: int, search: Search) -> Closest:
    """Whatever greedy can give is the start of its order of picks at some alpha."""
    problem, wanted, complete = demand.problem, set(demand.chosen), False
    by_changes: dict[int, list[tuple[Pairs, int, Interval]]] = defaultdict(list)
    with suppress(OutOfTimeError):
        for picks, span in _orders(problem, search.fresh(at_most=PATIENCE)):
            steps = [len(wanted), *(-1 if pick in wanted else 1 for pick in picks)]
            for size, changes in enumerate(np.cumsum(steps).tolist()):
                if changes < to_beat:
                    by_changes[changes].append((picks, size, span))
        complete = True
    for changes in sorted(by_changes):
        search.check_time()
        cells = []
        for picks, size, span in by_changes[changes]:
            next_pick = picks[size] if size < len(picks) else None
            if not size or problem.keeps_floor((*problem.pinned, *picks[:size])):
                cells += GreedyDemand(problem, picks[:size]).cells([Stretch(*span, next_pick)])
        if answer := search.fresh().explore(cells):
            demand.replay(answer.parameters, search)
            return Closest(demand.replayed, answer.cost, complete)
    return Closest(proven=complete)


def _orders(problem: Problem, search: Search) -> Iterator[tuple[Pairs, Interval]]:
    """Each order of picks with its range of alpha, coarse to fine in case time runs out."""
    for alpha in search.tie_points:
        yield tuple(pick_order(problem, alpha, problem.pinned)), (alpha, alpha)
        search.check_time()
    unseen = deque([search.bounds.alpha])
    while unseen:
        low, high = unseen.popleft()
        if low < high:
            alpha = (low + high) / 2
            picks = tuple(pick_order(problem, alpha, problem.pinned))
            changes = _changes_of_order(problem, picks, (low, high), search)
            start = min(alpha, changes[changes < alpha + STEP].max(initial=low))
            end = max(alpha, changes[changes > alpha - STEP].min(initial=high))
            yield picks, (min(alpha, start + STEP), max(alpha, end - STEP))
            unseen += (low, start - STEP), (end + STEP, high)


def _changes_of_order(problem: Problem, picks: Pairs, span: Interval, search: Search) -> np.ndarray:
    """Where another pair begins to block the picks, or two neighbours among them change places."""
    blockers = Order(problem, picks, problem.pinned).all_blockers(span, [], search.check_time)
    cells = problem.flat(picks)
    leads, declines = (np.diff(m.take(cells)) for m in (problem.log_reward, problem.log_hazard))
    crossings = leads[declines != 0] / declines[declines != 0]
    return np.concatenate((blockers.starts, blockers.ends, crossings))


def _among_rivals(demand: OptimalDemand, to_beat: int, search: Search) -> Closest:
    """The optimal allocations cannot be listed, so only those met on the way are considered."""
    wanted = set(demand.pairs)
    for rival in sorted(demand.rivals, key=lambda rival: len(rival ^ wanted)):
        if len(rival ^ wanted) < to_beat:
            chosen = tuple(sorted(rival.difference(demand.kept)))
            result = solve([OptimalDemand(demand.problem, chosen)], search.fresh())
            if result.success:
                return Closest(result.pairs, result.distance)
    return Closest()
