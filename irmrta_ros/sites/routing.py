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


@contextmanager
def no_progress(_: int) -> Iterator[Callable[[int], object]]:
    """Show nothing."""
    yield lambda _: None


class Routing:
    """For one thread at a time."""

    def __init__(self, progress: ProgressBar = no_progress) -> None:
        self._progress = progress
        self._networks: dict[float, Network] = {}
        self._routers: dict[RobotClass, Router] = {}

    def sums(
        self,
        site: Site,
        costs: Costs,
        robots: Sequence[SiteRobot],
        starts: Sequence[Point],
        goals: Sequence[Point],
    ) -> Floats:
        """Robots x goals x (the length, then the metres in each hazard); NaN for no route.

        A robot may be listed twice, with two starts.
        """
        result = np.full((len(robots), len(goals), 1 + len(site.hazards)), np.nan)
        members = defaultdict(list)
        for row, robot in enumerate(robots):
            members[_class_of(site, costs, robot)].append(row)
        self._routers = {key: known for key, known in self._routers.items() if key in members}
        with self._progress(len(members) * len(goals)) as done:
            for key, rows in members.items():
                router = self._router(site, key)
                find = router.network.nearest_free
                firsts = np.array([find(starts[row], key.radius + ASTRAY) for row in rows])
                lasts = np.array([find(goal, site.description.reach) for goal in goals], np.intp)
                placed, reachable = firsts != OUTSIDE, np.flatnonzero(lasts != OUTSIDE)
                done(len(goals) - router.unsearched(lasts[reachable]))
                if placed.any() and reachable.size:
                    found = router.sums(firsts[placed], lasts[reachable], done)
                    result[np.ix_(np.array(rows)[placed], reachable)] = found
        return result

    def route(
        self, site: Site, costs: Costs, robot: SiteRobot, start: Point, goal: Point | None
    ) -> Floats:
        """The points from a start to a task, or with no `goal` to the robot's home; or none."""
        router, margin = self._router(site, _class_of(site, costs, robot)), robot.radius + ASTRAY
        find = router.network.nearest_free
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


def _class_of(site: Site, costs: Costs, robot: SiteRobot) -> RobotClass:
    """A metre costs motion, and in a hazard the repairs that are expected in its time."""
    repairs = costs.repair_weight * robot.repair_cost * site.rates(robot) / robot.speed
    motion = max(costs.motion_cost * robot.radius, LEAST_PRICE)
    return RobotClass(robot.radius, (motion, *repairs.tolist()))
