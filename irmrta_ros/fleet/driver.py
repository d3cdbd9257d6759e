"""Keeps one robot's navigator on the goal that it should have, or stopped."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from irmrta_ros.domain.robot_link import FleetLink
from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.ports import GoalReport, GoalState, Navigator

SHORTEST_INTERVAL = 0.5  # seconds between two goals, as each makes the navigator plan afresh
CONFIRM_WITHIN = 5.0  # seconds for a stop
HEADWAY = 0.5  # metres that count as progress, as for Nav2's controller
SLOWEST = 0.2  # the share of its speed below which a trip is overdue
SHORT_BY = 1.0  # metres from its goal at which a navigator's success is not believed
ENDED = GoalState.REJECTED, GoalState.UNKNOWN, GoalState.SUCCEEDED


class Goal(NamedTuple):
    """Where to drive. A robot is stopped before it is given another `target` or `ticket`."""

    target: str  # empty for home
    poses: tuple[Pose, ...]  # those still ahead
    ticket: int = 0
    tolerance: float = 0.0  # how near counts as arrived without further proof


class StallWatch:
    """Notices a robot that stays in one place, or that drives on and on."""

    def __init__(self, link: FleetLink, speed: float, goal: Goal, here: Pose, now: float) -> None:
        self._patience, self._speed = link.stall_after, speed
        self._headway = min(HEADWAY, SLOWEST * speed * link.stall_after)
        self._anchor, self._moved_at = here, now
        self.aim(goal, here, now)

    def aim(self, goal: Goal, here: Pose, now: float) -> None:
        """Allow time for the way to a goal."""
        places = [pose[:2] for pose in (here, *goal.poses)]
        length = sum(map(math.dist, places, places[1:]))
        self.end = goal.poses[-1]
        self._due = now + 3 * self._patience + length / (SLOWEST * self._speed)

    def excuse(self, seconds: float) -> None:
        """Leave out a time in which the bridge was not watching."""
        self._moved_at, self._due = self._moved_at + seconds, self._due + seconds

    def trouble(self, here: Pose, now: float) -> str:
        """Empty while the robot makes progress."""
        if math.dist(here[:2], self._anchor[:2]) >= self._headway:
            self._anchor, self._moved_at = here, now
        if now - self._moved_at > self._patience:
            return f"it has made no progress for {self._patience:g} s"
        return "it is long overdue" if now > self._due else ""


class Driver:
    """Uses the first of `navigators` that is ready. A robot that it never sent gets no command."""

    def __init__(self, link: FleetLink, speed: float, navigators: Sequence[Navigator]) -> None:
        self._link, self._speed, self.navigators = link, speed, navigators
        self.goal: Goal | None = None
        self.navigator: Navigator | None = None  # which may be moving the robot
        self.answer = GoalReport(GoalState.SENT)
        self.stopping = False
        self._stopping_since: float | None = None
        self._reached, self._succeeded_before, self._sent_at = False, False, -math.inf
        self._sent: tuple[Pose, ...] = ()
        self._watch: StallWatch | None = None

    def resume(self, name: str) -> None:
        """Stop the navigator of this name, which an earlier bridge had given a goal."""
        self.navigator = next((n for n in self.navigators if n.name == name), self.navigators[-1])
        self.stopping = True

    @property
    def arrived(self) -> bool:
        """Whether the robot stands at its goal."""
        return self._reached and not self.navigator

    def disobeys(self, now: float) -> bool:
        """Whether a stop has gone unconfirmed for too long."""
        return self._stopping_since is not None and now - self._stopping_since > CONFIRM_WITHIN

    def excuse(self, seconds: float) -> None:
        """Leave out a time in which the bridge was not watching."""
        if self._watch:
            self._watch.excuse(seconds)

    def aim(self, goal: Goal | None) -> None:
        """Set the goal; None is to stand still."""
        if _attempt(goal) != _attempt(self.goal):
            self.stopping, self._reached = bool(self.navigator), False
            self._watch, self._sent, self.answer = None, (), GoalReport(GoalState.SENT)
            self._succeeded_before = False
        self.goal = goal

    def brake(self, here: Pose | None, now: float) -> bool:
        """Go on with a stop, if one is called for. True once, when it is confirmed."""
        if not self.navigator:
            self.navigator = next((n for n in self.navigators if n.drives_for_us()), None)
            self.stopping = bool(self.navigator)
        if not (self.navigator and self.stopping):
            return False
        if self._stopping_since is None:
            self._stopping_since = now
        if not self.navigator.stop(here, now):
            return False
        self.navigator, self.stopping, self._stopping_since = None, False, None
        return True

    def steer(self, here: Pose, now: float) -> str:
        """Take in the navigator's answer, and return why the goal has to be given up, if it has."""
        if not (goal := self.goal) or self.stopping:
            return ""
        self._watch = self._watch or StallWatch(self._link, self._speed, goal, here, now)
        if math.dist(goal.poses[-1][:2], self._watch.end[:2]) > self._link.goal_shift:
            self._watch.aim(goal, here, now)
        if self.navigator and (failure := self._hear(self.navigator, goal, here, now)):
            return failure
        if stalled := self._watch.trouble(here, now):
            return f"{stalled}{self._cause()}"
        if not self.navigator and not (self._reached and goal.tolerance) and self._due(goal, now):
            self.navigator = next((n for n in self.navigators if n.ready()), None)
        return ""

    def send(self, now: float) -> None:
        """Send the goal if that is due. Store which navigator is in use before this."""
        if self.goal and self.navigator and not self.stopping and self._due(self.goal, now):
            self.navigator.go(self.goal.poses, now)
            self._sent, self._sent_at, self._reached = self.goal.poses, now, False
            if self.answer.state != GoalState.REJECTED:
                self.answer = GoalReport(GoalState.SENT)

    def _hear(self, navigator: Navigator, goal: Goal, here: Pose, now: float) -> str:
        if not self._sent:
            return ""
        gap = math.dist(here[:2], goal.poses[-1][:2])
        answer, last_leg = navigator.answer(now), len(goal.poses) == 1
        if answer.state != GoalState.SENT:
            self.answer = answer
        if not navigator.answers:
            self._reached = self.stopping = last_leg and gap <= goal.tolerance
        elif answer.state == GoalState.FAILED:
            self.navigator = None
            return f"its navigator has aborted ({answer.text})"
        elif answer.state == GoalState.SUCCEEDED:
            # Until it replans, Nav2 follows the last goal's path, and may succeed at its end.
            within = SHORT_BY if self._succeeded_before else goal.tolerance
            self.navigator, self._reached = None, last_leg and gap <= within
            self._succeeded_before = last_leg
        return ""

    def _due(self, goal: Goal, now: float) -> bool:
        if not self._sent:
            return True
        shift = math.dist(goal.poses[0][:2], self._sent[0][:2])
        moved = len(goal.poses) != len(self._sent) or shift > self._link.goal_shift
        if moved or self.answer.state in ENDED:
            return now - self._sent_at >= SHORTEST_INTERVAL
        return self.answer.state == GoalState.SENT and now - self._sent_at >= self._link.goal_repeat

    def _cause(self) -> str:
        if not any(navigator.ready() for navigator in self.navigators):
            return ": nothing listens for its goals"
        causes = {
            GoalState.REJECTED: ": its navigator rejects goals, as an inactive one does",
            GoalState.SUCCEEDED: ": its navigator reports success, but it is not near enough",
        }
        return causes.get(self.answer.state, "")


def _attempt(goal: Goal | None) -> tuple[str, int] | None:
    return (goal.target, goal.ticket) if goal else None
