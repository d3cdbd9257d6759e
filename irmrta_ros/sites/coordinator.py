"""Keeps a site's queue, its model and its routes in step with what the fleet reports."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults, unknown
from irmrta_ros.core.wording import figure
from irmrta_ros.domain import World, limits
from irmrta_ros.domain.areas import Areas
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import MOVING, Activity, Attempt, Progress
from irmrta_ros.domain.records import AllocatorState, Assignment, Phase, Receipt
from irmrta_ros.domain.requests import Request
from irmrta_ros.domain.rules import Rules
from irmrta_ros.domain.tasks import Stage, Task, TaskList
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import OUTSIDE, Grid
from irmrta_ros.sites import schedules
from irmrta_ros.sites.damage import DamageWatch
from irmrta_ros.sites.file_tasks import follow_file
from irmrta_ros.sites.model import OTHERS_FIRST, Facts, SiteModel
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.queue_views import ending_event, open_states, release_event
from irmrta_ros.sites.route_book import RouteBook, RouteRequest, WantedRoutes
from irmrta_ros.sites.routes import Route
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.site import Site
from irmrta_ros.sites.standing import StandingWatch, standing_risk
from irmrta_ros.sites.strays import StrayWatch
from irmrta_ros.sites.task_store import digest
from irmrta_ros.sites.usage import UsageLog


class SiteCoordinator:
    """Commands raise InputError or StorageError, and then change nothing."""

    def __init__(self, site: Site, queue: TaskQueue, log: UsageLog) -> None:
        self.queue, self.model = queue, SiteModel(Facts(site, {}), Costs())
        self.route_book = RouteBook(self.model)
        self.damage, self._strays, self._standing = DamageWatch(log), StrayWatch(), StandingWatch()
        self.events: list[Event] = []  # for the caller to take
        self.heard = False  # whether the fleet has reported its progress
        self.places: dict[str, Point] = {}
        self.world: World | None = None  # the latest, as the fleet has sent it
        self.stopped: frozenset[str] = frozenset()  # robots that an order holds still
        self._sent_home: frozenset[str] = frozenset()
        self._failed_at: dict[str, float] = {}  # by task
        for text in follow_file(queue, site.description.tasks):
            self.events.append(Event(EventKind.TASK, text))
        self._update()

    @property
    def site(self) -> Site:
        """With the latest layers."""
        return self.model.facts.site

    @property
    def tickets(self) -> dict[str, int]:
        """The current attempt at each open task."""
        return {name: state.ticket for name, state in self.queue.open.items()}

    @property
    def retried(self) -> set[str]:
        """The open tasks whose current attempt follows a failed one."""
        return {name for name, state in self.queue.open.items() if state.failed_by}

    # What users and the fleet tell it

    def add(self, tasks: Sequence[Task], request_id: str) -> Receipt:
        """Add all of these tasks, or none."""
        if earlier := self.queue.repeated(request_id, tuple(tasks)):
            return earlier
        limits.check_task_count(tasks)
        with Faults() as faults:
            for task in tasks:
                with faults.noting():
                    self.site.check_task(task)
        return self._announce(self.queue.add(tasks, request_id))

    def edit(self, name: str, changes: Mapping[str, Any], request_id: str, sent: bool) -> Receipt:
        """Change a task. That makes it a new attempt, unless a robot has been `sent` to it."""
        content = [name, sorted(changes.items())]
        if earlier := self.queue.repeated(request_id, content):
            return earlier
        state = schedules.edited(self.queue.named(name), changes, self.queue.now)
        ticket, progress = state.ticket, self.model.facts.progress
        # The fleet may still report on an attempt that dispatch has ended, or has yet to hear of.
        in_hand = {*progress.tickets.values(), *(attempt.ticket for attempt in progress.attempts)}
        listed = self.world is not None and name in self.world.targets
        new_attempt = listed and not (sent or ticket in in_hand)
        message = f"Changed {name}{', and its later occurrences' * bool(state.task.every)}."
        request = Request(request_id, digest(content), message)
        return self._announce(self.queue.change(state, new_attempt, request))

    def cancel(self, name: str, request_id: str) -> Receipt:
        """Close a task. Its robot, if it has one, is free at once."""
        earlier = self.queue.repeated(request_id, name)
        return earlier or self._announce(self.queue.cancel(name, request_id))

    def change_layer(self, name: str, grid: Grid) -> None:
        """Take in a new map, keepout mask or hazard."""
        self._update(site=self.site.with_layer(name, grid))

    def note_rules(self, rules: Rules) -> None:
        """Take in the operators' rules, for the routes."""
        if (site := self.site.with_rules(rules)) is not self.site:
            self._update(site=site)

    def change_areas(self, areas: Areas) -> None:
        """Take in all the drawn areas."""
        if (site := self.site.with_areas(areas)) is not self.site:
            self._update(site=site)

    def note_orders(
        self, unavailable: tuple[str, ...], stopped: frozenset[str], sent_home: frozenset[str]
    ) -> None:
        """Take in which robots get no task, which are to stand still, and which are to go home."""
        self._sent_home = sent_home
        if (unavailable, stopped) != (self.model.facts.out_of_service, self.stopped):
            self.stopped = stopped
            self._update(out_of_service=unavailable)
            self._watch_standing()

    def report(self, progress: Progress, now: float, wall_time: float) -> None:
        """Take in the fleet's clock, and the attempts that have ended."""
        self.heard = True
        try:
            if jump := self.queue.read_clock(progress.time, now, wall_time, progress.clock_speed):
                way = f"{'forward' if jump > 0 else 'back'} by {figure(round(abs(jump), 3))} s"
                text = f"The fleet's clock has jumped {way}; each task keeps the time it had left."
                level = Level.WARN if abs(jump) >= 1 else Level.OK
                self.events.append(Event(EventKind.TASK, text, level))
            for attempt in progress.attempts:
                self._settle(attempt)
            self.events += map(release_event, self.queue.release())
            self.events += map(ending_event, self.queue.expire())
        finally:
            earliest = self.queue.elapsed - OTHERS_FIRST
            self._failed_at = {task: at for task, at in self._failed_at.items() if at > earliest}
            self._update(progress=progress, failed_lately=frozenset(self._failed_at))

    def observe(self, world: World, wall_time: float) -> None:
        """Take in where the robots are."""
        self.world = world
        places = zip(world.robots, world.robot_positions.tolist(), strict=True)
        self.places = {name: (x, y) for name, (x, y) in places if name in self.site.robots}
        self._watch_standing()
        self.damage.observe(self.model.facts, world, self.stopped, self.queue.elapsed, wall_time)
        self._strays.observe(self.site, self.places, self.route_book.routes)

    # What it tells them

    def tasks(
        self, plan: AllocatorState, why_waiting: Callable[[str], str], timetable: Timetable
    ) -> TaskList:
        """The open tasks, then those that closed lately."""
        queue = self.queue
        states = open_states(self.model.facts, plan.under_way, why_waiting, timetable)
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
        sent = self._requests(plan.under_way)
        ready = self.world.ready_robots() if self.world else set()
        doing = self.model.facts.progress.doing.items()
        led_out = {name for name, activity in doing if activity == Activity.RETURNING}
        free = (ready | led_out) - self.stopped - {request.robot for request in sent}
        homeward = [
            RouteRequest(name, ordered=name in self._sent_home)
            for name, place in self.places.items()
            if name in free and not self.site.at_home(self.site.robots[name], place)
        ]
        proposed = set(plan.assignments if plan.state == Phase.PROPOSED else ())
        reviewed = self._requests(sorted(proposed.difference(plan.under_way)))
        return self.route_book.wanted((*sent, *homeward), reviewed, self.places)

    def arrived(self) -> list[str]:
        """The robots that were sent home, and have come to rest there or left the fleet."""
        activities, found = self.model.facts.progress.doing, []
        for name in sorted(self._sent_home):
            robot, place = self.site.robots.get(name), self.places.get(name)
            at_home = robot and place and self.site.at_home(robot, place)
            if not robot or (at_home and activities.get(name) not in MOVING):
                found.append(name)
        return found

    def preview_work(self, robot: str, task: str) -> Callable[[], Route]:
        """The planning of a route for any pair, which is for the model's worker to do."""
        choices = ("robot", robot, self.places), ("open task", task, self.queue.open)
        for kind, name, names in choices:
            if name not in names:
                raise InputError(unknown(kind, name[: limits.MAX_NAME_LENGTH], names))
        (request,) = self._requests([Assignment(robot, task)])
        return self.route_book.preview(request, self.places)

    def exposure(self, robot: str) -> str:
        """Says that a robot stands in a hazard, and what would help; empty if it does not."""
        if robot not in self._standing.standing or robot not in self.places:
            return ""
        if not (risk := standing_risk(self.site, robot, self.places[robot])):
            return ""
        if self.site.at_home(self.site.robots[robot], self.places[robot]):
            return f"{robot} has its home {risk}"
        advice = f"; `irmrta home {robot}` brings it out"
        return f"{robot} stands {risk}{advice if robot in self.stopped else ''}"

    def alerts(self, plan: AllocatorState) -> Iterator[Event]:
        """What is wrong with the site."""
        sent = {pair.robot for pair in plan.under_way}
        for robot in sorted(self._standing.standing - sent):
            if text := self.exposure(robot):
                yield Event(EventKind.FAULT, text, Level.WARN, robot=robot)
        stranded = [f"{robot} has no way home" for robot in self.route_book.stranded()]
        warnings = *self._strays.warnings, self.damage.warning, *stranded, *self._shut_in()
        for text in filter(None, warnings):
            yield Event(EventKind.FAULT, text, Level.WARN)

    def _shut_in(self) -> Iterator[str]:
        """That robots stand in keepout zones, with no route that leads out."""
        ground = self.site.ground
        if not ground.zones:
            return
        leaving = {route.robot for route in self.route_book.routes if route.points}
        for name, cell in zip(self.places, ground.map.cells([*self.places.values()]), strict=True):
            if name not in leaving and cell != OUTSIDE and ground.in_zones[cell]:
                yield f"{name} stands in a closed area"

    def _settle(self, attempt: Attempt) -> None:
        if state := self.queue.settle(attempt):
            if state.state.open:
                self._failed_at[attempt.task] = self.queue.elapsed
            self.events.append(ending_event(state, attempt.robot))

    def _watch_standing(self) -> None:
        if not self.world:
            return
        watch, facts = self._standing, self.model.facts
        watch.observe(self.world, facts.progress, self.stopped, self.queue.elapsed)
        if (watch.standing, watch.damaged) != (facts.standing, facts.damaged):
            self._update(standing=watch.standing, damaged=watch.damaged)

    def _requests(self, pairs: Iterable[Assignment]) -> list[RouteRequest]:
        known = self.queue.open
        return [
            RouteRequest(robot, task, known[task].ticket, known[task].task.at)
            for robot, task in pairs
            if task in known and robot in self.site.robots
        ]

    def _update(self, **changes: Any) -> None:
        self.model.facts = replace(self.model.facts, tasks=dict(self.queue.open), **changes)

    def _announce(self, receipt: Receipt) -> Receipt:
        self._update()
        self.events.append(Event(EventKind.TASK, receipt.message))
        return receipt
