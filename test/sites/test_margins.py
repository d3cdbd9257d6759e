import math

import numpy as np
import pytest

from irmrta_ros.cli.site_estimate import estimate_site
from irmrta_ros.core import InputError
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.rules import Effect, Rule
from irmrta_ros.domain.tasks import Task, TaskState
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.maps.margins import fringe
from irmrta_ros.sites import model
from irmrta_ros.sites.fleet_orders import site_world
from irmrta_ros.sites.mask import hazard_mask
from irmrta_ros.sites.routing import Costs, Routing
from support.small_sites import floor, robot, site

FAR = Task("far", (18.1, 5.1), 100)
POOL = Hazard("acid", 0.01, circle=(10, 5, 3))


def way_to_far(place):
    """Points of the route, close together."""
    (ant,) = place.description.robots
    corners = Routing().route(place, Costs(), ant, ant.at, FAR.at)
    return np.linspace(corners[:-1], corners[1:], 50).reshape(-1, 2)


@pytest.mark.parametrize("seed", range(3))
def test_a_fringe_covers_the_margin_and_little_more(seed):
    grid = floor(resolution=0.05, size=(4, 3))
    layer = 100 * (np.random.default_rng(seed).random(grid.values.size) < 0.002).astype(np.int8)
    centres = grid.centres(np.arange(layer.size))
    gaps = np.linalg.norm(centres[:, None] - centres[layer > 0], axis=2).min(axis=1)
    found = fringe(layer, grid, 0.4, walls=False)
    assert (found[(gaps > 0) & (gaps < 0.401)] >= 25).all()
    assert not found[(gaps == 0) | (gaps > 0.46)].any()


def test_a_hazard_has_no_margin_behind_a_wall():
    heat = Hazard("heat", 1, polygon=((0, 0), (5, 0), (5, 10), (0, 10)))
    place = site(floor((5, 0, 5.1, 5), resolution=0.05), hazards=(heat,))
    behind, beside = place.counted_strengths([(5.2, 2), (5.2, 8)])[:, 0]
    assert behind == 0 < beside < 1


@pytest.mark.parametrize(("keys", "gap"), [({}, 0.4), ({"margin": 1}, 1), ({"margin": 0}, 0)])
def test_a_route_leaves_the_margin_to_hazards_and_to_walls(keys, gap):
    way = way_to_far(site(floor(resolution=0.05), hazards=(POOL,), **keys))
    assert gap - 0.06 < np.hypot(*(way - (10, 5)).T).min() - 3 < gap + 0.2
    way = way_to_far(site(floor((9, 0, 11, 8), resolution=0.05), **keys))
    beyond = np.maximum(abs(way - (10, 4)) - (1, 4), 0)
    assert gap - 0.1 < np.hypot(*beyond.T).min() - 0.3 < gap + 0.2


def test_where_there_is_no_room_a_robot_passes_and_the_risk_of_straying_is_counted():
    heat = Hazard("heat", 0.01, polygon=((8, 5.45), (12, 5.45), (12, 10), (8, 10)))
    grid, never = floor((8, 0, 12, 5), resolution=0.05), (Rule(effect=Effect.NEVER, hazard="heat"),)
    chances = []
    for margin in (0, 0.4):
        place = site(grid, hazards=(heat,), tasks=(FAR,), rules=never, margin=margin)
        problem = estimate_site(place).problem
        assert problem.allowed.all() and not place.strengths(way_to_far(place)).any()
        chances.append(problem.survival.item())
    assert chances[0] == 1 and math.exp(-0.08) < chances[1] < math.exp(-0.02)


def test_a_strong_hazard_does_not_press_a_route_against_a_wall():
    heat = Hazard("heat", 0.5, polygon=((8, 5.9), (12, 5.9), (12, 10), (8, 10)))
    way = way_to_far(site(floor((8, 0, 12, 5), resolution=0.05), hazards=(heat,)))
    between = way[abs(way[:, 0] - 10) < 2, 1]
    assert between.min() > 5 + 0.3 + 0.25 and between.max() < 5.8


def test_no_margin_closes_a_door():
    door = floor((9.5, 0, 10.5, 4.65), (9.5, 5.35, 10.5, 10), resolution=0.05)
    assert len(way_to_far(site(door, margin=5)))


def test_a_battery_has_to_last_at_the_measured_pace():
    place = site(robots=[robot(endurance=50)])
    world = site_world(place, [FAR], ["ready"], np.array([(1.1, 5.1)]), [""])
    for speed, delay, lasts in (1, 0, True), (0.7, 0, False), (1, 6, False):
        progress = Progress(paces={"ant": [speed, delay, speed, delay]})
        facts = model.Facts(place, {"far": TaskState(FAR)}, progress)
        estimate = model.SiteModel(facts, Costs()).estimate(world)
        assert estimate.forbidden[model.SMALL_BATTERY].item() != lasts


def test_risk_is_counted_at_the_slow_pace_and_time_at_the_typical_one():
    heat = Hazard("heat", 0.001, polygon=((14, 0), (20, 0), (20, 10), (14, 10)))
    place, progress = site(hazards=(heat,), margin=0), Progress(paces={"ant": [0.5, 3, 0.25, 9]})
    world = site_world(place, [FAR], ["ready"], np.array([(1.1, 5.1)]), [""])
    facts = model.Facts(place, {"far": TaskState(FAR)}, progress)
    found = model.SiteModel(facts, Costs()).estimate(world).features
    assert found["time"].item() == pytest.approx(17 / 0.5 + 3)
    assert found["heat"].item() == pytest.approx(0.001 * (2 * 4.125 / 0.25 + 9))


@pytest.mark.parametrize("paces", [{"a": [0, 0, 1, 0]}, [1], {"a": [1]}, {"a": [1, "x", 1, 1]}])
def test_a_pace_that_is_no_pace_is_refused(paces):
    with pytest.raises(InputError, match="pace"):
        Progress(paces=paces)


def test_the_mask_makes_hazards_dear_and_forbids_nothing():
    wear = Hazard("wear", 0.01, polygon=((0, 0), (20, 0), (20, 10), (0, 10)))
    place = site(hazards=(POOL, wear, Hazard("fire", 9, circle=(16, 5, 1))))
    cells = place.ground.map.cells([(1, 1), (10, 8.2), (10, 5), (16, 5)])
    outside, near, inside, worst = hazard_mask(place)[cells]
    assert 0 == outside < near < inside < worst < 99
