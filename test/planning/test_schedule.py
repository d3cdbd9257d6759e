import math
from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.core import RiskParameters
from irmrta_ros.planning import Battery, Job, Vehicle, schedule
from support.plan_reference import FEATURES, SLACK, best_worth, random_case, replay

LINE = abs(np.arange(21.0)[:, None] - np.arange(21))  # place n is n seconds along a line


def planned(vehicles, jobs, iterations=60, **options):
    """A plan that repeats, and that has been replayed."""
    plan = schedule(vehicles, jobs, deadline=math.inf, iterations=iterations, **options)
    limits = {key: options[key] for key in options.keys() & {"risk", "min_intact", "half_life"}}
    replay(vehicles, jobs, plan, **limits)
    return plan


@pytest.mark.parametrize("features", [(), *[(name,) for name in FEATURES], FEATURES], ids="+".join)
def test_small_cases_reach_the_best_of_an_exhaustive_search(features):
    for seed in range(4):
        vehicles, jobs = random_case(seed, 1 + seed % 2, 5, features)
        assert planned(vehicles, jobs, 250).worth >= best_worth(vehicles, jobs) - SLACK


def test_so_does_one_vehicle_whose_sorties_are_limited():
    for seed in range(6):
        vehicles, jobs = random_case(seed, 1, 5, ["hazards", "windows"])
        plan = planned(vehicles, jobs, 250, risk=RiskParameters(delta=math.exp(-0.1)))
        assert plan.worth >= best_worth(vehicles, jobs, most_hazard=0.1) - SLACK


@pytest.mark.parametrize("seed", range(12))
def test_larger_plans_keep_every_limit(seed):
    random = np.random.default_rng(seed)
    features = [name for name in FEATURES if name == "hazards" or random.random() < 0.7]
    vehicles, jobs = random_case(seed, random.integers(2, 9), 40, features)
    vehicles[0] = replace(vehicles[0], first=3)
    risk = RiskParameters(random.uniform(0.6, 1.4), 1, random.uniform(0.6, 0.85))
    plan = planned(vehicles, jobs, risk=risk, min_intact=random.choice([0, 0.8]))
    assert 3 < len(jobs) - len(plan.left_out) < len(jobs)


@pytest.mark.parametrize("seed", range(6))
def test_matrices_need_no_symmetry_no_triangles_and_no_way_between_all_places(seed):
    random = np.random.default_rng(seed)
    seconds = random.choice([1, 3, 20, np.inf], (12, 12))
    seconds[0, 1] = 1
    vehicles, jobs = [Vehicle(0, 1, seconds, 25)] * 2, [Job(n, n) for n in range(2, 12)]
    assert planned(vehicles, jobs).value > 0


def test_a_search_that_is_stopped_at_once_still_gives_a_valid_plan():
    vehicles, jobs = random_case(0, 6, 60)
    start, risk = [range(n, 60, 6) for n in range(6)], RiskParameters()
    plan = schedule(vehicles, jobs, deadline=1e-9, start=start, risk=risk)
    replay(vehicles, jobs, plan, risk=risk)
    assert plan.iterations == 0


def test_a_seed_repeats():
    case = random_case(1, 3, 30)
    assert planned(*case, seed=5) == planned(*case, seed=5) != planned(*case, seed=6)


def test_nothing_to_plan():
    assert planned([], [Job(0, 1)]).left_out == [0]
    assert planned([Vehicle(0, 3, LINE)], []).sequences == [[]]
    assert planned([Vehicle(0, 20, LINE, until=5)], [Job(1, 1)]).left_out == [0]
    stranded = schedule([Vehicle(0, 1, [[0, np.inf], [1, 0]])], [Job(0, 1)], iterations=5)
    assert stranded.left_out == [0] and stranded.steps[0][0].arrive == math.inf


def test_it_charges_just_enough_for_a_job_that_the_battery_would_not_last_for():
    vehicle = Vehicle(0, 0, LINE, battery=Battery(charge=10, capacity=50, rate=2))
    charging, job, _ = planned([vehicle], [Job(15, 1, duration=4), Job(20, 9, duration=11)]).steps[
        0
    ]
    assert (charging.job, charging.finish, charging.charge, job.job) == (None, 12, 34, 0)


def test_a_job_waits_for_a_better_vehicle_that_will_soon_be_free():
    far, near = Vehicle(0, 0, LINE, cost=LINE), Vehicle(19, 19, LINE, ready=5, cost=LINE)
    assert planned([far, near], [Job(20, 100)]).sequences == [[], [0]]
    assert planned([far, replace(near, ready=50)], [Job(20, 100, latest=30)]).sequences == [[0], []]


@pytest.mark.parametrize("limit", [{"risk": RiskParameters()}, {"min_intact": 0.8}])
def test_sorties_that_do_not_fit_together_take_turns(limit):
    vehicles = [Vehicle(0, 0, LINE, work_hazard=[0.015] * 21)] * 2
    jobs = [Job(5, 9, duration=10, vehicles=[0], latest=15), Job(5, 8, duration=10, vehicles=[1])]
    assert [steps[0].leave for steps in planned(vehicles, jobs, **limit).steps] == [0, 15]
    jobs[1] = replace(jobs[1], latest=15)
    assert planned(vehicles, jobs, **limit).left_out == [1]


def test_a_first_job_is_done_whatever_the_limits_and_takes_its_part_of_the_budget():
    vehicle = Vehicle(0, 0, LINE, work_hazard=[0.01] * 21)
    jobs = [Job(5, 1, duration=30, latest=2, vehicles=[]), Job(1, 9, duration=1, vehicles=[1])]
    plan = planned([replace(vehicle, first=0), vehicle], jobs, risk=RiskParameters())
    assert plan.sequences == [[0], [1]] and plan.steps[1][0].leave == 35


def test_a_start_is_mended_and_is_left_only_for_a_clear_gain():
    vehicles = [Vehicle(0, 0, LINE, cost=LINE), Vehicle(1, 1, LINE, cost=LINE)]
    jobs = [Job(9, 100), Job(20, 100, latest=1), Job(0, 5, vehicles=[0])]
    kept = planned(vehicles, jobs, start=[[1, 0], []], least_gain=3)
    assert [set(sequence) for sequence in kept.sequences] == [{0, 2}, set()]
    assert planned(vehicles, jobs, start=[[1, 0], []], least_gain=1).sequences == [[2], [0]]


def test_a_start_that_no_longer_fits_is_cut_short_if_there_is_no_time_to_mend_it():
    vehicles, jobs = random_case(0, 2, 60)
    plan = schedule(vehicles, jobs, deadline=1e-9, start=[range(30), range(30, 60)])
    replay(vehicles, jobs, plan)


def test_no_way_is_inf_in_the_plan():
    apart = [[0, math.inf], [math.inf, 0]]
    plan = schedule([Vehicle(0, 0, apart, cost=apart, first=0)], [Job(1, 10)], deadline=0.01)
    assert plan.worth == -math.inf and plan.steps[0][-1].leave == math.inf


def test_a_step_has_the_hazard_of_its_drive_and_its_work():
    vehicle = Vehicle(0, 0, LINE, hazard=LINE / 1000, work_hazard=[0.002] * 21)
    work, home = planned([vehicle], [Job(5, 9, duration=10)]).steps[0]
    assert (work.hazard, home.hazard) == pytest.approx((0.025, 0.005))


def test_the_first_plan_takes_the_safer_of_two_jobs_that_exclude_each_other():
    vehicle = Vehicle(10, 10, LINE, work_hazard=[0.05] * 10 + [0] * 11)
    jobs = [Job(5, 10, duration=5, latest=10), Job(15, 9, duration=5, latest=10)]
    assert planned([vehicle], jobs, iterations=0).sequences == [[1]]


def test_the_first_plan_takes_two_quick_jobs_before_a_slow_one():
    jobs = [Job(1, 10, duration=seconds) for seconds in (18, 8, 8)]
    assert planned([Vehicle(0, 0, LINE, until=20)], jobs, iterations=0).left_out == [0]
