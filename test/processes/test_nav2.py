"""The bridge, with robots as awkward as Nav2's."""

import math
import re
import signal

import pytest

from irmrta_ros.domain.tasks import Task
from irmrta_ros.fleet.fleet import DISCOVERY
from irmrta_ros.nodes.nav2.actions import OUTVOTED
from support.nav2_fleet import Nav2Fleet
from support.pairs import pairs
from support.rig import PATIENCE, eventually

BOTH_WAYS = pytest.mark.parametrize("nav2_msgs", [True, False], ids=["action", "topic"])


@pytest.fixture
def fleet(rig):
    return Nav2Fleet(rig)


def add_task(rig, name, at, **keys):
    assert rig.client.command("add_tasks", tasks=[Task(name, at, 100, **keys)]).success


def far_along(fleet, name, x):
    return eventually(lambda: fleet.truth[name]["at"][0] > x and fleet.truth[name]["at"])


@BOTH_WAYS
def test_a_capture_a_lost_cancel_and_a_dead_localiser(rig, fleet, nav2_msgs):
    fleet.add("ant", (0, 0), "no_fixes" if nav2_msgs else "")
    fleet.targets["near"] = 4, 0
    fleet.start_capture(nav2_msgs)
    (capture,) = eventually(lambda: rig.outcomes)
    assert (capture.kind, capture.target) == ("captured", "near")

    fleet.targets["far"] = 400, 0
    far_along(fleet, "ant", 4)
    fleet.disturb("ant", "loses_cancels")
    assert rig.client.command("cancel_pair", robot="ant").success
    fleet.told("ant has stopped, short of far")
    eventually(fleet.standing)

    assert rig.client.command("allow_pair", robot="ant").success
    eventually(lambda: not fleet.standing())
    fleet.disturb("ant", "dead_localiser")
    rig.until("world", lambda world: not world.ready_robots())
    eventually(fleet.standing)
    rig.says("allocator", "ant has no pose")


def test_a_faulty_robot_is_named_and_replaced(rig, fleet):
    causes = {
        "stuck": "no progress for 2 s.",
        "aborts": "error 208: there is no path",
        "inactive": "rejects goals",
        "late": "nothing listens",
    }
    for number, fault in enumerate(causes):
        fleet.add(fault, (3 + number, 0), fault)
    fleet.add("sound", (-8, 0))
    fleet.start_capture(stall_after=2)
    rig.until("world", lambda world: len(world.ready_robots()) == 5)
    fleet.targets["crate"] = 0, 0
    assert eventually(lambda: rig.outcomes)[0].robot == "sound"
    for fault, cause in causes.items():
        assert cause in fleet.told(f"{fault} has given up crate")
    rig.says("fleet_bridge", "stuck is stuck")
    eventually(fleet.standing)


@BOTH_WAYS
def test_a_pause_and_a_restart_lose_and_repeat_nothing(rig, fleet, nav2_msgs):
    fleet.add("ant", (0, 0), "late")
    fleet.targets["near"] = 3, 0
    fleet.start_capture(nav2_msgs)
    rig.plan(lambda plan: plan.under_way)
    fleet.disturb("ant", "")
    eventually(lambda: rig.outcomes)
    fleet.targets["far"] = 400, 0
    far_along(fleet, "ant", 3)
    bridge = rig.children.running["fleet_bridge"]
    bridge.send_signal(signal.SIGSTOP)
    eventually(lambda: rig.client.age("world") > 3)
    bridge.send_signal(signal.SIGCONT)
    assert rig.plan(lambda plan: not plan.world_stale).under_way == pairs("ant:far")

    rig.kill("fleet_bridge")
    assert rig.client.command("cancel_pair", robot="ant").success
    rig.plan(lambda plan: plan.world_stale)
    fleet.start_bridge()
    eventually(fleet.standing)
    rig.plan(lambda plan: not plan.world_stale)
    rig.until("world", lambda world: world.targets == ("far",))
    assert len(rig.outcomes) == 1

    assert rig.client.command("allow_pair", robot="ant").success
    eventually(lambda: not fleet.standing())
    rig.children.running["fleet_bridge"].terminate()
    eventually(fleet.standing)


def test_a_bridge_that_gives_way_to_a_simulator_first_stops_its_robots(rig, fleet):
    fleet.add("ant", (0, 0))
    fleet.targets["far"] = 400, 0
    fleet.start_capture()
    far_along(fleet, "ant", 1)
    rig.kill("fleet_bridge")
    rig.start("simulator", speed=0)
    rig.until("world", lambda world: "r1" in world.robots)
    fleet.start_bridge()
    assert rig.children.running["fleet_bridge"].wait(PATIENCE) == 3
    eventually(fleet.standing)

    rig.kill("robots")  # which a new bridge cannot tell from robots that are slow to be discovered
    fleet.start_bridge()
    assert rig.children.running["fleet_bridge"].wait(PATIENCE) == 3
    log = rig.log("fleet_bridge")
    started = float(re.findall(r"\[([\d.]+)\].*state_dir=", log)[-1])
    (gave_up,) = re.findall(r"\[([\d.]+)\].*no stop was confirmed by ant", log)
    assert float(gave_up) - started > DISCOVERY


@BOTH_WAYS
def test_on_a_site_a_robot_keeps_to_its_route_works_and_comes_home(rig, fleet, nav2_msgs):
    fleet.add("ant", (2, 5), "works", speed=1.5)
    fleet.start_site(nav2_msgs, hazards=[{"name": "heat", "rate": 1, "circle": [6, 5, 2]}])
    add_task(rig, "valve", (10, 5))
    nearest = math.inf

    def done():
        nonlocal nearest
        nearest = min(nearest, math.dist(fleet.truth["ant"]["at"], (6, 5)))
        return rig.client.tasks()[0].done

    eventually(done, 90)
    assert nearest > 2 and eventually(lambda: fleet.truth["ant"]["done"]) == ["valve"]
    assert fleet.watcher.heard("progress").batteries == (0.75,)
    eventually(lambda: fleet.standing() and math.dist(fleet.truth["ant"]["at"], (2, 5)) < 0.6, 90)
    assert not any("given up" in event for event in fleet.events)


def test_failed_work_is_tried_by_another_and_a_restart_repeats_none(rig, fleet):
    fleet.add("ant", (4, 5), "works fails_work")
    fleet.add("bee", (2, 2), "works")
    fleet.start_site()
    rig.until("world", lambda world: len(world.ready_robots()) == 2)
    add_task(rig, "valve", (6, 5))
    assert "ant: no grip" in fleet.told("valve is to be tried again")
    fleet.told("bee has arrived")
    rig.kill("fleet_bridge")
    fleet.start_bridge()
    fleet.told("bee has done valve")
    assert eventually(lambda: fleet.truth["bee"]["done"]) == ["valve"]


def test_a_robot_that_swerves_into_a_hazard_raises_an_alert(rig, fleet):
    fleet.add("ant", (2, 2), "swerves", speed=0.7)
    fleet.start_site(hazards=[{"name": "heat", "rate": 0.001, "circle": [2, 4.5, 1.8]}])
    add_task(rig, "valve", (12, 2))
    rig.says("allocator", "ant has strayed from its route into heat")


def test_a_robot_that_swerves_towards_a_strong_hazard_is_called_back(rig, fleet):
    fleet.add("ant", (2, 2), "swerves", speed=0.5)
    fleet.start_site(hazards=[{"name": "heat", "rate": 0.05, "circle": [2, 5, 1.5]}], attempts=1)
    add_task(rig, "valve", (12, 2))
    assert "heat" in fleet.told("ant is called back")
    rig.says("allocator", "ant is called back")
    eventually(lambda: rig.client.tasks()[0].failed)


def test_pallets_busy_hosts_and_other_distributions_fail_no_task(rig, fleet):
    quirks = {"plain": "", "busy": "busy", "kilted": "kilted", "humble": "humble"}
    for number, (name, quirk) in enumerate(quirks.items()):
        fleet.add(name, (2, 2 + 2 * number), quirk, speed=1.0)
    fleet.start_site(pallets=[(4.5, 0, 6.5, 3)], attempts=1, goal_repeat=2)
    rig.until("world", lambda world: len(world.ready_robots()) == len(quirks))
    # Only its own robot may do a task, or another could take it while kilted changes actions.
    tasks = [Task(f"t{n}", (9, 2 + 2 * n), 100, needs=(name,)) for n, name in enumerate(quirks)]
    assert rig.client.command("add_tasks", tasks=tasks).success
    eventually(lambda: not any(state.state.open for state in rig.client.tasks()[0].tasks), 90)
    assert {state.robot for state in rig.client.tasks()[0].tasks} == set(quirks)
    assert rig.client.tasks()[0].done == len(quirks)
    assert "another ROS distribution" in fleet.told("kilted gets its goals another way")


def test_a_navigator_that_dies_or_is_deactivated_is_told_as_that(rig, fleet):
    causes = {"dead": "has fallen silent", "inactive": "has been deactivated"}
    for number, fault in enumerate(causes):
        fleet.add(fault, (0, 100 * number))
        fleet.targets[f"far{number}"] = 400, 100 * number
    fleet.start_capture(stall_after=600)
    for fault, cause in causes.items():
        far_along(fleet, fault, 1)
        fleet.disturb(fault, fault)
        assert cause in fleet.told(f"{fault} has given up")


def test_a_stop_that_is_refused_is_not_confirmed_while_feedback_flows(rig, fleet):
    fleet.add("ant", (0, 0), "refuses_cancels")
    fleet.targets["far"] = 400, 0
    fleet.start_capture()
    far_along(fleet, "ant", 1)
    assert rig.client.command("cancel_pair", robot="ant").success
    eventually(lambda: fleet.truth["ant"]["cancels"] > OUTVOTED + 4)
    assert not any("has stopped" in event for event in fleet.events)
    rig.says("allocator", "may still be driving")
    fleet.disturb("ant", "")
    fleet.told("ant has stopped")


def test_a_stop_is_confirmed_only_by_the_robots_that_have_stopped(rig, fleet):
    fleet.add("ant", (1, 2), speed=0.3)
    fleet.add("bee", (1, 8), speed=0.3)
    fleet.start_site()
    for name, y in (("ant", 2), ("bee", 8)):
        add_task(rig, f"for-{name}", (19, y), needs=(name,))
        far_along(fleet, name, 1.2)
    rig.children.running["fleet_bridge"].send_signal(signal.SIGSTOP)
    unheard = rig.run("stop", "--wait", 3)
    assert unheard.returncode == 1 and "still moving: ant bee" in unheard.stdout
    rig.children.running["fleet_bridge"].send_signal(signal.SIGCONT)
    assert "Confirmed: ant bee" in rig.run("stop", "--wait", PATIENCE).stdout and fleet.standing()
