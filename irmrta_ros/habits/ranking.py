"""The posterior over the weights of terms, by expectation propagation (Minka, 2001).

The supervisor sees each pair's log-score with some Gaussian noise, anew in each round (Thurstone,
1927). A chosen pair's noise is its *luck*, which all the comparisons that it won have in common.

Each comparison, and each weight's prior, is approximated by a Gaussian *factor*. To refine one,
take it out of the posterior (what is left is the *cavity*), put the exact term in its place, and
match the mean and the variance. Factors are kept, so an update starts where the last one ended.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from irmrta_ros.core import RiskParameters
from irmrta_ros.core.price import clip
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.candidates import CHANCES, SIZES, Candidate, candidates
from irmrta_ros.habits.factors import Factors
from irmrta_ros.habits.pool import Pool
from irmrta_ros.habits.terms import Form

# By whether the strategy is greedy. Sums of rewards differ less than rewards per risk do.
LEAST_NOISE = {True: 0.007, False: 0.0014}
SCALE = {True: 1.0, False: 0.3}  # of the weights
MOST_NOISE = 3.0
# While every round is corrected, the noise is taken to be so many times the least. With none, a few
# wavering choices would be fitted exactly, by far-fetched terms.
UNSETTLED = 21.0
LOG_MISTAKE = math.log(0.001)  # the chance of a mistake, times that of its being any one choice
WARMING = -40.0, -25.0, -14.0  # what stands in for that, at first, in a fit from nothing
ALPHA_SPREAD = 0.4  # the prior's standard deviation
PASSES, SWEEPS, DAMPING = 3, 6, 0.5
SURE = 3.0  # spreads by which a comparison holds, beyond which its factor would be all but flat
ACTIVE = 400, 1500  # comparisons, at least and at most. With too few, the weights swing to and fro.
FIRMNESS = 1.0  # of the prior chances of a form, against what its terms show
ALPHA = "alpha"  # the key of the first weight, which is the change of alpha


class Margins(NamedTuple):
    """Comparisons as linear functions of the weights, and the round of each."""

    slopes: Floats
    offsets: Floats
    owners: np.ndarray


class Ranking:
    """Weights are in the units of their candidates. The first is the change of alpha.

    Attributes:
        offsets: What forgotten habits add to each pair.
        columns: The value of each weight's term for each pair.
        doubtful: The comparisons that the weights rest on.
        noise: Its standard deviation.
        fit: For each round, the log-chance of its comparisons given all the others.
        typical: The same, less that of the likeliest outcome. Noise alone keeps it near 0.
    """

    def __init__(
        self, pool: Pool, offsets: Floats, alpha: float, so_far: RiskParameters, factors: Factors
    ) -> None:
        self.pool, self.candidates = pool, candidates(pool, alpha)
        self.columns = _columns(pool, self.candidates)
        self.offsets, self.plain = offsets, pool.plain_scores(alpha) + offsets
        self.binding = pool.binding(so_far) & ~pool.reckless()
        self._least_noise = LEAST_NOISE[pool.greedy] * (1 + UNSETTLED * pool.correction_rate() ** 2)
        self.noise = max(factors.noise, self._least_noise)
        self._variances = (SIZES * SCALE[pool.greedy]) ** 2
        self._signs = np.array([candidate.sign for candidate in self.candidates])
        forms = [candidate.term.form for candidate in self.candidates]
        self._same_form = np.equal.outer(*[[list(Form).index(form) for form in forms]] * 2)
        self._first_chances = np.array([_chances(form) for form in forms])
        self._chances = self._first_chances
        keys = [ALPHA, *(candidate.key for candidate in self.candidates)]
        spreads = [ALPHA_SPREAD**2, *(self._chances @ self._variances)]
        known = [
            factors.weights.get(key, (1 / v, 0.0, 0.0))
            for key, v in zip(keys, spreads, strict=True)
        ]
        self._precision, self._pull, self.mean = np.array(known).T.copy()
        self._factors = factors.comparisons.copy()
        # Before there are weights, any round of many picks would seem a mistake, and teach nothing.
        warming = () if factors.weights else WARMING
        passes = PASSES if warming or pool.rounds[-1].corrected else 1
        for log_mistake in (*warming, *[LOG_MISTAKE] * passes):
            self._log_mistake = log_mistake
            self._refine()
        rows = np.array((self._precision, self._pull, self.mean)).T.tolist()
        weights = dict(zip(keys, map(tuple, rows), strict=True))
        self.factors = Factors(self._factors, weights, self.noise)
        self.mean[1:][self._signs * self.mean[1:] < 0] = 0.0

    @property
    def scores(self) -> Floats:
        """Each pair's log-score under the mean weights."""
        return self.plain + self.mean @ self.columns

    @property
    def credit(self) -> Floats:
        """As `fit`, but a round may also be a mistake."""
        return np.logaddexp(self.fit, LOG_MISTAKE)

    @property
    def surprise(self) -> Floats:
        """For each round: 0 if it went as it should have, and at most that of a mistake."""
        return -np.logaddexp(self.typical, LOG_MISTAKE)

    @property
    def trusted(self) -> np.ndarray:
        """The rounds that are more likely meant than mistaken."""
        return self.typical > LOG_MISTAKE

    def _refine(self) -> None:
        """Take the margins of the doubtful comparisons as linear in the weights, and sweep."""
        pool, scores = self.pool, self.scores
        margins = pool.margins(scores)
        margins += pool.tolerances(margins)
        active = self._most_doubtful(np.where(self.binding, margins / self._factors[2], np.inf))
        slopes = self._slopes(scores, pool.winners[active])
        slopes -= self._slopes(scores, pool.losers[active])
        self.doubtful = Margins(slopes, margins[active] - slopes @ self.mean, pool.owners[active])
        picks, factors = pool.picks(scores, active), self._factors[:, active]
        for _ in range(SWEEPS):
            means, variances, luck = self._combine(factors, picks)
            slips = self._sweep_comparisons(factors, means, variances)
            self._sweep_priors()
            # MacKay's rule: the noise is right when what is seen of it is as large as is expected.
            seen, expected = np.maximum(luck + slips, 1e-6)
            self.noise = clip(
                self.noise * math.sqrt(seen / expected), self._least_noise, MOST_NOISE
            )
        self._factors[:2] = 0.0
        self._factors[:, active] = factors

    def _combine(self, factors: Floats, picks: Any) -> tuple[Floats, Floats, Floats]:
        """Work out the posterior from the factors, with each pick's luck integrated out.

        Returns:
            The means and the variances of the margins, with luck; and the sum of the squares of
            the lucks, as seen and as expected, in units of the noise.
        """
        slopes, offsets, _ = self.doubtful
        weights, pulls = factors[0], factors[1] - factors[0] * offsets
        weighted, pick_of = slopes * weights[:, None], picks.indices
        luck_precision, luck_pull = picks @ weights + self.noise**-2, picks @ pulls
        # How much less luck a pick needs for each unit of each weight.
        relief = picks @ weighted / luck_precision[:, None]
        own = slopes - relief[pick_of]
        self.covariance = np.linalg.inv(weighted.T @ own + np.diag(self._precision))
        self.mean = self.covariance @ (own.T @ pulls + self._pull)
        luck = luck_pull / luck_precision - relief @ self.mean
        luck_variance = 1 / luck_precision + self._variances_of(relief)
        means = slopes @ self.mean + offsets + luck[pick_of]
        variances = self._variances_of(own) + 1 / luck_precision[pick_of]
        squares = np.array([luck @ luck, np.sum(self.noise**2 - luck_variance)])
        return means, variances, squares / self.noise**2

    def _variances_of(self, slopes: Floats) -> Floats:
        return np.einsum("ij,ij->i", slopes @ self.covariance, slopes)

    def _most_doubtful(self, leads: Floats) -> np.ndarray:
        """A round that is clearly broken has only its worst, or it would crowd the others out."""
        owners, worst = self.pool.owners, np.full(len(self.pool.rounds), np.inf)
        np.minimum.at(worst, owners, leads)
        broken = worst < -math.sqrt(-2 * self._log_mistake)
        leads = np.where(broken[owners] & (leads > worst[owners]), np.inf, leads)
        count = min(np.clip(np.sum(leads < SURE), *ACTIVE), np.sum(leads < np.inf))
        return np.argsort(leads, kind="stable")[:count]

    def _slopes(self, scores: Floats, members: np.ndarray) -> Floats:
        shares = self.pool.side(scores, members)[1]
        return np.einsum("kij,ij->ik", self.columns[:, members], shares)

    def _sweep_comparisons(self, factors: Floats, means: Floats, variances: Floats) -> Floats:
        """A margin is positive but for the loser's noise, unless its whole round is a mistake.

        Returns:
            The sum of the squares of that noise, as in `_combine`.
        """
        from scipy.special import expit, log_ndtr  # slow to import, and a preference does without

        owners, rounds = self.doubtful.owners, len(self.pool.rounds)
        cavity, mean = _cavity(means, np.maximum(variances, 1e-12), factors[0], factors[1])
        spread = np.sqrt(1 / cavity + self.noise**2)
        z = np.maximum(mean / spread, -30.0)
        log_chance = log_ndtr(z)
        self.fit = np.bincount(owners, log_chance, rounds)
        self.typical = self.fit - np.bincount(owners, log_ndtr(abs(z)), rounds)
        meant = expit(self.typical - self._log_mistake)[owners]
        push = meant * np.exp(-z * z / 2 - log_chance) / math.sqrt(2 * math.pi)
        curvature = np.clip(push * (z + push) / spread**2, 0.0, 0.999 * cavity)
        precision = curvature / (1 - curvature / cavity)
        pull = (mean + push / spread / cavity) * (precision + cavity) - mean * cavity
        factors[0] += DAMPING * (precision - factors[0])
        factors[1] += DAMPING * (pull - factors[1])
        factors[2] = np.hypot(spread, self.noise)
        return self.noise**2 * np.array([np.sum((push / spread) ** 2), curvature.sum()])

    def _sweep_priors(self) -> None:
        """A weight is drawn with one of the SIZES. Terms of one form share the chances of those."""
        old_precision, old_pull = self._precision[1:], self._pull[1:]
        cavity, mean = _cavity(
            self.mean[1:], self.covariance.diagonal()[1:], old_precision, old_pull
        )
        totals = 1 / cavity[:, None] + self._variances
        logs = np.log(self._chances) - (np.log(totals) + mean[:, None] ** 2 / totals) / 2
        logs[self._signs * mean < 0, 1:] = -np.inf  # so it stays all but zero
        odds = np.exp(logs - logs.max(axis=1, keepdims=True))
        chances, shrinking = odds / odds.sum(axis=1, keepdims=True), self._variances / totals
        new_mean = mean * (chances * shrinking).sum(axis=1)
        moments = shrinking / cavity[:, None] + (shrinking * mean[:, None] - new_mean[:, None]) ** 2
        precision = np.maximum(
            1 / (chances * moments).sum(axis=1) - cavity, 1 / self._variances[-1]
        )
        pull = new_mean * (precision + cavity) - mean * cavity
        old_precision += DAMPING * (precision - old_precision)
        old_pull += DAMPING * (pull - old_pull)
        counts = self._same_form.sum(axis=1, keepdims=True)
        firmness = FIRMNESS * np.sqrt(counts)
        self._chances = (self._same_form @ chances + firmness * self._first_chances) / (
            counts + firmness
        )


def _columns(pool: Pool, tried: list[Candidate]) -> Floats:
    columns = np.empty((1 + len(tried), len(pool.pairs)))
    columns[0] = -pool.pairs.log_hazard * pool.greedy
    for row, candidate in zip(columns[1:], tried, strict=True):
        np.divide(candidate.term.values(pool.pairs), candidate.unit, out=row)
    return columns


def _chances(form: Form) -> list[float]:
    matters, sizes = CHANCES[form]
    return [1 - matters, *(matters * size for size in sizes)]


def _cavity(
    mean: Floats, variance: Floats, precision: Floats, pull: Floats
) -> tuple[Floats, Floats]:
    """The precision and the mean without the factor."""
    left = np.maximum(1 / variance - precision, 1e-6)
    return left, (mean / variance - pull) / left
