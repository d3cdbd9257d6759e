"""Keeps one robot's navigator on the goal that it should have, or stopped."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from irmrta_ros.domain.robot_link import FleetLink
from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.ports import GoalReport, GoalState, Navigator
from irmrta_ros.fleet.stalls import StallWatch
from irmrta_ros.fleet.waypoints import Waypoints

SHORTEST_INTERVAL = 0.5  # seconds between two goals, as each makes the navigator plan afresh
ROUTE_SHIFT = 0.7  # metres that a robot may drive before the poses ahead of it are sent again
CONFIRM_WITHIN = 5.0  # seconds for a stop
TRIES = 3  # in one place, of a goal that the navigator drops for no reason, or ends short of
BLOCKED_AFTER = 3  # recoveries: Nav2 has then cleared its costmaps, and that has not helped
HALTED = 0.7  # seconds that a robot may stand before a goal which gets no answers is repeated
ENDED = GoalState.REJECTED, GoalState.UNKNOWN, GoalState.SUCCEEDED
RETRIED = GoalState.DROPPED, GoalState.BLOCKED
UNHEARD = GoalState.SENT, GoalState.UNKNOWN


class Goal(NamedTuple):
    """Where to drive. A robot is stopped before it is given another `target` or `ticket`."""

    target: str  # empty for home
    end: Pose
    ticket: int = 0
    tolerance: float = 0.0  # how near counts as arrived; with 0, the caller decides
    way: Waypoints | None = None


class Driver:
    """Uses the first of `navigators` that is ready. A robot that it never sent gets no command.

    Attributes:
        deaf: The names of navigators that are there, but have never answered a goal.
    """

    def __init__(self, link: FleetLink, speed: float, navigators: Sequence[Navigator]) -> None:
        self._link, self._speed, self.navigators = link, speed, navigators
        self.goal: Goal | None = None
        self.navigator: Navigator | None = None  # which may be moving the robot
        self.answer = GoalReport(GoalState.SENT)
        self.stopping = False
        self.deaf: set[str] = set()
        self._stopping_since: float | None = None
        self._reached, self._sent_at = False, -math.inf
        self._sent: tuple[Pose, ...] = ()
        self._watch: StallWatch | None = None
        self._tries: Counter[GoalState] = Counter()
        self._failed_at: Pose | None = None
        self._answering: set[str] = set()
        self._unanswered_since = math.inf

    def resume(self, name: str) -> None:
        """Stop the navigator of this name, which an earlier bridge had given a goal."""
        self.navigator = next((n for n in self.navigators if n.name == name), self.navigators[-1])
        self.stopping = True

    @property
    def arrived(self) -> bool:
        """Whether the robot stands at its goal."""
        return self._reached and not self.navigator

    @property
    def note(self) -> str:
        """How far it has to go. A navigator knows only of the poses that it was given."""
        if not self.goal or self.answer.state != GoalState.ACCEPTED:
            return ""
        metres = self.goal.way.metres_left if self.goal.way else self.answer.metres_left
        tries = self.answer.recoveries
        recoveries = f"; {tries} {'recovery' if tries == 1 else 'recoveries'}" if tries else ""
        return "" if math.isnan(metres) else f"{metres:.0f} m to go{recoveries}"

    def disobeys(self, now: float) -> bool:
        """Whether a stop has gone unconfirmed for too long."""
        return self._stopping_since is not None and now - self._stopping_since > CONFIRM_WITHIN

    def excuse(self, seconds: float) -> None:
        """Leave out a time in which the bridge was not watching."""
        self._unanswered_since += seconds
        if self._watch:
            self._watch.excuse(seconds)

    def aim(self, goal: Goal | None) -> None:
        """Set the goal; None is to stand still."""
        if _attempt(goal) != _attempt(self.goal):
            self._start_over()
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
        watch = self._watch = self._watch or StallWatch(self._link, self._speed, here, now)
        if not watch.end or math.dist(goal.end[:2], watch.end[:2]) > self._link.goal_shift:
            metres = goal.way.metres_left if goal.way else math.dist(here[:2], goal.end[:2])
            watch.aim(goal.end, metres, now)
        navigator = self.navigator
        if navigator and self._sent and (failure := self._hear(navigator, goal, watch, here, now)):
            return failure
        if stalled := watch.trouble(here, now):
            return f"{stalled}{self._cause()}"
        if not (self.navigator or self._reached) and now - self._sent_at >= self._pause():
            self.navigator = self._choose()
        return ""

    def send(self, now: float) -> None:
        """Send the goal if that is due. Store which navigator is in use before this."""
        if not (self.goal and self.navigator) or self.stopping:
            return
        if now - self._sent_at < self._pause():
            return
        poses = _poses(self.goal, self.navigator)
        if self._due(self.goal, self.navigator, poses, now):
            self.navigator.go(poses, now)
            self._sent, self._sent_at = poses, now
            self._unanswered_since = min(self._unanswered_since, now)
            if self.answer.state != GoalState.REJECTED:
                self.answer = GoalReport(GoalState.SENT)

    def _start_over(self) -> None:
        self.stopping, self._reached = bool(self.navigator), False
        self._watch, self._sent, self.answer = None, (), GoalReport(GoalState.SENT)
        self._tries, self._unanswered_since = Counter(), math.inf

    def _pause(self) -> float:
        return SHORTEST_INTERVAL if self._sent else 0.0

    def _choose(self) -> Navigator | None:
        ready = [navigator for navigator in self.navigators if navigator.ready()]
        self.deaf &= {navigator.name for navigator in ready}  # a server that restarts may hear
        return min(ready, key=lambda navigator: navigator.name in self.deaf, default=None)

    def _hear(
        self, navigator: Navigator, goal: Goal, watch: StallWatch, here: Pose, now: float
    ) -> str:
        answer, gap = navigator.answer(now), math.dist(here[:2], goal.end[:2])
        recovering = answer.recoveries > self.answer.recoveries
        if answer.state != GoalState.SENT:
            self.answer = answer
        if not navigator.answers:
            self._reached = self.stopping = gap < goal.tolerance
            return ""
        if min(answer.silent_for, watch.standing_for(now)) > 2 * self._link.timeout:
            return "its navigator has fallen silent"
        if recovering:
            watch.allow_recovery(now)
            if goal.way and answer.recoveries >= BLOCKED_AFTER:
                self._go_round(goal.way)
        if answer.state not in UNHEARD:
            self._answering.add(navigator.name)
        elif navigator.name not in self._answering:
            self._give_up_if_deaf(navigator, now)
        return self._settle(answer, goal, gap)

    def _give_up_if_deaf(self, navigator: Navigator, now: float) -> None:
        """An action whose goal has other fields, as in another distribution, still looks ready."""
        overdue = now - self._unanswered_since > 2 * self._link.goal_repeat
        if overdue and navigator.name not in self.deaf:
            self.deaf.add(navigator.name)
            self._start_over()

    def _settle(self, answer: GoalReport, goal: Goal, gap: float) -> str:
        """Take in how a goal has ended, if it has; and return why it is not to be sent again."""
        state = answer.state
        if state == GoalState.REJECTED and self._tries[GoalState.DROPPED]:
            return "its navigator has been deactivated"
        if state not in (GoalState.SUCCEEDED, GoalState.FAILED, *RETRIED):
            return ""
        self.navigator = None
        if state == GoalState.SUCCEEDED:
            # Until it replans, Nav2 follows the last goal's path, and may succeed at its end.
            self._reached = gap < goal.tolerance
            self._tries[state] += bool(goal.tolerance) and self._sent[-1] == goal.end
            if self._reached or self._tries[state] < TRIES:
                return ""
            return (
                f"its navigator reports success {gap:.2f} m from the goal, which is not near "
                "enough: the place may be fenced off, or arrival_margin under the goal tolerance"
            )
        if self._watch and self._watch.anchor != self._failed_at:  # it has got on since the last
            self._failed_at, self._tries[GoalState.DROPPED] = self._watch.anchor, 0
        self._tries[state] += 1
        if state == GoalState.DROPPED and self._tries[state] < TRIES:
            return ""
        if state == GoalState.BLOCKED and goal.way and self._go_round(goal.way):
            return ""
        return f"its navigator has aborted ({answer.text})"

    def _go_round(self, way: Waypoints) -> bool:
        """Leave the next stretch to the navigator, unless it has only the end already."""
        return self._sent != (way.end,) and way.leave_out()

    def _due(self, goal: Goal, navigator: Navigator, poses: tuple[Pose, ...], now: float) -> bool:
        if not self._sent or self.answer.state in (*ENDED, *RETRIED):
            return True
        if goal.way and poses[-1] == goal.end != self._sent[-1]:
            return True
        shift = max(math.dist(poses[place][:2], self._sent[place][:2]) for place in (0, -1))
        if shift > (ROUTE_SHIFT if len(poses) > 1 else self._link.goal_shift):
            return True
        if not navigator.answers and self._has_just_halted(now):
            return True  # Nav2 loses a goal that comes as it ends the one before, and does not tell
        return self.answer.state == GoalState.SENT and now - self._sent_at >= self._link.goal_repeat

    def _has_just_halted(self, now: float) -> bool:
        """True once for each halt, as a goal would also interrupt Nav2's recoveries."""
        halted_at = now - self._watch.standing_for(now) if self._watch else now
        return self._sent_at < halted_at + HALTED <= now

    def _cause(self) -> str:
        if not any(navigator.ready() for navigator in self.navigators):
            return ": nothing listens for its goals"
        causes = {
            GoalState.REJECTED: ": its navigator rejects goals, as an inactive one does",
            GoalState.SUCCEEDED: ": its navigator reports success, but it is not near enough",
        }
        return causes.get(self.answer.state, "")


def _poses(goal: Goal, navigator: Navigator) -> tuple[Pose, ...]:
    if not goal.way:
        return (goal.end,)
    return goal.way.poses() if navigator.takes_routes else (goal.way.single_pose(),)


def _attempt(goal: Goal | None) -> tuple[str, int] | None:
    return (goal.target, goal.ticket) if goal else None
