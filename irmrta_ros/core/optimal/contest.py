"""A matching with limits on its risk, and the best one that has been found so far."""

import math
import time
from functools import cached_property

import numpy as np

from irmrta_ros.core.errors import OutOfTimeError
from irmrta_ros.core.problem import Indices, Pairs, Problem
from irmrta_ros.core.risk import Floats, RiskParameters

DIGITS = 15  # of the largest reward that can be taken, to which all rewards count
SHUFFLE = 0.01  # beside survival, in the breaking of ties
ROUNDING = 1e-13  # the share of a total by which a bound may be too low


class Contest:
    """Matchings are arrays of cells, which are positions in the flattened matrices.

    They are ranked by `merit`, which only through its last digit depends on the risk parameters.

    Attributes:
        values: Rewards in units of their last digit; 0 for a pair that cannot be taken.
        shares: For each limit, the share of what is left of it that each pair takes.
        bound: No matching that fits has a higher total of `values`.
    """

    def __init__(
        self, problem: Problem, parameters: RiskParameters, pinned: Pairs, stop_at: float
    ) -> None:
        self.problem, self.stop_at, self.width = problem, stop_at, problem.shape[1]
        self.open = problem.log_reward > -np.inf
        for robot, target in pinned:
            self.open[robot] = self.open[:, target] = False
        self.shares = self._shares(parameters, pinned)
        self.values, self.kept = _whole_numbers(problem, self.open, pinned)
        self.best, self._merit = np.zeros(0, np.intp), (0, 0.0)
        tops = self.values.max(axis=0, initial=0), self.values.max(axis=1, initial=0)
        self.bound = float(min(top.sum() for top in tops))

    @property
    def time_left(self) -> float:
        """Seconds."""
        return self.stop_at - time.monotonic()

    def check_time(self) -> None:
        """Raise if there is none left."""
        if self.time_left <= 0:
            raise OutOfTimeError

    @property
    def threshold(self) -> float:
        """What a bound must reach for its matchings to be of interest. Ties are."""
        return self._merit[0] - ROUNDING * self.bound

    @property
    def gap(self) -> float:
        """The most by which the best falls short, as a share of the bound."""
        return max(0.0, self.bound - self._merit[0]) / (self.bound + self.kept or 1.0)

    def loads(self, cells: Indices) -> Floats:
        """The share of each limit that a matching takes."""
        return np.array([math.fsum(shares.take(cells).tolist()) for shares in self.shares])

    def bonus(self, cells: Indices) -> Floats:
        """What breaks ties: safety, and then a fixed order."""
        return self.problem.survival.take(cells) + SHUFFLE * self._shuffle[cells]

    def merit(self, cells: Indices) -> tuple[int, float]:
        """Exact, so that no scale of rewards hides a difference."""
        return int(self.values.take(cells).astype(np.int64).sum()), math.fsum(self.bonus(cells))

    def offer(self, cells: Indices) -> None:
        """Keep a matching if it fits, and is the best yet."""
        if (merit := self.merit(cells)) > self._merit and self.loads(cells).max() <= 1:
            self.best, self._merit = cells, merit

    def limit(self, bound: float) -> None:
        """Take in a bound."""
        self.bound = min(self.bound, float(bound))

    @cached_property
    def _shuffle(self) -> Floats:
        return np.random.RandomState(0).random_sample(self.values.size)  # a stream that NumPy froze

    def _shares(self, parameters: RiskParameters, pinned: Pairs) -> list[Floats]:
        """Also closes the pairs that do not fit by themselves."""
        problem = self.problem
        hazards = np.abs(np.log(problem.survival, where=self.open, out=np.zeros(problem.shape)))
        spent = parameters.costs(problem.survival.take(problem.flat(pinned))).sum()
        limits = [(hazards**parameters.alpha, parameters.budget - spent)]
        if problem.min_intact:
            hazards -= problem.idle_hazards[:, None]  # the floor counts only what a pair adds
            np.maximum(hazards, 0.0, out=hazards)
            limits.append((hazards, problem.most_hazard - problem.floor_hazard(pinned)))
        for costs, spare in limits:
            self.open &= costs <= spare
        for costs, spare in limits:
            costs *= self.open
            costs /= spare or 1.0
        shares = [costs for costs, _ in limits]
        tightest = [one for one in shares if all((one >= other).all() for other in shares)]
        return tightest[:1] or shares


def _whole_numbers(problem: Problem, allowed: np.ndarray, pinned: Pairs) -> tuple[Floats, float]:
    """The allowed rewards, and the pinned total. By a power of ten, so 1.1 + 2.2 ties with 3.3."""
    rewards, cells = np.where(allowed, problem.rewards, 0.0), problem.flat(pinned)
    kept = np.maximum(problem.rewards.take(cells), 0.0)
    with np.errstate(over="ignore", invalid="ignore"):  # the pinned total may dwarf the others
        if problem.preference is not None:
            preference = np.where(allowed, problem.preference, -np.inf)
            highest = preference.max(initial=-1e9)
            rewards *= np.exp(preference - highest)
            kept *= np.exp(problem.preference.take(cells) - highest)
        if largest := rewards.max(initial=0.0):
            exponent = DIGITS - 1 - math.floor(math.log10(largest))
            for part in (exponent // 2, exponent - exponent // 2):  # the whole may overflow
                rewards *= 10.0**part
                kept *= 10.0**part
        return np.rint(rewards, out=rewards), float(np.nansum(kept))
