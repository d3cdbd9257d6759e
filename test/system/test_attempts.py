"""Rules 9 and 10: a task of the same name is another task, and a clock's jump is no time."""

import math
from dataclasses import replace

import pytest

from irmrta_ros.core import InputError, Status
from irmrta_ros.domain.fleet_clock import FleetClock
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.system.fleet import SimulatorSide
from support.pairs import pairs
from support.small_sites import SiteMission, site

FAR = Task("far", (18.1, 5.1), 100, duration=5)


@pytest.mark.parametrize("new", [FAR, replace(FAR, at=(3.0, 9.0))])
def test_a_late_approval_or_suggestion_does_not_cover_a_replacement(tmp_path, new):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)), math.inf)
    mission.run(1)
    looked_at = mission.plan.round
    mission.replace(new)
    mission.run(1)
    with pytest.raises(InputError, match=f"round {looked_at}"):
        mission.loop.call("approve_round", round=looked_at, revision=0)
    assert mission.suggest(pairs("ant:far"), round=looked_at).status == Status.STALE_ROUND
    assert not mission.plan.under_way and mission.approve().under_way


def test_a_replacement_is_reviewed_for_the_whole_countdown(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)), 5.0)
    mission.run(4.5)
    mission.replace(FAR)
    mission.run(4.5)
    assert not mission.plan.under_way


def test_a_robot_on_its_way_does_not_carry_on_to_a_replacement(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)), math.inf)
    mission.run(1)
    mission.approve()
    mission.run(5)
    mission.replace(FAR)
    mission.run(20)
    assert not mission.plan.under_way and mission.place()[0] < 2


def test_a_retry_needs_consent_even_if_the_world_of_the_failure_is_lost(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)), math.inf)
    mission.run(1)
    mission.approve()
    mission.run(2)
    mission.simulation.orders.end("ant", False, "blocked")
    mission.loop.late_topics = {"world"}
    mission.step()
    mission.loop.late_topics = set()
    mission.run(2)
    assert not mission.plan.under_way


def test_a_call_back_ends_with_its_task(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)))
    mission.run(2)
    mission.loop.call("cancel_pair", robot="ant")
    mission.replace(FAR)
    mission.run(1)
    assert mission.is_out("ant", "far") and not mission.status.called_back


@pytest.mark.parametrize("jump", [-5000, 3600, 1.8e9])
@pytest.mark.parametrize("restart", [False, True])
def test_a_task_keeps_the_time_that_it_had_left(tmp_path, jump, restart):
    mission = SiteMission(tmp_path, site(tasks=(replace(FAR, deadline=30),)), math.inf)
    mission.run(12)
    mission.loop.clock_offset = jump
    if restart:
        mission.restart_allocator()
    mission.run(until=lambda: mission.task("far").state == Stage.EXPIRED)
    assert 30 <= mission.now <= 33 and mission.told("clock has jumped")


@pytest.mark.parametrize("speed", [20.0, 300.0])
@pytest.mark.parametrize("outage", [0, 5])
def test_a_fast_simulation_is_no_jump(tmp_path, speed, outage):
    mission = SiteMission(tmp_path, site(tasks=(replace(FAR, deadline=10 * speed),)), math.inf)
    mission.fleet.configure({"speed": speed})
    mission.run(2)
    if outage:
        mission.loop.remove(mission.allocator)
        mission.run(outage)
        mission.restart_allocator()
    mission.run(until=lambda: mission.task("far").state == Stage.EXPIRED)
    assert mission.now == pytest.approx(10, abs=1) and not mission.told("clock has jumped")


def test_the_pace_of_a_fleet_that_states_none_is_observed():
    clock = FleetClock(0.0)
    jumps = [clock.read(100.0 * second, second) for second in range(1, 8)]
    assert jumps == [100, 100, 100, 0, 0, 0, 0] and clock.read(5000, 8) == 4300


def test_a_stored_order_for_a_robot_that_has_gone_is_named(tmp_path):
    mission = SiteMission(tmp_path, site())
    mission.run(1)
    mission.loop.call("set_robot_service", robot="ant", in_service=False)
    mission.site = site(robots=[replace(mission.site.robots["ant"], name="ant2")])
    mission.restart_fleet()
    mission.restart_allocator()
    mission.run(1)
    assert any("ant" in alert.message for alert in mission.status.alerts)
    mission.loop.call("set_robot_service", robot="ant", in_service=True)
    assert not mission.status.alerts


@pytest.mark.parametrize("review", [math.inf, 5.0])
def test_a_review_that_began_before_the_world_went_stale_covers_no_replacement(tmp_path, review):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)), review)
    mission.run(2)
    looked_at, mission.loop.late_topics = mission.plan.round, {"world"}
    mission.run(3)
    mission.replace(replace(FAR, at=(3.0, 9.0)))
    mission.loop.late_topics = set()
    mission.run(1)
    with pytest.raises(InputError, match="look at it first"):
        mission.loop.call("approve_round", round=looked_at, revision=0)
    mission.run(3)
    assert not mission.plan.under_way


def test_a_second_simulator_that_has_not_heard_the_queue_ends_no_pair(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)), math.inf)
    mission.run(1)
    mission.approve()
    twin = SimulatorSide(mission.loop, mission.fleet.settings, SiteSimulation(mission.site))
    mission.loop.remove(mission.loop.join(twin))
    mission.run(1)
    assert mission.is_out("ant", "far")
