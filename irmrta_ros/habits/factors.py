"""What one fit of the ranking leaves for the next to start from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.evidence import Evidence

UNSEEN = 1e3  # the spread of a comparison that is yet to be looked at


@dataclass(frozen=True)
class Factors:
    """Rows are precision, precision x mean, and then a margin's spread or a weight's mean."""

    comparisons: Floats = field(default_factory=lambda: np.zeros((3, 0)))
    weights: dict[str, tuple[float, ...]] = field(default_factory=dict)
    noise: float = 0.0

    @staticmethod
    def flat(rounds: Iterable[Evidence]) -> "Factors":
        """The factors for a fit that starts from nothing."""
        return Factors().adding(sum(len(evidence.winners) for evidence in rounds))

    def adding(self, count: int) -> "Factors":
        """With so many new comparisons at the end."""
        new = np.tile([[0.0], [0.0], [UNSEEN]], count)
        return replace(self, comparisons=np.hstack((self.comparisons, new)))

    def without(self, first: int, count: int) -> "Factors":
        """Without a run of comparisons."""
        kept = np.delete(self.comparisons, slice(first, first + count), axis=1)
        return replace(self, comparisons=kept)
