"""Hazards, and the layers of a map as they are published."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.risk import check_amounts
from irmrta_ros.domain.units import LENGTH, RATE
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import FULL, Grid
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.shapes import Zone

EVERYWHERE = 0.9  # of the map


def is_everywhere(layer: np.ndarray) -> bool:
    """Whether a hazard is a background, like wear, that no robot can get away from."""
    return bool(np.mean(layer >= FULL) >= EVERYWHERE)


@dataclass(frozen=True)
class Hazard:
    """`rate` is the expected damages a second, for a robot whose centre is inside."""

    name: str
    rate: float = field(metadata=RATE)
    circle: tuple[float, ...] = field(default=(), metadata=LENGTH)
    polygon: tuple[Point, ...] = field(default=(), metadata=LENGTH)
    image: str = ""
    topic: str = ""  # whose grids replace its shape

    def __post_init__(self) -> None:
        check_amounts(rate=self.rate)
        shapes = sum(map(bool, (self.circle, self.polygon, self.image)))
        if shapes > 1 or not (shapes or self.topic):
            raise InputError(f"{self.name} needs one of circle, polygon and image, or a topic")
        self.shape()  # which checks it

    def shape(self) -> Zone | None:
        """Its circle or polygon, if it has one."""
        return Zone(self.name, self.circle, self.polygon) if self.circle or self.polygon else None

    def layer(self, grid: Grid, image: Grid | None) -> np.ndarray:
        """The percentage of its rate in each cell of `grid`. An `image` replaces its shape."""
        if image:
            return image.on(grid)
        if shape := self.shape():
            return FULL * shape.covers(grid).astype(np.int8)
        return np.zeros(grid.values.size, np.int8)


@dataclass(frozen=True)
class HazardLayer:
    """A hazard on the map's own grid (HazardLayer.msg)."""

    name: str
    rate: float
    grid: Grid


@dataclass(frozen=True)
class SiteLayers:
    """A site as the allocator plans on it (SiteLayers.msg)."""

    frame: str
    map: Grid
    keepout: Grid
    hazards: tuple[HazardLayer, ...] = ()
    capabilities: tuple[str, ...] = ()


def layers_on(
    ground: Ground, frame: str, hazards: Iterable[Hazard], percentages: Iterable[np.ndarray]
) -> SiteLayers:
    """The ground's layers, and each hazard's, all on the map's own grid."""
    grid, each = ground.map, zip(hazards, percentages, strict=True)
    keepout = replace(grid, values=FULL * ground.kept_out.astype(np.int8))
    layers = (HazardLayer(item.name, item.rate, replace(grid, values=x)) for item, x in each)
    return SiteLayers(frame, grid, keepout, tuple(layers))
