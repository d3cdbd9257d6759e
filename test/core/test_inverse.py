import math
from functools import partial

import numpy as np
import pytest

from irmrta_ros.core import (
    Bounds,
    InputError,
    Problem,
    RiskParameters,
    Status,
    Weights,
    allocate,
    infer,
    order,
)
from support import reference

CURRENT = RiskParameters()


@pytest.mark.parametrize(
    ("suggestion", "distance"), [([(7, 3), (9, 1), (8, 2)], 0.378299), ([(8, 2), (9, 1)], 0.190512)]
)
def test_the_papers_example(suggestion, distance):
    result = infer(reference.appendix(), suggestion, CURRENT)
    assert result.status == Status.ACCEPTED
    assert result.distance == pytest.approx(distance, abs=1e-6)


@pytest.mark.parametrize("kind", ["uniform", "ties"])
def test_round_trip(kind):
    rng = np.random.default_rng(2)
    for _ in range(600):
        problem = reference.random_problem(rng, kind, most=8, pins=True)
        hidden, current = reference.random_parameters(rng), reference.random_parameters(rng)
        suggestion = reference.greedy(problem, hidden)
        result = infer(problem, reversed(suggestion), current)
        assert result.success and result.proven
        assert set(reference.greedy(problem, result.parameters)) == set(suggestion)
        assert result.distance == pytest.approx(Weights().distance(current, result.parameters))
        assert result.distance <= Weights().distance(current, hidden) + 1e-6
        assert 0 <= result.distance - result.lower_bound <= 1e-6
        assert infer(problem, suggestion, result.parameters).parameters is result.parameters


@pytest.mark.parametrize("kind", ["uniform", "ties"])
def test_no_point_of_a_grid_beats_the_lower_bound(kind):
    rng = np.random.default_rng(3)
    gaps = []
    for trial in range(150):
        problem = reference.random_problem(rng, kind, most=4, pins=True)
        current = reference.random_parameters(rng)
        weights = Weights(*np.exp(rng.uniform(-2, 3, 3)))
        bounds = Bounds(beta=(0.7, 1.2), delta=(0.1, 0.9)) if trial % 3 == 0 else Bounds()
        suggestion = reference.greedy(problem, reference.random_parameters(rng))
        if trial % 2:
            suggestion = reference.random_suggestion(rng, problem)
        result = infer(problem, suggestion, current, weights=weights, bounds=bounds)
        if result.status == Status.UNCHANGED:
            continue
        window = partial(reference.greedy_window, problem, suggestion)
        on_grid = reference.least_distance(window, current, weights, bounds)
        if on_grid < math.inf:
            assert result.success
            assert result.lower_bound <= on_grid
            gaps.append(on_grid - result.distance)
    assert len(gaps) > 30 and np.median(gaps) < 1e-3


def test_portions_of_the_matrix_give_the_same_answer(monkeypatch):
    rng = np.random.default_rng(4)
    for _ in range(100):
        problem = reference.random_problem(rng, most=12, pins=True)
        suggestion = allocate(problem, reference.random_parameters(rng)).pairs
        monkeypatch.setattr(order, "BLOCK_SIZE", 1000)
        whole = infer(problem, suggestion)
        monkeypatch.setattr(order, "BLOCK_SIZE", 1)
        assert infer(problem, suggestion).distance == pytest.approx(whole.distance, abs=1e-6)


def test_dropping_the_last_pick_changes_the_parameters():
    problem = Problem(np.diag([9, 1]), np.diag([0.95, 0.95]))
    result = infer(problem, [(0, 0)])
    assert result.distance > 0
    assert allocate(problem, result.parameters).pairs == ((0, 0),)


@pytest.mark.parametrize("bounds", [Bounds(), Bounds(alpha=(1, 2)), Bounds(alpha=(1, 1))])
def test_an_alpha_that_only_the_tie_rule_opens(bounds):
    # Three lines meet at alpha = 1; the middle one leads nowhere else.
    hazards = np.array([[1, 0.5, 2]])
    problem = Problem(hazards, np.exp(-hazards))
    result = infer(problem, [(0, 0)], CURRENT, bounds=bounds)
    assert result.status == Status.ACCEPTED and result.parameters.alpha == 1


def test_current_parameters_outside_the_bounds():
    problem, current = reference.appendix(), RiskParameters(beta=5)
    assert infer(problem, allocate(problem, current).pairs, current).parameters is current
    assert infer(problem, allocate(problem).pairs, current).parameters.beta <= 3


@pytest.mark.parametrize(
    ("suggestion", "status"),
    [
        ([(0, 0)], Status.FORBIDDEN_PAIR),
        ([(0, 1)], Status.FORBIDDEN_PAIR),
        ([(1, 2)], Status.PINNED_CONFLICT),
        ([(1, 0)], Status.UNMATCHABLE),
    ],
)
def test_refusals_are_results(suggestion, status):
    rewards, survival = [[0, 1, 1], [1, 2, 1], [1, 1, 1]], np.full((3, 3), 0.95)
    survival[0, 1] = 0
    result = infer(Problem(rewards, survival, pinned=[(2, 2)]), suggestion)
    assert (result.success, result.status, result.parameters) == (False, status, CURRENT)


def test_a_malformed_suggestion_raises():
    with pytest.raises(InputError, match="'r1' is in more than one"):
        infer(reference.appendix(), [(0, 0), (0, 1)])


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_empty_problems(shape):
    assert infer(Problem(np.ones(shape), np.ones(shape)), []).status == Status.UNCHANGED


def test_a_passed_deadline_is_a_status():
    assert infer(reference.appendix(), [(9, 1)], deadline=0).status == Status.TIMEOUT
