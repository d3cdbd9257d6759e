"""Routes for every robot of a site. What has been worked out is kept until a layer changes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.rules import Effect
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import FULL, OUTSIDE
from irmrta_ros.maps.margins import fringe
from irmrta_ros.maps.paths import polyline
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import ASTRAY, DETOURS, FRINGE_SHARE, Site

if TYPE_CHECKING:
    from irmrta_ros.maps.exits import Exits
    from irmrta_ros.maps.network import Network
    from irmrta_ros.maps.router import Router

LEAST_PRICE = 1e-3  # of a metre, so that a route does not wander where driving is free
WALL_DETOUR = 4.0  # metres that a robot would rather drive than one along a wall, much as in Nav2
WEDGING = 2.0  # times a hazard's price, for a metre along a wall that is near it
# Given the number of searches, it gives a function to tell how many more are done.
ProgressBar = Callable[[int], AbstractContextManager[Callable[[int], object]]]


class Costs(NamedTuple):
    """The allocator's parameters of these names."""

    motion_cost: float = 1.0
    repair_weight: float = 1.0


class RobotClass(NamedTuple):
    """Robots with the same of these have the same routes."""

    radius: float
    prices: tuple[float, ...]


class Legs(NamedTuple):
    """The last axis holds a route's sums, which are NaN if there is no route.

    They are its length, its metres in each hazard, those in each hazard's fringe, and those near
    walls, weighted. `metres_inside` and `metres_counted` read them.
    """

    there: Floats  # robots x tasks: from where the robot is to the task
    back: Floats  # robots x tasks: from the task to the robot's home
    home: Floats  # robots: from where the robot is straight home


def sum_count(site: Site) -> int:
    """How many sums a route has."""
    return 2 + 2 * len(site.hazards)


def metres_inside(sums: Floats) -> Floats:
    """By hazard, the metres of routes that lie in it, at full strength."""
    return np.split(sums[..., 1:-1], 2, axis=-1)[0]


def metres_counted(sums: Floats) -> Floats:
    """By hazard, the metres that count as risk: a robot may stray in from a route that is near."""
    inside, near = np.split(sums[..., 1:-1], 2, axis=-1)
    return inside + FRINGE_SHARE * near


@contextmanager
def no_progress(_: int) -> Iterator[Callable[[int], object]]:
    """Show nothing."""
    yield lambda _: None


class Routing:
    """Keeps a router for each class of robot. For one thread at a time."""

    def __init__(self, progress: ProgressBar = no_progress) -> None:
        self._progress = progress
        self._networks: dict[float, Network] = {}
        self._exits: dict[float, tuple[Network, Exits]] = {}
        self._routers: dict[RobotClass, tuple[Router, Site]] = {}
        self._basis: tuple[Site, Costs] | None = None  # of the last call of `legs`

    def legs(
        self,
        site: Site,
        costs: Costs,
        robots: Sequence[SiteRobot],
        places: Sequence[Point],
        goals: Sequence[Point],
        direct: bool = False,
    ) -> Legs:
        """The legs of every sortie, for robots that stand at these `places`.

        With `direct`, they are as they would be with no stated rules.
        """
        width = sum_count(site)
        there, back = np.full((2, len(robots), len(goals), width), np.nan)
        home = np.full((len(robots), width), np.nan)
        classes = defaultdict(list)
        for row, robot in enumerate(robots):
            classes[class_of(site, costs, robot, places[row], direct)].append(row)
        # Direct routes are asked for now and then, so only a new site or new costs drop a router.
        if self._basis != (site, costs):
            self._basis = site, costs
            self._routers = {key: known for key, known in self._routers.items() if key in classes}
        progress = no_progress if direct else self._progress
        with progress(len(classes) * len(goals) + len(robots)) as done:
            for key, rows in classes.items():
                router, margin = self._router(site, key), key.radius + ASTRAY
                find = router.network.nearest_free
                exits = [self._way_out(router, robots[row], places[row]) for row in rows]
                starts = [int(cells[-1]) for cells in exits]
                homes = [find(robots[row].at, margin) for row in rows]
                tasks = [find(goal, site.description.reach) for goal in goals]
                # The way back from a task is the way to it from home, reversed.
                sums = _sums(router, starts + homes, tasks + homes, width, done, fresh=direct)
                for number, cells in enumerate(exits):
                    if cells.size > 1:
                        first = router.measured(cells)
                        sums[number, :, : first.size] += first
                there[rows], back[rows] = np.split(sums[:, : len(tasks)], 2)
                each = np.arange(len(rows))
                home[rows] = sums[each, len(tasks) + each]
        return Legs(there, back, home)

    def between(
        self,
        site: Site,
        costs: Costs,
        robot: SiteRobot,
        starts: Sequence[Point],
        goals: Sequence[Point],
    ) -> Floats:
        """The sums of the routes from some tasks to others, as in `Legs`."""
        router, reach = self._router(site, class_of(site, costs, robot)), site.description.reach
        firsts = [router.network.nearest_free(start, reach) for start in starts]
        lasts = [router.network.nearest_free(goal, reach) for goal in goals]
        return _sums(router, firsts, lasts, sum_count(site), lambda _: None, fresh=True)

    def route(
        self, site: Site, costs: Costs, robot: SiteRobot, start: Point, goal: Point | None
    ) -> Floats:
        """The points from a start to a task, or with no `goal` to the robot's home; or none."""
        router = self._router(site, class_of(site, costs, robot, start))
        find, margin = router.network.nearest_free, robot.radius + ASTRAY
        cells = self._way_out(router, robot, start)
        last = find(goal, site.description.reach) if goal else find(robot.at, margin)
        if OUTSIDE in (cells[-1], last):
            return np.zeros((0, 2))
        points = router.route(int(cells[-1]), last)
        return np.vstack((polyline(cells, site.ground.map)[:-1], points)) if points.size else points

    def _way_out(self, router: "Router", robot: SiteRobot, place: Point) -> Indices:
        """The cells by which a robot joins free ground: one, unless it is in a keepout zone."""
        from irmrta_ros.maps.exits import Exits

        network, margin = router.network, robot.radius + ASTRAY
        (cell,) = network.ground.map.cells(place)
        if cell != OUTSIDE and network.ground.in_zones[cell]:
            made_for, exits = self._exits.get(robot.radius, (None, None))
            if not exits or made_for is not network:
                exits = Exits(network.ground, robot.radius)
                self._exits[robot.radius] = network, exits
            if (path := exits.path(place, network.nearest_free(robot.at, margin))) is not None:
                return path
        return np.array([network.nearest_free(place, margin)])

    def _router(self, site: Site, key: RobotClass) -> "Router":
        from irmrta_ros.maps.network import Network
        from irmrta_ros.maps.router import Router

        network = self._networks.get(key.radius)
        if not network or network.ground is not site.ground:
            network = self._networks[key.radius] = Network(site.ground, key.radius)
        router, made_for = self._routers.get(key, (None, None))
        if not router or made_for is not site:
            layers = list(site.hazards)
            if site.description.margin:
                layers += [*site.fringes, _near_walls(site, network, key)]
            router = Router(network, layers, np.array(key.prices))
            self._routers[key] = router, site
        return router


def _near_walls(site: Site, network: "Network", key: RobotClass) -> np.ndarray:
    """The fringe of the ground that a robot cannot enter, as a layer.

    It is stronger near hazards. Or their margins would press a route against a wall, and wedge a
    robot where that costs most.
    """
    from scipy.ndimage import maximum_filter

    grid, margin = site.ground.map, site.description.margin
    closed = np.int8(FULL) * ~network.free.ravel()
    *fringe_prices, wall_price = key.prices[1 + len(site.hazards) :]
    prices = np.zeros(closed.size, np.float32)
    for price, layer in zip(fringe_prices, site.hazards, strict=True):
        prices += np.float32(WEDGING * price / (FULL * wall_price)) * layer
    across = 2 * round(2 * margin / grid.resolution) + 1  # both margins, on either side
    nearby = maximum_filter(prices.reshape(network.free.shape), across).ravel()
    return fringe(closed, grid, margin, walls=False) * (1 + nearby)


def _sums(
    router: "Router",
    starts: list[int],
    goals: list[int],
    width: int,
    done: Callable[[int], object],
    fresh: bool = False,
) -> Floats:
    """As `Router.sums`, but cells may be OUTSIDE."""
    firsts, lasts = np.array(starts, np.intp), np.array(goals, np.intp)
    placed, reachable = firsts != OUTSIDE, lasts != OUTSIDE
    sums = np.full((firsts.size, lasts.size, width), np.nan)
    done(lasts.size - router.unsearched(lasts[reachable]))
    if placed.any() and reachable.any():
        measure = router.fresh_sums if fresh else router.sums
        found = measure(firsts[placed], lasts[reachable], done)
        if missing := width - found.shape[2]:  # with no margin, nothing is near a hazard or a wall
            found = np.concatenate((found, 0 * found[..., :1].repeat(missing, axis=2)), axis=2)
        sums[np.ix_(placed, reachable)] = found
    return sums


def class_of(
    site: Site, costs: Costs, robot: SiteRobot, place: Point | None = None, direct: bool = False
) -> RobotClass:
    """A metre costs motion, and in or near a hazard the repairs that are expected in its time.

    Unless it is `direct`, it also costs the detours that rules ask of a robot at that `place`.
    """
    detours = np.zeros(len(site.hazards)) if direct else site.detours(robot, place)
    repairs = costs.repair_weight * robot.repair_cost * site.rates(robot) / robot.speed
    motion = max(costs.motion_cost * robot.radius, LEAST_PRICE)
    inside = repairs + motion * detours
    if not site.description.margin:
        return RobotClass(robot.radius, (motion, *inside.tolist()))
    # A "never" is about the hazard itself. Its margin is only avoided, so that no door closes.
    near = repairs + motion * np.minimum(detours, DETOURS[Effect.AVOID])
    return RobotClass(
        robot.radius, (motion, *inside.tolist(), *near.tolist(), WALL_DETOUR * motion)
    )
