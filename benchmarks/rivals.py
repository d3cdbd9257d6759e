"""Other ways to learn from corrections, with the interface of `habits.Learner`."""

from collections.abc import Callable

import numpy as np
from scipy.special import softmax

from irmrta_ros.core import Allocation, Problem, RiskParameters, allocate, infer
from irmrta_ros.core.greedy import pick_order
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.risk import Floats

RIDGE, NEWTON_STEPS = 0.1, 8
ALPHAS, BUDGETS = np.linspace(0.3, 1.8, 31), np.geomspace(0.02, 3.0, 150)


class PapersRule:
    """The least change of the risk parameters, with an override where they cannot do it."""

    def __init__(self) -> None:
        self.parameters = RiskParameters()

    def allocate(self, problem: Problem) -> Allocation:
        return allocate(problem, self.parameters)

    def observe(self, problem: Problem, pairs: Pairs, approved: bool = False) -> None:
        self.parameters = infer(problem, pairs, self.parameters, override=True).parameters


class Logit:
    """A softmax over the rivals of each pick, fitted by Newton's method; and a grid for the budget.

    It goes by reward, risk and the `terms` of a problem, which it scales by their first spread.
    """

    def __init__(self, terms: Callable[[Problem], list[Floats]]) -> None:
        self._terms, self.parameters = terms, RiskParameters()
        self._units = self._weights = np.zeros(0)
        self._rounds: list[tuple[Problem, Pairs, Floats]] = []

    def allocate(self, problem: Problem) -> Allocation:
        return allocate(self._scored(problem, self._columns(problem)), self.parameters)

    def observe(self, problem: Problem, pairs: Pairs, approved: bool = False) -> None:
        self._rounds.append((problem, pairs, self._columns(problem)))
        picks = [pick for item in self._rounds for pick in self._picks(*item)]
        self._weights = fit_logit(picks, self._weights)
        fits = sum(self._fits(*item) for item in self._rounds)
        rows, columns = np.nonzero(fits == fits.max())
        alpha, budget = ALPHAS[rows[rows.size // 2]], BUDGETS[columns[rows.size // 2]]
        self.parameters = RiskParameters(alpha, 1.0, np.exp(-budget))

    def _columns(self, problem: Problem) -> Floats:
        """Robots x targets x terms."""
        reward = np.where(problem.allowed, problem.log_reward, 0.0)
        terms = np.broadcast_arrays(reward, -problem.log_hazard, *self._terms(problem))
        columns = np.stack(terms, axis=2)
        if not self._units.size:
            spreads = columns[problem.allowed].std(axis=0)
            self._units = np.where(spreads > 1e-9, spreads, 1.0)
            self._weights = self._units * (np.arange(len(terms)) < 2)
        return columns / self._units

    def _scored(self, problem: Problem, columns: Floats) -> Problem:
        own = np.where(problem.allowed, problem.log_scores(self.parameters.alpha), 0.0)
        return problem.replace(preference=columns @ self._weights - own)

    def _picks(self, problem: Problem, pairs: Pairs, columns: Floats) -> list[Floats]:
        """For each pick, in the likeliest order: the terms of the open pairs, less its own."""
        open_, picks = problem.allowed.copy(), []
        for robot, target in sorted(pairs, key=lambda pair: -columns[pair] @ self._weights):
            picks.append(columns[open_] - columns[robot, target])
            open_[robot] = open_[:, target] = False
        return picks

    def _fits(self, problem: Problem, pairs: Pairs, columns: Floats) -> np.ndarray:
        """Alphas x budgets: where the choice fits, and the next pick does not."""
        following = next(
            pick_order(self._scored(problem, columns), self.parameters.alpha, pairs), None
        )
        load = sum((problem.hazard([pair]) ** ALPHAS for pair in pairs), np.zeros(ALPHAS.size))
        extra = problem.hazard([following]) ** ALPHAS if following else np.inf
        return (load[:, None] <= BUDGETS) & ((load + extra)[:, None] > BUDGETS)


def fit_logit(picks: list[Floats], weights: Floats) -> Floats:
    """Each pick has a row of terms for each option, less the terms of the one that was chosen."""

    def loss(weights: Floats) -> float:
        misfit = sum(np.logaddexp.reduce(pick @ weights) for pick in picks)
        return misfit + RIDGE * weights @ weights / 2

    for _ in range(NEWTON_STEPS):
        gradient, hessian = RIDGE * weights, RIDGE * np.eye(weights.size)
        for pick in picks:
            chances = softmax(pick @ weights)
            gradient += (mean := chances @ pick)
            hessian += (pick.T * chances) @ pick - np.outer(mean, mean)
        step, before = np.linalg.solve(hessian, gradient), loss(weights)
        if gradient @ step < 1e-3:
            break
        while loss(weights - step) > before:
            step /= 2
        weights = weights - step
    return weights
