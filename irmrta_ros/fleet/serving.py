"""Real robots on a site: they drive their routes, work, and come home."""

import math
import uuid
from collections.abc import Iterable
from dataclasses import replace

from irmrta_ros.domain.progress import Activity, Attempt, Progress
from irmrta_ros.domain.world import Outcome, OutcomeKind, RobotState, World
from irmrta_ros.fleet.crew import Crew
from irmrta_ros.fleet.driver import SHORT_BY, Goal
from irmrta_ros.fleet.member import Member
from irmrta_ros.fleet.ports import Answer, Fate
from irmrta_ros.fleet.store import BridgeStore, Memory, Shift
from irmrta_ros.fleet.waypoints import Waypoints
from irmrta_ros.fleet.working import Work
from irmrta_ros.sites.errands import Errands
from irmrta_ros.sites.records import TaskState
from irmrta_ros.sites.site import Site


class SiteCrew(Crew):
    """Only a robot that it has sent to a task is ever sent home."""

    def __init__(
        self, site: Site, members: Iterable[Member], store: BridgeStore, now: float
    ) -> None:
        super().__init__(site.description, members, store, now)
        self._site, self._patience, memory = site, site.description.stall_after, store.memory
        self.errands = Errands(memory.attempts)
        self._ordered = False
        self._sent_out = set(memory.sent_out)
        self._ways: dict[str, Waypoints] = {}
        self._work = {
            shift.robot: Work(shift, member.workshop, self._patience, resumed=True)
            for shift in memory.shifts
            if (member := self.members.get(shift.robot))
        }

    def follow(self, pairs: Iterable[tuple[str, str]], round_number: int) -> None:
        super().follow(pairs, round_number)
        self.errands.follow(self.orders.items(), round_number)
        self._ordered = True

    def report_damage(self, robot: str, damaged: bool) -> None:
        if damaged and robot not in self._work:
            self.errands.end(robot, False, "damaged")
        super().report_damage(robot, damaged)

    def caught_up(self, now: float) -> bool:
        return self._ordered and self.errands.listed and super().caught_up(now)

    def advance(self, now: float, time: float) -> None:
        for name, member in self.members.items():
            if name in self._work:
                self._carry_on(member, self._work[name], now, time)
            goal = None if name in self._work else self._goal(member, now)
            failure = member.follow(goal, now)
            if goal and goal.target:
                self._sent_out.add(name)
            if goal and goal.target and failure:
                self.errands.end(name, False, failure)
            elif goal and member.driver.arrived:
                self._arrive(member, time)

    def remember(self, memory: Memory) -> Memory:
        return replace(
            memory,
            sent_out=tuple(sorted(self._sent_out)),
            shifts=tuple(work.shift for work in self._work.values()),
            attempts=tuple(self.errands.attempts.values()),
        )

    def send(self, now: float) -> None:
        super().send(now)
        for work in self._work.values():
            work.send(now)

    def world(self, now: float) -> World:
        """A task is left out while work at it is being called off, so that no other robot goes."""
        states = [member.state(now) for member in self.members.values()]
        positions = self.positions([robot.at for robot in self._site.description.robots])
        ending = {work.shift.state.ticket for work in self._work.values() if work.called_off}
        return self.errands.world(self._site, states, positions, ending, **self.totals)

    def progress(self, now: float, time: float) -> Progress:
        progress = super().progress(now, time)
        activities, notes = list(progress.activities), list(progress.notes)
        worked = list(progress.worked)
        for place, name in enumerate(self.members):
            if work := self._work.get(name):
                activities[place], notes[place] = Activity.WORKING, work.note or notes[place]
                worked[place] = max(0.0, time - work.shift.began)
        return replace(
            progress,
            activities=tuple(activities),
            notes=tuple(notes),
            worked=tuple(worked),
            attempts=tuple(self.errands.attempts.values()),
        )

    def _paused(self, seconds: float, now: float) -> None:
        super()._paused(seconds, now)
        for work in self._work.values():
            work.excuse()

    def _listen(self, now: float, time: float) -> None:
        super()._listen(now, time)
        for name, work in list(self._work.items()):
            if self._ordered and self.orders.get(name) != work.shift.state.task.name:
                self._carry_on(self.members[name], work, now, time)

    def _away(self, member: Member, state: TaskState) -> bool:
        robot = self._site.robots[member.name]
        farthest = self._site.description.reach + self._site.slack(robot) + SHORT_BY
        return bool(member.pose and math.dist(member.pose[:2], state.task.at) > farthest)

    def _goal(self, member: Member, now: float) -> Goal | None:
        name, here = member.name, member.pose
        if not here or member.state(now) != RobotState.READY:
            return None
        robot, state = self._site.robots[name], self.errands.task_of(name)
        if not state and name not in self._sent_out:
            return None
        route, ways = self.errands.route_of(name), self._ways.get(name)
        current = member.driver.goal
        if not (route or state) and self._site.at_home(robot, here[:2]):
            if current and not current.target:
                return current  # the allocator drops a route home before the robot is quite there
            self._sent_out.discard(name)
        if not route:
            return None
        if not (ways and current and ways.route == route):
            if self._site.off_route(robot, here[:2], route.points):
                return None  # it waits for one from where it is
            ways = self._ways[name] = Waypoints(route, here, state.task.at if state else robot.at)
        margin = self._site.description.arrival_margin
        return Goal(route.task, ways.ahead(here), route.ticket, margin)

    def _arrive(self, member: Member, time: float) -> None:
        member.succeed()
        if not (state := self.errands.task_of(member.name)):
            self._sent_out.discard(member.name)
            return
        member.tell(f"{member.name} has arrived at {state.task.name}.", state.task.name)
        shift = Shift(member.name, replace(state, reason=""), time, uuid.uuid4().hex)
        self._work[member.name] = Work(shift, member.workshop, self._patience)

    def _carry_on(self, member: Member, work: Work, now: float, time: float) -> None:
        state, ordered = work.shift.state, self.errands.task_of(member.name)
        wanted = bool(ordered and ordered.ticket == state.ticket and not member.damaged)
        ending = work.advance(wanted, now, time)
        if not member.workshop and self._away(member, state):
            ending = Answer(Fate.FAILED, "it was moved away during the work")
        unheeded = not ending and work.disobeys(now)
        member.detained = "is still at work that was called off" if unheeded else ""
        if not ending:
            return
        del self._work[member.name]
        done = ending.fate == Fate.SUCCEEDED
        if done or member.damaged or ending.fate == Fate.FAILED:
            cause = "damaged" if member.damaged and not done else ending.text
            attempt = Attempt(state.ticket, state.task.name, member.name, done, cause)
            self.errands.attempts[state.ticket] = attempt
        if done:
            self.note(Outcome(OutcomeKind.CAPTURED, member.name, state.task.name))
