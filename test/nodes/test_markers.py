import math
from dataclasses import replace

import pytest
from visualization_msgs.msg import Marker

from irmrta_ros.domain.records import AllocatorState
from irmrta_ros.domain.world import RobotState
from irmrta_ros.nodes.markers import scene
from shorthand import Mission


def check_rviz_rules(markers):
    assert markers[0].action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    assert {marker.header.frame_id for marker in markers} == {"map"}
    for marker in markers[1:]:
        vectors = marker.pose.position, marker.scale, *marker.points
        assert all(math.isfinite(getattr(vector, axis)) for vector in vectors for axis in "xyz")
        assert marker.color.a > 0 and marker.scale.x > 0 and marker.pose.orientation.w == 1
        if marker.type == Marker.LINE_LIST:
            assert marker.points and len(marker.points) % 2 == 0
        elif marker.type == Marker.TEXT_VIEW_FACING:
            assert marker.text.strip() and marker.text.isascii() and marker.scale.z > 0
        else:
            assert marker.type == Marker.CYLINDER and marker.scale.y > 0 and marker.scale.z > 0


def test_every_marker_of_a_mission_keeps_the_rules(tmp_path):
    mission, groups = Mission(tmp_path, review=2), set()
    for _ in range(100):
        for _ in range(20):
            mission.simulation.step()
        markers = scene(mission.simulation.world(), mission.observe(after=1)).markers
        check_rviz_rules(markers)
        groups |= {marker.ns for marker in markers}
    assert {"arena", "robots", "targets", "proposed", "dispatched", "status"} <= groups


def test_discs_have_their_true_size_and_damage_is_labelled(tmp_path):
    world = Mission(tmp_path).simulation.world()
    world = replace(
        world, robots=("Käfer", *world.robots[1:]), robot_states=(RobotState.REPAIR,) * 10
    )
    markers = scene(world, AllocatorState()).markers
    check_rviz_rules(markers)
    assert [m.scale.x for m in markers if m.ns == "robots"] == pytest.approx(2 * world.robot_radii)
    assert "K?fer (repair)" in [marker.text for marker in markers]
