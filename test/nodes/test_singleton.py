"""Both ends are in one process here, so that the speed of discovery plays no part."""

import uuid

import pytest
import rclpy

from irmrta_ros.domain.health import Health, Level
from irmrta_ros.nodes.singleton import SingletonNode
from support.rig import eventually


class Probe(SingletonNode):
    def __init__(self):
        super().__init__("probe", [], "guidance")
        self.beats, self.repeats, self._twin = [], 0, self.publisher("presence")
        self.listen("presence", lambda beat: beat.instance == "twin" or self.beats.append(beat))

    def begin(self):
        pass

    def repeat(self):
        self.repeats += 1

    def own_health(self):
        return Health(Level.OK, "running")

    def spin_until(self, condition, twin_uptime=None):
        def step():
            if twin_uptime is not None:
                kind = self._twin.msg_type
                self._twin.publish(kind(role="probe", instance="twin", uptime=twin_uptime))
            for _ in range(5):
                rclpy.spin_once(self, timeout_sec=0)
            return condition()

        eventually(step)


@pytest.fixture
def node():
    rclpy.init(args=["--ros-args", "-r", f"__ns:=/sole_{uuid.uuid4().hex}"])
    yield (probe := Probe())
    probe.destroy_node()
    rclpy.shutdown()


def test_it_listens_before_it_speaks(node):
    node.spin_until(lambda: len(node.beats) >= 2)
    assert not node.begun or node.beats[-1].uptime > 0.5


def test_one_that_hears_an_older_twin_stops_without_a_word(node):
    node.spin_until(lambda: node.fatal, twin_uptime=1e6)
    assert not node.begun and "another probe is running" in str(node.fatal)


def test_one_that_has_spoken_is_heard_before_it_stops(node):
    node.spin_until(lambda: node.begun)
    node.beats.clear()
    node.spin_until(lambda: node.fatal, twin_uptime=1e6)
    assert len(node.beats) >= 2 and not node.repeats


def test_the_older_says_its_word_again(node):
    node.spin_until(lambda: node.beats and node.beats[-1].uptime > 1)
    node.spin_until(lambda: node.repeats, twin_uptime=0.0)
    assert not node.fatal and "a second probe" in node.health().message
