import json
import subprocess
import sys

import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool

from irmrta_ros.domain.world import OutcomeKind
from irmrta_ros.fleet.locating import SAME_TIME
from irmrta_ros.nodes.graph import LATCHED
from support.pairs import pairs
from support.reference import ROOT
from support.rig import PATIENCE, eventually

FLEET = {
    "arena": [-200, -200, 200, 200],
    "robots": [{"name": n, "radius": r, "speed": 2} for n, r in (("big", 1.2), ("small", 0.9))],
    "targets": [{"radius": 0.1, "value": 1000}],
}


@pytest.fixture
def targets(rig):
    """Names and places, which are reported for as long as they are in this dict."""
    places, publisher = {}, rig.client.node.create_publisher(Odometry, "targets", 10)

    def report():
        for name, (x, y) in list(places.items()):
            message = Odometry(child_frame_id=name)
            message.header.frame_id = "map"
            message.pose.pose.position.x, message.pose.pose.position.y = float(x), float(y)
            publisher.publish(message)

    rig.client.node.create_timer(0.1, report)
    return places


def start(rig, **robots):
    for name, arguments in robots.items():
        command = [sys.executable, ROOT / "test/support/plain_robot.py"]
        command += [f"{rig.namespace}/{name}", *arguments.split()]
        rig.children.running[name] = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        (rig.folder / f"{name}.log").touch()
    (rig.folder / "fleet.json").write_text(json.dumps(FLEET))
    rig.start("fleet_bridge", "allocator", "supervisor", review=0, fleet_file="fleet.json")


def under_way(rig, text):
    return rig.plan(lambda plan: set(plan.under_way) == set(pairs(text)))


def test_robots_capture_are_called_back_and_are_replaced(rig, targets):
    goals, odometry = [], []
    rig.client.node.create_subscription(Odometry, "big/odom", odometry.append, 10)
    rig.client.node.create_subscription(PoseStamped, "big/goal_pose", goals.append, 10)
    damage = rig.client.node.create_publisher(Bool, "small/damaged", LATCHED)
    start(rig, big="0 0 odom amcl", small="0 5 map")
    rig.until("world", lambda world: len(world.ready_robots()) == 2)
    eventually(lambda: rig.client.node.count_subscribers(f"{rig.namespace}/big/goal_pose") == 2)
    targets["near"] = 3, 0
    (capture,) = eventually(lambda: rig.outcomes)
    assert (capture.kind, capture.robot, capture.target) == (OutcomeKind.CAPTURED, "big", "near")

    targets["far"] = 190, 0
    under_way(rig, "big:far")
    eventually(lambda: goals and goals[-1].pose.position.x > 180)
    rig.kill("fleet_bridge")
    assert rig.plan(lambda plan: plan.world_stale).under_way == pairs("big:far")
    del targets["near"]
    rig.start("fleet_bridge")
    rig.plan(lambda plan: not plan.world_stale)
    assert rig.run("cancel", "big").returncode == 0
    under_way(rig, "small:far")
    eventually(lambda: odometry[-1].pose.pose.position.x == goals[-1].pose.position.x < 100)
    # The bridge may match the last fix with odometry that is up to SAME_TIME away, at 2 m/s.
    stop = pytest.approx(goals[-1].pose.position.x, abs=2 * SAME_TIME)
    rig.until("world", lambda world: world.robot_positions[0, 0] == stop)

    damage.publish(Bool(data=True))
    under_way(rig, "")
    damage.publish(Bool(data=False))
    under_way(rig, "small:far")
    rig.kill("small")
    under_way(rig, "")
    rig.until("world", lambda world: world.robot_states == ("ready", "silent"))


def test_a_pose_in_the_wrong_frame_is_refused(rig):
    start(rig, big="0 0 odom")
    rig.says("fleet_bridge", "big/odom is refused: its frame is 'odom', not 'map'")
    assert not rig.until("world").ready_robots()


def test_a_name_that_is_no_namespace_is_explained(rig):
    robots = [{"name": "my robot", "radius": 1, "speed": 1}]
    (rig.folder / "fleet.json").write_text(json.dumps(FLEET | {"robots": robots}))
    rig.start("fleet_bridge", fleet_file="fleet.json")
    assert rig.children.running["fleet_bridge"].wait(PATIENCE) == 2
    assert "my robot needs a valid namespace" in rig.log("fleet_bridge")
