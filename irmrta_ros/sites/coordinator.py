"""Keeps a site's queue, its model and its routes in step with what the fleet reports."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.wording import count, figure
from irmrta_ros.domain import World, limits
from irmrta_ros.domain.areas import Areas
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import MOVING, Activity, Attempt, Progress
from irmrta_ros.domain.records import AllocatorState, Assignment, Phase, Receipt
from irmrta_ros.domain.rules import Rules
from irmrta_ros.domain.tasks import Stage, Task, TaskList, TaskState
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import Grid
from irmrta_ros.sites.damage import DamageWatch
from irmrta_ros.sites.file_tasks import follow_file
from irmrta_ros.sites.fleet_orders import as_targets
from irmrta_ros.sites.model import OTHERS_FIRST, Facts, SiteModel
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.route_book import RouteBook, RouteRequest, WantedRoutes
from irmrta_ros.sites.routes import Route
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.schedules import NOT_YET, wait_for
from irmrta_ros.sites.site import Site
from irmrta_ros.sites.standing import StandingWatch, standing_risk
from irmrta_ros.sites.strays import StrayWatch
from irmrta_ros.sites.task_store import Request, digest
from irmrta_ros.sites.usage import UsageLog

UNSTORED = "its attempt has ended, but that cannot be stored yet"


class SiteCoordinator:
    """Commands raise InputError or StorageError, and then change nothing."""

    def __init__(self, site: Site, queue: TaskQueue, log: UsageLog) -> None:
        self.queue, self.model = queue, SiteModel(Facts(site, {}), Costs())
        self.route_book = RouteBook(self.model)
        self.damage, self._strays, self._standing = DamageWatch(log), StrayWatch(), StandingWatch()
        self.events: list[Event] = []  # for the caller to take
        self.heard = False  # whether the fleet has reported its progress
        self.places: dict[str, Point] = {}
        self._world: World | None = None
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
        for task in tasks:
            self.site.check_task(task)
        return self._announce(self.queue.add(tasks, request_id))

    def edit(self, name: str, changes: Mapping[str, Any], request_id: str, sent: bool) -> Receipt:
        """Change a task. That makes it a new attempt, unless a robot has been `sent` to it."""
        content = [name, sorted(changes.items())]
        if earlier := self.queue.repeated(request_id, content):
            return earlier
        ticket, progress = self.queue.named(name).ticket, self.model.facts.progress
        # The fleet may still report on an attempt that dispatch has ended, or has yet to hear of.
        in_hand = {*progress.tickets.values(), *(attempt.ticket for attempt in progress.attempts)}
        listed = self._world is not None and name in self._world.targets
        new_attempt = listed and not (sent or ticket in in_hand)
        request = Request(request_id, digest(content))
        return self._announce(self.queue.edit(name, changes, request, new_attempt))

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
            for state in self.queue.release():
                self._tell_release(state)
            for state in self.queue.expire():
                self._tell(state, "")
        finally:
            earliest = self.queue.elapsed - OTHERS_FIRST
            self._failed_at = {task: at for task, at in self._failed_at.items() if at > earliest}
            self._update(progress=progress, failed_lately=frozenset(self._failed_at))

    def observe(self, world: World, wall_time: float) -> None:
        """Take in where the robots are."""
        self._world = world
        places = zip(world.robots, world.robot_positions.tolist(), strict=True)
        self.places = {name: (x, y) for name, (x, y) in places if name in self.site.robots}
        self._watch_standing()
        self.damage.observe(self.model.facts, world, self.stopped, self.queue.elapsed, wall_time)
        self._strays.observe(self.site, self.places, self.route_book.routes)

    # What it tells them

    def current_part(self, world: World) -> World:
        """A world as the queue has it, since the fleet hears of changes late.

        That leaves out tasks that have closed, moved or yet to start, and robots' earlier attempts.
        """
        known = {name: state for name, state in self.queue.open.items() if not state.coming}
        tickets = self.model.facts.progress.tickets
        places = zip(world.targets, world.target_positions.tolist(), strict=True)
        tasks = [known[n].task for n, at in places if n in known and known[n].task.at == tuple(at)]
        goals = tuple(
            task if task in known and tickets.get(robot) in (None, known[task].ticket) else ""
            for robot, task in zip(world.robots, world.robot_targets, strict=True)
        )
        same_tasks = [task.value for task in tasks] == world.target_values.tolist()
        if same_tasks and goals == world.robot_targets:
            return world
        return replace(world, robot_targets=goals, **as_targets(tasks))

    def with_coming(self, world: World, horizon: float) -> World:
        """A current world, with the tasks that start within so many seconds too."""
        now, known = self.model.facts.progress.time, self.queue.open
        coming = [s.task for s in known.values() if s.coming and wait_for(s, now) <= horizon]
        tasks = [known[name].task for name in world.targets]
        return replace(world, **as_targets([*tasks, *coming]))

    def tasks(
        self, plan: AllocatorState, why_waiting: Callable[[str], str], timetable: Timetable
    ) -> TaskList:
        """The open tasks, then those that closed lately."""
        progress, queue = self.model.facts.progress, self.queue
        activities = progress.doing
        robots, states = {pair.target: pair.robot for pair in plan.under_way}, []
        ended = {attempt.ticket for attempt in progress.attempts}
        for name, state in queue.open.items():
            if (entry := timetable.by_ticket.get(state.ticket)) and entry.robot:
                state = replace(state, expected=entry.finish)
            if name in robots:
                working = activities.get(robots[name]) == Activity.WORKING
                stage = Stage.WORKING if working else Stage.UNDER_WAY
                states.append(replace(state, state=stage, robot=robots[name], reason=""))
            else:
                added = 0.0 if math.isnan(state.added) else state.added  # NaN would never be equal
                reason = UNSTORED if state.ticket in ended else why_waiting(name)
                reason = self._why_coming(state, timetable) if state.coming else reason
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
        sent = self._requests(plan.under_way)
        ready = self._world.ready_robots() if self._world else set()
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
        """The robots that were sent home, and have come to rest there."""
        activities, robots = self.model.facts.progress.doing, self.site.robots
        at_rest = (
            n for n in self._sent_home if n in self.places and activities.get(n) not in MOVING
        )
        at_home = [name for name in at_rest if self.site.at_home(robots[name], self.places[name])]
        return sorted([*at_home, *self._sent_home.difference(robots)])  # or have left the fleet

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
        for text in filter(None, [*self._strays.warnings, self.damage.warning, *stranded]):
            yield Event(EventKind.FAULT, text, Level.WARN)

    @staticmethod
    def _why_coming(state: TaskState, timetable: Timetable) -> str:
        entry = timetable.by_ticket.get(state.ticket)
        if not entry:
            return NOT_YET
        return f"{NOT_YET}; {f'it is planned for {entry.robot}' if entry.robot else entry.reason}"

    def _tell_release(self, state: TaskState) -> None:
        name, skipped = state.task.name, count(state.skipped, "occurrence")
        text = f"{name} is to be done now{f'; it has skipped {skipped}' * bool(state.skipped)}."
        self.events.append(Event(EventKind.TASK, text, target=name))

    def _settle(self, attempt: Attempt) -> None:
        if state := self.queue.settle(attempt):
            if state.state.open:
                self._failed_at[attempt.task] = self.queue.elapsed
            self._tell(state, attempt.robot)

    def _watch_standing(self) -> None:
        if not self._world:
            return
        watch, facts = self._standing, self.model.facts
        watch.observe(self._world, facts.progress, self.stopped, self.queue.elapsed)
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

    def _tell(self, state: TaskState, robot: str) -> None:
        name, level = state.task.name, Level.OK if state.state == Stage.DONE else Level.WARN
        texts = {
            Stage.DONE: f"{robot} has done {name}.",
            Stage.WAITING: f"{name} is to be tried again ({state.reason}).",
            Stage.FAILED: f"{name} has failed for good ({state.reason}).",
            Stage.EXPIRED: f"{name} has expired.",
        }
        self.events.append(Event(EventKind.TASK, texts[state.state], level, 0, robot, name))
