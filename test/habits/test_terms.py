import math

import numpy as np
import pytest

from irmrta_ros.core import Problem
from irmrta_ros.habits.table import PairTable
from irmrta_ros.habits.terms import Form, Term
from irmrta_ros.habits.wording import describe

PROBLEM = Problem(
    [[8, 4], [2, 1]],
    [[0.9, 0.5], [0.8, 0.7]],
    robots=["ant", "bee"],
    kinds=["leak", "gauge"],
    features={"distance": [[1, 9], [5, 3]]},
)
HALVES = -math.log(2)


@pytest.mark.parametrize(
    ("term", "values", "words"),
    [
        (Term(Form.WORTH, knot=2), [6, 2, 0, -1], "cares more about the size of the reward"),
        (Term(Form.SURVIVAL, knot=0.5), [0.4, 0, 0.3, 0.2], "about the chance of no damage"),
        (Term(Form.REWARD), np.log([8, 4, 2, 1]), "cares less about reward"),
        (Term(Form.RISKY, knot=0.8), [0, 1, 0, 1], "avoids pairs with under 80% chance"),
        (Term(Form.FEATURE, "distance", knot=3), [-2, 6, 2, 0], "nearer robots: each extra 1 m"),
        (Term(Form.ABOVE, "distance", knot=3), [0, 6, 2, 0], "each extra 1 m beyond 3 m"),
        (Term(Form.BEYOND, "distance", knot=3), [0, 1, 1, 0], "avoids distance over 3 m"),
        (Term(Form.BELOW, "distance", knot=3), [1, 0, 0, 0], "avoids distance under 3 m"),
        (Term(Form.LOWEST, "distance"), [1, 0, 0, 1], "the robot with the least distance"),
        (Term(Form.KIND, kind="leak"), [1, 0, 1, 0], "puts off leak targets"),
        (Term(Form.ROBOT_FOR_KIND, robot="bee", kind="leak"), [0, 0, 1, 0], "bee for leak targets"),
    ],
)
def test_a_term_s_values_and_words(term, values, words):
    assert term.values(PairTable.of(PROBLEM, np.arange(4))).tolist() == pytest.approx(list(values))
    assert words in describe(term, HALVES, {"distance": "m"})


def test_a_liking_in_words():
    ant = Term(Form.ROBOT, robot="ant")
    assert describe(ant, -HALVES, {}) == "prefers ant, as if the reward were 2 times as large"
    assert describe(ant, 9, {}) == "prefers ant"
