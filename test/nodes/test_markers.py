from dataclasses import replace

import numpy as np
import pytest
import yaml

from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.records import AllocatorState
from irmrta_ros.domain.tasks import Task
from irmrta_ros.domain.world import RobotState
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import EditSession
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.nodes.rviz.config import fitted
from irmrta_ros.nodes.rviz.layout import VIEW, Layout
from irmrta_ros.nodes.rviz.markers import SiteView, scene
from irmrta_ros.sites.routes import Route
from support import small_sites
from support.mission import Mission
from support.pairs import pairs
from support.rviz import MarkerDisplay


def draw(display, world, plan, site=None):
    view = DispatchView(plan, DispatchStatus(), None)
    display.take(scene(world, view, site, EditSession(None), lifetime=3))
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


def test_a_site_shows_the_rest_of_each_route_and_names_what_is_there(tmp_path):
    hazards, task = (Hazard("heat", 0.01, circle=(15, 5, 2)),), Task("a", (9, 9), 9, deadline=100)
    mission = small_sites.SiteMission(tmp_path, small_sites.site(hazards=hazards, tasks=(task,)))
    mission.run(1)
    world, (pair,) = replace(mission.world(), robot_positions=[1, 7]), pairs("ant:a")
    routes = {pair: Route("ant", "a", 1, (5, 5, 1, 5, 1, 9, 9, 9))}
    site = SiteView(mission.coordinator.model.facts, routes)
    display = draw(MarkerDisplay(), world, AllocatorState(under_way=(pair,)), site)
    (line,), (ant,), (valve,) = map(display.group, ("dispatched", "robots", "targets"))
    assert [(point.x, point.y) for point in line.points] == [(1, 7), (1, 9), (1, 9), (9, 9)]
    assert ant.pose.position.z - ant.scale.z > valve.pose.position.z
    texts = map(display.text, ("hazard_labels", "batteries", "deadlines"))
    assert list(texts) == ["heat", "100%", "due in 1:40"]


@pytest.mark.parametrize("arena", [(-1, -1, 1, 1), (5000, 7000, 5900, 7010), (0, 0, 10, 300)])
def test_the_configuration_fits_any_arena_and_its_panel(arena):
    manager = yaml.safe_load(fitted("yard", arena, on_site=True))["Visualization Manager"]
    view, layout = manager["Views"]["Current"], Layout(arena)
    corners = [arena[:2], arena[2:], layout.in_panel(0, 0), layout.in_panel(1, 41.5)]
    shares = (np.array(corners) - (view["X"], view["Y"])) * view["Scale"] / VIEW
    assert abs(shares).max() < 0.5 and max(shares[1] - shares[0]) > 0.65
    assert layout.line * view["Scale"] == pytest.approx(16)
    assert manager["Global Options"]["Fixed Frame"] == "yard"
    assert all(display["Enabled"] for display in manager["Displays"])
