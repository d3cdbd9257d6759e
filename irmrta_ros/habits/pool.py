"""The evidence of all remembered rounds, as one table and one list of comparisons."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from irmrta_ros.core import RiskParameters, Strategy
from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.evidence import NONE, Evidence
from irmrta_ros.habits.table import PairTable

SURELY_FITS = 0.9  # of the budget so far
SEVERAL = 3  # corrections
LATELY = 20  # rounds
LEAST_GAINS = 0.35  # a quantile; the smallest gains are those of slips, or are misjudged
RECKLESS = 0.1  # by which a choice lowers the chance of no damage


class Pool:
    """Indices are rows of `pairs`; `starts` has the first row of each round."""

    def __init__(self, rounds: Sequence[Evidence], strategy: Strategy) -> None:
        self.rounds, self.greedy = rounds, strategy == Strategy.GREEDY
        self.pairs = PairTable.joined([evidence.pairs for evidence in rounds])
        sizes = [len(evidence.pairs) for evidence in rounds]
        self.starts = np.cumsum([0, *sizes])
        self.numbers = np.repeat([evidence.number for evidence in rounds], sizes)  # of each pair
        self.preference = np.concatenate([evidence.preference for evidence in rounds])
        self.owners, self.winners = self._joined([evidence.winners for evidence in rounds])
        _, self.losers = self._joined([evidence.losers for evidence in rounds])
        self.choosers, self.chosen = self._joined([evidence.chosen for evidence in rounds])
        self.proposers, self.proposed = self._joined([evidence.proposed for evidence in rounds])
        self.corrected = np.array([evidence.corrected for evidence in rounds])
        self.approved = np.array([evidence.approved for evidence in rounds])
        self.dropped = np.zeros(len(self.pairs) + 1, bool)  # proposed, but not chosen
        self.dropped[self.proposed], self.dropped[self.chosen] = True, False

    @cached_property
    def free(self) -> Indices:
        """A row for each round: the pairs that could have been added, padded with NONE."""
        owners, pairs = self._joined([evidence.free for evidence in self.rounds])
        places = np.arange(owners.size) - np.searchsorted(owners, owners)
        rows = np.full((len(self.rounds), places.max(initial=0) + 1), NONE)
        rows[owners, places] = pairs
        return rows

    def plain_scores(self, alpha: float) -> Floats:
        """What each pair is worth with no habits, as a logarithm."""
        scores = self.pairs.log_reward + self.preference
        return scores - alpha * self.pairs.log_hazard if self.greedy else scores

    def margins(self, scores: Floats) -> Floats:
        """By how much each comparison goes the way that it did, under these scores."""
        if self.greedy:  # which needs no shares
            padded = np.append(scores, -1e9)
            return np.maximum(*padded[self.winners.T]) - padded[self.losers[:, 0]]
        return self.side(scores, self.winners)[0] - self.side(scores, self.losers)[0]

    def correction_rate(self, before: int | None = None) -> float:
        """The share of the last few rounds that were corrected; or of those before some place."""
        return float(self.corrected[:before][-LATELY:].mean())

    def tolerances(self, margins: Floats) -> Floats:
        """For each comparison: by how much it could go the other way with no correction.

        People let small things pass. How small shows in the least that their corrections gained.
        """
        overruled = self.dropped[self.losers].any(axis=1) & (self.winners[:, 0] != NONE)
        gains = np.full(len(self.rounds), -np.inf)
        np.maximum.at(gains, self.owners[overruled], margins[overruled])
        gains = gains[gains > -np.inf]
        if gains.size < SEVERAL:
            return np.where(self.approved, np.inf, 0.0)[self.owners]
        return max(float(np.quantile(gains, LEAST_GAINS)), 0.0) * ~self.corrected[self.owners]

    def reckless(self) -> np.ndarray:
        """The comparisons of a round that chose much more risk, if it is the only one that did."""
        survival = np.append(self.pairs.survival, 1.0)
        lost = survival[self.losers].prod(axis=1) - survival[self.winners].prod(axis=1)
        daring = (lost > RECKLESS) & self.dropped[self.losers].any(axis=1)
        rounds = np.unique(self.owners[daring])
        return np.isin(self.owners, rounds) & (rounds.size == 1)

    def side(self, scores: Floats, members: Indices) -> tuple[Floats, Floats]:
        """What sides are worth, and the share that each member has in that."""
        values = np.append(scores, -1e9)[members.T]
        best = values.max(axis=0)
        if self.greedy:
            shares = values == best
            return best, (shares / shares.sum(axis=0)).T
        shares = np.exp(values - best)
        return best + np.log(shares.sum(axis=0)), (shares / shares.sum(axis=0)).T

    def picks(self, scores: Floats, comparisons: Indices) -> Any:
        """A sparse matrix of chosen pairs x these comparisons: 1 where that pair is the winner."""
        from scipy.sparse import csc_matrix  # slow to import, and a preference does without

        winners, places = self.winners[comparisons], np.arange(comparisons.size)
        best = winners[places, np.append(scores, -np.inf)[winners].argmax(axis=1)]
        chosen, rows = np.unique(best, return_inverse=True)
        starts, shape = np.arange(places.size + 1), (chosen.size, places.size)
        return csc_matrix((np.ones(places.size), rows, starts), shape)

    def binding(self, parameters: RiskParameters) -> np.ndarray:
        """Which comparisons were the supervisor's to make: a rival may not have fitted."""
        if self.greedy:
            return np.ones(len(self.owners), bool)
        costs = np.append(self.pairs.hazard**parameters.alpha, 0.0)
        loads = np.bincount(self.choosers, costs[self.chosen], len(self.rounds))
        loads = loads + [(item.kept_hazards**parameters.alpha).sum() for item in self.rounds]
        room = np.maximum(SURELY_FITS * parameters.budget - loads, 0.0)
        extra = costs[self.losers].sum(axis=1) - costs[self.winners].sum(axis=1)
        return (extra <= room[self.owners]) & (self.winners[:, 0] != NONE)

    def by_round(self, values: np.ndarray) -> list[np.ndarray]:
        """Something that each pair has, split into rounds."""
        return np.split(values, self.starts[1:-1])

    def _joined(self, parts: list[Indices]) -> tuple[Indices, Indices]:
        owners = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        local = np.concatenate(parts)
        shifted = (local.T + self.starts[owners]).T
        return owners, np.where(local == NONE, NONE, shifted)
