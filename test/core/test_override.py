import itertools
import math
from functools import partial

import numpy as np
import pytest

from irmrta_ros.core import Bounds, Problem, RiskParameters, Status, allocate, infer, infer_many
from irmrta_ros.core.cover import least_cover
from support import reference

CURRENT = RiskParameters()


def carried_out(problem, suggestion, result, strategy="greedy"):
    pairs = allocate(problem, result.parameters, pinned=result.pinned, strategy=strategy).pairs
    fits = reference.cost(problem, pairs, result.parameters.alpha) <= result.parameters.budget
    return set(pairs) == {*problem.pinned, *suggestion} and fits


def by_enumeration(problem, suggestion, pin_cost, **options):
    return min(
        infer_many([(problem, suggestion, pins)], **options).distance + pin_cost * len(pins)
        for pins in reference.subsets(suggestion)
    )


@pytest.mark.parametrize(
    ("kind", "strategy", "trials", "most"),
    [("uniform", "greedy", 200, 7), ("ties", "greedy", 300, 6), ("uniform", "optimal", 40, 4)],
)
def test_no_set_of_pins_is_cheaper(kind, strategy, trials, most):
    rng, overridden = np.random.default_rng(0), 0
    options = {"strategy": strategy, "deadline": 60}
    for _ in range(trials):
        problem = reference.random_problem(rng, kind, most, pins=True)
        suggestion, pin_cost = (
            reference.random_suggestion(rng, problem),
            rng.choice([0.25, 0.02, 3]),
        )
        result = infer(problem, suggestion, override=True, pin_cost=pin_cost, **options)
        least = by_enumeration(problem, suggestion, pin_cost, **options)
        assert result.success == (least < math.inf)
        if result.status == Status.OVERRIDDEN:
            overridden += 1
            cost = result.distance + pin_cost * len(result.pinned)
            assert carried_out(problem, suggestion, result, strategy) and result.proven
            assert cost == pytest.approx(least, abs=1e-6) and 0 <= cost - result.lower_bound <= 1e-6
    assert overridden > trials / 6


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_no_point_of_a_grid_beats_the_lower_bound(strategy):
    rng, gaps = np.random.default_rng(1), []
    while len(gaps) < 12:
        problem = reference.random_problem(rng, most=3, pins=True)
        suggestion = reference.random_suggestion(rng, problem)
        result = infer(problem, suggestion, override=True, strategy=strategy, deadline=60)
        if result.status != Status.OVERRIDDEN:
            continue
        on_grid = math.inf
        for pins in reference.subsets(suggestion):
            window = partial(reference.greedy_window, problem, suggestion, pins=pins)
            if strategy == "optimal":
                window = reference.optimal_window(problem, suggestion, pins)
            on_grid = min(on_grid, reference.least_distance(window, CURRENT) + 0.25 * len(pins))
        gaps.append(on_grid - result.lower_bound)
    assert min(gaps) >= 0 and np.median(gaps) < 1e-3


def shuffled(size, seed):
    rng = np.random.default_rng(seed)
    problem = Problem(rng.uniform(1, 100, (size, size)), rng.uniform(0.9, 0.999, (size, size)))
    return problem, list(enumerate(rng.permutation(size).tolist()))


def test_twelve_pairs_are_exact():
    problem, suggestion = shuffled(12, 0)
    result = infer(problem, suggestion, override=True, deadline=60)
    cost = result.distance + 0.25 * len(result.pinned)
    assert result.proven and cost == pytest.approx(by_enumeration(problem, suggestion, 0.25))


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_out_of_time_the_answer_is_valid_but_not_proven(strategy):
    problem, suggestion = shuffled(40, 1)
    result = infer(problem, suggestion, override=True, strategy=strategy, deadline=0)
    assert (result.status, result.proven) == (Status.OVERRIDDEN, False)
    assert carried_out(problem, suggestion, result, strategy)
    assert result.lower_bound < result.distance + 0.25 * len(result.pinned)


def test_parameters_alone_come_first():
    result = infer(reference.appendix(), [(9, 1), (8, 2), (7, 3)], override=True, pin_cost=0.001)
    assert (result.status, result.pinned) == (Status.ACCEPTED, ())


def test_pins_cannot_pass_the_bounds():
    bounds = Bounds(alpha=(1, 1), beta=(1, 1), delta=(0.5, 0.9))
    result = infer(reference.appendix(), [(0, 3)], bounds=bounds, override=True)
    assert (result.status, result.explanation.override_possible) == (Status.UNMATCHABLE, False)
    assert result.explanation.delta_excess == pytest.approx(0.5 - 0.41)


def test_covers_are_least():
    rng = np.random.default_rng(2)
    for _ in range(40):
        edges = frozenset(map(tuple, rng.integers(8, size=(rng.integers(15), 2)).tolist()))
        cover, bound = least_cover(edges, math.inf)
        covers = (c for c in reference.subsets(range(8)) if all({*c} & {*e} for e in edges))
        assert all(cover & {*edge} for edge in edges)
        assert len(cover) == bound == len(next(covers))
    assert len(least_cover(frozenset(itertools.combinations(range(6), 2)), math.inf)[0]) == 5
