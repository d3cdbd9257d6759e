from dataclasses import replace

import pytest
import yaml

from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.records import AllocatorState
from irmrta_ros.domain.world import RobotState
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import EditSession
from irmrta_ros.nodes.rviz.config import fitted
from irmrta_ros.nodes.rviz.markers import scene
from irmrta_ros.sites.routes import Route, Routes
from support import small_sites
from support.mission import Mission
from support.pairs import pairs
from support.rviz import MarkerDisplay


def draw(display, world, plan, routes=None):
    view = DispatchView(plan, DispatchStatus(), None)
    display.take(scene(world, view, routes, EditSession(None), lifetime=3))
    return display


def test_over_a_whole_mission_rviz_shows_what_is_there_and_nothing_else(tmp_path):
    mission, display, said = Mission(tmp_path, review=2), MarkerDisplay(), ""
    for _ in range(200):
        for _ in range(20):
            mission.simulation.step()
        world, plan = mission.simulation.world(), mission.observe(after=1)
        draw(display, world, plan)
        assert display.text("target_labels").split() == list(world.targets)
        assert sum(len(m.points) for m in display.group("dispatched")) == 2 * len(plan.under_way)
        assert all(marker.lifetime.sec == 3 for marker in display.shown.values())
        said += display.text("status")
    assert world.captured > 5 and "dispatch in 1 s" in said


def test_discs_have_their_true_size_and_trouble_is_labelled(tmp_path):
    world = Mission(tmp_path).simulation.world()
    robots, states = ("Käfer", *world.robots[1:]), (RobotState.REPAIR,) * 10
    world = replace(world, robots=robots, robot_states=states, frame="yard")
    display = draw(MarkerDisplay("yard"), world, AllocatorState(held=True, world_stale=True))
    assert [m.scale.x for m in display.group("robots")] == pytest.approx(2 * world.robot_radii)
    assert "K?fer (repair)" in display.text("robot_labels")
    assert "IS STALE" in display.text("status") and "IS HELD" in display.text("status")


def test_on_a_site_a_pair_is_drawn_along_its_route(tmp_path):
    world = small_sites.SiteMission(tmp_path, small_sites.site()).world()
    places = {"target_positions": [9, 9], "target_velocities": [0, 0]}
    world = replace(world, targets=("a",), target_radii=[1], target_values=[1], **places)
    routes = Routes((Route("ant", "a", 1, (1, 5, 1, 7, 1, 9, 9, 9)),))
    display = draw(MarkerDisplay(), world, AllocatorState(under_way=pairs("ant:a")), routes)
    (line,) = display.group("dispatched")
    assert [(point.x, point.y) for point in line.points] == [(1, 5), (1, 9), (1, 9), (9, 9)]


@pytest.mark.parametrize("arena", [(-1, -1, 1, 1), (5000, 7000, 5900, 7010), (0, 0, 10, 300)])
def test_the_configuration_fits_any_arena_and_frame(arena):
    manager = yaml.safe_load(fitted("yard", arena, on_site=True))["Visualization Manager"]
    view, (left, bottom, right, top) = manager["Views"]["Current"], arena
    assert (2 * view["X"], 2 * view["Y"]) == (left + right, bottom + top)
    assert 0.6 < max((right - left) / 900, (top - bottom) / 660) * view["Scale"] < 1
    assert manager["Global Options"]["Fixed Frame"] == "yard"
    assert all(display["Enabled"] for display in manager["Displays"])
