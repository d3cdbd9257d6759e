"""Actions as things to poll, on a network that loses requests and servers that restart."""

import math
import uuid
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.qos import qos_profile_action_status_default
from unique_identifier_msgs.msg import UUID

from irmrta_ros.fleet.ports import GoalReport, GoalState
from irmrta_ros.nodes.graph import ANY
from irmrta_ros.nodes.nav2.inbox import Unserved

OURS = b"irmrta"  # how the id of each of our navigation goals begins
ALL = bytes(16)
ACTIVE = GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING
CANCEL_AGAIN = 0.5  # seconds, as are the next two
ASK_AGAIN = 5.0  # a restarted server says that it does not know the goal only when asked
IN_FLIGHT = 2.0  # for a goal with no reply, which may yet overtake a cancel
# A dead server's status stands until its successor has a goal, or none has come. So many replies
# with nothing to cancel overrule that; one alone may mean that a goal is being cancelled already.
# A refusal looks the same, so feedback starts the count again.
OUTVOTED = 20


def new_goal_id() -> bytes:
    """A goal id that a restarted bridge can tell from other programs' goals."""
    return OURS + uuid.uuid4().bytes[len(OURS) :]


class Canceller:
    """Cancels goals of an action, and tells when none is active. It can do without the `kind`."""

    def __init__(self, node: Node, action: str, kind: Any = None) -> None:
        self._node, self._action, self._kind = node, action, kind
        self._client: Any = node.create_client(CancelGoal, f"{action}/_action/cancel_goal")
        status, qos = f"{action}/_action/status", qos_profile_action_status_default
        node.create_subscription(GoalStatusArray, status, self._on_status, qos)
        self.active: set[bytes] = set()
        self._goals: list[Any] = []  # of the last status
        self._heard = False
        self._calls: list[Any] = []
        self._called_at = -math.inf

    def ready(self) -> bool:
        """Whether the action's server is there."""
        return self._client.service_is_ready()

    def status_of(self, goal_id: bytes) -> int:
        """As the server has last told it."""
        goals = (goal for goal in reversed(self._goals) if _id_of(goal) == goal_id)
        return next((goal.status for goal in goals), GoalStatus.STATUS_UNKNOWN)

    def has_had_feedback(self) -> bool:
        """Whether there has been any since the last call, on anyone's goal."""
        if not self._kind:
            return False
        return bool(self._feedback.handle.take_message(self._feedback.msg_type, True))

    def cancel(self, now: float, goal_id: bytes = ALL) -> bool:
        """Call this until it returns true."""
        if self.has_had_feedback() and (self.active or not self._heard):
            self._forget([call for call in self._calls if call.done()])
        idle = sum(not call.result().goals_canceling for call in self._calls if call.done())
        if idle > (0 if self._heard and not self.active else OUTVOTED):
            self.active.clear()
            self.reset()
            return True
        answered = bool(self._calls and self._calls[-1].done() and not self.active)
        if self.ready() and (answered or now - self._called_at >= CANCEL_AGAIN):
            self._forget(self._calls[: -2 * OUTVOTED])
            request = CancelGoal.Request(goal_info=GoalInfo(goal_id=_uuid(goal_id)))
            self._calls.append(self._client.call_async(request))
            self._called_at = now
        return False

    def reset(self) -> None:
        """Take no reply so far as a confirmation."""
        self._forget(list(self._calls))
        self._called_at = -math.inf

    @cached_property
    def _feedback(self) -> Any:
        kind, topic = self._kind.Impl.FeedbackMessage, f"{self._action}/_action/feedback"
        return self._node.create_subscription(
            kind, topic, lambda _: None, ANY, callback_group=Unserved()
        )

    def _forget(self, calls: list[Any]) -> None:
        for call in calls:
            self._client.remove_pending_request(call)
            self._calls.remove(call)

    def _on_status(self, message: Any) -> None:
        self._heard, self._goals = True, message.status_list
        self.active = {_id_of(goal) for goal in self._goals if goal.status in ACTIVE}


class ActionLink:
    """Follows the latest goal of one action.

    Args:
        read_feedback: The answer that feedback amounts to.
        read_result: The answer that a goal's status and its result amount to.
    """

    def __init__(
        self,
        node: Node,
        kind: Any,
        action: str,
        read_feedback: Callable[[Any], GoalReport],
        read_result: Callable[[int, Any], GoalReport],
    ) -> None:
        self._client: Any = ActionClient(node, kind, action, feedback_sub_qos_profile=ANY)
        self.canceller = Canceller(node, action, kind)
        self._read_feedback, self._read_result = read_feedback, read_result
        self._id, self._answer, self._feedback = b"", GoalReport(GoalState.UNKNOWN), None
        self._sent_at = self._asked_at = -math.inf

    def ready(self) -> bool:
        """Whether its server is there."""
        return self._client.server_is_ready()

    def send(self, goal: Any, goal_id: bytes, now: float) -> None:
        """Send a goal."""
        self.resume(goal_id, now)
        self._sent_at = self._asked_at = now
        call = self._client.send_goal_async(
            goal, partial(self._on_feedback, goal_id), _uuid(goal_id)
        )
        call.add_done_callback(partial(self._on_reply, goal_id))

    def resume(self, goal_id: bytes, now: float) -> None:
        """Follow a goal that has been sent."""
        self._id, self._answer, self._feedback = goal_id, GoalReport(GoalState.SENT), None
        self._asked_at = now - ASK_AGAIN
        self.canceller.reset()

    def answer(self, now: float) -> GoalReport:
        """What is known of the goal."""
        if self._answer.state == GoalState.SENT and self._id in self.canceller.active:
            self._answer = GoalReport(GoalState.ACCEPTED)
        if self._answer.state not in (GoalState.SENT, GoalState.ACCEPTED):
            return self._answer
        if now - self._asked_at >= ASK_AGAIN and self.ready():
            self._asked_at = now
            self._ask_for_result()
        if self._feedback and self._answer.state == GoalState.ACCEPTED:
            return self._read_feedback(self._feedback)
        return self._answer

    def ending(self) -> int | None:
        """The goal's last status, if that has come and its result has not."""
        if self._answer.state != GoalState.ACCEPTED or self._id in self.canceller.active:
            return None
        return self.canceller.status_of(self._id) or None

    def cancel(self, now: float) -> bool:
        """Call this until it returns true: no goal is active then, and none is on its way."""
        in_flight = self._answer.state == GoalState.SENT and now - self._sent_at < IN_FLIGHT
        return self.canceller.cancel(now) and not in_flight

    def cancel_own(self, now: float) -> None:
        """Cancel only this goal, as others may use the server too. `answer` tells how it ends."""
        self.canceller.cancel(now, self._id)

    def drives_for_us(self) -> bool:
        """Whether one of our goals is active. The status of one that has ended may lag."""
        ended = self._answer.state not in (GoalState.SENT, GoalState.ACCEPTED, GoalState.UNKNOWN)
        others = self.canceller.active - {self._id} if ended else self.canceller.active
        return any(goal_id.startswith(OURS) for goal_id in others)

    def _ask_for_result(self) -> None:
        handle: Any = ClientGoalHandle(self._client, _uuid(self._id), None)  # type: ignore[arg-type]
        handle.get_result_async().add_done_callback(partial(self._on_result, self._id))

    def _on_reply(self, goal_id: bytes, call: Any) -> None:
        if goal_id != self._id:
            call.result().get_result_async()  # only this makes rclpy forget the goal
        elif call.result().accepted:
            self.canceller.reset()
            if self._answer.state == GoalState.SENT:
                self._answer = GoalReport(GoalState.ACCEPTED)
            self._ask_for_result()
        else:
            self._answer = GoalReport(GoalState.REJECTED)

    def _on_feedback(self, goal_id: bytes, message: Any) -> None:
        if goal_id == self._id:
            self._feedback = message.feedback

    def _on_result(self, goal_id: bytes, call: Any) -> None:
        if goal_id == self._id and self._answer.state in (GoalState.SENT, GoalState.ACCEPTED):
            status, result = call.result().status, call.result().result
            known = status != GoalStatus.STATUS_UNKNOWN
            self._answer = (
                self._read_result(status, result) if known else GoalReport(GoalState.UNKNOWN)
            )


def _id_of(status: Any) -> bytes:
    return bytes(status.goal_info.goal_id.uuid)


def _uuid(goal_id: bytes) -> Any:
    return UUID(uuid=np.frombuffer(goal_id, np.uint8))
