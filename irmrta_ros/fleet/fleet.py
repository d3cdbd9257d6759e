"""What the bridge does on each tick, whether its robots capture targets or serve a site."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.robot_link import FleetLink
from irmrta_ros.domain.world import Outcome, OutcomeKind, World
from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.robot import Robot
from irmrta_ros.fleet.store import BridgeMemory, BridgeStore, Correction, Driving

DISCOVERY = 5.0  # seconds; Fast DDS repeats a missed announcement after 3
NAMED = 5  # robots in the alerts


class FleetReport(NamedTuple):
    """What the bridge publishes on each tick."""

    world: World
    outcomes: list[Outcome]
    progress: Progress


class Fleet:
    """Tell it each report, and call `tick` regularly. `now` is on a steady clock.

    After a start or a pause it only listens and brakes, until the robots have been heard. A world
    made before that would show them as silent, which would end every pair under way.
    """

    def __init__(
        self, link: FleetLink, robots: Iterable[Robot], store: BridgeStore, now: float
    ) -> None:
        self._link, self._store = link, store
        self.robots = {robot.name: robot for robot in robots}
        self.orders: dict[str, str] = {}
        self.round = 0
        self._outcomes: list[Outcome] = []
        self.totals: Counter[str] = Counter()
        self.start_listening(now)
        self._counted = set(store.memory.damaged)  # robots whose damage has been reported
        self._unknown = []  # robots that an earlier bridge left driving, under other names
        for driving in store.memory.driving:
            if driving.robot in self.robots:
                self.robots[driving.robot].driver.resume(driving.navigator)
            else:
                self._unknown.append(driving.robot)
        for stored in store.memory.corrections:
            if stored.robot in self.robots:
                self.robots[stored.robot].locator.correction = Pose(*stored.pose)
        for name, robot in self.robots.items():
            robot.battery.in_percent = name in store.memory.in_percent

    def start_listening(self, now: float) -> None:
        """Allow for discovery from now on, as when the orders are first subscribed to."""
        self._ticked_at, self._listening_until = now, now + max(DISCOVERY, self._link.timeout)

    def advance(self, now: float, time: float) -> None:
        """Give each robot its goal, and note what has happened. `time` is the fleet's."""
        raise NotImplementedError

    def world(self, now: float) -> World:
        """The robots and the open targets."""
        raise NotImplementedError

    def remember(self, memory: BridgeMemory) -> BridgeMemory:
        """`memory`, with what else a restart needs."""
        raise NotImplementedError

    def caught_up(self, now: float) -> bool:
        """Whether there is no need to listen any longer."""
        return all(robot.pose for robot in self.robots.values())

    def send(self, now: float) -> None:
        """Give the commands that must be stored first."""
        for robot in self.robots.values():
            robot.driver.send(now)

    def follow(self, pairs: Iterable[tuple[str, str]], round_number: int) -> None:
        """Replace all orders with these (robot, target) names."""
        self.orders, self.round = dict(pairs), max(self.round, round_number)

    def report_damage(self, name: str, damaged: bool) -> None:
        """Take in a robot's own report of whether it is damaged."""
        if not damaged:
            self._counted.discard(name)
        elif name not in self._counted:
            self._counted.add(name)
            self.note(Outcome(OutcomeKind.DAMAGED, name, self.orders.get(name, "")))
        self.robots[name].damaged = damaged

    def note(self, outcome: Outcome) -> None:
        """Add to the next report."""
        self._outcomes.append(outcome)
        self.totals[str(outcome.kind)] += 1

    def tick(self, now: float, time: float) -> FleetReport | None:
        """Steer the robots; and return a report, unless it is still listening."""
        gap, self._ticked_at = now - self._ticked_at, now
        if gap > 0.75 * self._link.timeout:
            self._paused(gap, now)
        for robot in self.robots.values():
            robot.locate(now)
        if now < self._listening_until and not self.caught_up(now):
            self._listen(now, time)
            return None
        self._listening_until = -math.inf
        self.advance(now, time)
        self._store.keep(self.remember(self._memory()), now)
        self.send(now)
        outcomes, self._outcomes = self._outcomes, []
        return FleetReport(self.world(now), outcomes, self.progress(now, time))

    def halt(self, now: float) -> list[str]:
        """Stop every robot that was sent, as the bridge ends. Returns those not stopped yet."""
        for robot in self.robots.values():
            robot.locate(now)  # one with only a goal topic is stopped by a goal where it stands
            robot.call_off()
            robot.brake(now)
        return [name for name, robot in self.robots.items() if robot.driver.stopping]

    def progress(self, now: float, time: float) -> Progress:
        """The fleet's clock, and what each robot is doing."""
        robots = self.robots.values()
        return Progress(
            time,
            tuple(self.robots),
            tuple(robot.activity(now) for robot in robots),
            tuple(robot.note(now) for robot in robots),
            tuple(robot.battery.level for robot in robots),
            (0.0,) * len(robots),
            alerts=self.alerts(now),
        )

    def alerts(self, now: float) -> tuple[Event, ...]:
        """What is wrong, the gravest first."""
        alerts = []
        for name, robot in self.robots.items():
            level = Level.ERROR if robot.driver.disobeys(now) else Level.WARN
            texts = [f"{name} {trouble}" for trouble in robot.troubles(now)]
            if not (texts or any(navigator.ready() for navigator in robot.driver.navigators)):
                texts.append(f"nothing listens for the goals of {name}")
            alerts += [Event(EventKind.FAULT, text, level, robot=name) for text in texts]
        alerts.sort(key=lambda alert: -alert.level)
        if more := alerts[NAMED:]:
            text = f"{len(more)} more alerts are in the robots' notes"
            alerts[NAMED:] = [Event(EventKind.FAULT, text, more[0].level)]
        if self._store.fault:
            text = f"a restarted bridge may repeat work: {self._store.fault}"
            alerts.append(Event(EventKind.FAULT, text, Level.ERROR))
        return tuple(alerts)

    def take_events(self) -> list[Event]:
        """What has happened to robots since the last call."""
        events = [event for robot in self.robots.values() for event in robot.events]
        for robot in self.robots.values():
            robot.events.clear()
        for name in self._unknown:
            text = f"{name} was left driving, and cannot be stopped: no robot has that name now."
            events.append(Event(EventKind.ROBOT, text, Level.WARN, robot=name))
        self._unknown.clear()
        return [replace(event, round=self.round) for event in events]

    def positions(self, unseen: Sequence[Sequence[float]]) -> np.ndarray:
        """Where each robot was last seen, or else its place in `unseen`."""
        places = zip(self.robots.values(), unseen, strict=True)
        return np.array([(robot.last_seen or place)[:2] for robot, place in places])

    def _paused(self, seconds: float, now: float) -> None:
        if self._listening_until == -math.inf:  # or a slow bridge would listen for ever
            self._listening_until = now + self._link.timeout
        for robot in self.robots.values():
            robot.driver.excuse(seconds)

    def _listen(self, now: float, time: float) -> None:
        for name, robot in self.robots.items():
            goal = robot.driver.goal
            if goal and goal.target != self.orders.get(name, ""):
                robot.call_off()
            robot.brake(now)

    def _memory(self) -> BridgeMemory:
        drivers = {name: robot.driver for name, robot in self.robots.items()}
        poses = {name: robot.locator.correction for name, robot in self.robots.items()}
        return BridgeMemory(
            corrections=tuple(Correction(name, pose) for name, pose in poses.items() if pose),
            driving=tuple(Driving(n, d.navigator.name) for n, d in drivers.items() if d.navigator),
            damaged=tuple(sorted(self._counted)),
            in_percent=tuple(n for n, robot in self.robots.items() if robot.battery.in_percent),
        )
