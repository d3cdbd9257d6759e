"""The user's DoTask action, for the work at a task."""

from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.node import Node

from irmrta_ros.action import DoTask
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.fleet.ports import GoalReport, GoalState
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.nav2.actions import ActionLink

LONGEST_TEXT = 200


class ActionTaskExecutor:
    """A `TaskExecutor`."""

    def __init__(self, node: Node, action: str) -> None:
        self._link = link = ActionLink(node, DoTask, action, _feedback, _result)
        self.ready, self.answer, self.cancel = link.ready, link.answer, link.cancel_own

    def start(self, state: TaskState, goal_id: str, now: float) -> None:
        self._link.send(to_message(DoTask.Goal, state, values={}), bytes.fromhex(goal_id), now)

    def resume(self, goal_id: str, now: float) -> None:
        self._link.resume(bytes.fromhex(goal_id), now)


def _feedback(feedback: Any) -> GoalReport:
    return GoalReport(GoalState.ACCEPTED, feedback.note[:LONGEST_TEXT])


def _result(status: int, result: Any) -> GoalReport:
    if result.success:
        return GoalReport(GoalState.SUCCEEDED)
    cancelled = status == GoalStatus.STATUS_CANCELED
    fallback = "its work was cancelled" if cancelled else "its work has failed"
    return GoalReport(GoalState.FAILED, result.message[:LONGEST_TEXT] or fallback)
