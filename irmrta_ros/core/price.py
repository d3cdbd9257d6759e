"""What it costs, in beta and delta, to move the risk budget.

Budgets are handled as levels: level = log(budget) = log(-log delta) - log(beta).
"""

import math

from irmrta_ros.core.risk import Bounds, RiskParameters, Weights


def clip(value: float, low: float, high: float) -> float:
    """The point of [low, high] nearest to `value`."""
    return low if value < low else high if value > high else value


def level_of(beta: float, delta: float) -> float:
    """The logarithm of the budget that these parameters give."""
    return math.log(-math.log(delta) / beta)


class BudgetPrice:
    """The least weighted change of beta and delta that gives each level of budget."""

    def __init__(self, current: RiskParameters, weights: Weights, bounds: Bounds) -> None:
        self.weights, self.bounds = weights, bounds
        # From outside the bounds, every way in passes the nearest point at no extra cost.
        self.beta = clip(current.beta, *bounds.beta)
        self.delta = clip(current.delta, *bounds.delta)
        self._current = current
        self.level = level_of(self.beta, self.delta)
        self.lowest = level_of(bounds.beta[1], bounds.delta[1])
        self.highest = level_of(bounds.beta[0], bounds.delta[0])
        self.base = self.cost(self.beta, self.delta)

    def cost(self, beta: float, delta: float) -> float:
        """The weighted distance of (beta, delta) from the current values."""
        weights, current = self.weights, self._current
        return weights.beta * abs(beta - current.beta) + weights.delta * abs(delta - current.delta)

    def cheapest(self, level: float) -> tuple[float, float, float]:
        """The (cost, beta, delta) of the cheapest way to `level`; the cost is inf out of reach."""
        if level == self.level:
            return self.base, self.beta, self.delta
        if not self.lowest <= level <= self.highest:
            return math.inf, self.beta, self.delta
        budget = math.exp(level)
        if level > self.level:
            # The cost is concave along delta = exp(-beta * budget): one of the two moves first.
            return min(self._keeping_beta(self.beta, budget), self._keeping_delta(budget))
        # Here it is convex, with its stationary point at:
        beta = math.log(self.weights.delta * budget / self.weights.beta) / budget
        if beta * budget >= -math.log(self.delta):
            return self._keeping_delta(budget)
        return self._keeping_beta(clip(beta, self.beta, self.bounds.beta[1]), budget)

    def turning_points(self, rate: float, start: float, end: float) -> list[tuple[float, float]]:
        """Each (level, cost) between two levels where a move can get dearer than `rate` a level.

        At such a point beta and delta are each unmoved, at a bound, or where their own marginal
        cost rises through `rate`. It rises as beta grows, and as delta nears 1/e.
        """
        side = int(end < start)
        betas = [self.beta, self.bounds.beta[side]]
        deltas = [self.delta, self.bounds.delta[side]]
        if betas[0] < rate / self.weights.beta < betas[1]:
            betas.append(rate / self.weights.beta)
        share = rate / self.weights.delta
        if -self.delta * math.log(self.delta) < share < 1 / math.e:
            from scipy.special import lambertw  # rarely needed, and slow to import

            deltas.append(clip(math.exp(lambertw(-share, -side).real), *self.bounds.delta))
        return [
            (level, self.cost(beta, delta))
            for beta in betas
            for delta in deltas
            if (start < (level := level_of(beta, delta))) == (level < end)
        ]

    def _keeping_beta(self, beta: float, budget: float) -> tuple[float, float, float]:
        wanted = math.exp(-beta * budget)
        delta = clip(wanted, *self.bounds.delta)
        if delta != wanted:
            beta = clip(-math.log(delta) / budget, *self.bounds.beta)
        return self.cost(beta, delta), beta, delta

    def _keeping_delta(self, budget: float) -> tuple[float, float, float]:
        wanted = -math.log(self.delta) / budget
        beta = clip(wanted, *self.bounds.beta)
        if beta != wanted:
            return self._keeping_beta(beta, budget)
        return self.cost(beta, self.delta), beta, self.delta
