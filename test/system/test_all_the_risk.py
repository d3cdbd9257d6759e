"""Rule 8, against closed forms: a band of heat crosses the floor from x = 8 to 12."""

import math

import pytest

from irmrta_ros.domain.health import Level
from irmrta_ros.domain.tasks import Task
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.description import Simulated
from irmrta_ros.sites.standing import HORIZON
from support.small_sites import SiteMission, robot, site

RATE = 0.01
BAND = Hazard("heat", RATE, polygon=((8, 0), (12, 0), (12, 10), (8, 10)))
FAR = Task("far", (18.1, 5.1), 100)


def mission_in(folder, *tasks, **options):
    """Robots are never really damaged, so that each test runs its course."""
    robots = robot(can=("x",)), robot("bee", (1.1, 9.1), can=("y",))
    calm = Simulated(danger=0)
    return SiteMission(
        folder,
        site(robots=robots, hazards=(BAND,), tasks=tasks, simulation=calm, margin=0),
        **options,
    )


def alerts(mission):
    return " ".join(alert.message for alert in mission.status.alerts)


@pytest.mark.parametrize("called_back", [False, True])
def test_the_way_home_is_shown(tmp_path, called_back):
    mission = mission_in(tmp_path, Task("far", FAR.at, 100, needs=("x",)))
    mission.run(until=lambda: mission.place()[0] > 16)
    if called_back:
        mission.loop.call("cancel_pair", robot="ant")
    mission.run(until=lambda: not mission.plan.under_way)
    mission.run(1)
    assert mission.status.true_intact == pytest.approx(math.exp(-4 * RATE), abs=1e-3)
    mission.run(until=lambda: mission.place()[0] < 7)
    assert mission.status.true_intact == 1


def test_the_floor_counts_a_robot_on_its_way_home(tmp_path):
    mission = mission_in(tmp_path, Task("far", FAR.at, 100, needs=("x",)), min_intact=0.915)
    mission.run(until=lambda: mission.listed.done)
    mission.add(Task("next", (18.1, 9.1), 100, needs=("y",)))
    mission.run(2)
    assert not mission.plan.under_way and "that counts ant" in mission.task("next").reason
    mission.run(until=lambda: mission.plan.under_way)
    assert mission.place()[0] < 9.2 and mission.status.true_intact >= 0.915


def test_a_robot_that_is_stopped_in_a_hazard_is_counted_named_and_brought_out(tmp_path):
    mission = mission_in(tmp_path, Task("far", FAR.at, 100, needs=("x",)))
    mission.run(until=lambda: mission.place()[0] > 9.5)
    receipt = mission.loop.call("set_robot_service", robot="ant", in_service=False)
    assert "stands in heat" in receipt.message and "irmrta home" in receipt.message
    stopped_at = mission.place()[0]
    mission.run(10)
    assert mission.place()[0] == stopped_at and "ant stands in heat" in alerts(mission)
    assert mission.status.true_intact == pytest.approx(math.exp(-RATE * HORIZON))
    mission.loop.call("set_robot_service_home_first", robot="ant", in_service=False)
    mission.restart_allocator()
    mission.run(15)
    assert mission.place()[0] < 2 and mission.plan.out_of_service == ("ant",)
    assert (mission.status.true_intact, alerts(mission)) == (1, "")


def test_a_robot_beside_a_task_is_charged_only_for_what_the_task_adds(tmp_path):
    mission = mission_in(tmp_path, Task("far", FAR.at, 100, needs=("x",), duration=3))
    mission.run(until=lambda: mission.task("far").state == "working")
    mission.add(Task("small", (17.1, 5.1), 2, needs=("x",)))  # worth less than the way home costs
    mission.run(10)
    assert mission.listed.done == 2


def test_a_flat_battery_is_no_damage(tmp_path):
    mission = SiteMission(tmp_path, site(robots=[robot(endurance=100)], tasks=(FAR,)))
    mission.run(5)
    mission.simulation._robots[0].battery = 0.0
    mission.run(2)
    assert "flat battery" in alerts(mission) and mission.listed.observed_damage == 0
    (alert,) = (alert for alert in mission.status.alerts if "has a flat battery" in alert.message)
    assert (alert.kind, alert.robot) == ("fault", "ant")


def test_a_robot_that_stands_in_a_strong_hazard_that_is_everywhere_is_named(tmp_path):
    wear = Hazard("wear", 0.0015, polygon=((0, 0), (20, 0), (20, 10), (0, 10)))
    mission = SiteMission(tmp_path, site(hazards=(wear,), tasks=(FAR,)))
    mission.run(5)
    assert not alerts(mission)
    mission.loop.call("set_robot_service", robot="ant", in_service=False)
    assert "ant stands in wear" in alerts(mission)


def test_a_damaged_robot_is_named_and_has_nothing_more_to_lose(tmp_path):
    mild = Hazard("fire", 0.001, circle=(18, 5, 2))
    harsh = site(hazards=(mild,), simulation=Simulated(danger=1e4))
    mission = SiteMission(tmp_path, harsh)
    mission.add(Task("t", (18, 5), 1000, duration=5))
    mission.run(until=lambda: mission.told("damaged"))
    mission.run(2)
    event = next(event for event in mission.events if event.kind == "damaged")
    assert (event.level, event.robot, event.round) == (Level.WARN, "ant", 1)
    assert mission.dispatcher.fleet.estimator.estimate.idle_survival == {}
