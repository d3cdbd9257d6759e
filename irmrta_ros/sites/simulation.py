"""Robots that drive their routes, work, drain their batteries, and meet the hazards."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Activity, Progress
from irmrta_ros.domain.tasks import Task
from irmrta_ros.domain.world import Outcome, OutcomeKind, Point, RobotState, World
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.fleet_orders import FleetOrders
from irmrta_ros.sites.routes import Route
from irmrta_ros.sites.site import Site

STEP = 0.25  # seconds


@dataclass
class _Robot:
    spec: SiteRobot
    at: Point
    battery: float
    random: np.random.Generator
    toughness: float = 0.0  # the hazard that it can still meet before it is damaged
    repair_left: float = 0.0
    worked: float = 0.0
    activity: Activity = Activity.IDLE
    route: Route | None = None
    ahead: list[Point] = field(default_factory=list)  # the points of its route, last first


class SiteSimulation:
    """A site's fleet, in fixed steps, so that a seed and its orders repeat. Nothing collides.

    A robot that is damaged, or whose battery is flat, is fetched: after `repair_time` it is whole
    and charged at its home.
    """

    def __init__(self, site: Site, seed: int = 0, step: float = STEP) -> None:
        self.step_length, self.orders = step, FleetOrders()
        self._settings, self.time = site.description.simulation, 0.0
        self._random, *own = map(
            np.random.default_rng, np.random.SeedSequence(seed).spawn(1 + len(site.robots))
        )
        specs = zip(site.description.robots, own, strict=True)
        self._robots = [
            _Robot(spec, spec.at, spec.battery, rng, rng.exponential()) for spec, rng in specs
        ]
        self.change_site(site)
        self._arrivals = [
            self._random.uniform(0, arrival.every) for arrival in self._settings.arrivals
        ]
        self._totals: Counter[str] = Counter()

    def change_site(self, site: Site) -> None:
        """Take in the site with a new layer, or other areas."""
        self.site, self._rates = site, np.array([site.rates(robot.spec) for robot in self._robots])

    def step(self) -> list[Outcome]:
        """Advance by one step, and return what happened."""
        self.time += self.step_length
        strengths = self.site.strengths([robot.at for robot in self._robots])
        hazards = self._settings.danger * self.step_length * (strengths * self._rates).sum(axis=1)
        outcomes = []
        for robot, hazard in zip(self._robots, hazards.tolist(), strict=True):
            if robot.repair_left > 0:
                self._mend(robot)
                continue
            outcome = self._suffer(robot, hazard)
            if robot.repair_left <= 0:
                outcome = self._act(robot)
            if outcome:
                outcomes.append(outcome)
        self._totals.update(str(outcome.kind) for outcome in outcomes)
        return outcomes

    def new_tasks(self) -> list[Task]:
        """The tasks that have arrived since the last call. One that is still open does not."""
        tasks = []
        for place, arrival in enumerate(self._settings.arrivals):
            if self._arrivals[place] <= self.time:
                self._arrivals[place] += arrival.every * self._random.uniform(0.5, 1.5)
                if arrival.name not in self.orders.open:
                    tasks.append(arrival.task)
        return tasks

    def world(self) -> World:
        """A snapshot that later steps leave alone."""
        states = [
            RobotState.REPAIR if r.repair_left > 0 else RobotState.READY for r in self._robots
        ]
        positions = np.array([robot.at for robot in self._robots])
        return self.orders.world(self.site, states, positions, (), **self._totals)

    def progress(self) -> Progress:
        """The clock, and what each robot is doing."""
        flat = [r.spec.name for r in self._robots if r.repair_left > 0 and r.battery <= 0]
        return Progress(
            self.time,
            tuple(self.site.robots),
            tuple(map(self._activity, self._robots)),
            ("",) * len(self._robots),
            tuple(robot.battery for robot in self._robots),
            tuple(robot.worked for robot in self._robots),
            tuple(self.orders.attempts.values()),
            tuple(
                Event(EventKind.FAULT, f"{name} has a flat battery", Level.WARN, robot=name)
                for name in flat
            ),
            self.orders.tickets(),
        )

    def _activity(self, robot: _Robot) -> Activity:
        """An order to stand counts at once, even while the simulation is paused."""
        halted = self.orders.must_stand(robot.spec.name) and robot.activity != Activity.CHARGING
        return Activity.IDLE if halted else robot.activity

    def _mend(self, robot: _Robot) -> None:
        robot.repair_left -= self.step_length
        if robot.repair_left <= 0:
            robot.at, robot.battery = robot.spec.at, 1.0
            robot.toughness = robot.random.exponential()

    def _suffer(self, robot: _Robot, hazard: float) -> Outcome | None:
        robot.toughness -= hazard
        flat = robot.battery <= 0 and not self.site.at_home(robot.spec, robot.at)
        if robot.toughness > 0 and not flat:
            return None
        cause = "its battery ran flat" if flat else "damaged"
        attempt = self.orders.end(robot.spec.name, False, cause)
        robot.repair_left = max(self._settings.repair_time, self.step_length)
        robot.activity, robot.route, robot.worked = Activity.IDLE, None, 0.0
        if flat:
            return None
        return Outcome(OutcomeKind.DAMAGED, robot.spec.name, attempt.task if attempt else "")

    def _act(self, robot: _Robot) -> Outcome | None:
        name, route = robot.spec.name, self.orders.route_of(robot.spec.name)
        new_route = route if route != robot.route else None
        if new_route and self.site.off_route(robot.spec, robot.at, new_route):
            route = None  # it waits for one from where it is
        if route != robot.route:
            self._take_route(robot, route)
        state = self.orders.task_of(name)
        if route and robot.ahead:
            robot.activity = Activity.DRIVING if state else Activity.RETURNING
            self._drive(robot)
        elif route and state:
            robot.activity, robot.worked = Activity.WORKING, robot.worked + self.step_length
        elif robot.battery < 1 and self.site.at_home(robot.spec, robot.at):
            robot.activity = Activity.CHARGING
            charge_time = self.site.description.charge_time_of(robot.spec)
            robot.battery = min(1.0, robot.battery + self.step_length / charge_time)
            return None
        else:
            robot.activity = Activity.IDLE
            return None
        robot.battery = max(0.0, robot.battery - self.step_length / robot.spec.endurance)
        if state and robot.activity == Activity.WORKING and robot.worked >= state.task.duration:
            self.orders.end(name, True)
            return Outcome(OutcomeKind.CAPTURED, name, state.task.name)
        return None

    @staticmethod
    def _take_route(robot: _Robot, route: Route | None) -> None:
        """Join a route at its nearest point, as the robot may have moved since it was planned."""
        if not (route and robot.route and route.ticket == robot.route.ticket):
            robot.worked = 0.0
        robot.route, points = route, np.reshape(route.points if route else (), (-1, 2))
        gaps = np.hypot(*(points - robot.at).T)
        moved_on = gaps.size and gaps.min() < gaps[0] - robot.spec.radius
        nearest = int(gaps.argmin()) if moved_on else 0
        robot.ahead = [(x, y) for x, y in points[nearest:][::-1].tolist()]

    def _drive(self, robot: _Robot) -> None:
        stride = robot.spec.speed * self.step_length
        while robot.ahead and (gap := math.dist(robot.at, robot.ahead[-1])) <= stride:
            robot.at, stride = robot.ahead.pop(), stride - gap
        if robot.ahead:
            (x, y), (to_x, to_y) = robot.at, robot.ahead[-1]
            robot.at = x + (to_x - x) * stride / gap, y + (to_y - y) * stride / gap
