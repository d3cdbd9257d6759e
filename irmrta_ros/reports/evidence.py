"""What the damage that robots have suffered says of the hazards' rates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

CONFIDENCE = 0.9
MOST_STEPS, SETTLED = 2000, 1e-9


@dataclass(frozen=True)
class HazardEvidence:
    """Rates are damages a second.

    Attributes:
        stated: If it has changed, its mean over the time exposed.
        exposed: The seconds spent in it, times its strength and the robots' `exposure`.
        observed: Damages. One in a place with several hazards is shared out among them.
        lowest, highest: The ends of a confidence interval for the rate.
    """

    name: str
    stated: float
    exposed: float
    expected: float
    observed: float
    suggested: float
    lowest: float
    highest: float

    @property
    def verdict(self) -> str:
        """How the stated rate stands to the evidence."""
        if not self.exposed:
            return "no robot was in it"
        if self.stated < self.lowest:
            return "riskier than stated"
        if self.stated > self.highest:
            return "safer than stated"
        telling = max(self.expected, self.observed) >= 1
        return "the stated rate fits" if telling else "too little evidence"


def weigh(
    name: str, stated: float, exposed: float, expected: float, observed: float
) -> HazardEvidence:
    """With the exact interval for a Poisson count (Garwood, 1936).

    With no damage at all, the stated rate stands, unless the interval rules it out.
    """
    if not exposed:
        return HazardEvidence(name, stated, 0.0, 0.0, observed, stated, 0.0, math.inf)
    tail, observed, stated = (1 - CONFIDENCE) / 2, round(observed, 2), expected / exposed
    lowest = float(gammaincinv(observed, tail)) / exposed if observed else 0.0
    highest = float(gammaincinv(observed + 1, 1 - tail)) / exposed
    suggested = observed / exposed if observed else min(stated, highest)
    return HazardEvidence(name, stated, exposed, expected, observed, suggested, lowest, highest)


def share_out(
    exposed: Mapping[str, float], damages: Sequence[Mapping[str, float]]
) -> dict[str, float]:
    """Each hazard's part of the damages, which are given with the exposures where they happened.

    The shares are those of the most likely rates, found by expectation and maximisation. So a rate
    that was stated wrongly does not decide who gets the blame.
    """
    names = [name for name, seconds in exposed.items() if seconds > 0]
    seconds = np.array([exposed[name] for name in names])
    met = np.array([[damage.get(name, 0.0) for name in names] for damage in damages])
    met = met.reshape(len(damages), len(names))
    met, shares = met[met.any(axis=1)], np.ones(len(names))
    for _ in range(MOST_STEPS):
        blame = met * (shares / seconds)
        before, shares = shares, (blame / blame.sum(axis=1, keepdims=True)).sum(axis=0)
        if np.all(abs(shares - before) < SETTLED):
            break
    return dict(zip(names, shares.tolist(), strict=True))
