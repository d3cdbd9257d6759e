"""The node's part in an election. Its rival is in the same process, and is played by the test."""

import uuid

import pytest
import rclpy

from irmrta_ros.domain.health import Health, Level
from irmrta_ros.nodes.base import start_ros
from irmrta_ros.nodes.side_node import SideNode
from irmrta_ros.system.election import Presence
from irmrta_ros.system.side import Side
from support.rig import eventually


class CountingSide(Side):
    period, repeats = 0.1, 0

    def repeat(self):
        self.repeats += 1

    def health(self):
        return Health(Level.OK, "running")


class Probe(SideNode):
    def __init__(self):
        super().__init__("probe", [], "guidance")
        self.host(CountingSide(self, {}))
        self.beats = []
        self.listen("presence", lambda beat: beat.instance == "twin" or self.beats.append(beat))

    def spin_until(self, condition, twin_uptime=None):
        def step():
            if twin_uptime is not None:
                self.publish("presence", Presence("probe", "twin", twin_uptime))
            for _ in range(5):
                rclpy.spin_once(self, timeout_sec=0)
            return condition()

        eventually(step)


@pytest.fixture
def node():
    start_ros(["--ros-args", "-r", f"__ns:=/probe_{uuid.uuid4().hex}"])
    yield (probe := Probe())
    probe.destroy_node()
    rclpy.shutdown()


def test_it_listens_before_it_begins(node):
    node.spin_until(lambda: node.election.begun)
    assert node.election.heartbeat(node.now()).uptime > 0.5


def test_it_stops_when_it_hears_an_older_twin(node):
    node.spin_until(lambda: node.fatal, twin_uptime=1e6)
    assert "another probe is running" in str(node.fatal) and not node.side.repeats


def test_the_older_publishes_everything_again(node):
    node.spin_until(lambda: node.election.begun)
    node.spin_until(lambda: node.side.repeats, twin_uptime=0.0)
    assert not node.fatal and "a second probe" in node.health().message
