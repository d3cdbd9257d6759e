"""Routes for every robot of a site. What has been worked out is kept until a layer changes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import OUTSIDE
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import ASTRAY, Site

if TYPE_CHECKING:
    from irmrta_ros.maps.network import Network
    from irmrta_ros.maps.router import Router

LEAST_PRICE = 1e-3  # of a metre, so that a route does not wander where driving is free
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
    """The last axis holds a route's length, then its metres in each hazard; NaN for no route."""

    there: Floats  # robots x tasks: from where the robot is to the task
    back: Floats  # robots x tasks: from the task to the robot's home
    home: Floats  # robots: from where the robot is straight home


@contextmanager
def no_progress(_: int) -> Iterator[Callable[[int], object]]:
    """Show nothing."""
    yield lambda _: None


class Routing:
    """Keeps a router for each class of robot. For one thread at a time."""

    def __init__(self, progress: ProgressBar = no_progress) -> None:
        self._progress = progress
        self._networks: dict[float, Network] = {}
        self._routers: dict[RobotClass, Router] = {}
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
        width = 1 + len(site.hazards)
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
                starts = [find(places[row], margin) for row in rows]
                homes = [find(robots[row].at, margin) for row in rows]
                tasks = [find(goal, site.description.reach) for goal in goals]
                # The way back from a task is the way to it from home, reversed.
                sums = _sums(router, starts + homes, tasks + homes, width, done, fresh=direct)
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
        return _sums(router, firsts, lasts, 1 + len(site.hazards), lambda _: None, fresh=True)

    def route(
        self, site: Site, costs: Costs, robot: SiteRobot, start: Point, goal: Point | None
    ) -> Floats:
        """The points from a start to a task, or with no `goal` to the robot's home; or none."""
        router = self._router(site, class_of(site, costs, robot, start))
        find, margin = router.network.nearest_free, robot.radius + ASTRAY
        first = find(start, margin)
        last = find(goal, site.description.reach) if goal else find(robot.at, margin)
        return np.zeros((0, 2)) if OUTSIDE in (first, last) else router.route(first, last)

    def _router(self, site: Site, key: RobotClass) -> "Router":
        from irmrta_ros.maps.network import Network
        from irmrta_ros.maps.router import Router

        network, router = self._networks.get(key.radius), self._routers.get(key)
        if not network or network.ground is not site.ground:
            network = self._networks[key.radius] = Network(site.ground, key.radius)
        if not router or router.network is not network or router.hazards is not site.hazards:
            router = self._routers[key] = Router(network, site.hazards, np.array(key.prices))
        return router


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
        sums[np.ix_(placed, reachable)] = measure(firsts[placed], lasts[reachable], done)
    return sums


def class_of(
    site: Site, costs: Costs, robot: SiteRobot, place: Point | None = None, direct: bool = False
) -> RobotClass:
    """A metre costs motion, and in a hazard the repairs that are expected in its time.

    Unless it is `direct`, it also costs the detours that rules ask of a robot at that `place`.
    """
    detours = 0.0 if direct else site.detours(robot, place)
    repairs = costs.repair_weight * robot.repair_cost * site.rates(robot) / robot.speed
    motion = max(costs.motion_cost * robot.radius, LEAST_PRICE)
    return RobotClass(robot.radius, (motion, *(repairs + motion * detours).tolist()))
