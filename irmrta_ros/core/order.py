"""At which alpha greedy's first picks are a given set of pairs, in whatever order.

They are unless some other pair is a *blocker*: it outranks every chosen pair that shares its robot
or target, or it shares neither (it is *free*) and outranks any chosen pair. Scores are lines in
alpha, so each blocker rules out one interval.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irmrta_ros.core.price import clip
from irmrta_ros.core.problem import Indices, Pair, Pairs, Problem
from irmrta_ros.core.risk import Floats, Interval

SCORE_MARGIN = 1e-12  # a lead that rounding cannot undo
BLOCK_SIZE = 1 << 15  # pairs examined at once: they stay in the processor's cache
# A row or column with no chosen pair is held by a line that every pair beats, or that none does.
PINNED, FREE = -2, -1
STAND_IN_REWARDS, STAND_IN_HAZARDS = (1e30, -1e30), (1e3, 1e3)


class Blockers(NamedTuple):
    """The pair at flat index `pairs[k]` outranks both `holders[:, k]` from starts[k] to ends[k].

    Holders are positions in the list of chosen pairs; one may be FREE, or both the same.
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
        live = self.within(span[0] - slack, span[1] + slack).nonzero()[0]
        found, low = [], span[0]
        for start, end in sorted(
            zip(self.starts[live].tolist(), self.ends[live].tolist(), strict=True)
        ):
            if low <= start + slack:
                found.append((low, min(start, span[1])))
            low = max(low, end)
        return [gap for gap in (*found, (low, span[1])) if gap[0] <= gap[1] + slack]

    def within(self, low: float, high: float) -> NDArray[np.bool_]:
        """Which of them block somewhere from `low` to `high`."""
        return (self.starts < np.minimum(self.ends, high)) & (self.ends > low)

    def edges(self) -> frozenset[tuple[int, int]]:
        """Their distinct pairs of holders."""
        return frozenset(zip(*self.holders.tolist(), strict=True))


class Stretch(NamedTuple):
    """A range of alpha over which one pair, or none, is the best free pair."""

    low: float
    high: float
    next_pick: Pair | None


class _Line(NamedTuple):
    """One pair's log-score: reward - alpha * hazard."""

    pair: int
    reward: float
    hazard: float


class _Lines(NamedTuple):
    """The log-scores of many pairs, as arrays."""

    pairs: Indices
    rewards: Floats
    hazards: Floats

    def leader(self, alpha: float) -> tuple[_Line, Floats]:
        """The highest line at `alpha`, and all the scores."""
        scores = self.rewards - alpha * self.hazards
        best = scores.argmax()
        return _Line(
            self.pairs.item(best), self.rewards.item(best), self.hazards.item(best)
        ), scores


class Order:
    """The blockers of `chosen`, once the `pinned` pairs are out of play.

    Intervals err on the side of blocking, by a margin. A span of a single point is judged exactly
    as greedy would judge it, ties included.
    """

    def __init__(self, problem: Problem, chosen: Pairs, pinned: Pairs) -> None:
        self.problem, self.chosen = problem, chosen
        self._chosen = problem.flat((*chosen, (0, 0), (0, 0)))  # the last two are never compared
        self._reward = np.array((*map(problem.log_reward.item, chosen), *STAND_IN_REWARDS))
        self._hazard = np.array((*map(problem.log_hazard.item, chosen), *STAND_IN_HAZARDS))
        rows, columns = [FREE] * problem.shape[0], [FREE] * problem.shape[1]
        for position, (robot, target) in enumerate(chosen):
            rows[robot] = columns[target] = position
        for robot, target in pinned:
            rows[robot] = columns[target] = PINNED
        self._rows, self._columns = np.array(rows, np.intp), np.array(columns, np.intp)

    def blocks(self) -> list[slice]:
        """The rows, in portions."""
        step = max(1, BLOCK_SIZE // max(1, self.problem.shape[1]))
        return [slice(row, row + step) for row in range(0, self.problem.shape[0] or 1, step)]

    def blockers(self, rows: slice, span: Interval, stretches: Iterable[Stretch] = ()) -> Blockers:
        """The blockers among the pairs in `rows` that touch a chosen one, and the next picks."""
        suspect = self._rows[rows, None] != self._columns
        if rows.start:  # by now the span is likely to be narrow, and this leaves very few
            suspect &= self._may_outrank(rows, span)
        width = self.problem.shape[1]
        touching = suspect.ravel().nonzero()[0] + rows.start * width
        robots, targets = np.divmod(touching, width)
        # A next pick has to stay below each chosen pair.
        leaders = self.problem.flat(stretch.next_pick for stretch in stretches if stretch.next_pick)
        count = self._chosen.size - 2
        each = np.array([*range(count)] * leaders.size, np.intp)
        holders = np.concatenate((self._rows[robots], each, self._columns[targets], each))
        pairs = np.concatenate((touching, leaders.repeat(count)))
        return self._outranking(pairs, holders.reshape(2, -1), span)

    def all_blockers(
        self, span: Interval, stretches: list[Stretch], check_time: Callable[[], None]
    ) -> Blockers:
        """The pairs of the whole matrix that block within `span`, with no FREE holders."""
        parts = []
        for rows in self.blocks():
            check_time()
            part = self.blockers(rows, span, () if rows.start else stretches)
            parts.append(part.where(part.within(*span)))
        found = Blockers._make(np.concatenate(c, axis=-1) for c in zip(*parts, strict=True))
        holders = np.where(found.holders == FREE, found.holders[::-1], found.holders)
        return found._replace(holders=holders)

    def stretches(self, span: Interval, check_time: Callable[[], None]) -> list[Stretch]:
        """The upper envelope of the free pairs' scores, from low alpha to high."""
        pairs = ((self._rows == FREE)[:, None] & (self._columns == FREE)).ravel().nonzero()[0]
        lines = _Lines(
            pairs, self.problem.log_reward.take(pairs), self.problem.log_hazard.take(pairs)
        )
        if not pairs.size or (line := lines.leader(span[0])[0]).reward == -np.inf:
            return [Stretch(*span, None)]
        found, low, width = [], span[0], self.problem.shape[1]
        # Lines still to come, nearest last, each with those that could lead just before it.
        ahead = [(lines.leader(span[1])[0], lines)]
        while ahead:
            following, lines = ahead.pop()
            if (steeper := line.hazard - following.hazard) <= 0:
                continue
            crossing = clip((line.reward - following.reward) / steeper, *span)
            best, scores = lines.leader(crossing)
            bar = line.reward - crossing * line.hazard + SCORE_MARGIN / 4
            if best.reward - crossing * best.hazard > bar:
                check_time()
                above = (scores > bar).nonzero()[0]
                lines = _Lines(lines.pairs[above], lines.rewards[above], lines.hazards[above])
                ahead += (following, lines), (best, lines)
            else:
                found.append(
                    Stretch(low, crossing - SCORE_MARGIN / steeper, divmod(line.pair, width))
                )
                line, low = following, crossing + SCORE_MARGIN / steeper
        return [*found, Stretch(low, span[1], divmod(line.pair, width))]

    def _may_outrank(self, rows: slice, span: Interval) -> NDArray[np.bool_]:
        """A line that is below a holder at both ends of the span is below it throughout."""
        ends = np.array(span)[:, None]
        bars = self._reward - ends * self._hazard - SCORE_MARGIN
        scores = self.problem.log_reward[rows] - ends[:, None] * self.problem.log_hazard[rows]
        over_row = scores >= bars[:, self._rows[rows], None]
        over_column = scores >= bars[:, None, self._columns]
        return (over_row[0] | over_row[1]) & (over_column[0] | over_column[1])

    def _outranking(self, pairs: Indices, holders: Indices, span: Interval) -> Blockers:
        reward, hazard = self.problem.log_reward.take(pairs), self.problem.log_hazard.take(pairs)
        held_reward, held_hazard = self._reward[holders], self._hazard[holders]
        if span[0] == span[1]:
            lead = (reward - span[0] * hazard) - (held_reward - span[0] * held_hazard)
            decline, doubt = np.zeros_like(lead), 0.0
        else:
            lead, decline, doubt = reward - held_reward, hazard - held_hazard, SCORE_MARGIN
        if np.count_nonzero(decline) < decline.size:
            # The lower index wins a tie, and rounding can make a tie of lines that are very close.
            wins = np.where(pairs < self._chosen[holders], lead >= -doubt, lead > 0)
            parallel = decline == 0
            lead[parallel], decline[parallel] = np.where(wins[parallel], np.inf, -np.inf), 1.0
        crossing, falling = (lead + SCORE_MARGIN) / decline, decline > 0
        starts, ends = np.where(falling, -np.inf, crossing), np.where(falling, crossing, np.inf)
        return Blockers(
            pairs, holders, np.maximum(starts[0], starts[1]), np.minimum(ends[0], ends[1])
        )
