"""The allocator's topics and services for a site."""

from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.callback_groups import ReentrantCallbackGroup

import irmrta_ros.msg as msg
from irmrta_ros.core import InputError
from irmrta_ros.dispatch.dispatcher import Dispatcher
from irmrta_ros.domain import World
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import AllocatorState, Receipt
from irmrta_ros.domain.tasks import Task, TaskList
from irmrta_ros.domain.worker import Worker
from irmrta_ros.files.site_file import read_site
from irmrta_ros.maps.grid import FULL, Grid
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import SERVICE_QOS, SERVICES
from irmrta_ros.nodes.layers import listen_to_layers, occupancy_grid
from irmrta_ros.nodes.waiter import Waiter
from irmrta_ros.sites.coordinator import SiteCoordinator, WantedRoutes
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.routes import Routes
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.site import Site, layers_of
from irmrta_ros.storage.codec import build

LIST_PERIOD = 0.5
ROUTE_WAIT = 5.0
PUBLISHED = "tasks", "routes", "site", "site_map", "site_hazards"


class SiteService:
    """A shell around `SiteCoordinator`. Routes are planned on the model's own worker."""

    def __init__(self, node: BaseNode, directory: Path, worker: Worker) -> None:
        if not node.settings["site_file"]:
            raise InputError("with model site, set the parameter site_file")
        site = read_site(Path(node.settings["site_file"]).expanduser())
        queue = TaskQueue(directory, site.description.attempts)
        node.cleanup.callback(queue.close)
        self.coordinator = SiteCoordinator(site, queue, Costs())
        self._node, self._worker = node, worker
        self.routes = Routes()
        self._plan, self._listed = AllocatorState(), TaskList(done=-1)
        self._order: WantedRoutes | None = None
        self._routing: Future[Routes] | None = None
        self._drawn: Site | None = None

    def begin(self, dispatcher: Dispatcher, command: Callable[..., None]) -> None:
        """Join the graph. `command` makes a service that may matter to dispatch."""
        node, coordinator, self._dispatcher = self._node, self.coordinator, dispatcher
        self._out = {topic: node.publisher(topic) for topic in PUBLISHED}
        self._waiter = Waiter(node)
        listen_to_layers(node, coordinator.site.description, self._on_layer)
        command(
            "add_tasks", lambda r: self._changed(coordinator.add(_tasks(r.tasks), r.request_id))
        )
        command("cancel_task", lambda r: self._changed(coordinator.cancel(r.name, r.request_id)))
        node.serve("list_tasks", self._list)
        group, kind = ReentrantCallbackGroup(), SERVICES["plan_route"]
        node.create_service(
            kind, "plan_route", self._preview, qos_profile=SERVICE_QOS, callback_group=group
        )
        node.every(LIST_PERIOD, self._publish_tasks)
        self._publish_tasks()
        self._publish_layers()

    def observe(self, world: World, now: float) -> None:
        """Pass a world on to dispatch, once the batteries and the time are known too."""
        if self.coordinator.heard:
            self._dispatcher.observe(self.coordinator.screen(world), now)

    def report(self, progress: Progress) -> None:
        """Take in the fleet's progress."""
        self.coordinator.report(progress, self._dispatcher.abandon)
        if self.coordinator.events:
            self._changed(Receipt(True, ""))

    def follow(self, plan: AllocatorState) -> None:
        """Keep the tasks and the routes in step with the allocation."""
        news, self._plan = plan.under_way != self._plan.under_way, plan
        self.coordinator.note_service(plan.out_of_service)
        if news:
            self._publish_tasks()
        if self._routing and self._routing.done():
            finished, self._routing = self._routing, None
            if finished.exception():
                self._order = None  # it is tried again
            self.routes = finished.result()
            self._out["routes"].publish(to_message(msg.Routes, self.routes))
        # Before the first world, a restarted allocator would take the robots' routes away.
        heard = self._dispatcher.fleet.world
        if (
            heard
            and not self._routing
            and (order := self.coordinator.wanted_routes(plan)) != self._order
        ):
            self._order, self._routing = order, self._worker(self.coordinator.route_work(order))

    def alerts(self) -> tuple[Event, ...]:
        """What is wrong with the site."""
        coordinator = self.coordinator
        stranded = [f"{robot} has no way home" for robot in coordinator.stranded()]
        warnings = filter(
            None, [*coordinator.strays.warnings, coordinator.damage.warning, *stranded]
        )
        return tuple(Event(EventKind.FAULT, text, Level.WARN) for text in warnings)

    def take_events(self) -> list[Event]:
        """What has happened to tasks since the last call."""
        events, self.coordinator.events = self.coordinator.events, []
        return events

    def _on_layer(self, name: str, grid: Grid) -> None:
        self.coordinator.change_layer(name, grid)
        self._publish_layers()

    def _changed(self, receipt: Receipt) -> Receipt:
        """A task that has closed leaves the world now, whenever the fleet hears of it."""
        fleet = self._dispatcher.fleet
        if fleet.world:
            self._dispatcher.observe(
                self.coordinator.open_part(fleet.world), fleet.availability.heard_at
            )
        self._publish_tasks()
        return receipt

    def _list(self, _: Any) -> Any:
        self._publish_tasks()
        response = SERVICES["list_tasks"].Response
        return to_message(
            response, tasks=self._listed, time=self.coordinator.model.facts.progress.time
        )

    async def _preview(self, request: Any, response: Any) -> Any:
        try:
            planning = self._worker(self.coordinator.preview_work(request.robot, request.task))
            if not await self._waiter.until(planning.done, ROUTE_WAIT):
                planning.cancel()
                raise InputError("the model is busy")
            route = planning.result()
        except Exception as error:
            return to_message(type(response), self._node.failure(error, "plan_route"))
        message = "" if route.points else "There is no route."
        return to_message(type(response), success=bool(route.points), message=message, route=route)

    def _publish_tasks(self) -> None:
        listed = self.coordinator.tasks(self._plan, self._dispatcher.why_waiting)
        if listed != self._listed:
            self._listed = listed
            self._out["tasks"].publish(to_message(msg.TaskList, listed))

    def _publish_layers(self) -> None:
        if (site := self.coordinator.site) is self._drawn:
            return
        self._drawn, grid, frame = site, site.ground.map, site.description.frame
        self._out["site"].publish(to_message(msg.SiteLayers, layers_of(site)))
        shown = np.where(site.ground.kept_out & (grid.values == 0), FULL // 2, grid.values)
        self._out["site_map"].publish(occupancy_grid(grid, frame, shown))
        rates = (
            np.array([hazard.rate for hazard in site.description.hazards], np.float32)
            @ site.hazards
        )
        # RViz's costmap colours run from 1 to 98; 99 and 100 mean walls.
        shades = np.ceil(98 * (rates - rates.min()) / (np.ptp(rates) or 1)).clip(0, 98)
        self._out["site_hazards"].publish(occupancy_grid(grid, frame, shades))


def _tasks(messages: Any) -> list[Task]:
    tasks = []
    for message in messages:
        try:
            tasks.append(build(Task, message))
        except InputError as error:
            raise InputError(f"task {message.name[:40]!r}: {error}") from None
    return tasks
