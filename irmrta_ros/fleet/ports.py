"""What the bridge needs of a robot's navigator, and of its work. nodes/nav2/ provides them."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from irmrta_ros.core.result import Word
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.fleet.locating import Pose


class GoalState(Word):
    """What has become of a goal."""

    SENT = "sent"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNKNOWN = "unknown"  # to its server: it never came, or the server has forgotten it
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    BLOCKED = "blocked"  # a navigator has found no way through its poses
    DROPPED = "dropped"  # a navigator has aborted, and gives no reason


class GoalReport(NamedTuple):
    """The state of the latest goal, with its latest feedback or the cause of its failure."""

    state: GoalState
    text: str = ""
    # Of a navigator's feedback:
    metres_left: float = math.nan
    recoveries: int = 0
    silent_for: float = 0.0  # seconds


class Navigator(Protocol):
    """One way to move a robot. Times are on a steady clock."""

    name: str
    takes_routes: bool  # or else only one pose
    answers: bool  # whether it tells what becomes of a goal
    confirmed: bool  # whether it confirms a stop

    def ready(self) -> bool:
        """Whether something listens."""

    def go(self, poses: Sequence[Pose], now: float) -> None:
        """Replace its goal."""

    def answer(self, now: float) -> GoalReport:
        """What is known of that goal."""

    def stop(self, here: Pose | None, now: float) -> bool:
        """Call this until it returns true: the robot has then stopped, as far as can be known."""

    def drives_for_us(self) -> bool:
        """Whether it says that it follows a goal from this bridge, or from an earlier one."""


class TaskExecutor(Protocol):
    """A user's action for the work at a task."""

    def ready(self) -> bool:
        """Whether its server is there."""

    def start(self, state: TaskState, goal_id: str, now: float) -> None:
        """Ask for the work."""

    def resume(self, goal_id: str, now: float) -> None:
        """Ask what has become of work that an earlier bridge asked for."""

    def answer(self, now: float) -> GoalReport:
        """What is known of it."""

    def cancel(self, now: float) -> object:
        """Call this until the work has ended."""
