"""Prelec's model of perceived risk, and the space in which its parameters may move."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irmrta_ros.core.errors import InputError, check_kinds

Floats = NDArray[np.float64]
Interval = tuple[float, float]

# Open ranges. Beyond alpha = 100, (-log p) ** alpha can overflow.
DOMAINS = {"alpha": (0.0, 100.0), "beta": (0.0, math.inf), "delta": (0.0, 1.0)}


def checked(label: str, value: float, domain: Interval = (0.0, math.inf)) -> float:
    """Return `value` as a float, if it lies strictly inside `domain`."""
    low, high = domain
    try:
        if low < value < high:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    limit = f"below {high:g}" if high < math.inf else "finite"
    raise InputError(f"{label} must be a number above {low:g} and {limit}, not {value!r}")


@dataclass(frozen=True)
class RiskParameters:
    """A survival probability p is perceived as w(p) = exp(-beta * (-log p) ** alpha).

    An allocation fits when the product of its w(p) is at least `delta`.
    """

    alpha: float = 1.0
    beta: float = 1.0
    delta: float = 0.8

    def __post_init__(self) -> None:
        for name, domain in DOMAINS.items():
            object.__setattr__(self, name, checked(name, getattr(self, name), domain))

    @property
    def budget(self) -> float:
        """The most that the `costs` of an allocation may add up to."""
        return -math.log(self.delta) / self.beta

    @property
    def level(self) -> float:
        """The logarithm of the budget."""
        return math.log(self.budget)

    @property
    def least_survival(self) -> float:
        """The lowest survival at which one pair fits the budget by itself."""
        return math.exp(-math.exp(min(self.level / self.alpha, 10.0)))  # beyond that it is 0

    def costs(self, survival: Floats) -> Floats:
        """The budget that pairs with these (positive) survival probabilities use."""
        return np.abs(np.log(survival)) ** self.alpha


@dataclass(frozen=True)
class Weights:
    """What a unit of change in each parameter costs. All are positive."""

    alpha: float = 1.0
    beta: float = 1.0
    delta: float = 20.0

    def __post_init__(self) -> None:
        for name in DOMAINS:
            object.__setattr__(self, name, checked(f"the weight of {name}", getattr(self, name)))

    def distance(self, first: RiskParameters, second: RiskParameters) -> float:
        """The weighted sum of the three absolute differences."""
        return (
            self.alpha * abs(first.alpha - second.alpha)
            + self.beta * abs(first.beta - second.beta)
            + self.delta * abs(first.delta - second.delta)
        )


@dataclass(frozen=True)
class Bounds:
    """The closed range that each parameter may be moved within. Equal ends fix it."""

    alpha: Interval = (0.1, 3.0)
    beta: Interval = (0.01, 3.0)
    delta: Interval = (0.05, 0.99)

    def __post_init__(self) -> None:
        for name, domain in DOMAINS.items():
            given = getattr(self, name)
            if np.array(given, dtype=object).shape != (2,):
                raise InputError(f"the bounds of {name} must be (low, high), not {given!r}")
            low, high = (checked(f"a bound of {name}", end, domain) for end in given)
            if low > high:
                raise InputError(f"the bounds of {name} are reversed: {low:g} is above {high:g}")
            object.__setattr__(self, name, (low, high))

    def __contains__(self, point: RiskParameters) -> bool:
        return (
            self.alpha[0] <= point.alpha <= self.alpha[1]
            and self.beta[0] <= point.beta <= self.beta[1]
            and self.delta[0] <= point.delta <= self.delta[1]
        )


DEFAULT_PARAMETERS = RiskParameters()
DEFAULT_WEIGHTS = Weights()
DEFAULT_BOUNDS = Bounds()


def prelec(probability: ArrayLike, parameters: RiskParameters) -> Floats:
    """How each probability is perceived."""
    check_kinds(parameters=(parameters, RiskParameters))
    try:
        values = np.asarray(probability, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"probabilities must be numbers: {error}") from None
    if not np.all((values >= 0) & (values <= 1)):
        raise InputError("probabilities must lie between 0 and 1")
    with np.errstate(divide="ignore"):
        return np.exp(-parameters.beta * parameters.costs(values))


def check_amounts(**amounts: float) -> None:
    """Raise unless each is a finite number from 0 up."""
    if bad := [(name, amount) for name, amount in amounts.items() if not 0 <= amount < math.inf]:
        raise InputError(*(f"{name} must be a finite number from 0 up, not {x}" for name, x in bad))
