"""Robots as awkward as Nav2's, for the bridge's tests. Run as: nav2_robot.py NAMESPACE JSON

The JSON maps names to the arguments of `Robot`. The quirks can be replaced on ROBOT/quirks.
ROBOT/truth says where a robot really is, and what it has done. Each behaviour is written from the
file of Nav2's Jazzy branch that is named beside it. nav2_motion.py has how the robots drive.
"""

import cmath
import json
import random
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nav2_motion
import rclpy
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from irmrta_ros.action import DoTask
from nav2_msgs.action import NavigateThroughPoses, NavigateToPose
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient, ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from irmrta_ros.files.map_file import read_map
from irmrta_ros.nodes.graph import LATCHED

PERIOD = 0.1
FIX_DISTANCE = 0.25  # amcl_node.cpp, shouldUpdateFilter
REPLAN = {NavigateToPose: nav2_motion.REPLAN_POSE, NavigateThroughPoses: nav2_motion.REPLAN_ROUTE}
NO_PATH = 208  # ComputePathToPose.action
DRIFT = 1.02 * cmath.rect(1, 0.01)  # of odometry, whose frame is also turned and shifted
ODOMETRY_TURN = cmath.rect(1, 2.0)
LOST_CANCELS = 3
WORK_TIME = 1.0


def place(pose: Any) -> complex:
    return complex(pose.pose.position.x, pose.pose.position.y)


def fill(position: Any, orientation: Any, at: complex, turn: complex) -> None:
    half = cmath.sqrt(turn / abs(turn))
    position.x, position.y, orientation.w, orientation.z = at.real, at.imag, half.real, half.imag


async def ignore(*_: Any) -> None:
    """What becomes of a request whose fields are those of another distribution."""


class Robot:
    """Its quirks are:

    no_fixes, no_tf, dead_localiser: of its pose.
    late, inactive, dead: its navigator has not started, rejects and aborts goals, or says nothing.
    stuck, aborts, busy: it stands, finds no path, or aborts one goal with no error.
    loses_cancels, refuses_cancels: some of them, or all.
    kilted, humble: it cannot read a route, or its results cannot be read.
    swerves: it first drives 3 m to the north.
    works, fails_work: of its work action.
    """

    def __init__(
        self,
        node: Node,
        name: str,
        at: list[float],
        speed: float,
        quirks: list[str],
        map: str = "",
        pallets: Sequence[Sequence[float]] = (),
    ) -> None:
        self.node, self.name, self.quirks = node, name, set(quirks)
        costmap = nav2_motion.Costmap(read_map(Path(map)), pallets) if map else None
        self.motion = nav2_motion.Motion(speed, costmap)
        self.random, self.group = random.Random(name), ReentrantCallbackGroup()
        self.at, self.odometry = complex(*at), complex(30, -40)
        self.fix, self.odometry_at_fix = self.at, self.odometry
        self.handle: Any = None  # of the goal in hand, with its `kind` and `ending`
        self.swerve_to = self.at + 3j if "swerves" in self.quirks else None
        self.cancels, self.servers = 0, []
        self.jobs: list[tuple[Any, float, Future]] = []
        self.done: list[str] = []
        self.out = {
            topic: node.create_publisher(kind, f"{name}/{topic}", qos)
            for topic, kind, qos in (
                ("odom", Odometry, 10),
                ("amcl_pose", PoseWithCovarianceStamped, LATCHED),
                ("tf", TFMessage, 100),
                ("tf_static", TFMessage, LATCHED),
                ("battery_state", BatteryState, 10),
                ("truth", String, 1),
            )
        }
        node.create_subscription(String, f"{name}/quirks", self.on_quirks, LATCHED)
        self.transform("tf_static", "base_footprint", "base_link", 0j, 1)
        self.localise()
        if "works" in self.quirks:
            self.serve(DoTask, "do_task", self.work, result_timeout=900)

    @property
    def believed(self) -> complex:
        return self.fix + (self.odometry - self.odometry_at_fix) / ODOMETRY_TURN

    def on_quirks(self, message: Any) -> None:
        self.quirks = set(message.data.split())

    def serve(self, kind: Any, action: str, execute: Any, **options: Any) -> Any:
        options |= {"cancel_callback": self.on_cancel, "callback_group": self.group}
        return ActionServer(self.node, kind, f"{self.name}/{action}", execute, **options)

    def bring_up(self) -> None:
        """As navigate_to_pose.cpp, it passes a goal from the topic on to its own action."""
        kinds = {"navigate_to_pose": NavigateToPose, "navigate_through_poses": NavigateThroughPoses}
        for action, kind in kinds.items():
            self.servers.append(self.serve(kind, action, self.navigate, goal_callback=self.on_goal))
            if "humble" in self.quirks:
                self.servers[-1]._execute_get_result_request = ignore
        if "kilted" in self.quirks:
            self.servers[-1]._execute_goal_request = ignore
        own = ActionClient(self.node, NavigateToPose, f"{self.name}/navigate_to_pose")

        def relay(pose: Any) -> None:
            own.send_goal_async(NavigateToPose.Goal(pose=pose))

        self.node.create_subscription(PoseStamped, f"{self.name}/goal_pose", relay, 10)

    def on_goal(self, _: Any) -> GoalResponse:
        """simple_action_server.hpp, handle_goal."""
        return GoalResponse.REJECT if "inactive" in self.quirks else GoalResponse.ACCEPT

    def on_cancel(self, _: Any) -> CancelResponse:
        self.cancels += 1
        lost = "loses_cancels" in self.quirks and self.cancels % (LOST_CANCELS + 1)
        refused = lost or self.quirks & {"refuses_cancels", "dead"}
        return CancelResponse.REJECT if refused else CancelResponse.ACCEPT

    async def navigate(self, handle: Any) -> Any:
        """A new goal aborts the last (simple_action_server.hpp, accept_pending_goal), whose path
        is followed until the next replanning. One for the other navigator is itself aborted
        (behavior_tree_navigator.hpp, NavigatorMuxer)."""
        single = isinstance(handle.request, NavigateToPose.Goal)
        kind = NavigateToPose if single else NavigateThroughPoses
        if self.handle and self.kind is not kind:
            handle.abort()
            return kind.Result()
        if self.handle:
            self.close_goal(self.handle.abort)
        self.handle, self.kind, self.ending = handle, kind, Future()
        poses = [handle.request.pose] if single else handle.request.poses
        self.motion.take([*map(place, poses)], REPLAN[kind])
        return await self.ending

    def end(self, verdict: Any, error_code: int = 0) -> None:
        self.close_goal(verdict, error_code)
        self.motion.stop()

    def close_goal(self, verdict: Any, error_code: int = 0) -> None:
        verdict()
        self.handle = None
        self.ending.set_result(self.kind.Result(error_code=error_code))

    async def work(self, handle: Any) -> Any:
        self.jobs.append((handle, time.monotonic() + WORK_TIME, ending := Future()))
        return await ending

    def step(self) -> None:
        if not (self.servers or "late" in self.quirks):
            self.bring_up()
        if self.handle and "dead" not in self.quirks:
            self.drive()
        self.finish_jobs()
        self.report()

    def drive(self) -> None:
        if self.handle.is_cancel_requested:
            return self.end(self.handle.canceled)
        if "aborts" in self.quirks:
            return self.end(self.handle.abort, NO_PATH)
        if self.quirks & {"inactive", "busy"}:
            self.quirks.discard("busy")
            return self.end(self.handle.abort)
        move, ending = self.next_move()
        if ending is not None:
            return self.end(self.handle.abort if ending else self.handle.succeed, ending)
        step = move / abs(DRIFT)
        self.at, self.odometry = self.at + step, self.odometry + step * DRIFT * ODOMETRY_TURN
        feedback = self.kind.Feedback(number_of_recoveries=self.motion.recoveries)
        feedback.distance_remaining = abs(self.motion.goals[-1] - self.believed)
        return self.handle.publish_feedback(feedback)

    def next_move(self) -> tuple[complex, int | None]:
        if self.swerve_to and self.at.imag < self.swerve_to.imag:
            return 1j * self.motion.speed * PERIOD, None
        self.swerve_to = None
        return (0j, None) if "stuck" in self.quirks else self.motion.step(self.believed, PERIOD)

    def finish_jobs(self) -> None:
        for job in list(self.jobs):
            handle, due, ending = job
            if handle.is_cancel_requested:
                handle.canceled()
                ending.set_result(DoTask.Result())
            elif time.monotonic() >= due:
                success = "fails_work" not in self.quirks
                self.done += [handle.request.task.name] * success
                handle.succeed()
                ending.set_result(
                    DoTask.Result(success=success, message="" if success else "no grip")
                )
            else:
                continue
            self.jobs.remove(job)

    def report(self) -> None:
        odometry = self.stamped(Odometry(), "odom")
        pose = odometry.pose.pose
        fill(pose.position, pose.orientation, self.odometry, ODOMETRY_TURN)
        self.out["odom"].publish(odometry)
        self.transform("tf", "odom", "base_footprint", self.odometry, ODOMETRY_TURN)
        if "dead_localiser" not in self.quirks:
            if abs(self.odometry - self.odometry_at_fix) > FIX_DISTANCE:
                self.localise()
            # amcl_node.cpp repeats its correction at every scan, and its pose only with a new fix.
            origin = self.fix - self.odometry_at_fix / ODOMETRY_TURN
            self.transform("tf", "map", "odom", origin, 1 / ODOMETRY_TURN)
        if self.random.random() < PERIOD:
            self.out["battery_state"].publish(BatteryState(percentage=0.75))
        truth = {
            "at": [self.at.real, self.at.imag],
            "driving": bool(self.handle),
            "done": self.done,
            "cancels": self.cancels,
        }
        self.out["truth"].publish(String(data=json.dumps(truth)))

    def localise(self) -> None:
        noise = complex(self.random.gauss(0, 0.01), self.random.gauss(0, 0.01))
        self.fix, self.odometry_at_fix = self.at + noise, self.odometry
        if "no_fixes" not in self.quirks:
            fix = self.stamped(PoseWithCovarianceStamped(), "map")
            fill(fix.pose.pose.position, fix.pose.pose.orientation, self.fix, 1)
            self.out["amcl_pose"].publish(fix)

    def transform(self, topic: str, parent: str, child: str, at: complex, turn: complex) -> None:
        if "no_tf" not in self.quirks:
            link = self.stamped(TransformStamped(child_frame_id=child), parent)
            fill(link.transform.translation, link.transform.rotation, at, turn)
            self.out[topic].publish(TFMessage(transforms=[link]))

    def stamped(self, message: Any, frame: str) -> Any:
        message.header.frame_id, message.header.stamp = frame, self.node.get_clock().now().to_msg()
        return message


def main(namespace: str, fleet: str) -> None:
    rclpy.init()
    node = rclpy.create_node("robots", namespace=namespace)
    robots = [Robot(node, name, **keys) for name, keys in json.loads(fleet).items()]
    node.create_timer(PERIOD, lambda: [robot.step() for robot in robots])
    rclpy.spin(node)


if __name__ == "__main__":
    main(*sys.argv[1:])
