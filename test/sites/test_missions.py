from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.core import InputError
from irmrta_ros.domain.progress import Activity, Attempt
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites import model
from irmrta_ros.sites.damage import DamageWatch
from irmrta_ros.sites.description import Simulated
from irmrta_ros.sites.model import Facts
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.sites.site import MAP
from irmrta_ros.sites.usage import UsageLog
from irmrta_ros.storage.database import StorageError
from support.mission import fail_writes
from support.small_sites import SiteMission, floor, robot, site

FAR = Task("far", (18.1, 5.1), 100, duration=5)
EVERYWHERE = ((0, 0), (20, 0), (20, 10), (0, 10))
TWO = robot(), robot("bee", (1.1, 9.1))


def test_a_task_passes_through_its_states_and_the_robot_goes_home_to_charge(tmp_path):
    mission = SiteMission(tmp_path, site(robots=[robot(endurance=100)], tasks=(FAR,)))
    for stage in (Stage.UNDER_WAY, Stage.WORKING, Stage.DONE):
        mission.run(until=lambda stage=stage: mission.task("far").state == stage)
    assert (mission.listed.value, mission.now) == (100, pytest.approx(17 + 5, abs=2))
    mission.run(until=lambda: mission.simulation.progress().activities == (Activity.CHARGING,))
    assert mission.simulation.progress().batteries[0] == pytest.approx(1 - 39 / 100, abs=0.02)


def test_a_task_waits_for_a_battery_and_is_done_once_that_is_charged(tmp_path):
    mission = SiteMission(tmp_path, site(robots=[robot(endurance=100, battery=0.3)], tasks=(FAR,)))
    mission.run(5)
    assert model.LOW_BATTERY in mission.task("far").reason
    mission.run(until=lambda: mission.listed.done)


def test_a_task_that_cannot_be_done_in_time_says_so_and_expires(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(replace(FAR, deadline=10),)))
    mission.run(5)
    assert model.TOO_LATE in mission.task("far").reason
    mission.run(6)
    assert (mission.task("far").state, mission.place()[0]) == (Stage.EXPIRED, 1.1)


@pytest.mark.parametrize(("rate", "floor_at", "word"), [(0.01, 0, "budget"), (0.004, 0.9, "floor")])
def test_a_task_that_is_too_risky_says_so_and_does_not_starve_silently(
    tmp_path, rate, floor_at, word
):
    risky = site(hazards=(Hazard("heat", rate, polygon=EVERYWHERE),), tasks=(FAR,))
    mission = SiteMission(tmp_path, risky, min_intact=floor_at, stuck_after=5)
    mission.run(8)
    assert word in mission.task("far").reason
    assert any("far has waited" in alert.message for alert in mission.status.alerts)


def test_a_failed_task_goes_to_another_robot_and_in_the_end_fails(tmp_path):
    mission = SiteMission(tmp_path, site(robots=TWO, tasks=(FAR,), attempts=3))
    for _ in range(3):
        mission.run(until=lambda: mission.task("far").state == Stage.UNDER_WAY)
        mission.run(1)
        mission.simulation.orders.end(mission.task("far").robot, False, "blocked")
        mission.step()
    state = mission.task("far")
    assert (state.state, state.failed_by[:2]) == (Stage.FAILED, ("ant", "bee"))
    assert "blocked" in state.reason


@pytest.mark.parametrize("layer", [MAP, "heat"])
def test_a_pair_that_is_cut_off_or_falls_below_the_floor_is_called_back(tmp_path, layer):
    calm = site(hazards=(Hazard("heat", 0.05, topic="heat"),), tasks=(FAR,))
    mission = SiteMission(tmp_path, calm, min_intact=0.9)
    mission.run(4)
    assert mission.is_out("ant", "far")
    mission.allocator.change_layer(layer, floor((10, 0, 14, 10)))
    mission.run(5, until=lambda: not mission.plan.under_way)
    assert not mission.plan.under_way
    assert any(event.robot == "ant" and event.level for event in mission.events)
    mission.run(10)
    assert mission.place()[0] < 1.7 and mission.task("far").state == Stage.WAITING


def test_the_queue_outlives_the_allocator_and_a_repeated_request_acts_once(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(Task("near", (3, 5), 9),)))
    mission.run(until=lambda: mission.listed.done)
    receipt = mission.loop.call("add_tasks", tasks=[FAR], request_id="one")
    mission.run(until=lambda: mission.task("far").state == Stage.WORKING)
    mission.restart_allocator()
    mission.run(until=lambda: mission.listed.done == 2)
    mission.restart_allocator()
    assert mission.loop.call("add_tasks", tasks=[FAR], request_id="one") == receipt
    with pytest.raises(InputError, match="another request"):
        mission.loop.call("cancel_task", name="far", request_id="one")
    mission.run(5)
    assert [state.state for state in mission.listed.tasks] == [Stage.DONE] * 2


def test_a_late_report_does_not_close_a_new_task_of_the_same_name(tmp_path):
    coordinator = SiteMission(tmp_path, site(tasks=(FAR,))).coordinator
    late = Attempt(coordinator.queue.open["far"].ticket, "far", "ant", True, "")
    coordinator.cancel("far", "")
    coordinator.add([FAR], "")
    assert not coordinator.queue.settle(late) and "far" in coordinator.queue.open


def test_a_request_that_fails_changes_nothing(tmp_path):
    coordinator = SiteMission(tmp_path, site(tasks=(FAR,))).coordinator
    good = replace(FAR, name="good")
    for bad, cause in ((FAR, "open already"), (Task("lost", (99, 0), 1), "off the map")):
        with pytest.raises(InputError, match=cause):
            coordinator.add([good, bad], "")
    fail_writes(coordinator.queue.store)
    with pytest.raises(StorageError):
        coordinator.add([good], "")
    assert list(coordinator.queue.open) == ["far"]


@pytest.mark.parametrize("danger", [1, 3])
def test_damage_comes_at_the_true_rate_and_too_much_of_it_is_noticed(danger):
    robots = [robot(f"r{number}") for number in range(20)]
    hazards, true = (
        (Hazard("h", 0.01, polygon=EVERYWHERE),),
        Simulated(danger=danger, repair_time=2),
    )
    risky = site(robots=robots, hazards=hazards, simulation=true)
    fleet, watch = SiteSimulation(risky, step=1), DamageWatch(UsageLog(None))
    for _ in range(500):
        fleet.step()
        facts = Facts(risky, {}, damaged=set(risky.robots) - fleet.world().ready_robots())
        watch.observe(facts, fleet.world(), (), fleet.time, fleet.time)
    mean = danger * watch.expected
    assert abs(watch.observed - mean) < 3 * np.sqrt(mean)
    assert bool(watch.warning) == (danger > 1)


def test_a_robot_that_failed_tries_again_if_the_others_are_too_risky(tmp_path):
    robots, heat = (robot(exposure={"h": 0.01}), TWO[1]), Hazard("h", 0.02, polygon=EVERYWHERE)
    mission = SiteMission(
        tmp_path, site(robots=robots, hazards=(heat,), tasks=(FAR,)), min_intact=0.9
    )
    mission.run(2)
    assert mission.simulation.orders.end("ant", False, "blocked")
    mission.run(model.OTHERS_FIRST - 1)
    assert not mission.plan.under_way
    mission.run(until=lambda: mission.is_out("ant", "far"))


def test_a_robot_whose_home_is_beside_a_wall_charges(tmp_path):
    wide, grid = robot(radius=0.65, endurance=60), floor((0, 0, 1, 10), resolution=0.05)
    mission = SiteMission(tmp_path, site(grid, [wide], tasks=(FAR,)))
    mission.run(until=lambda: mission.simulation.progress().activities == (Activity.CHARGING,))


def test_a_robot_with_no_way_home_is_named(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)))
    mission.run(until=lambda: mission.listed.done)
    assert not mission.coordinator.route_book.stranded()
    mission.allocator.change_layer(MAP, floor((10, 0, 11, 10)))
    mission.run(1)
    assert mission.coordinator.route_book.stranded() == ["ant"]


def test_a_robot_that_is_off_its_route_gets_a_new_one_and_crosses_no_wall(tmp_path):
    grid = floor((8, 0, 10, 8))
    mission = SiteMission(tmp_path, site(grid, tasks=(FAR,)))
    mission.run(until=lambda: mission.listed.done)
    mission.add(Task("next", (18, 1), 100, duration=5))
    mission.run(until=lambda: mission.is_out("ant", "next"))
    mission.restart_fleet()
    mission.run(
        until=lambda: mission.listed.done == 2 or grid.values[grid.cells(mission.place())].any()
    )
    assert mission.listed.done == 2


def test_a_task_that_is_added_both_ways_is_done_once(tmp_path):
    mission = SiteMission(tmp_path, site())
    mission.add(FAR)
    mission.site = site(tasks=(FAR,))
    mission.restart_allocator()
    mission.run(until=lambda: mission.listed.done)
    mission.restart_allocator()
    assert not mission.coordinator.queue.open
