"""The risk that is run is the risk that was counted, with a robot that drives as Nav2's do."""

import math

import pytest

from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.maps.layers import Hazard
from support.nav2_mission import PERIOD, Nav2Mission
from support.small_sites import floor, robot, site

EVERY_WAY = pytest.mark.parametrize("way", ["route", "pose", "topic"])
VALVE = Task("valve", (13, 5), 1000)


def box(name, rate, left, bottom, right, top):
    return Hazard(name, rate, polygon=((left, bottom), (right, bottom), (right, top), (left, top)))


def mission_on(folder, *walls, hazards=(), home=(3, 5), keys=None, **options):
    grid, ant = floor(*walls, resolution=0.1, size=(16, 10)), robot(at=home, radius=0.22, speed=0.5)
    return Nav2Mission(folder, site(grid, [ant], hazards=hazards, **keys or {}), **options)


def done_at_once(state):
    return state.state == Stage.DONE and not state.failed_by


@EVERY_WAY
def test_a_robot_does_not_graze_a_hazard_that_it_goes_round(tmp_path, way):
    mission = mission_on(tmp_path, hazards=(Hazard("heat", 0.05, circle=(8, 5, 2)),), way=way)
    assert done_at_once(mission.trip(VALVE)) and not mission.seconds_in() and not mission.warnings


@EVERY_WAY
def test_a_robot_keeps_to_a_narrow_aisle_where_nav2_would_take_a_wide_one(tmp_path, way):
    racks = (4, 4, 12, 4.6), (4, 5.4, 12, 10)
    mission = mission_on(tmp_path, *racks, hazards=(box("spill", 0.05, 5, 0, 11, 4),), way=way)
    assert done_at_once(mission.trip(VALVE)) and not mission.seconds_in()


@EVERY_WAY
def test_a_hairpin_is_driven_round(tmp_path, way):
    trench = box("trench", 1.0, 0, 4.8, 8, 5.1)
    mission = mission_on(tmp_path, hazards=(trench,), home=(5, 5.7), way=way)
    assert done_at_once(mission.trip(Task("t", (5, 4.2), 1000))) and not mission.seconds_in()


def test_a_route_does_not_hug_the_corner_of_a_wall(tmp_path):
    mission = mission_on(tmp_path, (6, 0, 6.5, 7))
    assert done_at_once(mission.trip(Task("t", (8, 3), 1000)))
    assert mission.motion.costmap.clearance(*(complex(*at) for at in mission.track)) > 0.4


@pytest.mark.parametrize("way", ["pose", "topic"])
def test_a_robot_that_takes_single_poses_does_not_stand_at_corners(tmp_path, way):
    mission = mission_on(tmp_path, (5, 0, 5.5, 7), (9, 3, 9.5, 10), way=way)
    mission.run(6)
    mission.track.clear()
    mission.add(VALVE)
    mission.run(until=lambda: mission.listed.done)
    metres = sum(map(math.dist, mission.track, mission.track[1:]))
    assert PERIOD * len(mission.track) < 1.15 * metres / 0.5


def test_a_pallet_on_the_route_is_driven_round_both_ways(tmp_path):
    mission = mission_on(tmp_path, pallets=[(7, 3.5, 9, 6.5)])
    assert done_at_once(mission.trip(VALVE)) and not mission.warnings


@pytest.mark.parametrize(("rate", "done"), [(0.05, False), (0.0005, True)])
def test_a_detour_through_a_hazard_is_stopped_unless_it_adds_little(tmp_path, rate, done):
    spill, keys = box("spill", rate, 6.5, 6.6, 9.5, 10), {"attempts": 1}
    mission = mission_on(tmp_path, hazards=(spill,), pallets=[(7, 0, 9, 6.5)], keys=keys)
    assert done_at_once(mission.trip(VALVE)) == done == bool(mission.seconds_in())
    assert done or "strayed from its route towards spill" in mission.warnings[0]


def test_a_robot_that_crawls_through_a_hazard_is_led_out_with_an_alert(tmp_path):
    heat = box("heat", 0.005, 6, 0, 10, 10)
    mission = mission_on(tmp_path, hazards=(heat,), keys={"attempts": 1})
    mission.add(VALVE)
    mission.run(until=lambda: mission.at.real > 6.2)
    mission.motion.speed = 0.06
    mission.run(until=lambda: mission.listed.failed)
    assert mission.seconds_in() < 15 and mission.at.real < 7.5
    assert any("risk in heat has outgrown" in alert.message for alert in mission.status.alerts)
    mission.motion.speed = 0.5
    mission.run(10)
    assert mission.at.real < 6


def test_a_robot_that_gives_up_in_a_hazard_leaves_it_while_it_rests(tmp_path):
    heat, fence = box("heat", 0.0005, 11, 0, 16, 10), [(12.7, 4.7, 13.3, 5.3)]
    mission = mission_on(tmp_path, hazards=(heat,), pallets=fence)
    mission.add(VALVE)
    mission.run(until=lambda: mission.warnings)
    assert "not near enough" in mission.warnings[0]
    mission.run(12)
    assert mission.at.real < 11 and not mission.plan.under_way


def test_a_robot_on_its_way_home_is_stopped_short_of_a_hazard(tmp_path):
    mission = mission_on(tmp_path, hazards=(box("spill", 0.05, 6.5, 6.6, 9.5, 10),))
    mission.add(VALVE)
    mission.run(until=lambda: mission.listed.done)
    mission.motion.costmap = type(mission.motion.costmap)(mission.site.ground.map, [(7, 0, 9, 6.5)])
    mission.run(until=lambda: mission.warnings)
    mission.run(10)
    assert "given up going home" in mission.warnings[0] and not mission.seconds_in()


def test_a_new_hazard_that_the_allocator_has_counted_calls_no_robot_back(tmp_path):
    mission = mission_on(tmp_path, hazards=(Hazard("fumes", 0.01, topic="fumes"),))
    mission.add(VALVE)
    mission.run(5)
    band = floor((8, 0, 11, 10), resolution=0.1, size=(16, 10))
    mission.fleet.change_layer("fumes", band)
    mission.allocator.change_layer("fumes", band)
    mission.run(until=lambda: mission.listed.done)
    assert done_at_once(mission.task("valve")) and not mission.warnings


def test_a_hazard_that_appears_during_a_detour_is_gone_round(tmp_path):
    fumes = Hazard("fumes", 0.2, topic="fumes")
    mission = mission_on(tmp_path, hazards=(fumes,), pallets=[(5, 4.5, 6, 5.5)])
    mission.add(VALVE)
    mission.run(until=lambda: mission.at.real > 6.5)
    cloud = floor((9, 3, 11, 7), resolution=0.1, size=(16, 10))
    mission.fleet.change_layer("fumes", cloud)
    mission.allocator.change_layer("fumes", cloud)
    mission.run(until=lambda: mission.listed.done)
    assert done_at_once(mission.task("valve"))
    assert not mission.coordinator.site.strengths(mission.track).any()


def test_long_work_just_beyond_a_hazard_counts_as_inside_it(tmp_path):
    heat = box("heat", 0.0005, 11, 0, 12.9, 10)
    mission = mission_on(tmp_path, hazards=(heat,))
    mission.add(Task("long", (13, 5), 1000, duration=200))
    mission.run(until=lambda: mission.plan.under_way)
    stated = mission.dispatcher.round.problem.survival.item()
    mission.run(until=lambda: mission.listed.done)
    assert done_at_once(mission.task("long")) and mission.seconds_in() > 200
    assert stated < math.exp(-heat.rate * mission.seconds_in())


def test_the_pace_is_learned_stored_and_used(tmp_path):
    heat = box("heat", 0.004, 8, 0, 16, 10)
    mission = mission_on(
        tmp_path, hazards=(heat,), speed=0.3, keys={"extra_risk": 1}, look_ahead=True
    )
    for name in ("first", "second"):
        mission.trip(Task(name, (9, 7), 1000))
    mission.restart_fleet()
    mission.run(1)
    mission.track.clear()
    began = mission.now
    mission.add(VALVE)
    mission.run(until=lambda: mission.plan.under_way)
    problem, planned = mission.dispatcher.round.problem, mission.timetable.entries[0].finish
    mission.run(until=lambda: mission.listed.done == 3)
    assert problem.features["time"].item() == pytest.approx(mission.now - began, rel=0.05)
    assert planned - began == pytest.approx(mission.now - began, rel=0.07)
    mission.run(until=mission.is_home)
    real = math.exp(-heat.rate * mission.seconds_in())
    assert real - 0.02 < problem.survival.item() < real + 0.005

    mission.configure(look_ahead=False)
    mission.add(Task("soon", VALVE.at, 1000, deadline=30))  # 20 s at the speed of its file
    mission.run(2)
    assert "too late" in mission.task("soon").reason


def test_a_robot_that_crawls_home_through_a_hazard_is_not_stopped_in_it(tmp_path):
    mission = mission_on(tmp_path, hazards=(box("heat", 0.005, 6, 0, 10, 10),))
    mission.add(VALVE)
    mission.run(until=lambda: mission.listed.done and mission.at.real < 9.8)
    mission.motion.speed = 0.06
    mission.run(until=lambda: mission.warnings)
    assert "ant is led home: " in mission.warnings[0]
    mission.run(until=lambda: mission.at.real < 6)
