"""The hazards and closed areas that operators draw during a shift."""

import math
from dataclasses import dataclass

from irmrta_ros.core import InputError, wording
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.risk import check_amounts
from irmrta_ros.domain import limits
from irmrta_ros.domain.world import Point


@dataclass(frozen=True)
class Area:
    """With a `rate` it is a hazard, and with none it is closed. Area.msg describes the fields."""

    name: str
    rate: float = 0.0
    circle: tuple[float, ...] = ()
    polygon: tuple[float, ...] = ()
    duration: float = 0.0
    until: float = math.inf

    def __post_init__(self) -> None:
        check_names("area", [self.name])
        limits.check_texts([self.name])
        check_amounts(rate=self.rate, duration=self.duration)
        if len(self.polygon) % 2:
            raise InputError(f"the polygon of {self.name} needs an x and a y for each corner")

    @property
    def corners(self) -> tuple[Point, ...]:
        """Of its polygon."""
        return tuple(zip(self.polygon[::2], self.polygon[1::2], strict=True))

    def summary(self, now: float) -> str:
        """Words to follow "is", such as "closed for 20 min". `now` is the fleet's time."""
        what = f"a hazard of {wording.rate(self.rate)}" if self.rate else "closed"
        if not self.duration:
            return f"{what} until it is lifted"
        left = self.until - now if self.until < math.inf else self.duration
        return f"{what} for {wording.duration(left)}"


Areas = tuple[Area, ...]


@dataclass(frozen=True)
class AreaList:
    """The areas in force (AreaList.msg)."""

    areas: Areas = ()
