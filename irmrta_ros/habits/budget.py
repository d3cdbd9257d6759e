"""The posterior over alpha and the risk budget, on a grid.

A budget is placed by its *scale*: its logarithm in units of a typical pair's cost at that alpha.
So alpha can change while the number of robots that are sent stays about the same.
"""

import math
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from irmrta_ros.core import Bounds, RiskParameters, Weights
from irmrta_ros.core.price import BudgetPrice, clip
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.evidence import Evidence
from irmrta_ros.habits.pool import Pool
from irmrta_ros.habits.ranking import ALPHA_SPREAD, LOG_MISTAKE

ALPHAS, SCALES, SCALE_STEP = 81, 121, 0.05
SCALE_SPREAD = 0.6  # the prior's standard deviation
FAR = 0.02  # the prior's density far from the start, as a share of its peak
# Far on the cautious side it keeps falling, by a factor of e over this range. A supervisor who
# sends nobody then leaves the budget just under what they refused, not anywhere below that.
CAUTION_SPREAD = 0.5
TYPICAL_PAIRS = 2.2  # that the starting budget is taken to hold
FRESH_START = 0.01  # the chance in each round that the supervisor has new parameters
MISTAKE = 0.008  # the likelihood of a round that does not fit
MISTAKEN_BUDGET = 0.03  # the same, where only its budget is judged
ORDER_NOISE = 0.005  # of a margin; it also smooths over the steps of alpha
TIE = 1e-6
RISKLESS_LEAD = 1e3  # of a pair with no risk, in greedy's order


class BudgetGrid:
    """Likelihoods are arrays of alphas x scales. Each round's are worked out once."""

    def __init__(self, start: RiskParameters, bounds: Bounds, greedy: bool) -> None:
        self._greedy, self._price = greedy, BudgetPrice(start, Weights(), bounds)
        low, high = bounds.alpha
        self.alphas: Floats = np.geomspace(
            clip(start.alpha / 5, low, high), clip(start.alpha * 3, low, high), ALPHAS
        )
        self._log_typical = (start.level - math.log(TYPICAL_PAIRS)) / start.alpha
        offsets = SCALE_STEP * (np.arange(SCALES) - SCALES // 2)
        self._scales: np.ndarray = self.scale(start) + offsets
        self.alpha_prior = self.near(start.alpha, ALPHA_SPREAD, FAR)
        tails = FAR * np.exp(np.minimum(offsets + SCALE_SPREAD, 0.0) / CAUTION_SPREAD)
        self._scale_prior = _normalised(np.exp(-((offsets / SCALE_SPREAD) ** 2) / 2) + tails)
        self._plain: WeakKeyDictionary[Evidence, tuple[Floats, np.ndarray]] = WeakKeyDictionary()
        self._windows: WeakKeyDictionary[Evidence, dict[bytes, np.ndarray]] = WeakKeyDictionary()

    def scale(self, parameters: RiskParameters) -> float:
        """The scale of their budget."""
        return parameters.level - parameters.alpha * self._log_typical

    def scale_needed(self, evidence: Evidence, alpha: float) -> float:
        """The scale of the least budget in which a round's choice fits."""
        load = float((_hazards(evidence) ** alpha).sum())
        return math.log(load) - alpha * self._log_typical if load else -math.inf

    def parameters(self, alpha: float, scale: float) -> RiskParameters:
        """The way to a point that is nearest to the start, or as near as the bounds allow."""
        price = self._price
        level = clip(scale + alpha * self._log_typical, price.lowest, price.highest)
        return RiskParameters(clip(alpha, *price.bounds.alpha), *price.cheapest(level)[1:])

    def near(self, alpha: float, spread: float, far: float = 1e-12) -> Floats:
        """A bell over the alphas."""
        bell = np.exp(-(((self.alphas - alpha) / spread) ** 2) / 2)
        return _normalised((bell + far) * self.alphas)  # the cells widen with alpha

    def plain_credit(self, rounds: Iterable[Evidence]) -> float:
        """How well alpha alone foretells the order in each round, given all the others."""
        logs = np.log(np.array([self._plainly(item)[0] for item in rounds]) + math.exp(LOG_MISTAKE))
        total = logs.sum(axis=0) + np.log(self.alpha_prior)
        return float(np.sum(_log_sum(total) - _log_sum(total - logs)))

    def without_habits(self, rounds: Iterable[Evidence]) -> Floats:
        """The posterior, if risk parameters are all that there is to the supervisor."""
        likelihoods = (self._plainly(item)[1] for item in rounds)
        return self._filter(self.alpha_prior, likelihoods, MISTAKE)[0]

    def with_habits(
        self, alpha_prior: Floats, pool: Pool, scores: Floats, noise: float, since: int
    ) -> tuple[Floats, float]:
        """The posterior and the log-likelihood, from the rounds after `since`.

        `scores` are those of the pool's pairs. -inf withholds one.
        """
        stops: Iterable[np.ndarray]
        if self._greedy:
            ranks, hazards = np.append(scores, -np.inf), np.append(pool.pairs.hazard, 0.0)
            spare = np.array([item.spare_hazard for item in pool.rounds])
            stops = _next_picks(ranks[pool.free], hazards[pool.free], spare, noise)
        else:
            stops = map(self._better, pool.rounds, pool.by_round(scores))
        rounds = zip(pool.rounds, stops, strict=True)
        windows = (self._window_under(item, stop) for item, stop in rounds if item.number > since)
        return self._filter(alpha_prior, windows, MISTAKEN_BUDGET)

    def middle_alpha(self, posterior: Floats) -> float:
        """The median."""
        return _median(self.alphas, posterior.sum(axis=1))

    def middle_scale(self, posterior: Floats, alpha: float) -> float:
        """The median near an alpha."""
        spread = math.sqrt(
            posterior.sum(axis=1) @ (self.alphas - self.middle_alpha(posterior)) ** 2
        )
        return _median(self._scales, self.near(alpha, max(0.03, 0.3 * spread)) @ posterior)

    def _filter(
        self, alpha_prior: Floats, likelihoods: Iterable[np.ndarray], mistake: float
    ) -> tuple[Floats, float]:
        prior = np.outer(alpha_prior, self._scale_prior).astype(np.float32)
        posterior, fresh, total, log_likelihood = prior.copy(), FRESH_START * prior, 1.0, 0.0
        for likelihood in likelihoods:
            posterior *= (1 - FRESH_START) / total
            posterior += fresh
            posterior *= likelihood + np.float32(mistake)
            total = float(posterior.sum())
            log_likelihood += math.log(total)
        return posterior.astype(float) / total, log_likelihood

    def _plainly(self, evidence: Evidence) -> tuple[Floats, np.ndarray]:
        """With no habits: the chance of the order at each alpha, and the whole likelihood."""
        if evidence not in self._plain:
            scores = evidence.pairs.log_reward + evidence.preference
            if self._greedy:
                scores = scores - self.alphas[:, None] * evidence.pairs.log_hazard
                padded = np.pad(scores, ((0, 0), (0, 1)), constant_values=-np.inf)
                margins = padded[:, evidence.winners].max(axis=2) - padded[:, evidence.losers[:, 0]]
                order = ((1 + np.tanh(margins / ORDER_NOISE)) / 2).prod(axis=1)
                ranks, hazards = scores[:, evidence.free], evidence.pairs.hazard[evidence.free]
                extra = _next_picks(ranks, hazards, evidence.spare_hazard, 0.0) ** self.alphas
            else:
                extra = self._lightest(evidence, self._better(evidence, scores))
                tied = (abs(self._gains(evidence, scores)) <= TIE).any()
                order = (extra > 0) * (0.5 if tied else 1.0)  # a tie leaves the choice to chance
            window = self._window(evidence, extra) * order[:, None].astype(np.float32)
            self._plain[evidence] = order, window
        return self._plain[evidence]

    def _window_under(self, evidence: Evidence, stop: np.ndarray) -> np.ndarray:
        """`stop` is the hazard of the next pick; or, if it is not greedy, the better rivals."""
        known = self._windows.setdefault(evidence, {})
        if (key := stop.tobytes()) not in known:
            if len(known) > 1:  # one with pairs withheld and one without are enough
                del known[next(iter(known))]
            extra = stop**self.alphas if self._greedy else self._lightest(evidence, stop)
            known[key] = self._window(evidence, extra)
        return known[key]

    @staticmethod
    def _gains(evidence: Evidence, scores: Floats) -> Floats:
        """By what share each rival is worth more than the pairs that it replaces."""
        worth = np.append(np.exp(scores - scores.max(initial=-1e9)), 0.0)
        rival, own = worth[evidence.losers].sum(axis=1), worth[evidence.winners].sum(axis=1)
        return rival / np.maximum(own, 1e-300) - 1

    def _better(self, evidence: Evidence, scores: Floats) -> np.ndarray:
        """Which rivals are worth more than the choice."""
        gain = self._gains(evidence, scores) > TIE
        return gain & (np.append(scores, 0.0)[evidence.losers] > -np.inf).all(axis=1)

    def _lightest(self, evidence: Evidence, rivals: np.ndarray) -> Floats:
        """The least by which one of these rivals' loads exceeds the choice's, at each alpha."""
        costs = np.append(evidence.pairs.hazard, 0.0) ** self.alphas[:, None]
        extra = costs[:, evidence.losers[rivals]].sum(axis=2)
        extra -= costs[:, evidence.winners[rivals]].sum(axis=2)
        return extra.min(axis=1, initial=np.inf)

    def _window(self, evidence: Evidence, extra: Floats) -> np.ndarray:
        """The share of each cell in which the choice fits, and would not with `extra` load."""
        load = (_hazards(evidence) ** self.alphas[:, None]).sum(axis=1)
        if not evidence.at_limit:
            extra = np.full(ALPHAS, np.inf)
        with np.errstate(divide="ignore"):
            low, high = np.log([load * bool(evidence.chosen.size), load + np.maximum(extra, 0.0)])
        low, high = ((level - self.alphas * self._log_typical)[:, None] for level in (low, high))
        top = np.minimum(high, self._scales + SCALE_STEP / 2)
        bottom = np.maximum(low, self._scales - SCALE_STEP / 2)
        return np.clip((top - bottom) / SCALE_STEP, 0, 1).astype(np.float32)


def _next_picks(scores: Floats, hazards: Floats, spare: Floats | float, noise: float) -> Floats:
    """For each row of free pairs, the hazard of the one that did not fit the budget.

    Any pair within the `noise` of the best may have been next, and the riskiest claims the least.
    It is inf if there was none, or if the floor had no `spare` hazard for it.
    """
    ranks = scores + RISKLESS_LEAD * (hazards == 0)
    best = ranks.max(axis=1, initial=-np.inf)
    hazard = np.where(ranks >= best[:, None] - noise, hazards, 0.0).max(axis=1, initial=0.0)
    return np.where((best > -np.inf) & (hazard <= spare), hazard, np.inf)


def _hazards(evidence: Evidence) -> Floats:
    return np.concatenate((evidence.kept_hazards, evidence.pairs.hazard[evidence.chosen]))


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum()


def _log_sum(logs: Floats) -> Floats:
    top = logs.max(axis=-1)
    return top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))


def _median(points: np.ndarray, weights: Floats) -> float:
    return float(np.interp(0.5, (np.cumsum(weights) - weights / 2) / weights.sum(), points))
