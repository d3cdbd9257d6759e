"""Why a robot has no route to a place, in words that say what would help."""

import math
from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import OUTSIDE
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.unexplored import SEAM, known_for, unexplored
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import ASTRAY

# A model asks again with each estimate, so the passes over a map are kept for as long as it is.
# By radius: each cause, with the connected pieces of ground that there would be without it.
_PIECES: WeakKeyDictionary[Ground, dict[float, list[tuple[str, np.ndarray]]]] = WeakKeyDictionary()


def why_stuck(ground: Ground, robot: SiteRobot) -> str:
    """Why a robot could not leave its home; empty if it can."""
    if _home(ground, robot) != OUTSIDE:
        return ""
    if (cell := ground.map.cells(robot.at)[0]) != OUTSIDE and ground.kept_out[cell]:
        return "its home is in a keepout"
    return f"it does not fit there, with its radius of {robot.radius:g} m"


def why_cut_off(ground: Ground, robots: Sequence[SiteRobot], place: Point, reach: float) -> str:
    """Why none of these robots can get from its home to a place: the cause for the smallest."""
    by_size = sorted(robots, key=lambda robot: robot.radius)
    robot = next((robot for robot in by_size if not why_stuck(ground, robot)), None)
    if not robot:
        return f"{by_size[0].name} cannot leave its home: {why_stuck(ground, by_size[0])}"
    start, goal = _home(ground, robot), ground.nearest(ground.passable(robot.radius), place, reach)
    if goal == OUTSIDE:
        return _why_no_room(ground, robot, place, reach)
    known = _PIECES.setdefault(ground, {})
    if robot.radius not in known:
        known[robot.radius] = list(_pieces_without_each_cause(ground, robot.radius))
    for cause, pieces in known[robot.radius]:
        if pieces.flat[start] == pieces.flat[goal]:
            return cause.format(robot.name)
    return f"walls cut it off from {robot.name}"


def _pieces_without_each_cause(ground: Ground, radius: float) -> Iterator[tuple[str, np.ndarray]]:
    from scipy import ndimage  # slow to import

    unknown = unexplored(ground.map)
    roomy = (ground.clearance > radius).reshape(unknown.shape)
    allowed = roomy & ~ground.kept_out.reshape(unknown.shape)
    near_known = ndimage.maximum_filter(~unknown, 2 * math.ceil(SEAM / ground.map.resolution) + 1)
    causes = [
        ("a keepout cuts it off from {}", roomy & known_for(ground.map, radius)),
        ("the known ground on the way is a strip that is too narrow for {}", allowed & ~unknown),
        ("a thin line of unknown ground cuts it off from {}; paint it free", allowed & near_known),
        ("every way there has a gap that is too narrow for {}", ground.passable(0.0)),
        ("unknown ground cuts it off from {}", allowed),
        ("keepouts and unknown ground cut it off from {}", roomy),
    ]
    for cause, free in causes:
        pieces, count = ndimage.label(free)
        yield cause, pieces.astype(np.min_scalar_type(count))


def _why_no_room(ground: Ground, robot: SiteRobot, place: Point, reach: float) -> str:
    """For a place that a robot cannot stand on, or within `reach` of."""
    (cell,) = ground.map.cells(place)
    if cell != OUTSIDE and ground.kept_out[cell]:
        return "it is in a keepout"
    if trouble := ground.trouble_at(place):
        cause = f"it is {trouble}"
    elif ground.clearance[cell] <= robot.radius + 1e-9:
        cause = f"it is {ground.clearance[cell]:.2f} m from a wall"
    else:
        cause = "it is on a narrow strip of known ground"
    advice = f"move it, or raise the site's reach from {reach:g} m"
    return f"{cause}, and {robot.name} has a radius of {robot.radius:g} m; {advice}"


def _home(ground: Ground, robot: SiteRobot) -> int:
    return ground.nearest(ground.passable(robot.radius), robot.at, robot.radius + ASTRAY)
