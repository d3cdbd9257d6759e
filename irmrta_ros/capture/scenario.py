"""What a simulation consists of. The defaults are config/scenarios/default.yaml."""

from dataclasses import dataclass, field, fields

import numpy as np

from irmrta_ros.core.errors import InputError
from irmrta_ros.core.risk import Interval, checked
from irmrta_ros.domain.units import LENGTH, SPEED, TIME, VALUE


class Positive:
    """Base of dataclasses whose numbers are all positive, and whose pairs are (low, high)."""

    def __post_init__(self) -> None:
        for item in fields(self):  # type: ignore[arg-type]
            value = getattr(self, item.name)
            if item.type in (int, float, Interval):
                numbers = [checked(item.name, number) for number in np.ravel(value).tolist()]
                if numbers != sorted(numbers):
                    raise InputError(f"{item.name} must be [low, high], not {numbers}")


@dataclass(frozen=True)
class Robots(Positive):
    """The fleet. Radii (m) are spread evenly, and repair costs with them."""

    count: int = 10
    radius: Interval = field(default=(0.6, 1.25), metadata=LENGTH)
    speed: float = field(default=1.5, metadata=SPEED)
    repair_cost: Interval = field(default=(40.0, 80.0), metadata=VALUE)
    repair_time: float = field(default=20.0, metadata=TIME)


@dataclass(frozen=True)
class Targets(Positive):
    """The waves. Radii (m) and speeds (m/s) are drawn evenly; values grow with the radii."""

    per_wave: int = 4
    period: float = field(default=40.0, metadata=TIME)
    radius: Interval = field(default=(0.3, 0.8), metadata=LENGTH)
    speed: Interval = field(default=(0.4, 0.6), metadata=SPEED)
    value: Interval = field(default=(60.0, 200.0), metadata=VALUE)


@dataclass(frozen=True)
class Scenario(Positive):
    """An arena (m) that targets cross from left to right, above the robots' homes."""

    width: float = field(default=40.0, metadata=LENGTH)
    height: float = field(default=24.0, metadata=LENGTH)
    damage_steepness: float = 4.5
    robots: Robots = field(default_factory=Robots)
    targets: Targets = field(default_factory=Targets)
