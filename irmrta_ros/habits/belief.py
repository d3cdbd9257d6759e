"""From the remembered rounds to the parameters and the preference that later rounds use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from irmrta_ros.core import RiskParameters, Strategy
from irmrta_ros.habits.budget import BudgetGrid
from irmrta_ros.habits.claims import claims, withholds
from irmrta_ros.habits.evidence import Evidence
from irmrta_ros.habits.factors import Factors
from irmrta_ros.habits.pool import Pool
from irmrta_ros.habits.preference import Habit, Preference, Weighted
from irmrta_ros.habits.ranking import Ranking
from irmrta_ros.habits.steps import Steps
from irmrta_ros.habits.terms import REWEIGHING, Form, Term

MEMORY = 200  # rounds
# Leads in log-likelihood that one explanation needs over a simpler one.
HABITS_LEAD, CHANGE_LEAD, WITHHOLDING_LEAD = 3.0, 4.0, 2.0
UNSPOKEN_LEAD = 0.15  # more for leanings that cannot be put in words, for each round
WAVERING_LEAD = 5.0  # more for a change, for each correction that would have been usual anyway
CHANGE_WINDOW, FEWEST_BEFORE_CHANGE = 15, 5  # rounds
STUCK, STUCK_WINDOW = 2, 5  # so many rounds of so many
COUPLED = 0.8  # the chance that one alpha serves both the order and the budget
MOST_FORGOTTEN = 100
LEAST_SLOPE = 0.002  # of safety in the order, so that it never comes to prefer risk
SLIGHT = 0.001  # a weight that is left out
LIKING_MARGIN = 0.1  # below the least liked pair that was ever chosen


@dataclass(frozen=True)
class Forgotten:
    """A habit that still explains the rounds up to `until`, but says nothing of later ones."""

    term: Term
    weight: float
    until: int


@dataclass(frozen=True)
class Premises:
    """What the learner is told, and does not learn."""

    start: RiskParameters = field(default_factory=RiskParameters)
    risk_since: int = 0  # rounds up to this one say nothing of the risk parameters
    forgotten: tuple[Forgotten, ...] = ()

    def forgetting(self, habit: Habit, until: int) -> "Premises":
        """These, and that a habit held only up to a round."""
        forgotten = (*self.forgotten, Forgotten(habit.term, habit.weight, until))
        return replace(self, forgotten=forgotten[-MOST_FORGOTTEN:])


@dataclass(frozen=True)
class Belief:
    """All that the learner carries from one round to the next."""

    parameters: RiskParameters
    anchor: RiskParameters  # the parameters before the latest correction
    taste: Preference = field(default_factory=Preference)
    rounds: tuple[Evidence, ...] = ()
    sites: Factors = field(default_factory=Factors)  # saved files know them by this name
    corrected: bool = False  # whether it ever was, since the start

    def remembering(self, evidence: Evidence, capacity: int) -> "Belief":
        """With one more round, at the expense of another if need be."""
        rounds, factors = [*self.rounds, evidence], self.sites.adding(len(evidence.winners))
        while len(rounds) > capacity:
            place = first_to_go([item.corrected for item in rounds])
            first = sum(len(item.winners) for item in rounds[:place])
            factors = factors.without(first, len(rounds.pop(place).winners))
        return replace(self, rounds=tuple(rounds), sites=factors)


def first_to_go(corrected: Sequence[bool]) -> int:
    """Which round a full memory drops: the oldest approval, unless half are corrections.

    A habit that is followed well gets no more corrections, and must not fade for that.
    """
    return 0 if 2 * sum(corrected) >= len(corrected) else corrected.index(False)


class Reasoner:
    """Makes a belief from the one before."""

    def __init__(
        self, premises: Premises, grid: BudgetGrid, strategy: Strategy, units: dict[str, str]
    ) -> None:
        self._premises, self._grid, self._strategy, self._units = premises, grid, strategy, units

    def revise(self, belief: Belief) -> Belief:
        """Think again about the rounds of a belief."""
        ranking = self._rank(belief.rounds, belief.sites, belief.parameters)
        ranking = self._afresh(ranking, belief.parameters) or ranking
        ranking = self._since_change(ranking, belief.parameters) or ranking
        rounds = tuple(ranking.pool.rounds)
        lead = ranking.credit.sum() - self._grid.plain_credit(rounds)
        habits = claims(ranking, self._units) if lead > HABITS_LEAD else ()
        if habits or lead > HABITS_LEAD + UNSPOKEN_LEAD * len(rounds):
            posterior, some_never_go = self._budget_with_habits(ranking)
            parameters = self._cautiously(posterior, belief)
            taste = Preference(self._weights(ranking, parameters.alpha), habits)
            if some_never_go:
                taste = taste.withholding([h for h in taste.habits if withholds(ranking, h)])
        else:
            posterior = self._grid.without_habits(filter(self._speaks_of_risk, rounds))
            parameters, taste = self._cautiously(posterior, belief), Preference()
        return Belief(parameters, belief.anchor, taste, rounds, ranking.factors, belief.corrected)

    def _rank(
        self, rounds: Sequence[Evidence], factors: Factors, so_far: RiskParameters
    ) -> Ranking:
        pool = Pool(rounds, self._strategy)
        offsets = np.zeros(len(pool.pairs))
        for item in self._premises.forgotten:
            offsets += item.weight * item.term.values(pool.pairs) * (pool.numbers <= item.until)
        return Ranking(pool, offsets, self._premises.start.alpha, so_far, factors)

    def _afresh(self, ranking: Ranking, so_far: RiskParameters) -> Ranking | None:
        """When recent rounds go unexplained, the fit may be stuck: a new one, if that is better."""
        if ranking.trusted[-1] or np.count_nonzero(~ranking.trusted[-STUCK_WINDOW:]) < STUCK:
            return None
        fresh = self._rank(ranking.pool.rounds, Factors.flat(ranking.pool.rounds), so_far)
        return fresh if fresh.credit.sum() > ranking.credit.sum() else None

    def _since_change(self, ranking: Ranking, so_far: RiskParameters) -> Ranking | None:
        """After a run of corrections: the fit of that run alone, if it is clearly better."""
        rounds = ranking.pool.rounds
        recent = rounds[FEWEST_BEFORE_CHANGE:][-CHANGE_WINDOW:]
        surplus = np.cumsum([1 if item.corrected else -1 for item in reversed(recent)])
        if surplus.max(initial=0) < 2 or not rounds[-1].corrected:
            return None
        run = rounds[-1 - int(surplus.argmax()) :]
        fresh = self._rank(run, Factors.flat(run), so_far)
        lead = ranking.surprise[-len(run) :].sum() - fresh.surprise.sum()
        usual = len(run) * ranking.pool.correction_rate(before=-len(run))
        return fresh if lead > CHANGE_LEAD + WAVERING_LEAD * usual else None

    def _budget_with_habits(self, ranking: Ranking) -> tuple[np.ndarray, bool]:
        """The posterior; and whether stops are better explained by pairs that are never sent."""
        grid, pool, scores = self._grid, ranking.pool, ranking.scores
        slope = self._premises.start.alpha + ranking.mean[0]
        ordering = grid.near(slope, max(0.02, math.sqrt(ranking.covariance[0, 0])))
        prior = COUPLED * ordering + (1 - COUPLED) * grid.alpha_prior

        def fit(scores: np.ndarray) -> tuple[np.ndarray, float]:
            return grid.with_habits(prior, pool, scores, ranking.noise, self._premises.risk_since)

        posterior, likelihood = fit(scores)
        likes = [False, *(item.term.form not in REWEIGHING for item in ranking.candidates)]
        liking = (ranking.mean * likes) @ ranking.columns + ranking.offsets
        chosen = liking[pool.chosen[ranking.trusted[pool.choosers]]]
        if not chosen.size:
            return posterior, False
        least = float(chosen.min()) - LIKING_MARGIN
        withholding, better = fit(np.where(liking < least, -np.inf, scores))
        if better > likelihood + WITHHOLDING_LEAD:
            return withholding, True
        return posterior, False

    def _weights(self, ranking: Ranking, alpha: float) -> tuple[Weighted, ...]:
        weights = ranking.mean[1:].copy()
        safety = [item.term.form for item in ranking.candidates].index(Form.SAFETY)
        if ranking.pool.greedy:  # the order keeps its own slope, whatever alpha the budget has
            slope = self._premises.start.alpha + ranking.mean[0] + weights[safety]
            weights[safety] = max(slope, LEAST_SLOPE) - alpha
        else:
            weights[safety] = max(weights[safety], 0.0)
        return tuple(
            Weighted(item.term, weight / item.unit)
            for item, weight in zip(ranking.candidates, weights.tolist(), strict=True)
            if abs(weight) > SLIGHT
        )

    def _cautiously(self, posterior: np.ndarray, belief: Belief) -> RiskParameters:
        if not belief.corrected:
            return self._premises.start
        rounds = list(filter(self._speaks_of_risk, belief.rounds))
        steps = Steps(self._grid, self._premises.start, belief.anchor, belief.parameters)
        return steps.towards(posterior, rounds)

    def _speaks_of_risk(self, evidence: Evidence) -> bool:
        return evidence.number > self._premises.risk_since
