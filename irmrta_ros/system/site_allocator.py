"""The allocator's side on a site, where it also keeps the tasks and plans the routes."""

import socket
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.wording import some
from irmrta_ros.domain import World, limits
from irmrta_ros.domain.areas import AreaList
from irmrta_ros.domain.events import DispatchStatus, Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import Assignments, Phase, Receipt
from irmrta_ros.domain.rules import RuleList
from irmrta_ros.domain.tasks import EDITABLE, Task, TaskList
from irmrta_ros.domain.timetable import TimetableReply
from irmrta_ros.domain.worker import Worker, at_once
from irmrta_ros.domain.world import Outcome, OutcomeKind
from irmrta_ros.files.document import keyed
from irmrta_ros.files.settings import convert_fields
from irmrta_ros.habits.guidance import Guidance
from irmrta_ros.maps.grid import Grid
from irmrta_ros.sites.coordinator import SiteCoordinator
from irmrta_ros.sites.description import SiteDescription
from irmrta_ros.sites.model import FAILED_BEFORE, LOW_BATTERY
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.queue_views import current_part
from irmrta_ros.sites.routes import Route, Routes
from irmrta_ros.sites.site import Site
from irmrta_ros.sites.timetable_wording import edit_effect
from irmrta_ros.sites.usage import UsageLog
from irmrta_ros.storage.database import StorageError
from irmrta_ros.system.allocator import AllocatorSide
from irmrta_ros.system.area_book import AreaBook
from irmrta_ros.system.look_ahead import LookAhead
from irmrta_ros.system.route_keeper import RouteKeeper
from irmrta_ros.system.side import Host, Settings
from irmrta_ros.system.waiter import Waiter

LIST_PERIOD = 0.5  # seconds between two lists of tasks, unless a task or a pair has changed
ROUTE_WAIT, TIMETABLE_WAIT = 5.0, 10.0


class TaskListReply(NamedTuple):
    """The response of ListTasks.srv."""

    tasks: TaskList
    time: float


class RouteReply(NamedTuple):
    """The response of PlanRoute.srv."""

    success: bool
    message: str
    route: Route


class SiteAllocatorSide(AllocatorSide):
    """Wires a `SiteCoordinator` to the dispatcher. Routes are planned on the model's worker.

    Args:
        planner: Makes the timetables. It waits for `worker`, so the two cannot share a thread.
    """

    publishes = *AllocatorSide.publishes, "tasks", "routes", "site", "timetable", "areas"

    def __init__(
        self,
        host: Host,
        settings: Settings,
        directory: Path | None,
        site: Site,
        worker: Worker = at_once,
        planner: Worker = at_once,
    ) -> None:
        queue = TaskQueue(directory, site.description.attempts, host.wall_time)
        self.coordinator = SiteCoordinator(site, queue, log := UsageLog(directory))
        super().__init__(
            host, settings | {"model": "site"}, directory, worker, self.coordinator.model
        )
        self.cleanup.callback(queue.store.close)
        self.cleanup.callback(log.close)
        self.area_book = AreaBook(self.store, self.coordinator)
        self._stored_in = (socket.gethostname(), str(directory.resolve())) if directory else ()
        self.look_ahead = LookAhead(self.coordinator, self.dispatcher, worker, planner)
        self._worker, self._waiter = worker, Waiter(host.now)
        self._routes = RouteKeeper(self.coordinator, worker, self._publish_routes)
        self.routes = Routes()
        self._list_due_at = host.now()
        self.serves |= {
            "add_tasks": self._add,
            "edit_task": self._edit,
            "cancel_task": self._cancel,
            "add_area": self.area_book.add,
            "lift_area": self.area_book.lift,
            "send_home": self._send_home,
            "list_tasks": self._list,
            "plan_route": lambda robot, task: self._waiter.start(self._preview(robot, task)),
            "preview_timetable": lambda assignments: self._waiter.start(
                self._preview_timetable(assignments)
            ),
            "set_robot_service": self._set_service,
            "set_robot_service_home_first": lambda robot, in_service: self._set_service(
                robot, in_service, home_first=True
            ),
        }
        self._note_orders()
        self._follow_queue()
        self._start_rules(site.description)

    def advance(self) -> None:
        before, now = self.plan.under_way, self.host.now()
        self._note_orders()
        self.look_ahead.update(
            now, self.settings["plan_time"] if self.settings["look_ahead"] else None
        )
        self.publish_if_new("timetable", self.look_ahead.timetable)
        events, self.coordinator.events = self.coordinator.events, []
        for event in events:
            self._tell(event)
        super().advance()
        self._note_departures(before)
        if events or self.plan.under_way != before or now >= self._list_due_at:
            self._list_due_at = now + LIST_PERIOD
            self.publish_if_new("tasks", self._list().tasks)
        self.publish_if_new("areas", AreaList(self.area_book.areas))
        self.publish_if_new("site", self.coordinator.site)
        self._waiter.resume()
        self._routes.update(self.plan, self.store.orders.stopped)

    def change_layer(self, name: str, grid: Grid) -> None:
        """Take in a new map, keepout mask or hazard."""
        self.coordinator.change_layer(name, grid)
        self.publish_if_new("site", self.coordinator.site)

    def _start_rules(self, site: SiteDescription) -> None:
        """The file's rules and the stored ones hold before the supervisor or the fleet is heard."""
        fleet, watch = self.dispatcher.fleet, self.dispatcher.rule_watch
        fleet.site_rules = site.named_rules
        fleet.obey_rules(self.store.orders.rules)
        self.coordinator.note_rules(self.store.orders.rules)
        closed = (state.task for state in self.coordinator.queue.closed)
        known = *site.tasks, *site.simulation.arrivals, *closed
        watch.expect((task.name for task in known), (task.kind for task in known))
        watch.passing = LOW_BATTERY, FAILED_BEFORE
        watch.fleet_names = RuleList(
            robots=tuple(robot.name for robot in site.robots),
            groups=tuple(robot.group for robot in site.robots),
            hazards=tuple(hazard.name for hazard in site.hazards),
        )

    def _completed(self, status: DispatchStatus) -> DispatchStatus:
        status = super()._completed(status)
        alerts = *status.alerts, *self.coordinator.alerts(self.plan), *self.look_ahead.alerts()
        return replace(status, alerts=alerts, stored_in=self._stored_in)

    def _on_world(self, world: World) -> None:
        if self.coordinator.heard:  # until then, the batteries and the time are unknown
            self.coordinator.observe(world, self.host.wall_time())
            self.dispatcher.note_arrivals(self.coordinator.arrived())
            super()._on_world(current_part(self.coordinator.model.facts, world))

    def _on_guidance(self, guidance: Guidance) -> None:
        self.coordinator.note_rules(guidance.rules)
        super()._on_guidance(guidance)

    def _on_progress(self, progress: Progress) -> None:
        super()._on_progress(progress)
        self.area_book.read_clock(progress, self.host.now(), self.host.wall_time())
        try:
            self.coordinator.report(progress, self.host.now(), self.host.wall_time())
        finally:  # a failed write may come after one that has closed a task
            if self.coordinator.events:
                self._follow_queue()

    def _on_outcome(self, outcome: Outcome) -> None:
        if outcome.kind == OutcomeKind.DAMAGED:
            self.coordinator.damage.note_damage(outcome.robot)
        if outcome.kind != OutcomeKind.CAPTURED:  # the queue tells of a task that is done
            super()._on_outcome(outcome)

    def _add(self, tasks: Sequence[Task], request_id: str = "") -> Receipt:
        receipt = self.coordinator.add(tasks, request_id)
        self._follow_queue()
        return receipt

    def _edit(self, name: str, values: Mapping[str, str], request_id: str = "") -> Receipt:
        changes = convert_fields(Task, keyed(dict(values), (item.name for item in EDITABLE)))
        if not changes:
            raise InputError(f"give one of {', '.join(item.name for item in EDITABLE)}")
        sent = any(pair.target == name for pair in self.dispatcher.fleet.trips.pairs)
        called_back = self.store.orders.cancelled
        receipt = self.coordinator.edit(name, changes, request_id, sent)
        self._follow_queue()
        if freed := [pair.robot for pair in called_back if pair not in self.store.orders.cancelled]:
            note = f"That is a new attempt, so {some(freed)} may be proposed for it again."
            self.coordinator.events.append(Event(EventKind.ORDER, note, Level.WARN, target=name))
            return replace(receipt, message=f"{receipt.message} {note}")
        return receipt

    def _cancel(self, name: str, request_id: str = "") -> Receipt:
        receipt = self.coordinator.cancel(name, request_id)
        self._follow_queue()
        return receipt

    def _list(self) -> TaskListReply:
        tasks = self.coordinator.tasks(
            self.plan, self.dispatcher.why_waiting, self.look_ahead.timetable
        )
        return TaskListReply(tasks, self.coordinator.model.facts.progress.time)

    async def _preview(self, robot: str, task: str) -> RouteReply:
        planning = self._worker(self.coordinator.preview_work(robot, task))
        if not await self._waiter.until(planning.done, ROUTE_WAIT):
            planning.cancel()
            raise InputError("the model is busy")
        route = planning.result()
        return RouteReply(bool(route.points), "" if route.points else "There is no route.", route)

    async def _preview_timetable(self, assignments: Assignments) -> TimetableReply:
        before, planning = self.look_ahead.timetable, self.look_ahead.preview(assignments)
        if not await self._waiter.until(planning.done, TIMETABLE_WAIT):
            planning.cancel()
            raise InputError("the planner is busy")
        after = planning.result()
        return TimetableReply(True, edit_effect(before, after, self.coordinator.queue.open), after)

    def _set_service(self, robot: str, in_service: bool, home_first: bool = False) -> Receipt:
        receipt = self.dispatcher.set_service(robot, in_service, home_first)
        self._note_orders()
        if in_service:
            return receipt
        if home_first and robot in self.coordinator.stopped:
            note = f"It waits for the stop to end, unless you run `irmrta home {robot}`"
        elif home_first:
            note = f"{robot} has no way home" * (robot in self.coordinator.route_book.stranded())
        else:
            note = self.coordinator.exposure(robot)
        return replace(receipt, message=f"{receipt.message} {note}.") if note else receipt

    def _send_home(self, robot: str, target: str = "") -> Receipt:
        if robot not in (robots := self.coordinator.site.robots):
            raise InputError(unknown("robot", robot[: limits.MAX_NAME_LENGTH], robots))
        if target not in ("", dict(self.plan.under_way).get(robot, target)):
            raise InputError(f"{robot} is not sent to {target[: limits.MAX_NAME_LENGTH]!r}")
        return self.dispatcher.send_home(robot)

    def _publish_routes(self, routes: Routes) -> None:
        self.routes = routes
        self.publish_if_new("routes", routes)

    def _note_departures(self, before: Assignments) -> None:
        """For reports. A restarted allocator finds pairs under way, but has sent none of them."""
        if self.plan.under_way != before and self.plan.state == Phase.DISPATCHED:
            with suppress(StorageError):  # the queue's next write will tell of that
                self.coordinator.queue.note_departures(set(self.plan.under_way) - set(before))

    def _note_orders(self) -> None:
        orders, sent_home = self.store.orders, frozenset(self.store.orders.sent_home)
        stopped = frozenset(orders.out_of_service).difference(orders.coming_home)
        if orders.stopped:
            stopped = frozenset(self.coordinator.site.robots)
        unavailable = (*orders.out_of_service, *orders.sent_home)
        self.coordinator.note_orders(unavailable, stopped - sent_home, sent_home)

    def _follow_queue(self) -> None:
        """Tasks that end or start do so in the world now, whenever the fleet may hear of that."""
        coordinator, fleet = self.coordinator, self.dispatcher.fleet
        self.dispatcher.track_tickets(coordinator.tickets, coordinator.retried)
        if fleet.world and coordinator.world:
            world = current_part(coordinator.model.facts, coordinator.world)
            self.dispatcher.observe(world, fleet.availability.heard_at)
