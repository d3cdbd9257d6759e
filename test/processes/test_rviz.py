"""Suggestions from inside RViz."""

import time

import yaml
from nav_msgs.msg import OccupancyGrid

from irmrta_ros.core import RiskParameters
from irmrta_ros.domain.records import Phase
from irmrta_ros.nodes.graph import LATCHED
from irmrta_ros.nodes.rviz.menus import OUT_OF_SIGHT
from support.pairs import pairs
from support.rig import eventually
from support.rviz import Viewer
from support.small_sites import write_site

PROPOSAL = pairs("r10:t4 r9:t2 r8:t3")


def test_the_menus_edit_preview_confirm_and_apply(rig):
    rig.start("simulator", "allocator", "supervisor", review="hold", speed=0)
    assert rig.known_round().assignments == PROPOSAL
    viewer = Viewer(rig)
    assert sorted(viewer.catch_up()) == ["t1", "t2", "t3", "t4"]
    assert viewer.menu("t2")[0] == "t2: r9 is proposed"
    viewer.choose("t2", "Nobody")
    viewer.reads("Your edit: true chance of no damage")
    rig.set_parameter("allocator", "review", 0.0)
    viewer.choose("t1", "r1")
    viewer.choose("t1", "Just this once")
    viewer.reads("Send this plan all the same?")
    assert rig.plan(lambda plan: plan.editing).state == Phase.PROPOSED
    viewer.think()
    viewer.choose("t4", "Confirm the risk")
    plan = rig.plan(lambda plan: plan.under_way)
    assert set(plan.under_way) == set(pairs("r10:t4 r8:t3 r1:t1"))
    assert plan.parameters.values == RiskParameters()

    viewer.choose("t1", "r7")
    viewer.choose("t1", "Apply")
    rig.plan(lambda plan: pairs("r7:t1")[0] in plan.under_way)
    assert rig.run("rviz", rig.folder / "view.rviz").returncode == 0

    rig.set_parameter("simulator", "speed", 20.0)
    gone, *_ = eventually(
        lambda: [n for n, menu in viewer.catch_up().items() if menu.pose.position.x == OUT_OF_SIGHT]
    )
    viewer.choose(gone, "Nobody")
    viewer.reads(f"{gone} has gone")
    eventually(lambda: any(int(name[1:]) > 8 for name in viewer.catch_up()))
    rig.set_parameter("simulator", "speed", 0.0)
    eventually(lambda: set(viewer.catch_up()) == set(rig.until("world").targets))
    rig.kill("simulator")
    viewer.reads("IS STALE", "status")


def test_the_buttons_approve_hold_and_undo_and_a_silent_supervisor_is_an_alarm(rig):
    rig.start("simulator", "allocator", "supervisor", review="hold", speed=0, warn_below=0.999)
    rig.known_round()
    viewer = Viewer(rig)
    viewer.reads("below 100%", "status")
    viewer.press("Hold")
    rig.plan(lambda plan: plan.held)
    viewer.think()
    viewer.choose("t1", "Resume")
    rig.plan(lambda plan: not plan.held)
    viewer.choose("t2", "Nobody")
    viewer.reads("Your edit")
    viewer.press("Approve")
    viewer.reads("You have an edit")
    viewer.press("Discard")
    eventually(lambda: not viewer.picture.group("removed"))
    viewer.choose("t1", "Approve")
    viewer.choose("t3", "Nobody")  # before the next picture is drawn
    assert rig.plan(lambda plan: plan.under_way).under_way == PROPOSAL
    eventually(lambda: viewer.picture.group("ending"))
    viewer.choose("t2", "Call back")
    rig.plan(lambda plan: pairs("r9:t2")[0] not in plan.under_way)
    assert rig.set_parameter("supervisor", "alpha", 0.7).successful
    rig.plan(lambda plan: plan.parameters.alpha == 0.7)
    viewer.press("Undo")
    rig.plan(lambda plan: plan.parameters.alpha == 1)
    rig.kill("supervisor")
    viewer.reads("SUPERVISOR IS SILENT", "status")


def test_a_crowd_has_short_menus_and_few_updates(rig):
    crowd = rig.scenario(robots={"count": 100}, targets={"per_wave": 3})
    rig.start("simulator", "allocator", "supervisor", review="hold", scenario=crowd, speed=0.05)
    rig.known_round()
    began, viewer = time.monotonic(), Viewer(rig)
    assert len(viewer.menu("t1")) < 20
    viewer.choose("t1", "r100")
    eventually(lambda: len(viewer.updates) >= 6)
    assert len(viewer.updates) < 2 * (time.monotonic() - began) + 4


def test_on_a_site_an_edit_has_its_route_and_the_maps_come_back(rig):
    more = (
        "hazards: [{name: heat, rate: 1, circle: [10, 5, 3]}]\n"
        "tasks: [{name: a, at: [3, 5], value: 500}, {name: b, at: [18, 5], value: 50}]"
    )
    site, config, maps = write_site(rig.folder, more), rig.folder / "view.rviz", []
    rig.start("site_simulator", site_file=str(site), speed=0)
    rig.until("world")
    rig.spawn("rviz", str(config), "--namespace", rig.namespace, "--timeout", "60")
    rig.start("allocator", "supervisor", model="site", site_file=str(site), review="hold")
    assert rig.children.running["rviz"].wait(60) == 0
    displays = yaml.safe_load(config.read_text())["Visualization Manager"]["Displays"]
    assert all(display["Enabled"] for display in displays)

    rig.known_round()
    viewer = Viewer(rig)
    viewer.choose("b", "ant")
    (line,) = eventually(lambda: viewer.picture.group("edited"))
    assert max(abs(point.y - 5) for point in line.points) > 3
    viewer.node.create_subscription(OccupancyGrid, "site_map", maps.append, LATCHED)
    eventually(lambda: maps).clear()
    viewer.reset()
    eventually(lambda: maps)
