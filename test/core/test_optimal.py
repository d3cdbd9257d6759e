import math

import numpy as np
import pytest

import reference
from irmrta_ros.core import InputError, Problem, RiskParameters, Status, Weights, allocate, infer


@pytest.mark.parametrize("kind", ["uniform", "ties"])
def test_no_allocation_that_fits_earns_more(kind):
    rng = np.random.default_rng(0)
    for _ in range(100):
        problem = reference.random_problem(rng, kind, most=4, pins=True)
        parameters = reference.random_parameters(rng)
        pairs = allocate(problem, parameters, strategy="optimal").pairs
        assert pairs[: len(problem.pinned)] == problem.pinned
        earned = reference.reward(problem, problem.checked_pairs(pairs)[len(problem.pinned) :])
        assert earned == pytest.approx(reference.best_reward(problem, parameters))


@pytest.mark.parametrize(("excess", "size"), [(1e-10, 3), (-1e-10, 2)])
def test_the_budget_is_exact_whatever_the_solvers_tolerance(excess, size):
    problem = Problem(np.ones((6, 6)), np.full((6, 6), 0.9))
    parameters = RiskParameters(beta=1 - excess, delta=0.9**3)
    assert len(allocate(problem, parameters, strategy="optimal").pairs) == size


def test_of_equal_rewards_the_safer_wins():
    assert allocate(Problem([[5, 5, 5]], [[0.9, 0.99, 0.95]]), strategy="optimal").pairs == (
        (0, 1),
    )


@pytest.mark.parametrize("kind", ["uniform", "ties"])
def test_round_trip(kind, capfd):
    rng = np.random.default_rng(1)
    for _ in range(60):
        problem = reference.random_problem(rng, kind, pins=True)
        hidden = reference.random_parameters(rng)
        suggestion = allocate(problem, hidden, strategy="optimal").pairs
        result = infer(problem, suggestion, strategy="optimal", deadline=60)
        assert result.success and result.proven
        assert result.distance <= Weights().distance(RiskParameters(), hidden) + 1e-6
        assert set(allocate(problem, result.parameters, strategy="optimal").pairs) == set(
            suggestion
        )
    assert capfd.readouterr().out == ""


def test_the_inverse_agrees_with_a_list_of_every_rival():
    rng, gaps = np.random.default_rng(2), []
    for trial in range(60):
        problem = reference.random_problem(rng, most=3, pins=True)
        suggestion = allocate(problem, reference.random_parameters(rng), strategy="optimal").pairs
        suggestion = reference.random_suggestion(rng, problem) if trial % 2 else suggestion
        result = infer(problem, suggestion, strategy="optimal", deadline=60)
        window = reference.optimal_window(problem, suggestion)
        if (on_grid := reference.least_distance(window, RiskParameters())) < math.inf:
            assert result.success and result.lower_bound <= on_grid
            gaps.append(on_grid - result.distance)
    assert len(gaps) > 30 and np.median(gaps) < 1e-3


def test_with_no_time_the_statuses_are_honest():
    problem = reference.appendix()
    allocation = allocate(problem, strategy="optimal", deadline=0)
    assert (allocation.pairs, allocation.proven) == (allocate(problem).pairs, False)
    assert infer(problem, [(9, 3)], strategy="optimal", deadline=0).status == Status.TIMEOUT


@pytest.mark.parametrize(
    ("options", "message"),
    [({"strategy": "optimum"}, "'optimal'"), ({"deadline": math.nan}, "nan")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        infer(reference.appendix(), [], **options)
