"""`min_intact` and `preference`, against the plain methods of reference.py."""

import itertools
import math
from functools import partial

import numpy as np
import pytest

from irmrta_ros.core import (
    InputError,
    Problem,
    RiskParameters,
    Status,
    allocate,
    assess,
    infer,
    infer_many,
)
from irmrta_ros.paper import Instance, infer_as_paper
from support import reference

BOLD = RiskParameters(beta=0.01, delta=0.05)


def floored(rng, kind="uniform", most=5):
    problem = reference.random_problem(rng, kind, most, pins=True)
    return problem.replace(min_intact=rng.uniform(0.4, 0.95))


@pytest.mark.parametrize("kind", ["uniform", "ties"])
def test_both_allocators_keep_the_floor(kind):
    rng, stopped = np.random.default_rng(0), 0
    for _ in range(120):
        problem, parameters = floored(rng, kind, 4), reference.random_parameters(rng)
        pairs = allocate(problem, parameters).pairs
        assert pairs == reference.greedy(problem, parameters)
        stopped += pairs != allocate(problem.replace(min_intact=0), parameters).pairs
        added = allocate(problem, parameters, strategy="optimal").pairs[len(problem.pinned) :]
        assert not added or reference.keeps_floor(problem, (*problem.pinned, *added))
        assert reference.reward(problem, added) == pytest.approx(
            reference.best_reward(problem, parameters)
        )
    assert stopped > 10


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_a_chance_that_equals_the_floor_keeps_it(strategy):
    problem = Problem(np.eye(3), np.full((3, 3), 0.7), min_intact=0.49)
    assert len(allocate(problem, BOLD, strategy=strategy).pairs) == 2
    higher = problem.replace(min_intact=0.49 + 1e-9)
    assert len(allocate(higher, BOLD, strategy=strategy).pairs) == 1


@pytest.mark.parametrize(("strategy", "wanted"), [("greedy", 60), ("optimal", 20)])
def test_the_inverse_stays_exact(strategy, wanted):
    rng, gaps, freed = np.random.default_rng(1), [], 0
    while len(gaps) < wanted:
        problem, current = floored(rng, most=4 if strategy == "greedy" else 3), RiskParameters()
        if rng.random() < 0.5:
            problem = problem.replace(preference=rng.normal(size=problem.shape))
        suggestion = allocate(problem, reference.random_parameters(rng), strategy=strategy).pairs
        window = partial(reference.greedy_window, problem, suggestion)
        if strategy == "optimal":
            plain = problem.rewards * np.exp(
                0 if problem.preference is None else problem.preference
            )
            window = reference.optimal_window(problem.replace(rewards=plain), suggestion)
        result = infer(problem, suggestion, current, strategy=strategy, deadline=60)
        assert result.success and result.proven
        if result.distance:
            gaps.append(reference.least_distance(window, current) - result.distance)
            freed += window(result.parameters.alpha)[1] == math.inf
    assert min(gaps) > -1e-6 and np.median(gaps) < 1e-3 and freed


def test_no_ceiling_is_needed_where_the_floor_stops_the_next_pick():
    problem = Problem([[9, 0], [0, 1]], [[0.9, 0.9], [0.9, 0.9]], min_intact=0.85)
    assert infer(problem, [(0, 0)]).status == Status.UNCHANGED
    assert infer(problem.replace(min_intact=0), [(0, 0)]).status == Status.ACCEPTED


def test_refusals_overrides_and_offers_keep_the_floor():
    rng, statuses = np.random.default_rng(2), set()
    for _ in range(300):
        problem = floored(rng)
        suggestion = reference.random_suggestion(rng, problem)
        below = bool(suggestion) and not reference.keeps_floor(
            problem, (*problem.pinned, *suggestion)
        )
        plain, forced = (infer(problem, suggestion, override=flag) for flag in (False, True))
        others = (
            infer_many([(problem, suggestion)]),
            infer_as_paper(Instance(problem), suggestion, 2),
        )
        assert all((r.status == Status.BELOW_FLOOR) == below for r in (plain, forced, *others))
        if forced.status == Status.OVERRIDDEN:
            least = min(
                infer_many([(problem, suggestion, pins)]).distance + 0.25 * len(pins)
                for pins in reference.subsets(suggestion)
            )
            assert forced.distance + 0.25 * len(forced.pinned) == pytest.approx(least, abs=1e-6)
            replayed = reference.greedy(problem, forced.parameters, forced.pinned)
            assert set(replayed) == {*problem.pinned, *suggestion}
        if plain.explanation and plain.explanation.closest is not None:
            offer = infer(problem, plain.explanation.closest)
            assert offer.distance == pytest.approx(plain.explanation.closest_distance, abs=1e-5)
        statuses.add(forced.status)
    assert {Status.BELOW_FLOOR, Status.OVERRIDDEN, Status.ACCEPTED} <= statuses


def test_six_pairs_of_survival_30_percent_are_refused():
    problem = Problem(np.eye(6), np.full((6, 6), 0.3), min_intact=0.5)
    result = infer(problem, [(n, n) for n in range(6)], override=True)
    assert "would be 0.1%, and min_intact is 50.0%" in result.message


def test_a_preference_orders_risk_free_pairs_too():
    problem = Problem([[2], [1]], [[1], [1]], preference=[[0], [1]])
    assert allocate(problem).pairs == allocate(problem, strategy="optimal").pairs == ((1, 0),)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"min_intact": 70}, "min_intact must be a number from 0 to 1, not 70"),
        ({"min_intact": math.nan}, "min_intact"),
        ({"min_intact": "0.7"}, "min_intact"),
        ({"features": {"distance": [[1, 2, 3]]}}, "feature 'distance' is 1x3, not 1x2"),
        ({"features": {"distance": [[math.nan, 1]]}}, "feature 'distance' of r1:t1"),
        ({"features": {"": [[1, 1]]}}, "feature name"),
        ({"features": [[1, 1]]}, "features must map"),
        ({"kinds": ["leak"]}, "1 kinds for 2 targets"),
        ({"kinds": "ab"}, "kinds must be a list"),
        ({"preference": [[math.inf, 0]]}, "preference of r1:t1"),
    ],
)
def test_bad_details_are_named(arguments, named):
    with pytest.raises(InputError, match=named):
        Problem([[1, 0]], [[0.9, 0.9]], **arguments)


def test_a_forbidden_pair_needs_no_feature():
    problem = Problem([[1, 0]], [[0.9, 0.9]], features={"distance": [[3, math.inf]]})
    assert problem.features["distance"].tolist() == [[3, 0]]


def with_idle_risk(seed):
    rng = np.random.default_rng(seed)
    idle = {f"r{n}": rng.uniform(0.9, 1) for n in (1, 2, 3)}
    matrices = rng.uniform(1, 100, (4, 3)), rng.uniform(0.8, 1, (4, 3))
    return Problem(*matrices, min_intact=rng.uniform(0.6, 0.9), idle_survival=idle)


def chance_of_all(problem, pairs, worse_of_both=False):
    chances = [problem.idle_survival.get(robot, 1.0) for robot in problem.robots]
    for robot, target in pairs:
        own = problem.survival[robot, target]
        chances[robot] = min(own, chances[robot]) if worse_of_both else own
    return math.prod(chances)


@pytest.mark.parametrize("seed", range(40))
def test_the_floor_counts_robots_with_no_pair(seed):
    problem, bold = with_idle_risk(seed), RiskParameters(delta=0.05)
    every = [
        tuple(zip(robots, targets, strict=True))
        for size in range(4)
        for robots in itertools.combinations(range(4), size)
        for targets in itertools.permutations(range(3), size)
    ]
    allowed = [p for p in every if not p or chance_of_all(problem, p, True) >= problem.min_intact]
    greedy, best = (allocate(problem, bold, strategy=s).pairs for s in ("greedy", "optimal"))
    assert tuple(sorted(greedy)) in allowed and tuple(sorted(best)) in allowed
    most = max(sum(problem.rewards[pair] for pair in pairs) for pairs in allowed)
    assert assess(problem, best, bold).reward == pytest.approx(most)
    assert assess(problem, best, bold).true_intact == pytest.approx(chance_of_all(problem, best))
    for pairs in every[seed % 7 :: 7]:
        result = infer(problem, pairs, bold, override=True)
        assert (result.status == Status.BELOW_FLOOR) == (pairs not in allowed)
        if result.success:
            replayed = allocate(problem, result.parameters, pinned=result.pinned).pairs
            assert set(replayed) == set(pairs)
