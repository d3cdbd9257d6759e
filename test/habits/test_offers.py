"""The rules that are offered after an edit."""

import math

import numpy as np
import pytest

from irmrta_ros.core import Problem
from irmrta_ros.domain.model import SITE_FEATURES
from irmrta_ros.domain.rules import Rule
from irmrta_ros.files.site_file import read_site
from irmrta_ros.habits.offers import Review, choose, likeliest, removals_suggest_caution
from support.operators import Operator
from support.reference import ROOT
from support.small_sites import SiteMission

ROBOTS, TASKS = ("s1", "s2", "big"), ("boiler", "flue", "tank")
HEAT, LEAKS = Rule("never", ("scout",), hazard="heat"), Rule("first", kinds=("leak",))


def review(proposed, chosen, battery=90):
    features = dict.fromkeys(SITE_FEATURES, np.ones((3, 3)))
    features |= {"battery": np.full((3, 3), battery), "heat": np.tile([0.1, 0.1, 0], (3, 1))}
    names = {"robots": ROBOTS, "targets": TASKS, "kinds": ("inspect", "valve", "leak")}
    problem = Problem(np.ones((3, 3)), np.full((3, 3), 0.9), features=features, **names)
    return Review(problem, {"s1": "scout", "s2": "scout"}, frozenset(proposed), frozenset(chosen))


def offered(*reviews, in_force=()):
    return choose(likeliest(reviews, in_force), in_force)


def test_one_removal_has_several_meanings_and_a_second_tells_them_apart():
    first, second = review([(0, 0)], []), review([(1, 1)], [])
    assert offered(first)[:2] == (Rule("never", ("s1",), ("boiler",)), HEAT)
    assert offered(first, second)[0] == HEAT and offered(first, second, in_force=(HEAT,)) == ()


def test_what_the_operator_has_let_pass_rules_explanations_out():
    everyone = Rule("never", hazard="heat")
    assert offered(review([(2, 0)], []), review([(0, 0)], []))[0] == everyone
    assert everyone not in offered(review([(2, 0)], [(2, 0)]), review([(0, 0)], []))


def test_a_threshold_lies_between_what_was_refused_and_what_was_accepted():
    found = offered(review([(0, 2)], [(0, 2)], battery=44), review([(0, 2)], [], battery=35))
    assert [rule.battery_below for rule in found if rule.battery_below] == [0.4]


def test_a_swap_of_tasks_or_of_robots_offers_what_was_chosen():
    assert LEAKS in offered(review([(2, 0)], [(2, 2)]), review([(0, 1)], [(0, 2)]))
    swaps = review([(0, 2)], [(2, 2)]), review([(1, 2)], [(2, 2)])
    assert Rule("prefer", ("big",), kinds=("leak",)) in offered(*swaps)


def test_removals_count_as_caution_only_if_no_rule_explains_them():
    in_heat = [review([pair], []) for pair in ((0, 0), (1, 1), (0, 1))]
    all_over = [review([pair], []) for pair in ((0, 0), (1, 1), (2, 2))]
    assert not removals_suggest_caution(in_heat) and not removals_suggest_caution(all_over[:2])
    assert removals_suggest_caution(all_over)


@pytest.mark.parametrize("policies", [(HEAT, LEAKS, Rule("never", battery_below=0.8)), ()], ids=len)
def test_an_operators_policies_on_the_plant_become_rules_and_approvals_nothing(policies):
    plant = read_site(ROOT / "config/sites/plant.yaml")
    options = {"look_ahead": True, "plan_time": 0.0, "estimate_period": 5.0}
    mission = SiteMission(None, plant, math.inf, "habits", **options)
    operator = Operator(mission, policies, seed=0, slips=0.1 * bool(policies))
    while len(operator.reviews) < 30:
        operator.step()
    assert set(operator.taken) == set(operator.corrections) and bool(operator.taken) == bool(
        policies
    )
    assert max(operator.corrections.values(), default=0) <= 3
    assert not any(corrected for stated, corrected in operator.reviews if stated)
    assert not mission.loop.latest["habits"].habits and bool(operator.offers_seen) == bool(policies)
    assert mission.supervision.revision.values.least_survival == pytest.approx(0.8, abs=0.02)
