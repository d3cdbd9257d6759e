"""The ways to move a robot: Nav2's two actions, and its goal topic."""

import math
from collections.abc import Sequence
from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from irmrta_ros.domain.robot_link import RobotLink
from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.ports import GoalReport, GoalState, Navigator
from irmrta_ros.nodes.nav2.actions import OURS, ActionLink, Canceller, new_goal_id

try:
    from nav2_msgs.action import NavigateThroughPoses, NavigateToPose
except ImportError:
    NavigateThroughPoses = NavigateToPose = None

# Nav2 sends the code of its controller (100s) or its planner (200s, 300s), often with no text.
CONTROLLER_ERRORS = {2: "TF failed", 3: "the path is invalid", 4: "no control was found in time"}
CONTROLLER_ERRORS |= {5: "no progress", 6: "no valid control", 7: "the controller timed out"}
PLANNER_ERRORS = {2: "TF failed", 3: "the start is off the map", 4: "the goal is off the map"}
PLANNER_ERRORS |= {5: "the start is occupied", 6: "the goal is occupied"}
PLANNER_ERRORS |= {7: "the planner timed out", 8: "there is no path"}
ERRORS = {1: CONTROLLER_ERRORS, 2: PLANNER_ERRORS, 3: PLANNER_ERRORS}
NO_WAY = 206, 208, 306, 308  # a pose is occupied, or there is no path to it
ON_ITS_WAY = 1.0  # seconds, for a goal or a result
NO_ERROR = "with no error, as when it times out on a busy host"


def navigators(node: Node, robot: RobotLink, frame: str, routes: bool) -> list[Navigator]:
    """The ways in which a robot may take goals, the preferred one first."""
    found: list[Navigator] = []
    if NavigateThroughPoses and routes and robot.route_action:
        action = robot.topic(robot.route_action)
        found.append(ActionNavigator(node, NavigateThroughPoses, action, frame))
    canceller = None
    if NavigateToPose and robot.goal_action:
        to_pose = ActionNavigator(node, NavigateToPose, robot.topic(robot.goal_action), frame)
        found.append(to_pose)
        canceller = to_pose.link.canceller
    elif robot.goal_action:
        canceller = Canceller(node, robot.topic(robot.goal_action))
    return [*found, TopicNavigator(node, robot.topic(robot.goal_topic), frame, canceller)]


class ActionNavigator:
    """NavigateToPose or NavigateThroughPoses."""

    answers = confirmed = True

    def __init__(self, node: Node, kind: Any, action: str, frame: str) -> None:
        self.name, self._node, self._kind, self._frame = action, node, kind, frame
        self.link = ActionLink(node, kind, action, _feedback, self._result)
        self.takes_routes = kind is NavigateThroughPoses
        self._fed_at = self._ended_at = math.inf  # its last feedback on this trip; the goal's end

    def ready(self) -> bool:
        return self.link.ready()

    def go(self, poses: Sequence[Pose], now: float) -> None:
        messages = [_message(self._node, self._frame, pose) for pose in poses]
        goal = self._kind.Goal()
        if hasattr(goal, "pose"):
            goal.pose = messages[0]
        elif hasattr(goal.poses, "goals"):  # since Kilted, a nav_msgs/Goals
            goal.poses.header, goal.poses.goals = messages[0].header, messages
        else:
            goal.poses = messages
        self.link.send(goal, new_goal_id(), now)
        self._ended_at = math.inf

    def answer(self, now: float) -> GoalReport:
        if self.link.canceller.has_had_feedback():
            self._fed_at = now
        answer = self.link.answer(now)
        if ending := self.link.ending():
            self._ended_at = min(self._ended_at, now)
            if now - self._ended_at > ON_ITS_WAY:  # Humble's results cannot be read by later ROS
                answer = self._result(ending, self._kind.Result())
        if answer.state not in (GoalState.SENT, GoalState.ACCEPTED):
            self._fed_at = math.inf
        return answer._replace(silent_for=max(now - self._fed_at, 0.0))

    def stop(self, here: Pose | None, now: float) -> bool:
        self._fed_at = math.inf
        return self.link.cancel(now)

    def drives_for_us(self) -> bool:
        return self.link.drives_for_us()

    def _result(self, status: int, result: Any) -> GoalReport:
        if status == GoalStatus.STATUS_SUCCEEDED:
            return GoalReport(GoalState.SUCCEEDED)
        if status == GoalStatus.STATUS_CANCELED:
            return GoalReport(GoalState.FAILED, "someone else has cancelled the goal")
        if any(not goal_id.startswith(OURS) for goal_id in self.link.canceller.active):
            return GoalReport(GoalState.FAILED, "someone else has sent it a goal")
        code, text = getattr(result, "error_code", 0), getattr(result, "error_msg", "")
        part, number = divmod(code, 100)
        meaning = text[:200] or ERRORS.get(part, {}).get(number)
        if not code:
            return GoalReport(GoalState.DROPPED, meaning or NO_ERROR)
        state = GoalState.BLOCKED if code in NO_WAY else GoalState.FAILED
        return GoalReport(state, ": ".join(filter(None, [f"error {code}", meaning])))


class TopicNavigator:
    """Nav2 turns a goal on its topic into one of its action, which takes no nav2_msgs to cancel."""

    answers = takes_routes = False

    def __init__(self, node: Node, topic: str, frame: str, canceller: Canceller | None) -> None:
        self.name, self._node, self._frame, self._canceller = topic, node, frame, canceller
        self._goals = node.create_publisher(PoseStamped, topic, 1)
        self.confirmed = False
        self._sent_at, self._found_at = -math.inf, math.inf

    def ready(self) -> bool:
        return bool(self._goals.get_subscription_count())

    def go(self, poses: Sequence[Pose], now: float) -> None:
        self._goals.publish(_message(self._node, self._frame, poses[0]))
        self._sent_at = now
        if self._canceller:
            self._canceller.reset()

    def answer(self, now: float) -> GoalReport:
        watched = self._canceller and now - self._sent_at > ON_ITS_WAY and self._canceller.ready()
        idle = watched and self._canceller and not self._canceller.active
        return GoalReport(GoalState.UNKNOWN if idle else GoalState.SENT)

    def stop(self, here: Pose | None, now: float) -> bool:
        self.confirmed |= bool(self._canceller and self._canceller.ready())
        if self._canceller and self.confirmed:
            return self._canceller.cancel(now) and now - self._sent_at > ON_ITS_WAY
        if not (here and self.ready()):
            return False
        self._found_at = min(self._found_at, now)
        # Just after a start, the topic may have been discovered and the action not yet.
        if self._sent_at == -math.inf and now - self._found_at < ON_ITS_WAY:
            return False
        self.go([here], now)
        return True

    def drives_for_us(self) -> bool:
        return False


def _message(node: Node, frame: str, pose: Pose) -> Any:
    message = PoseStamped()
    message.header.frame_id, message.header.stamp = frame, node.get_clock().now().to_msg()
    message.pose.position.x, message.pose.position.y = float(pose.x), float(pose.y)
    message.pose.orientation.z = math.sin(pose.yaw / 2)
    message.pose.orientation.w = math.cos(pose.yaw / 2)
    return message


def _feedback(feedback: Any) -> GoalReport:
    metres, recoveries = feedback.distance_remaining, feedback.number_of_recoveries
    return GoalReport(GoalState.ACCEPTED, metres_left=metres, recoveries=recoveries)
