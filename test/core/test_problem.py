import numpy as np
import pytest

from irmrta_ros.core import InputError, Problem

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
