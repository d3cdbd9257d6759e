"""Real robots on a site: they drive their routes, work, and come home."""

import math
import uuid
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.fleet_clock import FleetClock
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Activity, Attempt, Progress
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.domain.world import Outcome, OutcomeKind, RobotState, World
from irmrta_ros.fleet.driver import Goal
from irmrta_ros.fleet.fleet import Fleet, FleetReport
from irmrta_ros.fleet.legs import Legs
from irmrta_ros.fleet.ports import GoalReport, GoalState
from irmrta_ros.fleet.robot import Robot
from irmrta_ros.fleet.store import BridgeMemory, BridgeStore, WorkRecord
from irmrta_ros.fleet.work import Work
from irmrta_ros.sites.fleet_orders import FleetOrders
from irmrta_ros.sites.site import Site

MOVED_AWAY = 1.0  # metres, from where it may stand to work
CLOCK_STANDS_AFTER = 5.0  # seconds
NO_CLOCK = "the fleet's clock stands still, and so do work and deadlines: is /clock published?"


class SiteFleet(Fleet):
    """It sends home only robots that it has sent out, or by order: others may be in other hands."""

    def __init__(
        self,
        site: Site,
        robots: Iterable[Robot],
        store: BridgeStore,
        now: float,
        wall_time: Callable[[], float],
    ) -> None:
        super().__init__(site.description, robots, store, now)
        self._site, self._patience, memory = site, site.description.stall_after, store.memory
        self.site_orders = FleetOrders(memory.attempts)
        self._clock, self._wall_time = FleetClock(), wall_time
        self._ordered = False  # whether the allocator has been heard
        self._sent_out = set(memory.sent_out)
        self._legs = Legs(site, memory.trips)
        self._step, self._clock_moved_at = 0.0, now  # the fleet's seconds since the last tick
        self._work = {
            record.robot: Work(record, robot.task_executor, self._patience, resumed=True)
            for record in memory.shifts
            if (robot := self.robots.get(record.robot))
        }

    def follow(self, pairs: Iterable[tuple[str, str]], round_number: int) -> None:
        super().follow(pairs, round_number)
        self.site_orders.follow(self.orders.items(), round_number)
        self._ordered = True

    @property
    def site(self) -> Site:
        """With the latest layers and areas."""
        return self._site

    def change_site(self, site: Site) -> None:
        """Take in the site with a new layer, or other areas."""
        if site is not self._site:
            self._site = site
            self._legs.change_site(site)

    def tick(self, now: float, time: float) -> FleetReport | None:
        self._follow_clock(now, time)
        return super().tick(now, time)

    def report_damage(self, name: str, damaged: bool) -> None:
        if damaged and name not in self._work:
            self.site_orders.end(name, False, "damaged")
        super().report_damage(name, damaged)

    def caught_up(self, now: float) -> bool:
        return self._ordered and self.site_orders.listed and super().caught_up(now)

    def advance(self, now: float, time: float) -> None:
        for name, robot in self.robots.items():
            self._watch_leg(robot, now, time)
            if name in self._work:
                self._carry_on(robot, self._work[name], now, time)
            goal = None if name in self._work else self._goal(robot, now, time)
            failure = robot.follow(goal, now)
            if goal and goal.target:
                self._sent_out.add(name)
            if goal and goal.target and failure:
                self.site_orders.end(name, False, failure)
            elif goal and robot.driver.arrived:
                self._arrive(robot, time)

    def remember(self, memory: BridgeMemory) -> BridgeMemory:
        return replace(
            memory,
            sent_out=tuple(sorted(self._sent_out)),
            shifts=tuple(work.record for work in self._work.values()),
            attempts=tuple(self.site_orders.attempts.values()),
            trips=self._legs.paces.trips,
        )

    def send(self, now: float) -> None:
        super().send(now)
        for work in self._work.values():
            work.send(now)

    def world(self, now: float) -> World:
        """A task is left out while work at it is being called off, so that no other robot goes."""
        states = [robot.state(now) for robot in self.robots.values()]
        positions = self.positions([spec.at for spec in self._site.description.robots])
        ending = {work.record.state.ticket for work in self._work.values() if work.called_off}
        world = self.site_orders.world(self._site, states, positions, ending, **self.totals)
        speeds = [pace.speed for pace in self._legs.paces.by_robot.values()]
        return replace(world, robot_speeds=np.array(speeds))

    def progress(self, now: float, time: float) -> Progress:
        progress = super().progress(now, time)
        activities, notes = list(progress.activities), list(progress.notes)
        worked = list(progress.worked)
        for place, name in enumerate(self.robots):
            if work := self._work.get(name):
                activities[place], notes[place] = Activity.WORKING, work.note or notes[place]
                worked[place] = max(0.0, time - work.record.began)
        return replace(
            progress,
            activities=tuple(activities),
            notes=tuple(notes),
            worked=tuple(worked),
            attempts=tuple(self.site_orders.attempts.values()),
            tickets=self.site_orders.tickets(),
            paces=dict(self._legs.paces.by_robot),
        )

    def alerts(self, now: float) -> tuple[Event, ...]:
        if now - self._clock_moved_at <= CLOCK_STANDS_AFTER:
            return super().alerts(now)
        return *super().alerts(now), Event(EventKind.FAULT, NO_CLOCK, Level.WARN)

    def _follow_clock(self, now: float, time: float) -> None:
        """If the fleet's clock has jumped, move the start of the work in hand with it."""
        before, jump = self._clock.time, self._clock.read(time, now)
        self._step = 0.0 if before is None else time - before - jump
        if time != before:
            self._clock_moved_at = now
        if jump:
            self._legs.spoil_timings()
        for work in self._work.values():
            began = work.record.began + jump
            if before is None:
                began = _began_after_restart(work.record, time, self._wall_time())
            if began != work.record.began:
                work.record = replace(work.record, began=began)

    def _paused(self, seconds: float, now: float) -> None:
        super()._paused(seconds, now)
        self._legs.spoil_timings()
        for work in self._work.values():
            work.excuse()

    def _listen(self, now: float, time: float) -> None:
        for name in filter(self.site_orders.must_stand, self.robots):
            self.robots[name].call_off()
        super()._listen(now, time)
        for name, work in list(self._work.items()):
            if self._ordered and self.orders.get(name) != work.record.state.task.name:
                self._carry_on(self.robots[name], work, now, time)

    def _away(self, robot: Robot, state: TaskState) -> bool:
        spec = self._site.robots[robot.name]
        farthest = self._site.description.reach + self._site.slack(spec) + MOVED_AWAY
        return bool(robot.pose and math.dist(robot.pose[:2], state.task.at) > farthest)

    def _goal(self, robot: Robot, now: float, time: float) -> Goal | None:
        name, here = robot.name, robot.pose
        spec, state = self._site.robots[name], self.site_orders.task_of(name)
        led_out = robot.is_led_out(now) and not state
        if not here or not (led_out or robot.state(now) == RobotState.READY):
            return None
        route, current = self.site_orders.route_of(name), robot.driver.goal
        if route and route.ordered:
            self._sent_out.add(name)
        if not (state or name in self._sent_out) or self.site_orders.must_stand(name):
            return None
        if not (route or state) and self._site.at_home(spec, here[:2]):
            if current and not current.target:
                return current  # the allocator drops a route home before the robot is quite there
            if not robot.driver.navigator:  # one that has yet to stop may still leave its home
                self._sent_out.discard(name)
        if not route:
            return None
        if not (leg := self._legs.take_route(route, state.task if state else None, here, time)):
            return None
        tolerance = self._site.description.arrival_margin
        return Goal(route.task, leg.way.end, route.ticket, tolerance, leg.way)

    def _watch_leg(self, robot: Robot, now: float, time: float) -> None:
        """Follow a robot along its way, and act if its risk outgrows what was counted."""
        name, goal, work = robot.name, robot.driver.goal, self._work.get(robot.name)
        legs = self._legs.by_robot
        if not (goal or work):
            legs.pop(name, None)
        if work and robot.pose and name not in legs:
            self._legs.resume_work(work.record, robot.pose, time)
        if not (robot.pose and name in legs):
            return
        trouble = legs[name].advance(robot.pose, time, self._step, working=bool(work))
        robot.in_hazard = legs[name].exposure.inside
        if not trouble:
            return
        if work:
            work.failure = trouble
            robot.warn(f"is called off its work: {trouble}", now, work.record.state.task.name)
        elif goal and goal.target:
            self.site_orders.end(name, False, trouble)
            robot.warn(f"is called back: {trouble}", now, goal.target)
        elif robot.in_hazard:  # to stop there would be worse
            robot.warn(f"is led home: {trouble}", now)
        elif goal:
            robot.give_up(goal, trouble, now)

    def _arrive(self, robot: Robot, time: float) -> None:
        robot.succeed()
        self._legs.arrive(robot.name, time)
        if not (state := self.site_orders.task_of(robot.name)):
            self._sent_out.discard(robot.name)
            return
        robot.tell(f"{robot.name} has arrived at {state.task.name}.", state.task.name)
        record = WorkRecord(
            robot.name,
            replace(state, reason=""),
            time,
            uuid.uuid4().hex,
            began_wall_time=self._wall_time(),
        )
        self._work[robot.name] = Work(record, robot.task_executor, self._patience)

    def _carry_on(self, robot: Robot, work: Work, now: float, time: float) -> None:
        state, ordered = work.record.state, self.site_orders.task_of(robot.name)
        wanted = bool(ordered and ordered.ticket == state.ticket and not robot.damaged)
        ending = work.advance(wanted, now, time)
        if not robot.task_executor and self._away(robot, state):
            ending = GoalReport(GoalState.FAILED, "it was moved away during the work")
        unheeded = not ending and work.disobeys(now)
        robot.detained = "is still at work that was called off" if unheeded else ""
        if not ending:
            return
        del self._work[robot.name]
        done = ending.state == GoalState.SUCCEEDED
        if done or robot.damaged or ending.state == GoalState.FAILED:
            cause = "damaged" if robot.damaged and not done else ending.text
            attempt = Attempt(state.ticket, state.task.name, robot.name, done, cause)
            self.site_orders.attempts[state.ticket] = attempt
        if done:
            self.note(Outcome(OutcomeKind.CAPTURED, robot.name, state.task.name))


def _began_after_restart(record: WorkRecord, time: float, wall_time: float) -> float:
    """When stored work began, by the fleet's clock as that is now."""
    if record.began_wall_time is None:  # as version 0.2 stored it
        return min(record.began, time)
    jumped = FleetClock(record.began, record.began_wall_time).read(time, wall_time)
    return time - max(0.0, wall_time - record.began_wall_time) if jumped else record.began
