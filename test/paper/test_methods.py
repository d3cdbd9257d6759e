import itertools

import numpy as np
import pytest

from irmrta_ros.core import Problem, RiskParameters, Status, allocate, infer
from irmrta_ros.paper import Instance, grid_search, infer_as_paper, solve_ordered, solve_unordered
from support import reference
from support.mission import Mission
from support.pairs import BOLD, CAUTIOUS


def complete_suggestions(count):
    """Suggestions that leave no free pair, with the least distance that gives each."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        problem, current = reference.random_problem(rng, most=4), reference.random_parameters(rng)
        suggestion = tuple(reference.full_order(problem, rng.uniform(0.2, 2.5)))
        yield Instance(problem, current), suggestion, infer(problem, suggestion, current).distance


@pytest.mark.parametrize("depth", [2, 4, 8])
def test_theorem_1(depth):
    for instance, suggestion, least in complete_suggestions(30):
        solutions = (
            solve_ordered(instance, order, depth) for order in itertools.permutations(suggestion)
        )
        best = min(solution.objective for solution in solutions if solution)
        assert least - 1e-6 <= best <= least + instance.gap(depth)


@pytest.mark.parametrize("depth", [2, 4, 8])
def test_theorem_2(depth):
    for instance, suggestion, least in complete_suggestions(60):
        objective, parameters = solve_unordered(instance, suggestion[::-1], depth)
        assert least - 1e-6 <= objective <= least + instance.gap(depth)
        assert set(allocate(instance.problem, parameters).pairs) == set(suggestion)


def test_an_order_is_kept():
    instance = Instance(Problem(np.diag([2, 1]), np.diag([0.9, 0.9])))
    assert solve_ordered(instance, ((0, 0), (1, 1))).objective == 0
    assert solve_ordered(instance, ((1, 1), (0, 0))) is None


def test_a_grid_comes_near_and_replays():
    instance, suggestion = Instance(reference.appendix()), ((9, 1), (8, 2))
    objective, parameters = grid_search(instance, suggestion, 200)
    assert 0.190512 <= objective < 0.21
    assert allocate(instance.problem, parameters).pairs == suggestion


def test_the_deadline_is_a_status():
    result = infer_as_paper(Instance(reference.appendix()), ((9, 1),), deadline=-1)
    assert (result.status, result.parameters) == (Status.TIMEOUT, RiskParameters())


def test_the_supervisor_never_publishes_an_answer_that_does_not_replay(tmp_path):
    mission = Mission(tmp_path, solver="paper")
    before = mission.submit(reference.appendix())
    assert mission.suggest(CAUTIOUS).status == Status.NOT_REPLAYED
    assert mission.sync() == before
    assert mission.suggest(BOLD).followed
