"""Hazards and closed areas that are drawn during a shift."""

import math
from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.core import InputError
from irmrta_ros.domain.areas import Area
from irmrta_ros.domain.tasks import Stage, Task
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.mask import HIGHEST, hazard_mask
from support.mission import fail_writes
from support.nav2_mission import Nav2Mission
from support.small_sites import SiteMission, floor, robot, site

FAR = Task("far", (18, 5), 1000)


def box(name, left, bottom, right, top, **keys):
    return Area(name, polygon=(left, bottom, right, bottom, right, top, left, top), **keys)


PATCH, BAND = box("patch", 9, 2, 12, 8), box("band", 6, 0, 14, 10)


def draw(mission, area, request_id=""):
    return mission.loop.call("add_area", area=area, request_id=request_id)


def track(mission, until):
    places = []
    mission.run(until=lambda: places.append(mission.place()) or until())
    return np.array(places)


def names(mission):
    return [area.name for area in mission.loop.latest["areas"].areas]


@pytest.mark.parametrize("look_ahead", [False, True])
@pytest.mark.parametrize("rate", [0.0, 0.1])
def test_a_robot_under_way_goes_round(tmp_path, rate, look_ahead):
    mission = SiteMission(
        tmp_path, site(tasks=(FAR,)), learning="habits", look_ahead=look_ahead, plan_time=0.0
    )
    mission.run(3)
    draw(mission, replace(PATCH, rate=rate))
    x, y = track(mission, lambda: mission.listed.done).T
    assert not np.any((abs(x - 10.5) < 1.5) & (abs(y - 5) < 3))
    assert mission.loop.call("lift_area", name="patch").message == "patch is lifted."
    x, y = track(mission, lambda: mission.place()[0] < 2).T
    assert np.any((abs(x - 10.5) < 1.5) & (abs(y - 5) < 3))


def test_a_robot_that_is_shut_in_drives_out_on_the_side_of_its_home(tmp_path):
    mission = SiteMission(tmp_path, site(floor((7, 0, 8, 8)), tasks=(FAR,)))
    mission.run(until=lambda: mission.place()[0] > 12.5)
    draw(mission, BAND)
    places = track(mission, lambda: mission.place()[0] < 2)
    assert places[:, 0].max() < 14 and "no route" in mission.task("far").reason
    assert mission.site.ground.passable(0.2).flat[mission.site.ground.map.cells(places)].all()


def test_the_way_out_enters_no_other_closed_area(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(replace(FAR, at=(12.5, 5), duration=500),)))
    mission.run(15)
    draw(mission, PATCH)
    draw(mission, box("end", 12, 0, 20, 10))
    x, y = track(mission, lambda: mission.place()[0] < 2).T
    assert not np.any((abs(x - 10.5) < 1.4) & (abs(y - 5) < 2.9))


def test_a_robot_that_cannot_leave_a_closed_area_is_an_alert(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(replace(FAR, duration=500),)))
    mission.run(20)
    draw(mission, BAND)
    draw(mission, Area("spot", circle=(18, 5, 1)))
    mission.run(30)
    assert mission.place()[0] > 17
    assert "ant stands in a closed area" in [alert.message for alert in mission.status.alerts]


def test_the_way_out_counts_as_risk(tmp_path):
    heat = Hazard("heat", 0.002, polygon=BAND.corners)
    mission = SiteMission(tmp_path, site(hazards=(heat,), tasks=(FAR,), margin=0))
    mission.run(until=lambda: mission.place()[0] > 12.5)
    draw(mission, BAND)
    mission.run(until=lambda: not mission.plan.under_way)
    metres = mission.place()[0] - 6
    assert metres > 4 and -math.log(mission.status.true_intact) == pytest.approx(
        0.002 * metres, 0.2
    )


def test_an_area_lasts_its_time_through_restarts_and_jumps_of_the_clock(tmp_path):
    mission = SiteMission(tmp_path, site())
    mission.step()
    draw(mission, replace(BAND, duration=100))
    draw(mission, PATCH)
    mission.add(FAR)
    mission.run(30)
    mission.loop.clock_offset = 5000.0
    mission.run(30)
    mission.loop.clock_offset = -5000.0
    mission.restart_allocator()
    mission.run(38)
    assert names(mission) == ["band", "patch"] and not mission.told("sends")
    mission.run(14)
    assert names(mission) == ["patch"] and mission.is_out("ant", "far")


def test_the_time_of_an_area_runs_on_in_an_outage(tmp_path):
    mission = SiteMission(tmp_path, site())
    draw(mission, replace(BAND, duration=100))
    mission.step()
    mission.loop.remove(mission.allocator)
    mission.run(110)
    mission.restart_allocator()
    mission.step()
    assert not names(mission)


def test_an_area_is_closed_even_if_the_disk_fails(tmp_path):
    mission = SiteMission(tmp_path, site(tasks=(FAR,)))
    mission.step()
    fail_writes(mission.store)
    assert "could not be stored" in draw(mission, BAND).message
    mission.run(30)
    assert mission.place()[0] < 6


def test_a_drawn_hazard_damages_simulated_robots(tmp_path):
    mission = SiteMission(tmp_path, site())
    mission.step()
    assert "the home of ant" in draw(mission, Area("fire", 1.0, circle=(1, 5, 2))).message
    mission.run(until=lambda: mission.told("damaged"))


def test_the_bridge_takes_in_a_hazard_that_comes_and_goes_on_the_way(tmp_path):
    mission = Nav2Mission(tmp_path, site(hazards=(Hazard("old", 0.001, circle=(4, 5, 1)),)))
    mission.add(FAR)
    mission.run(until=lambda: mission.at.real > 4)
    draw(mission, replace(BAND, rate=0.004, duration=8))
    mission.run(until=lambda: not mission.task("far").state.open)
    assert mission.task("far").state == Stage.DONE and not mission.warnings


def test_nav2_is_told_that_a_closed_area_is_dear():
    mask = hazard_mask(closed := site().with_areas((PATCH,)))
    assert (
        set(mask[closed.ground.kept_out]) == {HIGHEST} and not mask[~closed.ground.kept_out].any()
    )


@pytest.mark.parametrize(
    ("area", "cause"),
    [
        (PATCH, "'patch' already"),
        (replace(PATCH, name="heat", rate=1), "'heat' already"),
        (replace(PATCH, name="battery", rate=1), "cannot be called"),
        (box("lost", 90, 90, 99, 99), "off the map"),
        (Area("shapeless"), "circle and polygon"),
        (Area("wild", circle=(1, math.nan, 1)), "within"),
        (Area("crossed", polygon=(0, 0, 5, 5, 5, 0, 0, 5)), "crosses itself"),
    ],
)
def test_a_bad_area_changes_nothing(tmp_path, area, cause):
    mission = SiteMission(tmp_path, site(hazards=(Hazard("heat", 0.1, circle=(4, 9, 1)),)))
    assert draw(mission, PATCH, "1") == draw(mission, PATCH, "1")
    with pytest.raises(InputError, match=cause):
        draw(mission, area)
    assert mission.store.orders.areas == mission.coordinator.site.areas == (PATCH,)


def test_an_area_whose_name_the_site_file_has_taken_is_lifted_with_a_warning(tmp_path):
    mission = SiteMission(tmp_path, site())
    draw(mission, PATCH)
    mission.site = site(robots=[robot()], hazards=(Hazard("patch", 0.1, circle=(4, 9, 1)),))
    mission.restart_allocator()
    assert not names(mission) and mission.told("patch is lifted")[0].level
