import numpy as np
import pytest

from irmrta_ros.core import Problem, RiskParameters, allocate, assess
from support import reference


@pytest.mark.parametrize(
    ("parameters", "pairs"),
    [
        ((1, 1, 0.8), ((9, 1), (8, 2), (7, 0))),
        ((0.49, 0.36, 0.75), ((9, 1), (8, 2), (7, 3))),
        ((0.75, 1, 0.8), ((9, 1), (8, 2))),
    ],
)
def test_the_papers_example(parameters, pairs):
    assert allocate(reference.appendix(), RiskParameters(*parameters)).pairs == pairs


@pytest.mark.parametrize("kind", ["uniform", "ties"])
def test_agrees_with_sorting_every_pair(kind):
    rng = np.random.default_rng(1)
    for _ in range(500):
        problem = reference.random_problem(rng, kind, most=8, pins=True)
        parameters = reference.random_parameters(rng)
        assert allocate(problem, parameters).pairs == reference.greedy(problem, parameters)


def test_stops_at_the_first_pair_that_does_not_fit():
    assert allocate(Problem([[1000, 0], [0, 1]], [[0.5, 0.5], [0.5, 0.99]])).pairs == ()


def test_pinned_pairs_stay_over_budget_and_use_it_up():
    problem = Problem(np.ones((2, 2)), [[0.9, 0.9], [1, 0.5]], pinned=[(1, 1)])
    assert allocate(problem).pairs == ((1, 1),)


def test_risk_free_pairs_come_first_by_reward():
    problem = Problem(np.diag([1e9, 1, 1 + 1e-15]), np.diag([0.99, 1, 1]))
    assert allocate(problem).pairs == ((2, 2), (1, 1), (0, 0))


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_empty_problems(shape):
    assert allocate(Problem(np.ones(shape), np.ones(shape))).pairs == ()


def test_assessment_sets_the_true_risk_beside_the_perceived():
    problem = Problem(np.diag([2, 3]), np.diag([0.9, 0.8]))
    totals = assess(problem, ((0, 0), (1, 1)), RiskParameters(beta=2, delta=0.72**4))
    assert (totals.reward, totals.true_intact) == pytest.approx((5, 0.72))
    assert (totals.perceived_intact, totals.budget_used) == pytest.approx((0.72**2, 0.5))
