"""Why a robot has no route to a place, in words that say what would help."""

import math

import numpy as np
from scipy import ndimage

from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import Grid
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import ASTRAY, Site


def why_stuck(site: Site, robot: SiteRobot) -> str:
    """Why a robot could not leave its home; empty if it can."""
    ground = site.ground
    if _near(ground.passable(robot.radius), ground.map, robot.at, robot.radius + ASTRAY):
        return ""
    if ground.kept_out[ground.map.cells(robot.at)[0]]:
        return "its home is in a keepout"
    return f"it does not fit there, with its radius of {robot.radius:g} m"


def why_no_route(site: Site, robot: SiteRobot, place: Point) -> str:
    """For a place on free ground, and a robot that can leave its home."""
    ground, reach = site.ground, site.description.reach
    (cell,) = ground.map.cells(place)

    def connects(free: np.ndarray) -> bool:
        pieces = ndimage.label(free)[0]
        homes = _near(pieces, ground.map, robot.at, robot.radius + ASTRAY)
        return not homes.isdisjoint(_near(pieces, ground.map, place, reach))

    if not _near(ground.passable(robot.radius), ground.map, place, reach):
        if ground.kept_out[cell]:
            return "it is in a keepout"
        return (
            f"it is {ground.clearance[cell]:.2f} m from a wall, and {robot.name} has a radius of "
            f"{robot.radius:g} m; move it, or raise the site's reach"
        )
    if connects(ground.passable(robot.radius, zones=False)):
        return f"a keepout cuts it off from {robot.name}"
    if connects(ground.passable(0.0)):
        return f"every way there has a gap that is too narrow for {robot.name}"
    barriers = (
        "walls, unknown ground or keepouts" if ground.kept_out.any() else "walls or unknown ground"
    )
    return f"{barriers} cut it off from {robot.name}"


def _near(values: np.ndarray, grid: Grid, place: Point, within: float) -> set[int]:
    """Those of a grid's values, but 0, that lie within a distance of a place."""
    row, column = divmod(int(grid.cells(place)[0]), grid.width)
    steps = math.floor(within / grid.resolution)
    rows, columns = np.ogrid[
        max(row - steps, 0) : min(row + steps + 1, grid.height),
        max(column - steps, 0) : min(column + steps + 1, grid.width),
    ]
    found = values[rows, columns][np.hypot(rows - row, columns - column) <= steps]
    return set(np.unique(found).tolist()) - {0}
