"""One real robot: where it is, whether it is fit to be sent, and what to say of it."""

import math
from collections.abc import Iterator

from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.progress import Activity
from irmrta_ros.domain.robot_link import FleetLink
from irmrta_ros.domain.world import RobotState
from irmrta_ros.fleet.battery import Battery
from irmrta_ros.fleet.driver import Driver, Goal
from irmrta_ros.fleet.locating import Locator, Pose, PoseEstimate
from irmrta_ros.fleet.ports import GoalState, TaskExecutor

LONGEST_REST = 16  # times the first
WARNING_LASTS = 30.0  # seconds
MOST_DROPOUTS = 3  # of its pose while it drives, with no success between them
MISMATCH = "its nav2_msgs may be of another ROS distribution than the bridge's"


class Robot:
    """After giving up a goal it rests, so that another goes. Rests in a row double in length."""

    def __init__(self, name: str, link: FleetLink, locator: Locator, driver: Driver) -> None:
        self.name, self._link = name, link
        self.locator, self.driver = locator, driver
        self.task_executor: TaskExecutor | None = None
        self.estimate = PoseEstimate(None, "it has not been heard yet")
        self.last_seen: Pose | None = None
        self.damaged, self.battery = False, Battery()
        self.events: list[Event] = []  # for the caller to take
        self._failures, self._failure, self._resting_until = 0, "", -math.inf
        self._called_off, self._set_off, self._dropouts = "", False, 0
        self.detained = ""  # why it must stay where it is
        self.in_hazard = False
        self._leaves = False  # whether it drives home while it rests
        self._warning, self._warned_at = "", -math.inf

    @property
    def pose(self) -> Pose | None:
        """Where it is, if that can be trusted."""
        return None if self.estimate.doubt else self.estimate.pose

    def locate(self, now: float) -> None:
        """Bring `estimate` up to date."""
        self.estimate = self.locator.estimate(now)
        self.last_seen = self.estimate.pose or self.last_seen
        self.locator.update_correction(driving=bool(self.driver.navigator))

    def state(self, now: float) -> RobotState:
        """Whether it can be sent out."""
        if not self.pose:
            return RobotState.SILENT
        return RobotState.REPAIR if self.damaged or self._stuck(now) else RobotState.READY

    def is_led_out(self, now: float) -> bool:
        """Whether it is to drive home, though it cannot be sent out."""
        able = self.pose and not (self.damaged or self.detained or self.driver.disobeys(now))
        return bool(self._leaves and able and now < self._resting_until)

    def activity(self, now: float) -> Activity:
        """What it does, unless it is at work."""
        if self.driver.stopping:
            return Activity.STOPPING
        if self.is_led_out(now):
            return Activity.RETURNING
        if self._stuck(now) and not self.damaged:
            return Activity.STUCK
        if self.driver.goal:
            return Activity.DRIVING if self.driver.goal.target else Activity.RETURNING
        return Activity.CHARGING if self.battery.charging else Activity.IDLE

    def note(self, now: float) -> str:
        """What is wrong with it, or else its navigator's feedback."""
        return next(self.troubles(now), self.driver.note)

    def troubles(self, now: float) -> Iterator[str]:
        """Phrases to follow its name, such as "is stuck: ...". Their words stay the same."""
        if self.driver.disobeys(now):
            yield "has not confirmed a stop, and may still be driving"
        if self.detained:
            yield self.detained
        if self.estimate.doubt:
            yield f"has no pose: {self.estimate.doubt}"
        if now < self._resting_until:
            yield f"is stuck: {self._failure}"
        if now - self._warned_at < WARNING_LASTS:
            yield self._warning

    def follow(self, goal: Goal | None, now: float) -> str:
        """Drive to a goal, or stop. Returns why the goal is given up, if it is."""
        if (lost := self.driver.goal) and not self.pose:
            self._dropouts += 1
            if self._dropouts >= MOST_DROPOUTS:
                self.give_up(lost, "it keeps losing its pose", now)
        self._aim(goal)
        self.brake(now)
        deaf = set(self.driver.deaf)
        failure = self.driver.steer(self.pose, now) if self.pose else ""
        for action in self.driver.deaf - deaf:
            self.warn(f"gets its goals another way, as {action} answers none: {MISMATCH}", now)
        if goal and self.driver.answer.state == GoalState.ACCEPTED and not self._set_off:
            self._set_off = True
            self.tell(f"{self.name} has accepted the goal {goal.target or 'home'}.", goal.target)
        if goal and failure:
            self.give_up(goal, failure, now)
        return failure

    def brake(self, now: float) -> None:
        """Go on with a stop, if one is called for."""
        navigator = self.driver.navigator
        if self.driver.brake(self.estimate.pose, now) and self._called_off:
            confirmed = navigator and navigator.confirmed
            how = "has stopped" if confirmed else "was given a goal where it stands"
            self.tell(f"{self.name} {how}, short of {self._called_off}.", self._called_off)
        if not self.driver.stopping:
            self._called_off = ""

    def call_off(self) -> None:
        """Drop the goal."""
        self._aim(None)

    def succeed(self) -> None:
        """Note that it has reached its goal."""
        if not self._leaves:  # or a robot that always fails in a hazard would never rest longer
            self._failures = self._dropouts = 0
        self._leaves = False
        self.driver.aim(None)

    def tell(self, text: str, target: str = "", level: Level = Level.OK) -> None:
        """Add to `events`."""
        self.events.append(Event(EventKind.ROBOT, text, level, robot=self.name, target=target))

    def warn(self, trouble: str, now: float, target: str = "") -> None:
        """Tell of something that is soon over, and keep it among the `troubles` for a while."""
        self._warning, self._warned_at = trouble, now
        self.tell(f"{self.name} {trouble}.", target, Level.WARN)

    def give_up(self, goal: Goal, failure: str, now: float) -> None:
        """Stop, and rest. A robot that has given up a task in a hazard drives home meanwhile."""
        rest = self._link.rest * min(2**self._failures, LONGEST_REST)
        self._failures, self._failure, self._resting_until = self._failures + 1, failure, now + rest
        self._leaves = self.in_hazard and bool(goal.target)
        self.driver.aim(None)
        text = f"{self.name} has given up {goal.target or 'going home'}: {failure}"
        then = f"It is left out for {rest:g} s{', and led out of the hazard' * self._leaves}."
        self.tell(f"{text}. {then}", goal.target, Level.WARN)

    def _aim(self, goal: Goal | None) -> None:
        before = self.driver.goal
        if before and (not goal or goal.target != before.target):
            self._called_off = before.target
        self._leaves &= not (goal and goal.target)
        self._set_off &= bool(before and goal and goal.target == before.target)
        self.driver.aim(goal)

    def _stuck(self, now: float) -> bool:
        return now < self._resting_until or self.driver.disobeys(now) or bool(self.detained)
