import itertools
import math
import time
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from irmrta_ros.core import (
    InputError,
    Problem,
    RiskParameters,
    Status,
    Weights,
    allocate,
    assess,
    infer,
)
from irmrta_ros.core.optimal import anytime
from support import reference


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


def test_a_vast_reward_that_is_no_choice_hides_no_difference():
    problem = Problem([[1e16, 0, 0], [0, 4, 3]], [[0.01, 1, 1], [1, 0.9, 0.95]])
    assert allocate(problem, strategy="optimal").pairs == ((1, 1),)
    problem = problem.replace(survival=[[1, 1, 1], [1, 0.9, 0.95]], pinned=[(0, 0)])
    assert allocate(problem, strategy="optimal").pairs == ((0, 0), (1, 1))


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


def best_of_all(problem, parameters):
    """The highest total, in exact arithmetic, of every matching that fits."""
    robots, targets = problem.shape
    totals = [0]
    for choice in itertools.product(range(-1, targets), repeat=robots):
        pairs = [(robot, target) for robot, target in enumerate(choice) if target >= 0]
        if len({target for _, target in pairs}) == len(pairs):
            hazards = [-math.log(problem.survival[pair]) for pair in pairs]
            fits = sum(hazard**parameters.alpha for hazard in hazards) <= parameters.budget
            if fits and math.exp(-sum(hazards)) >= problem.min_intact:
                totals.append(sum(Fraction(problem.rewards[pair]) for pair in pairs))
    return max(totals)


@pytest.mark.parametrize(
    "scaled",
    [lambda r: 1e9 - r, lambda r: 1e14 + r, lambda r: r * 2.0**-1000, lambda r: 10.0 ** (r + 2)],
)
def test_proven_means_best_at_any_scale_and_under_a_floor(scaled):
    rng = np.random.default_rng(3)
    for trial in range(40):
        rewards, survival = rng.integers(1, 10, (4, 4)), rng.uniform(0.85, 0.999, (4, 4))
        problem = Problem(scaled(rewards), survival, min_intact=0.85 * (trial % 2))
        parameters = reference.random_parameters(rng)
        allocation = allocate(problem, parameters, strategy="optimal")
        earned = sum(Fraction(problem.rewards[pair]) for pair in allocation.pairs)
        assert (allocation.proven, allocation.gap, earned) == (
            True,
            0,
            best_of_all(problem, parameters),
        )


def by_highs(problem, parameters):
    hazards, (robots, targets) = -np.log(problem.survival).ravel(), problem.shape
    rows = [np.repeat(np.eye(robots), targets, axis=1), np.tile(np.eye(targets), robots)]
    rows += [[hazards**parameters.alpha / parameters.budget], [hazards / problem.most_hazard]]
    limits = LinearConstraint(np.vstack(rows), ub=1)
    # On equal robots, the presolve of SciPy 1.11 can return less than the optimum that it proved.
    options = {"mip_rel_gap": 0, "presolve": False}
    costs = -problem.rewards.ravel()
    result = milp(costs, constraints=limits, integrality=1, bounds=(0, 1), options=options)
    assert result.fun == pytest.approx(result.mip_dual_bound), "HiGHS contradicts its own bound"
    return -result.fun


@pytest.mark.parametrize("kind", ["floats", "few values", "equal robots", "all equal"])
def test_larger_teams_agree_with_highs(kind):
    rng = np.random.default_rng(4)
    for trial in range(4):
        rewards, survival = rng.uniform(1, 100, (18, 14)), rng.uniform(0.93, 0.99, (18, 14))
        if kind == "few values":
            rewards = rewards // 30 + 1
        elif kind == "equal robots":
            rewards[:], survival[:] = rewards[0], survival[0]
        elif kind == "all equal":
            rewards[:], survival[:] = 7, 0.97
        problem = Problem(rewards, survival, min_intact=0.8 * (trial % 2))
        parameters = RiskParameters(alpha=rng.uniform(0.9, 1.2))
        allocation = allocate(problem, parameters, strategy="optimal", deadline=60)
        totals = assess(problem, allocation.pairs, parameters)
        assert allocation.proven and totals.reward == pytest.approx(by_highs(problem, parameters))
        assert totals.budget_used <= 1 and totals.true_intact >= problem.min_intact


def test_wherever_it_is_stopped_the_gap_holds(monkeypatch):
    rng = np.random.default_rng(5)
    problem = Problem(rng.uniform(50, 100, (16, 16)), rng.uniform(0.95, 0.99, (16, 16)))
    best, gaps = by_highs(problem, RiskParameters()), []
    monkeypatch.setattr(anytime, "WIDTHS", (1, 3, 20_000))
    for deadline in range(0, 150, 4):
        monkeypatch.setattr(time, "monotonic", itertools.count().__next__)
        allocation = allocate(problem, strategy="optimal", deadline=deadline)
        reward = assess(problem, allocation.pairs, RiskParameters()).reward
        assert best * (1 - allocation.gap) <= reward + 1e-6 <= best + 2e-6
        gaps.append(allocation.gap)
    assert gaps == sorted(gaps, reverse=True) and len(set(gaps)) > 3 and allocation.proven


def test_a_refusal_for_a_tie_says_so():
    problem = Problem(np.full((3, 3), 7), np.full((3, 3), 0.99))
    result = infer(problem, [(0, 0), (1, 1), (2, 2)], strategy="optimal")
    assert "ties with" in result.message and result.explanation.override_possible
