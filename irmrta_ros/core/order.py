"""At which alpha greedy's first picks are a given set of pairs, in whatever order.

They are unless some other pair is a *blocker*: it outranks every chosen pair that shares its robot
or target, or it shares neither (it is *free*) and outranks any chosen pair. Scores are lines in
alpha, so each blocker rules out one interval.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.price import clip
from irmrta_ros.core.problem import Indices, Pair, Pairs, Problem
from irmrta_ros.core.risk import Floats, Interval

SCORE_MARGIN = 1e-12  # a lead that rounding cannot undo
BLOCK_SIZE = 1 << 15  # pairs examined at once: they stay in the processor's cache
FREE, PINNED = -1, -2  # holders of a row or column that has no chosen pair


class Blockers(NamedTuple):
    """The pair at flat index `pairs[k]` outranks both `holders[:, k]` from starts[k] to ends[k].

    Holders are positions in the list of chosen pairs. A blocker with one holder has it twice.
    """

    pairs: Indices
    holders: Indices
    starts: Floats
    ends: Floats

    def where(self, selection: np.ndarray) -> "Blockers":
        """The blockers that a mask or an index array selects."""
        return Blockers._make(column[..., selection] for column in self)

    def gaps(self, span: Interval, slack: float) -> list[Interval]:
        """The parts of `span` left open, and (low above high) those closed by at most `slack`."""
        live = (self.starts < self.ends).nonzero()[0]
        if not live.size:
            return [span]
        live = live[self.starts[live].argsort()]
        lows = np.maximum.accumulate(np.concatenate((span[:1], self.ends[live])))
        highs = np.minimum(np.concatenate((self.starts[live], span[1:])), span[1])
        found = lows <= highs + slack
        return list(zip(lows[found].tolist(), highs[found].tolist(), strict=True))


class Stretch(NamedTuple):
    """A range of alpha over which one pair, or none, is the best free pair."""

    low: float
    high: float
    next_pick: Pair | None


class Order:
    """The blockers of `chosen`, once the problem's own pins are out of play.

    Intervals err on the side of blocking, by a margin. A span of a single point is judged exactly
    as greedy would judge it, ties included.
    """

    def __init__(self, problem: Problem, chosen: Pairs) -> None:
        self.problem = problem
        self._chosen = problem.flat(chosen)
        self._reward = problem.log_reward.take(self._chosen)
        self._hazard = problem.log_hazard.take(self._chosen)
        rows, columns = [FREE] * problem.shape[0], [FREE] * problem.shape[1]
        for position, (robot, target) in enumerate(chosen):
            rows[robot] = columns[target] = position
        for robot, target in problem.pinned:
            rows[robot] = columns[target] = PINNED
        self._rows, self._columns = np.array(rows, np.intp), np.array(columns, np.intp)
        self._free_rows, self._free_columns = self._rows == FREE, self._columns == FREE

    def blocks(self) -> list[slice]:
        """The rows, in portions."""
        step = max(1, BLOCK_SIZE // max(1, self.problem.shape[1]))
        return [slice(row, row + step) for row in range(0, self.problem.shape[0], step)]

    def touching_blockers(self, rows: slice, span: Interval) -> Blockers:
        """The blockers in `rows` that share a robot or a target with a chosen pair."""
        # A line that is below its holder at both ends of the span is below it throughout.
        ends = np.array(span)[:, None]
        bars = np.empty((2, self._chosen.size + 2))
        bars[:, :PINNED] = self._reward - ends * self._hazard - SCORE_MARGIN
        bars[:, PINNED:] = np.inf, -np.inf
        scores = self.problem.log_reward[rows] - ends[:, None] * self.problem.log_hazard[rows]
        over_row = scores >= bars.take(self._rows[rows], axis=1)[:, :, None]
        over_column = scores >= bars.take(self._columns, axis=1)[:, None]
        suspect = (over_row[0] | over_row[1]) & (over_column[0] | over_column[1])
        suspect &= ~(self._free_rows[rows, None] & self._free_columns)
        width = self.problem.shape[1]
        pairs = suspect.ravel().nonzero()[0] + rows.start * width
        holders = np.array((self._rows[pairs // width], self._columns[pairs % width]))
        return self._outranking(pairs, np.where(holders == FREE, holders[::-1], holders), span)

    def free_blockers(self, stretches: list[Stretch], span: Interval) -> Blockers:
        """Where the best free pairs outrank a chosen one."""
        leaders = self.problem.flat(s.next_pick for s in stretches if s.next_pick)
        count = self._chosen.size
        holders = np.arange(leaders.size * count) % max(count, 1)
        return self._outranking(leaders.repeat(count), np.array((holders, holders)), span)

    def stretches(self, span: Interval, check_time: Callable[[], None]) -> list[Stretch]:
        """The upper envelope of the free pairs' scores, from low alpha to high."""
        pairs = (self._free_rows[:, None] & self._free_columns).ravel().nonzero()[0]
        reward, hazard = self.problem.log_reward.take(pairs), self.problem.log_hazard.take(pairs)

        def leader(alpha: float, among: Indices | slice) -> tuple[int, Floats]:
            scores = reward[among] - alpha * hazard[among]
            return int(scores.argmax()), scores

        def stretch(low: float, high: float, line: int) -> Stretch:
            return Stretch(low, high, divmod(pairs.item(line), self.problem.shape[1]))

        everyone = slice(None)
        line = leader(span[0], everyone)[0] if pairs.size else None
        if line is None or reward[line] == -np.inf:
            return [Stretch(*span, None)]
        found, low = [], span[0]
        # Lines still to come, nearest last, each with those that could lead just before it.
        ahead: list[tuple[int, Indices | slice]] = [(leader(span[1], everyone)[0], everyone)]
        while ahead:
            following, among = ahead.pop()
            steeper = hazard.item(line) - hazard.item(following)
            if steeper <= 0:
                continue
            crossing = clip((reward.item(line) - reward.item(following)) / steeper, *span)
            best, scores = leader(crossing, among)
            bar = reward.item(line) - crossing * hazard.item(line) + SCORE_MARGIN / 4
            if scores.item(best) > bar:
                check_time()
                lines = np.arange(pairs.size)[among]
                above = lines[scores > bar]
                ahead += (following, above), (lines.item(best), above)
            else:
                found.append(stretch(low, crossing - SCORE_MARGIN / steeper, line))
                line, low = following, crossing + SCORE_MARGIN / steeper
        return [*found, stretch(low, span[1], line)]

    def _outranking(self, pairs: Indices, holders: Indices, span: Interval) -> Blockers:
        reward, hazard = self.problem.log_reward.take(pairs), self.problem.log_hazard.take(pairs)
        held_reward, held_hazard = self._reward[holders], self._hazard[holders]
        if span[0] == span[1]:
            lead = (reward - span[0] * hazard) - (held_reward - span[0] * held_hazard)
            decline, doubt = np.zeros_like(lead), 0.0
        else:
            lead, decline, doubt = reward - held_reward, hazard - held_hazard, SCORE_MARGIN
        parallel = decline == 0
        crossing = (lead + SCORE_MARGIN) / (decline + parallel)
        starts = np.where(decline < 0, crossing, -np.inf)
        ends = np.where(decline > 0, crossing, np.inf)
        # The lower index wins a tie, and rounding can make a tie of lines that are very close.
        wins = np.where(pairs < self._chosen[holders], lead >= -doubt, lead > 0)
        starts[parallel > wins] = np.inf
        return Blockers(
            pairs, holders, np.maximum(starts[0], starts[1]), np.minimum(ends[0], ends[1])
        )
