"""The allocator's side of a site: it keeps the queue, the model and the routes in step."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.domain import RobotState, World, limits
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Activity, Progress
from irmrta_ros.domain.records import AllocatorState, Assignment, Phase, Receipt
from irmrta_ros.domain.tasks import Stage, Task, TaskList, TaskState
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import Grid
from irmrta_ros.sites.damage import DamageWatch
from irmrta_ros.sites.model import Facts, SiteModel
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.routes import Route, Routes
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.site import Site
from irmrta_ros.sites.strays import StrayWatch

UNSTORED = "its attempt has ended, but that cannot be stored yet"


class RouteRequest(NamedTuple):
    """Where a robot is to go: to a task's attempt, or with no task, home."""

    robot: str
    task: str = ""
    ticket: int = 0
    goal: Point | None = None
    strayed_to: Point | None = None  # which calls for a new route


@dataclass(frozen=True)
class WantedRoutes:
    """The routes that are wanted. Two are equal if the same routes serve both."""

    site: Site
    requests: tuple[RouteRequest, ...]
    proposed: tuple[RouteRequest, ...]


class SiteCoordinator:
    """Commands raise InputError or StorageError, and then change nothing."""

    def __init__(self, site: Site, queue: TaskQueue, costs: Costs) -> None:
        self.queue, self.damage, self.strays = queue, DamageWatch(), StrayWatch()
        self.model = SiteModel(Facts(site, {}), costs)
        self.events: list[Event] = []  # for the caller to take
        self.heard = False  # whether the fleet has reported its progress
        self._world: World | None = None
        self._routes: dict[tuple[Site, RouteRequest], Route] = {}
        for task in site.description.tasks:  # each once, however often the allocator starts
            request_id = f"site file: {task.name}"
            if not queue.knows(request_id):
                queue.add([] if task.name in queue.open else [task], request_id)
        self._update()

    @property
    def site(self) -> Site:
        """With the latest layers."""
        return self.model.facts.site

    def add(self, tasks: Sequence[Task], request_id: str) -> Receipt:
        """Add all of these tasks, or none."""
        if earlier := self.queue.repeated(request_id, tuple(tasks)):
            return earlier
        for task in tasks:
            self.site.check_task(task)
        return self._done(self.queue.add(tasks, request_id))

    def cancel(self, name: str, request_id: str) -> Receipt:
        """Close a task. Its robot, if it has one, is free at once."""
        earlier = self.queue.repeated(request_id, name)
        return earlier or self._done(self.queue.cancel(name, request_id))

    def change_layer(self, name: str, grid: Grid) -> None:
        """Take in a new map, keepout mask or hazard."""
        self._update(site=self.site.with_layer(name, grid))

    def report(self, progress: Progress, abandon: Callable[[Assignment], None]) -> None:
        """Take in the fleet's progress. `abandon` is told each pair that has failed."""
        self.heard = True
        known = self.model.facts.failed_at
        failed_at = {name: time for name, time in known.items() if name in self.queue.open}
        try:
            for attempt in progress.attempts:
                if state := self.queue.settle(attempt):
                    failed_at[attempt.task] = progress.time  # one that is done is closed
                    self._tell(state, attempt.robot)
                    abandon(Assignment(attempt.robot, attempt.task))
            for state in self.queue.tick(progress.time):
                self._tell(state, "")
        finally:
            self._update(progress=progress, failed_at=failed_at)

    def screen(self, world: World) -> World:
        """Take in a world, and return its `open_part`."""
        self._world = world
        self.damage.observe(self.site, world, self.model.facts.progress.time)
        self.strays.observe(self.site, self._places(), list(self._routes.values()))
        return self.open_part(world)

    def open_part(self, world: World) -> World:
        """A world with only the tasks that are open, and that stand where the queue has them."""
        known, places = self.queue.open, map(tuple, world.target_positions.tolist())
        keep = [
            name in known and known[name].task.at == at
            for name, at in zip(world.targets, places, strict=True)
        ]
        if all(keep):
            return world
        arrays = "target_positions", "target_velocities", "target_radii", "target_values"
        targets = tuple(name for name, kept in zip(world.targets, keep, strict=True) if kept)
        return replace(world, targets=targets, **{key: getattr(world, key)[keep] for key in arrays})

    def note_service(self, out_of_service: tuple[str, ...]) -> None:
        """A failed task does not wait for a robot that is out of service."""
        if out_of_service != self.model.facts.out_of_service:
            self._update(out_of_service=out_of_service)

    def tasks(self, plan: AllocatorState, why_waiting: Callable[[str], str]) -> TaskList:
        """The open tasks, then those that closed lately."""
        progress, queue = self.model.facts.progress, self.queue
        activities = dict(zip(progress.robots, progress.activities, strict=True))
        robots, states = {pair.target: pair.robot for pair in plan.under_way}, []
        ended = {attempt.ticket for attempt in progress.attempts}
        for name, state in queue.open.items():
            if name in robots:
                working = activities.get(robots[name]) == Activity.WORKING
                stage = Stage.WORKING if working else Stage.UNDER_WAY
                states.append(replace(state, state=stage, robot=robots[name], reason=""))
            else:
                added = 0.0 if math.isnan(state.added) else state.added  # NaN would never be equal
                reason = UNSTORED if state.ticket in ended else why_waiting(name)
                states.append(replace(state, reason=reason, added=added))
        return TaskList(
            (*states, *reversed(queue.closed)),
            done=queue.totals[Stage.DONE],
            failed=queue.totals[Stage.FAILED],
            expired=queue.totals[Stage.EXPIRED],
            cancelled=queue.totals[Stage.CANCELLED],
            value=queue.value,
            expected_damage=round(self.damage.expected, 1),
            observed_damage=self.damage.observed,
        )

    def wanted_routes(self, plan: AllocatorState) -> WantedRoutes:
        """A route for each pair under way or proposed, and one home for each other robot."""
        if not (world := self._world):
            return WantedRoutes(self.site, (), ())
        sent = self._requests(plan.under_way)
        busy, homeward = {request.robot for request in sent}, []
        for name, state, at in zip(
            world.robots, world.robot_states, world.robot_positions, strict=True
        ):
            able = name in self.site.robots and state == RobotState.READY
            # One that is out of service may be unfit to drive.
            idle = able and name not in busy and name not in plan.out_of_service
            if idle and not self.site.at_home(self.site.robots[name], at):
                homeward.append(RouteRequest(name))
        proposed = (
            set(plan.assignments) - set(plan.under_way) if plan.state == Phase.PROPOSED else ()
        )
        requests = self._noting_strays((*sent, *homeward))
        return WantedRoutes(self.site, requests, self._requests(sorted(proposed)))

    def route_work(self, order: WantedRoutes) -> Callable[[], Routes]:
        """What the model's worker is to do for an order. A robot keeps the route that it has."""
        places = self._places()

        def work() -> Routes:
            site, known = order.site, self._routes
            self._routes = {
                (site, request): known.get((site, request)) or self._route(site, request, places)
                for request in order.requests
            }
            proposed = tuple(self._route(site, request, places) for request in order.proposed)
            return Routes(tuple(self._routes.values()), proposed)

        return work

    def preview_work(self, robot: str, task: str) -> Callable[[], Route]:
        """The same for one pair that an operator is thinking of."""
        site, places = self.site, self._places()
        for kind, name, names in (("robot", robot, places), ("open task", task, self.queue.open)):
            if name not in names:
                raise InputError(unknown(kind, name[: limits.MAX_NAME_LENGTH], names))
        (request,) = self._requests([Assignment(robot, task)])
        return lambda: self._route(site, request, places)

    def stranded(self) -> list[str]:
        """The robots that have no way home."""
        return [route.robot for route in self._routes.values() if not (route.task or route.points)]

    def _noting_strays(self, requests: Sequence[RouteRequest]) -> tuple[RouteRequest, ...]:
        site, places, noted = self.site, self._places(), []
        known = {(r.robot, r.ticket): (request, r) for (_, request), r in self._routes.items()}
        for request in requests:
            earlier, route = known.get((request.robot, request.ticket), (request, None))
            robot, place = site.robots[request.robot], places.get(request.robot)
            if route and place and site.off_route(robot, place, route.points):
                earlier = request._replace(strayed_to=place)
            noted.append(earlier)
        return tuple(noted)

    def _places(self) -> dict[str, Point]:
        if not self._world:
            return {}
        places = zip(self._world.robots, self._world.robot_positions.tolist(), strict=True)
        return {name: (x, y) for name, (x, y) in places if name in self.site.robots}

    def _requests(self, pairs: Sequence[Assignment]) -> tuple[RouteRequest, ...]:
        known = self.queue.open
        ours = (pair for pair in pairs if pair.target in known and pair.robot in self.site.robots)
        return tuple(
            RouteRequest(r, task, known[task].ticket, known[task].task.at) for r, task in ours
        )

    def _route(self, site: Site, request: RouteRequest, places: dict[str, Point]) -> Route:
        robot = site.robots[request.robot]
        start = places.get(request.robot, robot.at)
        points = self.model.routing.route(site, self.model.costs, robot, start, request.goal)
        return Route(request.robot, request.task, request.ticket, tuple(points.ravel().tolist()))

    def _update(self, **changes: object) -> None:
        self.model.facts = replace(self.model.facts, tasks=dict(self.queue.open), **changes)  # type: ignore[arg-type]

    def _done(self, receipt: Receipt) -> Receipt:
        self._update()
        self.events.append(Event(EventKind.TASK, receipt.message))
        return receipt

    def _tell(self, state: TaskState, robot: str) -> None:
        name, level = state.task.name, Level.OK if state.state == Stage.DONE else Level.WARN
        texts = {
            Stage.DONE: f"{robot} has done {name}.",
            Stage.WAITING: f"{name} is to be tried again ({state.reason}).",
            Stage.FAILED: f"{name} has failed for good ({state.reason}).",
            Stage.EXPIRED: f"{name} has expired.",
        }
        self.events.append(Event(EventKind.TASK, texts[state.state], level, 0, robot, name))
