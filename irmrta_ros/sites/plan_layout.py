"""A site as it stands, as the planner's jobs and vehicles; and their steps as entries."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from irmrta_ros.core import RiskParameters
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import World
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.planning import Battery, Job, Step, Vehicle
from irmrta_ros.sites import priorities
from irmrta_ros.sites.model import Facts
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.schedules import wait_for
from irmrta_ros.sites.travel import Travel

LATENCY = 1.0  # seconds that each task takes beyond its work, for reports and orders to travel
# Reviews that a robot loses after a task: it waits out any that is running and then its own, and
# heads for home meanwhile.
WANDERING = 2.2
SPARE_CHARGE = 0.02  # of a battery: a robot leaves home with this much more than it needs
APPROVAL = 10.0  # seconds that an operator is taken to need for a review with no countdown
FULL = 0.995


@dataclass(frozen=True)
class PlanRequest:
    """All that a timetable depends on, but for the operator's habits.

    Attributes:
        robots: Those that can be sent.
        pins: By robot, the task that it does first: it is under way, or an operator has said so.
        resting: By robot, the seconds for which it is left idle.
        review: Its countdown, on the fleet's clock; inf if it waits for an approval.
        passed_over: See `LongWaits`.
        shown: The last timetable, to start from.
        seconds: That the search may take; with 0 it is limited by its steps alone, and repeats.
        least_charge: For each pair of the world, the share of a battery that stated rules ask for.
        urgency: By task, the effect that stated rules have on it whichever robot goes.
    """

    facts: Facts
    costs: Costs
    world: World
    robots: tuple[str, ...]
    pins: Mapping[str, str]
    risk: RiskParameters
    min_intact: float
    review: float
    haste: priorities.Haste
    passed_over: Mapping[int, int]
    shown: Timetable
    seconds: float
    seed: int
    resting: Mapping[str, float] = field(default_factory=dict)
    least_charge: Floats | None = None
    urgency: Mapping[str, str] = field(default_factory=dict)

    @property
    def fresh(self) -> bool:
        """Whether most tasks are new, so that there is little to start from."""
        tickets = [state.ticket for state in self.facts.tasks.values()]
        known = sum(ticket in self.shown.by_ticket for ticket in tickets)
        return 2 * known < len(tickets)


class Layout:
    """Job n is the world's target n, and vehicle n the request's robot n.

    Attributes:
        weights: Vehicles x jobs: see `priorities.weights`.
        values: Of the tasks that some robot may do.
        without_margins: The vehicles that count on a prompt approval, and keep no spare charge.
    """

    def __init__(self, request: PlanRequest, travel: Travel, liking: Floats) -> None:
        self._request, self._site = request, request.facts.site
        world, progress = request.world, request.facts.progress
        self.now = progress.time
        self._tasks = [request.facts.tasks[name] for name in world.targets]
        self.time_left = [state.due - self.now for state in self._tasks]
        self._waits = [wait_for(state, self.now) for state in self._tasks]
        self._columns = {name: column for column, name in enumerate(world.targets)}
        self._robots = [self._site.robots[name] for name in request.robots]
        self._rows = [world.robots.index(name) for name in request.robots]
        self.weights = priorities.weights(self._robots, self._tasks, request.shown)
        self.weights *= liking[self._rows]
        self.values = world.target_values[self.weights.any(axis=0)].tolist() or [1.0]
        self.without_margins: set[int] = set()
        self._review = request.review
        if request.review == math.inf:
            self._review = APPROVAL * progress.clock_speed
        self._places = [(x, y) for x, y in world.robot_positions.tolist()]
        everyone = [self._site.robots[name] for name in world.robots]
        goals = [state.task.at for state in self._tasks]
        self._matrices = travel.matrices(
            self._site, request.costs, everyone, self._places, goals, progress
        )
        self._work = np.array([state.task.duration for state in self._tasks])
        worked = dict(zip(progress.robots, progress.worked, strict=True))
        for robot, task in zip(world.robots, world.robot_targets, strict=True):
            if request.pins.get(robot) == task:
                column = self._columns[task]
                self._work[column] = max(self._work[column] - worked.get(robot, 0.0), 0.0)
        by_ticket = {state.ticket: column for column, state in enumerate(self._tasks)}
        self.shown_sequences = [
            [
                by_ticket[e.ticket]
                for e in request.shown.by_robot.get(name, ())
                if e.ticket in by_ticket
            ]
            for name in request.robots
        ]

    def vehicles(self) -> list[Vehicle]:
        request, vehicles, tasks = self._request, [], len(self._tasks)
        strengths = self._site.counted_strengths(request.world.target_positions)
        for number, (robot, row) in enumerate(zip(self._robots, self._rows, strict=True)):
            seconds, cost, hazard = self._matrices[robot.name]
            work_hazard = np.zeros(len(seconds))
            # LATENCY counts as work, but is not spent at the task. The robot's delay is.
            delay = request.facts.progress.pace_of(robot.name, robot.speed).long_delay
            stay = (self._work + delay) / (self._work + LATENCY)
            work_hazard[:tasks] = stay * (strengths @ self._site.rates(robot))
            vehicle = Vehicle(
                start=tasks + row,
                end=tasks + len(self._places) + row,
                seconds=seconds,
                ready=self._ready(number),
                pause=WANDERING * self._review,
                cost=cost,
                hazard=hazard,
                work_hazard=work_hazard,
                repair_cost=request.costs.repair_weight * robot.repair_cost,
                battery=self._battery(number),
                least_charge=self._least_charge(number, len(seconds)),
                first=self._columns.get(request.pins.get(robot.name, "")),
            )
            vehicles.append(vehicle)
        return vehicles

    def jobs(self) -> list[Job]:
        request, weights, median_value, jobs = self._request, self.weights, median(self.values), []
        soonest = np.full(len(self._tasks), np.inf)
        for robot, row, able in zip(self._robots, self._rows, weights > 0, strict=True):
            there = self._matrices[robot.name].seconds[len(self._tasks) + row, : len(self._tasks)]
            soonest = np.minimum(soonest, np.where(able, there, np.inf))
        soonest += self._work + LATENCY + self._review + self._waits
        for column, state in enumerate(self._tasks):
            shown = request.shown.by_ticket.get(state.ticket, Entry()).finish - self.now
            passed_over = request.passed_over.get(state.ticket, 0)
            job = Job(
                column,
                state.task.value,
                duration=self._work[column] + LATENCY,
                latest=priorities.latest_finish(
                    self.time_left[column], soonest[column], shown, self._review
                ),
                release=self._waits[column] + self._review if state.coming else 0.0,
                weights=weights[:, column],
                bonus=priorities.bonus(state, request.haste.share, median_value, passed_over),
                most_cost=state.task.value,  # or a round would forbid it, as it earns nothing
            )
            jobs.append(job)
        effects = [request.urgency.get(state.task.name, "") for state in self._tasks]
        return priorities.as_ruled(jobs, effects)

    def promised(self) -> set[int]:
        """The jobs that were shown as on time. None, if a task has come or a robot has gone."""
        entries = [self._request.shown.by_ticket.get(state.ticket) for state in self._tasks]
        if None in entries or not self._request.shown.by_robot.keys() <= set(self._request.robots):
            return set()
        return {job for job, e in enumerate(entries) if e and e.finish <= e.due < math.inf}

    def entries(self, steps: list[list[Step]], left_out: list[int]) -> Iterator[Entry]:
        for number, (robot, own) in enumerate(zip(self._robots, steps, strict=True)):
            spare = self._spare_at_start(number)
            for job, leave, arrive, finish, charge, _ in own:
                if arrive == math.inf:  # it has no way there, or no way home
                    left_out += [] if job is None else [job]
                    continue
                if job is None and finish > arrive:
                    spare = self._spare(number)
                level = robot.reserve + spare + charge / robot.endurance if charge < math.inf else 1
                entry = Entry() if job is None else self._entry(job)
                yield replace(
                    entry,
                    robot=robot.name,
                    leave=self.now + leave,
                    arrive=self.now + arrive,
                    finish=self.now + finish,
                    battery=min(level, 1.0),
                )
        yield from map(self._entry, left_out)

    def _entry(self, job: int) -> Entry:
        state = self._tasks[job]
        return Entry(task=state.task.name, ticket=state.ticket, due=state.due)

    def _ready(self, vehicle: int) -> float:
        request, name = self._request, self._robots[vehicle].name
        if name in request.pins:
            return 0.0
        wait = self._review * (1.0 if self._at_home(vehicle) else WANDERING)
        if vehicle in self.without_margins:
            wait = request.review if request.review < math.inf else 0.0
        return max(wait, request.resting.get(name, 0.0))

    def _at_home(self, vehicle: int) -> bool:
        return self._site.at_home(self._robots[vehicle], self._places[self._rows[vehicle]])

    def _level(self, vehicle: int) -> float:
        robot = self._robots[vehicle]
        return min(self._request.facts.progress.battery_of(robot.name, robot.battery), 1.0)

    def _spare(self, vehicle: int) -> float:
        return 0.0 if vehicle in self.without_margins else SPARE_CHARGE

    def _spare_at_start(self, vehicle: int) -> float:
        """The share of its battery that the plan does not count on."""
        charging = self._at_home(vehicle) and self._level(vehicle) < FULL
        return self._spare(vehicle) if charging else 0.0

    def _least_charge(self, vehicle: int, places: int) -> Floats | None:
        robot, shares = self._robots[vehicle], self._request.least_charge
        if shares is None or robot.endurance == math.inf:
            return None
        seconds = np.maximum(shares[self._rows[vehicle]] - robot.reserve, 0.0) * robot.endurance
        return np.pad(seconds, (0, places - seconds.size))

    def _battery(self, vehicle: int) -> Battery | None:
        robot = self._robots[vehicle]
        if robot.endurance == math.inf:
            return None
        level = self._level(vehicle) - self._spare_at_start(vehicle)
        return Battery(
            charge=(level - robot.reserve) * robot.endurance,
            capacity=(1 - robot.reserve) * robot.endurance,
            rate=robot.endurance / self._site.description.charge_time_of(robot),
        )
