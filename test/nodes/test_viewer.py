"""When the allocator draws."""

import pytest
import rclpy
from rclpy.signals import SignalHandlerOptions
from visualization_msgs.msg import MarkerArray

from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.rviz import viewer
from support.editing_mission import EditingMission
from support.rig import eventually
from support.rviz import MarkerDisplay


@pytest.fixture
def node(rig):
    arguments = ["--ros-args", "-r", f"__ns:={rig.namespace}"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    yield (node := BaseNode("allocator", []))
    node.destroy_node()
    rclpy.shutdown()


def test_a_fleet_that_is_seldom_drawn_has_its_news_drawn_at_once(rig, node, monkeypatch):
    monkeypatch.setattr(viewer, "ROBOTS_PER_PERIOD", 0.001)  # a picture every 1000 s
    mission, picture = EditingMission(rig.folder, review="hold"), MarkerDisplay()
    drawing = viewer.Viewer(node, mission.allocator, lambda: None)
    markers = rig.client.node.create_subscription(MarkerArray, "markers", picture.take, 1)
    eventually(markers.get_publisher_count)

    def shows(text, group="status"):
        drawing.draw(silent_supervisor=False)
        return text in picture.text(group)

    eventually(lambda: shows("Round 1: Proposed"))
    mission.new_round("r8")
    eventually(lambda: shows("Round 2: Proposed"))

    session = drawing._menus.session
    session.tell("Something has happened.")
    eventually(lambda: shows("Something has happened", "suggestion"))
    monkeypatch.setattr(type(session), "question", "Are you sure?")
    eventually(lambda: shows("Are you sure?", "suggestion"))
