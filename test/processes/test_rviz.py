"""Suggestions from inside RViz."""

from irmrta_ros.core import RiskParameters
from irmrta_ros.domain.records import Phase
from support.pairs import pairs
from support.rig import eventually
from support.rviz import Viewer

PROPOSAL = pairs("r10:t4 r9:t2 r8:t3")


def test_the_menus_edit_preview_confirm_and_apply(rig):
    rig.start("simulator", "allocator", "supervisor", review="hold", speed=0)
    assert rig.known_round().assignments == PROPOSAL
    viewer = Viewer(rig)
    assert sorted(viewer.catch_up()) == ["t1", "t2", "t3", "t4"]
    viewer.choose("t2", "Nobody")
    viewer.reads("Your edit: true chance of no damage")
    rig.set_parameter("allocator", "review", 0.0)
    viewer.choose("t1", "r1")
    viewer.choose("t1", "Just this once")
    viewer.reads("Send this plan all the same?")
    assert rig.plan(lambda plan: plan.editing).state == Phase.PROPOSED
    viewer.choose("t4", "Confirm the risk")
    plan = rig.plan(lambda plan: plan.under_way)
    assert set(plan.under_way) == set(pairs("r10:t4 r8:t3 r1:t1"))
    assert plan.parameters.values == RiskParameters()

    viewer.choose("t1", "r7")
    viewer.choose("t1", "Apply")
    rig.plan(lambda plan: pairs("r7:t1")[0] in plan.under_way)
    assert rig.run("rviz", rig.folder / "view.rviz").returncode == 0

    rig.set_parameter("simulator", "speed", 20.0)
    eventually(lambda: "t9" in viewer.catch_up())
    rig.set_parameter("simulator", "speed", 0.0)
    eventually(lambda: set(viewer.catch_up()) == set(rig.until("world").targets))
    rig.kill("simulator")
    viewer.reads("IS STALE", "status")
