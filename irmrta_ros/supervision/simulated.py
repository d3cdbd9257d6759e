"""A simulated supervisor, for the demo and the benchmarks."""

import numpy as np

from irmrta_ros.core import RiskParameters
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.round import Round, named


def random_preferences(rng: np.random.Generator) -> RiskParameters:
    """Parameters from clearly bolder to clearly more cautious than the defaults."""
    return RiskParameters(rng.uniform(0.5, 1.5), rng.uniform(0.4, 1.6), rng.uniform(0.65, 0.9))


class SimulatedSupervisor:
    """Wants what the allocator would give under its `hidden` parameters.

    In a share `error_rate` of the rounds it goes by random ones instead.
    """

    def __init__(self, seed: int, error_rate: float = 0.0) -> None:
        self._random, self._error_rate = np.random.default_rng(seed), error_rate
        self.hidden = random_preferences(self._random)

    def correction(self, frozen: Round, proposed: Assignments) -> Assignments | None:
        """The simulated supervisor's choice for a round, or None if it agrees with the proposal."""
        erring = self._random.random() < self._error_rate
        preferences = random_preferences(self._random) if erring else self.hidden
        choice = named(frozen.problem, frozen.allocate(preferences).pairs)
        return None if set(choice) == set(proposed) else choice
