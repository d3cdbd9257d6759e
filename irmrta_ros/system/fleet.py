"""The fleet's side: orders in, worlds out. A simulator plays it, or the bridge to real robots."""

import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.domain.areas import AreaList
from irmrta_ros.domain.events import Event
from irmrta_ros.domain.health import Health, Level, verdict
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import Assignments
from irmrta_ros.domain.world import Outcome, World
from irmrta_ros.fleet.fleet import DISCOVERY, Fleet
from irmrta_ros.fleet.site_fleet import SiteFleet
from irmrta_ros.maps.grid import Grid
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.system.side import Host, Settings, Side


@dataclass(frozen=True)
class Orders:
    """All that a fleet needs of an allocation. The rest would be slow to read."""

    round: int = 0
    under_way: Assignments = ()
    world_stale: bool = False


class FleetSide(Side):
    """Follows `allocation` and, if it is `on_site`, its tasks, routes and areas too."""

    publishes: tuple[str, ...] = "world", "outcomes", "progress"

    def __init__(
        self,
        host: Host,
        settings: Settings,
        follow: Callable[[Assignments, int], None],
        on_site: SiteSimulation | SiteFleet | None = None,
    ) -> None:
        super().__init__(host, settings)
        self.period, self._follow = 1 / settings["rate"], follow
        self.listens = {"allocation": self._on_allocation}
        self._on_site = on_site
        if on_site:
            orders = on_site.site_orders if isinstance(on_site, SiteFleet) else on_site.orders
            self.listens |= {"tasks": orders.on_tasks, "routes": orders.on_routes}
            self.listens["areas"] = self._on_areas

    def report(self, world: World, outcomes: Iterable[Outcome], progress: Progress | None) -> None:
        """Publish what has happened, and how things stand."""
        if progress:
            self.host.publish("progress", progress)
        for outcome in outcomes:
            self.host.publish("outcomes", outcome)
        self.host.publish("world", world)

    def change_layer(self, name: str, grid: Grid) -> None:
        """Take in a new map, keepout mask or hazard of a site."""
        assert self._on_site
        self._on_site.change_site(self._on_site.site.with_layer(name, grid))

    def _on_areas(self, listed: AreaList) -> None:
        assert self._on_site
        self._on_site.change_site(self._on_site.site.with_areas(listed.areas))

    def _on_allocation(self, orders: Orders) -> None:
        # A restarted allocator knows what is under way only once it has seen a world.
        if orders.round or not orders.world_stale:
            self._follow(orders.under_way, orders.round)


class SimulatorSide(FleetSide):
    """Runs a simulation at the parameter `speed`."""

    def __init__(
        self, host: Host, settings: Settings, simulation: Simulation | SiteSimulation
    ) -> None:
        if isinstance(simulation, SiteSimulation):
            super().__init__(host, settings, simulation.orders.follow, simulation)
        else:
            super().__init__(host, settings, simulation.follow)
            # Its idle robots go home unasked, so having no target does not stop them.
            self.listens["dispatch_status"] = lambda status: simulation.halt(status.stopped)
        if settings["publish_clock"]:
            self.publishes = *self.publishes, "/clock"
        self.simulation = simulation
        self._ticked_at, self._due, self._behind = 0.0, simulation.time, False

    def begin(self) -> None:
        self._ticked_at = self._began_at = self.host.now()
        super().begin()

    def tick(self) -> None:
        simulation, now = self.simulation, self.host.now()
        on_site = simulation if isinstance(simulation, SiteSimulation) else None
        if on_site and not on_site.orders.listed and now < self._began_at + DISCOVERY:
            self._ticked_at = now
            return  # a world without the queue's tasks would end every pair under way
        outcomes = self._catch_up()
        if "/clock" in self.publishes:
            self.host.publish("/clock", simulation.time)
        speed = self.settings["speed"]
        progress = replace(on_site.progress(), clock_speed=speed) if on_site else None
        self.report(simulation.world(), outcomes, progress)
        if on_site and on_site.orders.listed:  # tasks arrive only once a queue can take them
            for task in on_site.new_tasks():
                self.host.request("add_tasks", tasks=[task], request_id=uuid.uuid4().hex)

    def health(self) -> Health:
        warnings = ["too slow for the speed asked"] if self._behind else []
        return verdict(warnings, time=self.simulation.time)

    def _catch_up(self) -> list[Outcome]:
        simulation, now = self.simulation, self.host.now()
        self._due += (now - self._ticked_at) * self.settings["speed"]
        self._ticked_at, self._behind = now, False
        outcomes = []
        while simulation.time + simulation.step_length <= self._due:
            outcomes += simulation.step()
            if self.host.now() - now > self.period:  # slow down, but keep publishing
                self._due, self._behind = simulation.time, True
        return outcomes


class BridgeSide(FleetSide):
    """Steers real robots. `fleet_time` reads their clock."""

    publishes = *FleetSide.publishes, "events"

    def __init__(
        self, host: Host, settings: Settings, fleet: Fleet, fleet_time: Callable[[], float]
    ) -> None:
        on_site = fleet if isinstance(fleet, SiteFleet) else None
        super().__init__(host, settings, fleet.follow, on_site)
        self.fleet, self._fleet_time = fleet, fleet_time
        self._alerts: tuple[Event, ...] | None = None  # until the robots have been heard

    def begin(self) -> None:
        self.fleet.start_listening(self.host.now())
        super().begin()

    def tick(self) -> None:
        if report := self.fleet.tick(self.host.now(), self._fleet_time()):
            self._alerts = report.progress.alerts
            self.report(*report)
        for event in self.fleet.take_events():
            self.host.publish("events", replace(event, time=self.host.wall_time()))
            self.host.log(event.level, event.message)

    def health(self) -> Health:
        robots = self.fleet.robots.values()
        silent = sum(not robot.pose for robot in robots)
        if self._alerts is None:
            return Health(Level.OK, "listening", {"robots": len(robots), "silent": silent})
        warnings = [alert.message for alert in self._alerts]
        health = verdict(warnings, robots=len(robots), silent=silent)
        return replace(health, level=max([Level.OK, *(alert.level for alert in self._alerts)]))
