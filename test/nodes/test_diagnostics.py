"""A monitor may read a node's values from any of its reports, the first and the last too."""

import uuid

import pytest
import rclpy

from irmrta_ros.files.samples import sample
from irmrta_ros.nodes.allocator import Allocator
from irmrta_ros.nodes.base import start_ros
from irmrta_ros.nodes.fleet_bridge import FleetBridge
from irmrta_ros.nodes.simulator import Simulator, SiteSimulator
from irmrta_ros.nodes.supervisor import Supervisor
from irmrta_ros.system.election import Presence
from support.rig import eventually

RELEASED_VALUES = {
    Allocator: {"round", "revision", "under_way", "true_intact", "perceived_intact", "state"},
    Supervisor: {"alpha", "beta", "delta", "revision", "pending_requests", "remembered_rounds"},
    Simulator: {"time"},
    SiteSimulator: {"time"},
    FleetBridge: {"robots", "silent"},
}


@pytest.fixture(params=RELEASED_VALUES)
def node(request, tmp_path):
    namespace = f"__ns:=/probe_{uuid.uuid4().hex}"
    parameters = "-p", f"state_dir:={tmp_path}", "-p", f"fleet_file:={sample('fleet.yaml')}"
    start_ros(["--ros-args", "-r", namespace, *parameters])
    yield (made := request.param())
    made.destroy_node()
    rclpy.shutdown()


def test_a_node_gives_its_values_as_it_starts_runs_and_yields_to_a_twin(node):
    starting = node.health()
    eventually(lambda: rclpy.spin_once(node, timeout_sec=0.05) or node.election.begun)
    running = node.health()
    node.election.hear(Presence(node.get_name(), "twin", uptime=1e6), node.now())
    yielding = node.health()

    assert starting.message == "starting" and "this node stops" in yielding.message
    for health in starting, running, yielding:
        assert set(health.values) >= RELEASED_VALUES[type(node)], health.message
