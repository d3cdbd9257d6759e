"""The leg that each robot of a site is on: its way, the risk that it runs, and its timing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from irmrta_ros.domain.tasks import Task
from irmrta_ros.fleet.exposure import ExposureWatch
from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.pace import Paces, Stopwatch, Trip
from irmrta_ros.fleet.store import WorkRecord
from irmrta_ros.fleet.waypoints import Waypoints
from irmrta_ros.sites.routes import Route
from irmrta_ros.sites.site import Site


@dataclass
class Leg:
    """A robot's way to one attempt at a task, with the work there; or its way home."""

    way: Waypoints
    exposure: ExposureWatch
    stopwatch: Stopwatch | None  # while nothing has spoilt the timing

    def advance(self, here: Pose, time: float, seconds: float, working: bool) -> str:
        """Take in where the robot is, `seconds` later. Says so if its risk outgrows the count."""
        self.way.advance(here)
        if self.stopwatch:
            self.stopwatch.advance(time)
        if trouble := self.exposure.advance(here, seconds, working):
            self.exposure.accept()
        return trouble


class Legs:
    """Times are on the fleet's clock. `paces` are learned from the legs that robots finish."""

    def __init__(self, site: Site, stored: Iterable[Trip]) -> None:
        self._site = site
        self.by_robot: dict[str, Leg] = {}
        self.paces = Paces({name: spec.speed for name, spec in site.robots.items()}, stored)

    def change_site(self, site: Site) -> None:
        """Take in a new layer."""
        self._site = site
        for leg in self.by_robot.values():
            leg.exposure.change_site(site)

    def spoil_timings(self) -> None:
        """Learn nothing from the present legs, as after a pause."""
        for leg in self.by_robot.values():
            leg.stopwatch = None

    def take_route(self, route: Route, task: Task | None, here: Pose, time: float) -> Leg | None:
        """The leg for a route; None if its robot has to wait for one from where it is."""
        spec, leg = self._site.robots[route.robot], self.by_robot.get(route.robot)
        if leg and leg.way.route.ticket != route.ticket:
            leg = None
        if leg and leg.way.route == route:
            return leg
        # The allocator does not know of the obstacle, so its new routes would lead back to that.
        if leg and leg.way.on_detour and not leg.exposure.layers_changed:
            return leg
        if self._site.off_route(spec, here[:2], route):
            return None
        pace = self.paces.by_robot[spec.name]
        way = Waypoints(route, here, task.at if task else spec.at, max(spec.speed, pace.speed))
        if leg:
            leg.exposure.change_way(way)
            leg.way, leg.stopwatch = way, None
        else:
            exposure = ExposureWatch(self._site, spec, pace, way, task)
            leg = self.by_robot[spec.name] = Leg(way, exposure, Stopwatch(way, time))
        return leg

    def resume_work(self, record: WorkRecord, here: Pose, time: float) -> None:
        """Watch the rest of work that an earlier bridge began."""
        task = record.state.task
        rest = replace(task, duration=max(task.duration - (time - record.began), 0.0))
        self.take_route(
            Route(record.robot, task.name, record.state.ticket, here[:2]), rest, here, time
        )

    def arrive(self, robot: str, time: float) -> None:
        """Learn from a robot's way, which has ended."""
        stopwatch = self.by_robot[robot].stopwatch
        if timing := stopwatch and stopwatch.finish(time):
            self.paces.learn(robot, timing)
