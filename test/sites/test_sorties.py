import math

import numpy as np
import pytest

from irmrta_ros.cli.site_estimate import estimate_site
from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.tasks import Task
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites import model
from irmrta_ros.sites.routing import Costs
from irmrta_ros.sites.site import KEEPOUT
from support.small_sites import floor, robot, site

BAND = Hazard("heat", 0.01, polygon=((8, 0), (12, 0), (12, 10), (8, 10)))
FAR = Task("far", (18.1, 5.1), 100)
DOOR = (9.5, 0, 10.5, 4.5), (9.5, 5.5, 10.5, 10)  # a metre wide


@pytest.mark.parametrize("resolution", [0.25, 0.05])
def test_survival_and_reward_have_their_closed_forms_on_any_grid(resolution):
    hazards = BAND, Hazard("fumes", 0.002, circle=(18.1, 5.1, 1.5))
    ant = robot(speed=0.5, exposure={"heat": 0.25}, repair_cost=80)
    task = Task("far", FAR.at, 100, duration=30)
    site_estimate = estimate_site(
        site(floor(resolution=resolution), [ant], hazards=hazards, tasks=(task,), margin=0)
    )
    heat, fumes = 0.01 * 0.25 * 2 * 4 / 0.5, 0.002 * (2 * 1.5 / 0.5 + 30)
    survival, features = math.exp(-heat - fumes), site_estimate.problem.features
    assert site_estimate.problem.survival.item() == pytest.approx(survival, rel=2e-3)
    reward = 100 - 0.3 * 2 * 17 - 80 * (1 - survival)
    assert site_estimate.problem.rewards.item() == pytest.approx(reward, rel=5e-3)
    found = [features[name].item() for name in ("distance", "time", "heat", "fumes")]
    assert found == pytest.approx([17, 34, heat, fumes], rel=0.02)


def test_a_route_goes_around_a_hazard_only_when_that_pays():
    pool = Hazard("acid", 0.01, circle=(10, 5, 3))
    robots = robot("dear", repair_cost=100), robot("cheap", repair_cost=0.1)
    problem = estimate_site(site(robots=robots, hazards=(pool,), tasks=(FAR,), margin=0)).problem
    assert problem.survival[:, 0] == pytest.approx([1, math.exp(-0.12)], abs=0.005)
    assert problem.features["distance"][0, 0] > 19 > problem.features["distance"][1, 0]


@pytest.mark.parametrize(
    ("keys", "task", "reason"),
    [
        ({}, {"needs": ("valve",)}, "valve"),
        ({"radius": 0.55}, {}, model.NO_ROUTE),
        ({"speed": 0.6}, {"deadline": 37, "duration": 10}, model.TOO_LATE),
        ({"endurance": 48}, {"duration": 10}, model.SMALL_BATTERY),
        ({"endurance": 100, "battery": 0.6, "reserve": 0.3}, {}, model.LOW_BATTERY),
    ],
)
def test_a_pair_is_forbidden_with_its_reason(keys, task, reason):
    able, tasks = robot("able", can=("valve",), endurance=50), (Task("t", FAR.at, 100, **task),)
    both = estimate_site(site(floor(*DOOR), [robot(**keys), able], tasks=tasks))
    assert both.problem.allowed[:, 0].tolist() == [False, True]
    alone = estimate_site(site(floor(*DOOR), [robot(**keys)], tasks=tasks))
    assert reason in alone.why_unreachable("t").message


def test_a_keepout_mask_on_another_grid_is_driven_around():
    mask = floor((9, 2, 11, 10), resolution=0.5)
    points = estimate_site(site(keepout=mask, tasks=(FAR,))).route(Assignment("ant", "far"))
    assert not mask.values[mask.cells(np.linspace(points[:-1], points[1:], 99))].any()


def test_a_task_beside_a_wall_is_done_from_within_reach_but_not_through_the_wall():
    wall, near = (10, 0, 10.25, 10), Task("near", (9.9, 5.1), 100)
    tasks = near, Task("behind", (10.3, 5.1), 100)
    assert not estimate_site(site(floor(wall), tasks=tasks)).problem.allowed.any()
    allowed = estimate_site(site(floor(wall), tasks=tasks, reach=2)).problem.allowed
    assert allowed.tolist() == [[True, False]]


@pytest.mark.parametrize(
    ("needs", "words"), [("ab", "both a and b"), ("abc", "all of a and b and c")]
)
def test_needs_that_no_one_robot_meets_are_named_together(needs, words):
    robots = robot("ant", can=("a", "c")), robot("bee", can=("b",))
    found = estimate_site(site(robots=robots, tasks=(Task("t", FAR.at, 100, needs=tuple(needs)),)))
    assert found.why_unreachable("t").message.endswith(f"no one robot has {words}")


def test_each_task_that_is_cut_off_gets_its_cause_though_another_has_some_robot():
    walls, robots = (*DOOR, (15, 0, 15.5, 10)), (robot("wide", radius=0.55), robot("slim"))
    found = estimate_site(site(floor(*walls), robots, tasks=(Task("t", (13, 5), 100), FAR)))
    assert "walls cut it off from slim" in found.why_unreachable("far").message


def test_a_new_keepout_is_news_once():
    before, mask = site(tasks=(FAR,)), floor((9, 0, 11, 10))
    after = before.with_layer(KEEPOUT, mask)
    assert after.with_layer(KEEPOUT, floor((9, 0, 11, 10))) is after
    assert estimate_site(before).problem.allowed.any() > estimate_site(after).problem.allowed.any()


def test_a_robot_that_the_site_lacks_is_named():
    other = estimate_site(site(robots=[robot("ants")]))
    with pytest.raises(InputError, match=r"unknown robot 'ants' \(did you mean 'ant'"):
        model.SiteModel(model.Facts(site(), {}), Costs()).estimate(other.estimate.world)


def test_a_home_in_a_keepout_is_the_cause():
    found = estimate_site(site(keepout=floor((0, 3, 3, 7)), tasks=(FAR,)))
    assert found.why_unreachable("far").message.endswith("its home: its home is in a keepout")
