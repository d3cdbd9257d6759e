import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from irmrta_ros import paper
from irmrta_ros.core import (
    Bounds,
    InputError,
    Problem,
    RiskParameters,
    allocate,
    assess,
    infer,
    infer_many,
)
from irmrta_ros.habits import Learner

GOOD = [[0.5, 0.5], [0.5, 0.5]]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"rewards": [[1, 1], [np.nan, 1]]}, "r2:t1"),
        ({"rewards": [[1, np.inf], [1, 1]]}, "r1:t2"),
        ({"survival": [[0.5, 0.5], [0.5, 1.5]]}, "r2:t2"),
        ({"survival": [[-0.1, 0.5], [0.5, 1]]}, "r1:t1"),
        ({"survival": [[0.5, np.nan], [0.5, 0.5]]}, "r1:t2"),
        ({"survival": [[0.5, 0.5]]}, "2x2, but survival is 1x2"),
        ({"rewards": [[1, 2], [3]]}, "rectangular"),
        ({"rewards": [1, 2]}, "robots x targets"),
        ({"robots": ["a", "a"]}, "'a' is repeated"),
        ({"targets": ["a", ""]}, "non-empty"),
        ({"targets": ["a"]}, "1 target names for 2"),
        ({"pinned": [(0, 0), (1, 0)]}, "'t1' is in more than one"),
        ({"pinned": [(-1, 0)]}, "robot index -1"),
        ({"pinned": [(0, 2)]}, "target index 2"),
        ({"pinned": [(0.5, 1)]}, "robot index, target index"),
        ({"pinned": [(0, 0)], "survival": [[0, 1], [1, 1]]}, "r1:t1 cannot be pinned"),
    ],
)
def test_malformed_input_names_its_cause(arguments, named):
    with pytest.raises(InputError, match=named) as caught:
        Problem(**{"rewards": GOOD, "survival": GOOD, **arguments})
    assert isinstance(caught.value, ValueError)


def test_matrices_are_frozen_copies():
    rewards = np.ones((2, 2))
    problem = Problem(rewards, GOOD)
    rewards[0, 0] = 5
    assert problem.rewards[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.rewards[0, 0] = 2


def test_frames_are_matched_by_their_labels():
    rewards = pd.DataFrame([[9, 1], [2, None]], ["ant", "bee"], ["dock", "gate"])
    survival = pd.DataFrame([[0.5, 0.6], [0.7, 0.99]], ["bee", "ant"], ["gate", "dock"])
    problem = Problem(rewards, survival, features={"f": survival})
    assert (problem.robots, problem.targets) == (("ant", "bee"), ("dock", "gate"))
    assert problem.survival.tolist() == problem.features["f"].tolist() == [[0.99, 0.7], [0.6, 0.5]]
    assert problem.allowed.tolist() == [[True, True], [True, False]]
    with pytest.raises(InputError, match="survival has other labels"):
        Problem(rewards, survival.rename(index={"ant": "aunt"}))
    numbered = pd.DataFrame([[0.5, 0.6], [0.7, 0.8]])
    assert Problem(numbered, numbered).robots == ("r1", "r2")
    assert Problem(rewards, numbered).survival[0, 1] == 0.6
    assert Problem(numbered, numbered[::-1]).rewards[0, 0] == 0.7
    assert Problem(numbered[::-1], numbered).survival[0, 0] == 0.7


@pytest.mark.parametrize("names", [["ant", "bee"], None])
def test_a_later_frame_is_matched_too(names):
    frame = pd.DataFrame([[0.5], [0.7]], names)
    problem = Problem(frame.to_numpy(), frame.to_numpy(), robots=names, preference=frame[::-1])
    changed = problem.replace(survival=frame[::-1], features={"f": frame[::-1]})
    for matrix in (problem.preference, changed.survival, changed.features["f"]):
        assert matrix.tolist() == [[0.5], [0.7]]
    with pytest.raises(InputError, match="other labels"):
        problem.replace(survival=frame.set_axis(["cat", "dog"]))
    wide = Problem(frame.T.to_numpy(), frame.T.to_numpy(), targets=names, preference=frame[::-1].T)
    assert wide.preference.tolist() == [[0.5, 0.7]]


@pytest.mark.parametrize(
    "call",
    [
        lambda: SMALL.replace(reward=1),
        lambda: Bounds(alpha=(1, (2, 3))),
        lambda: RiskParameters(beta=10**400),
        lambda: Problem(csr_array([[1j]]), [[1]]),
    ],
)
def test_odd_arguments_are_input_errors(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize(
    "without_a_cell",
    [
        lambda m: np.ma.masked_equal(m, m[0][0]),
        lambda m: list(np.ma.masked_equal(m, m[0][0])),
        lambda m: csr_array(np.array(m) * [0, 1]),
    ],
)
def test_masked_and_missing_cells_are_forbidden(without_a_cell):
    rewards, survival = [[9, 1]], [[0.99, 0.9]]
    for matrices in ((without_a_cell(rewards), survival), (rewards, without_a_cell(survival))):
        assert allocate(Problem(*matrices)).pairs == ((0, 1),)


SMALL = Problem([[1, 2], [3, 4]], [[0.9, 0.9], [0.9, 0.9]])
TAKING_PAIRS = [
    lambda problem, pairs: assess(problem, pairs, RiskParameters()),
    lambda problem, pairs: allocate(problem, pinned=pairs),
    lambda problem, pairs: infer(problem, pairs),
    lambda problem, pairs: infer_many([(problem, pairs)]),
    lambda problem, pairs: Learner().observe(problem, pairs),
    lambda problem, pairs: paper.solve_ordered(paper.Instance(problem), pairs),
    lambda problem, pairs: paper.solve_unordered(paper.Instance(problem), pairs),
    lambda problem, pairs: paper.infer_as_paper(paper.Instance(problem), pairs),
    lambda problem, pairs: paper.grid_search(paper.Instance(problem), pairs),
]


@pytest.mark.parametrize("call", TAKING_PAIRS)
def test_every_public_function_checks_its_arguments(call):
    for pairs in ([(0, 2)], [(1, -1)], [(0, 0), (0, 1)], [("r1", "t1")], [(0.5, 1)], (0, 1), 3):
        with pytest.raises(InputError):
            call(SMALL, pairs)
    with pytest.raises(InputError, match="must be a Problem"):
        call([[1]], [])
