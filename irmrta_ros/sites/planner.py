"""Turns a site as it stands into jobs and vehicles, and their plan into a timetable."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from irmrta_ros.core import RiskParameters
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import World
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.planning import Battery, Job, Plan, Step, Vehicle, schedule
from irmrta_ros.sites import priorities
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.model import Facts
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.travel import Travel

LATENCY = 1.0  # seconds that each task takes beyond its work, for reports and orders to travel
# Reviews that a robot loses after a task: it waits out any that is running and then its own, and
# heads for home meanwhile.
WANDERING = 2.2
SPARE_CHARGE = 0.02  # of a battery: a robot leaves home with this much more than it needs
FULL = 0.995
FEWEST_ITERATIONS, MOST_ITERATIONS = 10, 40  # of a search with no time limit
TIMED_ITERATIONS = 20  # times as many for one with a limit
PAIR_ITERATIONS = 8  # the most for each pair of tasks, so that a round with few need not wait
FRESH_EFFORT, RESCUE_EFFORT = 30, 3  # times as much searching if most tasks are new, or to keep one
MOST_TIMED_EFFORT = 12


@dataclass(frozen=True)
class PlanRequest:
    """All that a timetable depends on, but for the operator's habits.

    Attributes:
        robots: Those that can be sent.
        pins: By robot, the task that it does first: it is under way, or an operator has said so.
        resting: By robot, the seconds for which it is left idle.
        review: The seconds that one takes, on the fleet's clock.
        long_waits: See `LongWaits.seconds`.
        shown: The last timetable, to start from.
        seconds: That the search may take; with 0 it is limited by its steps alone, and repeats.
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
    long_waits: Mapping[int, float]
    shown: Timetable
    seconds: float
    seed: int
    resting: Mapping[str, float] = field(default_factory=dict)

    @property
    def fresh(self) -> bool:
        """Whether most tasks are new, so that there is little to start from."""
        tickets = [state.ticket for state in self.facts.tasks.values()]
        known = sum(ticket in self.shown.by_ticket for ticket in tickets)
        return 2 * known < len(tickets)


def make_timetable(request: PlanRequest, travel: Travel, liking: Floats) -> Timetable:
    """`liking` has a factor on the value of each pair of the world; 0 bars it."""
    layout = _Layout(request, travel)
    jobs, promised = layout.jobs(liking), layout.promised()
    for job in promised:
        jobs[job] = replace(jobs[job], value=jobs[job].value * (1 + priorities.PROMISED))
    plan = _search(request, layout, jobs, FRESH_EFFORT if request.fresh else 1)
    if not promised.isdisjoint(plan.left_out):
        # Before a promise is broken, try with no margins, and with none but the planned tasks.
        planned = {job for sequence in layout.shown_sequences for job in sequence}
        jobs = [
            replace(
                job, latest=layout.time_left[number], vehicles=None if number in planned else ()
            )
            for number, job in enumerate(jobs)
        ]
        second = _search(request, layout, jobs, RESCUE_EFFORT)
        plan = min(plan, second, key=lambda each: len(promised.intersection(each.left_out)))
    return Timetable(layout.now, tuple(layout.entries(plan.steps, plan.left_out)))


def _search(request: PlanRequest, layout: "_Layout", jobs: list[Job], effort: int) -> Plan:
    iterations = effort * min(max(len(jobs), FEWEST_ITERATIONS), MOST_ITERATIONS)
    iterations *= TIMED_ITERATIONS if request.seconds else 1
    return schedule(
        layout.vehicles(),
        jobs,
        deadline=request.seconds * min(effort, MOST_TIMED_EFFORT) or math.inf,
        iterations=min(iterations, PAIR_ITERATIONS * len(jobs) ** 2),
        seed=request.seed,
        start=layout.shown_sequences,
        least_gain=0.0 if request.fresh else priorities.LEAST_GAIN * layout.median_value,
        half_life=request.haste.half_life,
        risk=request.risk,
        min_intact=request.min_intact,
    )


class _Layout:
    """Job n is the world's target n, and vehicle n the request's robot n."""

    def __init__(self, request: PlanRequest, travel: Travel) -> None:
        self._request, self._site = request, request.facts.site
        world, progress = request.world, request.facts.progress
        self.now = progress.time
        self._tasks = [request.facts.tasks[name] for name in world.targets]
        self.median_value = median([state.task.value for state in self._tasks] or [0.0])
        self.time_left = [state.due - self.now for state in self._tasks]
        self._columns = {name: column for column, name in enumerate(world.targets)}
        self._robots = [self._site.robots[name] for name in request.robots]
        self._rows = [world.robots.index(name) for name in request.robots]
        self._places = [(x, y) for x, y in world.robot_positions.tolist()]
        everyone = [self._site.robots[name] for name in world.robots]
        goals = [state.task.at for state in self._tasks]
        self._matrices = travel.matrices(self._site, request.costs, everyone, self._places, goals)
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
        # LATENCY is counted as work, but is not spent in the hazard.
        strengths = self._site.strengths(request.world.target_positions)
        strengths *= (self._work / (self._work + LATENCY))[:, None]
        for robot, row in zip(self._robots, self._rows, strict=True):
            seconds, cost, hazard = self._matrices[robot.name]
            work_hazard = np.zeros(len(seconds))
            work_hazard[:tasks] = strengths @ self._site.rates(robot)
            vehicle = Vehicle(
                start=tasks + row,
                end=tasks + len(self._places) + row,
                seconds=seconds,
                ready=self._ready(robot, row),
                pause=WANDERING * request.review,
                cost=cost,
                hazard=hazard,
                work_hazard=work_hazard,
                repair_cost=request.costs.repair_weight * robot.repair_cost,
                battery=self._battery(robot, row),
                first=self._columns.get(request.pins.get(robot.name, "")),
            )
            vehicles.append(vehicle)
        return vehicles

    def jobs(self, liking: Floats) -> list[Job]:
        request, jobs = self._request, []
        weights = priorities.weights(self._robots, self._tasks, request.shown) * liking[self._rows]
        soonest = np.full(len(self._tasks), np.inf)
        for robot, row, able in zip(self._robots, self._rows, weights > 0, strict=True):
            there = self._matrices[robot.name].seconds[len(self._tasks) + row, : len(self._tasks)]
            soonest = np.minimum(soonest, np.where(able, there, np.inf))
        soonest += self._work + LATENCY + request.review
        for column, state in enumerate(self._tasks):
            shown = request.shown.by_ticket.get(state.ticket, Entry()).finish - self.now
            waited = request.long_waits.get(state.ticket, 0.0)
            job = Job(
                column,
                state.task.value,
                duration=self._work[column] + LATENCY,
                latest=priorities.latest_finish(self.time_left[column], soonest[column], shown),
                weights=weights[:, column],
                bonus=priorities.bonus(state, request.haste.share, self.median_value, waited),
                most_cost=state.task.value,  # or a round would forbid it, as it earns nothing
            )
            jobs.append(job)
        return jobs

    def promised(self) -> set[int]:
        """The jobs that were shown as on time. None, if a task has come or a robot has gone."""
        entries = [self._request.shown.by_ticket.get(state.ticket) for state in self._tasks]
        if None in entries or not self._request.shown.by_robot.keys() <= set(self._request.robots):
            return set()
        return {job for job, e in enumerate(entries) if e and e.finish <= e.due < math.inf}

    def entries(self, steps: list[list[Step]], left_out: list[int]) -> Iterator[Entry]:
        for robot, own in zip(self._robots, steps, strict=True):
            for job, leave, arrive, finish, charge, _ in own:
                if arrive == math.inf:  # it has no way there, or no way home
                    left_out += [] if job is None else [job]
                    continue
                entry = Entry() if job is None else self._entry(job)
                yield replace(
                    entry,
                    robot=robot.name,
                    leave=self.now + leave,
                    arrive=self.now + arrive,
                    finish=self.now + finish,
                    battery=robot.reserve + charge / robot.endurance if charge < math.inf else 1.0,
                )
        yield from map(self._entry, left_out)

    def _entry(self, job: int) -> Entry:
        state = self._tasks[job]
        return Entry(task=state.task.name, ticket=state.ticket, due=state.due)

    def _ready(self, robot: SiteRobot, row: int) -> float:
        request = self._request
        if robot.name in request.pins:
            return 0.0
        reviews = 1.0 if self._site.at_home(robot, self._places[row]) else WANDERING
        return max(reviews * request.review, request.resting.get(robot.name, 0.0))

    def _battery(self, robot: SiteRobot, row: int) -> Battery | None:
        if robot.endurance == math.inf:
            return None
        level = min(self._request.facts.progress.battery_of(robot.name, robot.battery), 1.0)
        if self._site.at_home(robot, self._places[row]) and level < FULL:
            level -= SPARE_CHARGE
        return Battery(
            charge=(level - robot.reserve) * robot.endurance,
            capacity=(1 - robot.reserve) * robot.endurance,
            rate=robot.endurance / self._site.description.charge_time_of(robot),
        )
