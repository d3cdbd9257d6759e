"""Why a robot has no route to a place, in words that say what would help."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import OUTSIDE
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.unexplored import SEAM, unexplored
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import ASTRAY


def why_stuck(ground: Ground, robot: SiteRobot) -> str:
    """Why a robot could not leave its home; empty if it can."""
    if _home(ground, robot.at, robot.radius) != OUTSIDE:
        return ""
    if (cell := ground.map.cells(robot.at)[0]) != OUTSIDE and ground.kept_out[cell]:
        return "its home is in a keepout"
    return f"it does not fit there, with its radius of {robot.radius:g} m"


def why_cut_off(ground: Ground, robots: Sequence[SiteRobot], place: Point, reach: float) -> str:
    """Why none of these robots can get from its home to a place: the cause for the smallest."""
    by_size = sorted(robots, key=lambda robot: robot.radius)
    for robot in by_size:
        if not why_stuck(ground, robot):
            return _why_no_route(ground, robot.name, robot.at, robot.radius, place, reach)
    return f"{by_size[0].name} cannot leave its home: {why_stuck(ground, by_size[0])}"


@lru_cache(64)  # a model asks again with each estimate
def _why_no_route(
    ground: Ground, name: str, home: Point, radius: float, place: Point, reach: float
) -> str:
    from scipy import ndimage  # slow to import

    goal = ground.nearest(ground.passable(radius), place, reach)
    if goal == OUTSIDE:
        return _why_not_there(ground, name, radius, place, reach)
    start, shape = _home(ground, home, radius), (ground.map.height, ground.map.width)

    def connects(free: np.ndarray) -> bool:
        pieces = ndimage.label(free)[0]
        return bool(pieces.flat[start] == pieces.flat[goal])

    if connects(ground.passable(radius, zones=False)):
        return f"a keepout cuts it off from {name}"
    roomy = (ground.clearance > radius).reshape(shape)
    allowed, unknown = roomy & ~ground.kept_out.reshape(shape), unexplored(ground.map)
    if connects(allowed & ~unknown):
        return f"the known ground on the way there is a strip that is too narrow for {name}"
    near_floor = ndimage.maximum_filter(~unknown, 2 * math.ceil(SEAM / ground.map.resolution) + 1)
    if connects(allowed & near_floor):
        return f"a thin line of unknown ground cuts it off from {name}; paint that free in the map"
    if connects(ground.passable(0.0)):
        return f"every way there has a gap that is too narrow for {name}"
    if connects(allowed):
        return f"unknown ground cuts it off from {name}"
    return f"{'a keepout cuts' if connects(roomy) else 'walls cut'} it off from {name}"


def _why_not_there(ground: Ground, name: str, radius: float, place: Point, reach: float) -> str:
    """For a place that a robot cannot stand on, or within `reach` of."""
    (cell,) = ground.map.cells(place)
    if cell != OUTSIDE and ground.kept_out[cell]:
        return "it is in a keepout"
    if trouble := ground.trouble_at(place):
        cause = f"it is {trouble}"
    elif ground.clearance[cell] <= radius + 1e-9:
        cause = f"it is {ground.clearance[cell]:.2f} m from a wall"
    else:
        cause = "it is on a narrow strip of known ground"
    advice = f"move it, or raise the site's reach from {reach:g} m"
    return f"{cause}, and {name} has a radius of {radius:g} m; {advice}"


def _home(ground: Ground, place: Point, radius: float) -> int:
    return ground.nearest(ground.passable(radius), place, radius + ASTRAY)
