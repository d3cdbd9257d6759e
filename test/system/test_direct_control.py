"""The stop, and sending a robot home."""

import math
from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.core import InputError
from irmrta_ros.dispatch.standstill import Standstill
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.domain.world import RobotState
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.system import settings
from irmrta_ros.system.fleet import SimulatorSide
from support.mission import Mission, fail_writes
from support.nav2_mission import Nav2Mission
from support.small_sites import SiteMission, robot, site

FAR, NEAR = Task("far", (18, 5), 100), Task("near", (8, 2), 100, needs=("arm",))
TWO = robot(can=("eye",)), robot("bee", (1.1, 2.1), can=("arm",))


@pytest.fixture
def busy(tmp_path):
    """One robot is on its way out, and the other on its way home."""
    tasks = replace(FAR, needs=("eye",)), NEAR
    mission = SiteMission(tmp_path, site(robots=TWO, tasks=tasks))
    mission.run(9)
    assert mission.loop.latest["progress"].activities == ("driving", "returning")
    return mission


def stands(mission, seconds=10):
    before = mission.world().robot_positions
    mission.run(seconds)
    return np.array_equal(before, mission.world().robot_positions)


def test_a_stop_holds_through_a_restart_until_it_is_ended(busy):
    busy.loop.call("stop_fleet")
    assert busy.plan.held and busy.status.unconfirmed == ("ant", "bee")
    assert stands(busy) and busy.status.confirmed == ("ant", "bee")
    busy.restart_allocator()
    busy.loop.call("hold_dispatch", data=True)
    busy.suggest([("ant", "far")], once=True)
    assert stands(busy) and busy.told("still stopped")
    busy.loop.call("hold_dispatch", data=False)
    busy.run(20)
    assert busy.task("far").state == Stage.DONE and not busy.task("far").failed_by
    assert busy.site.at_home(TWO[1], busy.place(1))


def test_a_stop_waits_for_neither_the_disk_nor_the_model(busy):
    fail_writes(busy.store)
    busy.worker.prompt = False
    assert "could not be stored" in busy.loop.call("stop_fleet").message
    assert stands(busy)


def test_robots_that_missed_a_stop_are_stopped_by_the_restarted_allocator(busy):
    busy.loop.late_topics = {"allocation", "routes"}
    busy.loop.call("stop_fleet")
    busy.run(2)
    assert busy.status.unconfirmed == ("ant", "bee")
    busy.loop.late_topics = set()
    busy.restart_allocator()
    assert stands(busy) and not busy.plan.under_way


def test_only_a_robot_that_is_seen_to_stand_has_confirmed(tmp_path):
    mission = Mission(tmp_path)
    mission.observe()
    mission.loop.call("stop_fleet")
    states = (RobotState.SILENT, *mission.world().robot_states[1:])
    for step in range(20):
        places = mission.world().robot_positions
        places[1] += 0.02 * step  # someone else drives it
        mission.observe(0.1, robot_states=states, robot_positions=places)
    assert mission.status.unconfirmed == ("r1", "r2")
    mission.sync(5)
    assert not mission.status.confirmed


@pytest.mark.parametrize("activity", ["working", "stopping"])
def test_a_robot_that_stands_has_not_confirmed_while_its_fleet_says_otherwise(activity):
    world, watch = SiteSimulation(site(robots=TWO)).world(), Standstill()
    progress = Progress(0.0, world.robots, (activity, "idle"), ("", ""), (1, 1), (0, 0))
    for now in (0.0, 2.0):
        watch.observe(replace(world, robot_targets=("", "far")), progress, now)
    assert not watch.confirmed


def test_a_second_stop_has_to_be_confirmed_afresh(busy):
    busy.loop.call("stop_fleet")
    busy.run(2)
    busy.loop.call("hold_dispatch", data=False)
    busy.run(2)
    busy.loop.call("stop_fleet")
    assert not busy.status.confirmed


def test_a_bridge_that_is_listening_after_a_pause_still_stops_a_robot(tmp_path):
    mission = Nav2Mission(tmp_path, site())
    mission.add(Task("near", (9, 5), 100))
    mission.run(until=lambda: mission.listed.done and mission.at.real < 8)
    mission.loop.call("stop_fleet")
    mission.loop.step(30)  # with no new pose
    assert not mission.motion.goals


def test_the_idle_robots_of_the_capture_study_stop_on_their_way_home(tmp_path):
    mission = Mission(tmp_path)
    mission.loop.remove(mission.fleet)
    side = SimulatorSide(mission.loop, settings.defaults(settings.SIMULATOR), mission.simulation)
    mission.loop.join(side)
    homes = mission.world().robot_positions
    for step in range(60):
        if step == 30:
            mission.loop.call("stop_fleet")
            places = mission.world().robot_positions
        mission.loop.step(0.1)
    assert (places != homes).any() and (mission.world().robot_positions == places).all()
    assert len(mission.status.confirmed) == len(places)


@pytest.mark.parametrize("way", ["route", "topic"])
@pytest.mark.parametrize("metres_from_home", [4.0, 0.7])
def test_the_bridge_stops_a_robot_on_its_way_home(tmp_path, way, metres_from_home):
    mission = Nav2Mission(tmp_path, site(robots=[robot(speed=0.3)]), way=way)
    mission.add(Task("near", (6, 5), 100))
    mission.run(until=lambda: mission.listed.done and mission.at.real < 1.1 + metres_from_home)
    mission.loop.call("stop_fleet")
    mission.step()
    assert abs(mission.track[-1][0] - mission.track[-6][0]) < 0.05
    mission.run(until=lambda: mission.status.confirmed)


def test_a_robot_that_is_stopped_in_a_hazard_counts_and_can_be_brought_out(tmp_path):
    band = Hazard("heat", 0.001, polygon=((5, 0), (15, 0), (15, 10), (5, 10)))
    mission = SiteMission(tmp_path, site(hazards=(band,), tasks=(FAR,)))
    mission.run(8)
    mission.loop.call("stop_fleet")
    mission.run(2)
    assert mission.status.true_intact == pytest.approx(math.exp(-0.3))
    assert any("irmrta home ant" in alert.message for alert in mission.status.alerts)
    mission.loop.call("send_home", robot="ant")
    mission.run(until=lambda: mission.told("ant is home"))
    assert stands(mission) and mission.status.confirmed == ("ant",)


def test_a_robot_that_is_sent_home_takes_no_task_until_it_is_there(busy):
    assert "called back from far" in busy.loop.call("send_home", robot="ant").message
    busy.add(Task("next", (12, 5), 100, needs=("eye",)))
    busy.restart_allocator()
    busy.run(2)
    assert "ant is sent home" in busy.task("next").reason
    busy.run(until=lambda: busy.is_out("ant", "next"))
    assert busy.site.at_home(TWO[0], busy.place())
    with pytest.raises(InputError, match="unknown robot"):
        busy.loop.call("send_home", robot="ants")


def test_going_home_first_waits_for_the_end_of_a_stop_and_says_so(busy):
    busy.loop.call("stop_fleet")
    reply = busy.loop.call("set_robot_service_home_first", robot="ant", in_service=False)
    assert "waits for the stop to end" in reply.message and stands(busy)


def test_a_stop_also_stops_a_robot_that_was_sent_home(busy):
    busy.loop.call("send_home", robot="ant")
    busy.loop.call("stop_fleet")
    assert stands(busy)


def test_the_bridge_sends_home_a_robot_that_it_never_sent_out_only_by_order(tmp_path):
    mission = Nav2Mission(tmp_path, site())
    mission.at = complex(9, 5)
    mission.run(10)
    assert mission.at == complex(9, 5)
    mission.loop.call("send_home", robot="ant")
    mission.run(until=mission.is_home)
