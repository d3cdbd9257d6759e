import math
from collections import Counter

import numpy as np
import pytest

from irmrta_ros.core import Bounds, Obstacle, Problem, Status, infer
from support import reference


def refusals(kind, count):
    rng = np.random.default_rng(0)
    while count:
        problem = reference.random_problem(rng, kind, most=4, pins=True)
        suggestion = reference.random_suggestion(rng, problem)
        if (result := infer(problem, suggestion)).status == Status.UNMATCHABLE:
            count -= 1
            yield problem, suggestion, result.explanation


def test_blockers_really_outrank_and_leave_no_alpha():
    causes = Counter()
    for problem, suggestion, why in refusals("uniform", 300):
        causes[why.cause] += 1
        assert why.override_possible == infer(problem, suggestion, override=True).success
        reached = Bounds().alpha[0]
        for blocker in why.blockers:
            assert blocker.alpha_from <= reached and {*blocker.outranks} <= {*suggestion}
            reached = blocker.alpha_to
            for alpha in np.linspace(blocker.alpha_from + 1e-6, reached - 1e-6, 3):
                scores = problem.rewards / (-np.log(problem.survival)) ** alpha
                assert all(scores[blocker.pair] > scores[pair] for pair in blocker.outranks)
        assert not why.blockers or reached == Bounds().alpha[1]
    assert causes[Obstacle.OUTRANKED] > 50 and causes[Obstacle.ALPHA_CLASH] > 10


@pytest.mark.parametrize("kind", ["uniform", "ties"])
def test_the_closest_is_that_of_all_allocations(kind):
    offered = 0
    for problem, suggestion, why in refusals(kind, 80):
        wanted = {*problem.pinned, *suggestion}
        results = [infer(problem, pairs) for pairs in reference.matchings(problem)]
        changes, distance = min(
            (len({*r.pairs} ^ wanted), r.distance) for r in results if r.success
        )
        assert why.closest_proven and (why.closest is None) == (distance == 0)
        if why.closest is not None:
            offered += 1
            assert len({*why.closest} ^ wanted) == changes
            assert why.closest_distance == pytest.approx(distance, abs=1e-5)
    assert offered > 15


def test_a_refusal_in_words():
    assert infer(reference.appendix(), [(9, 1), (8, 2), (0, 0)]).message == (
        "r8:t1 outranks r1:t1 in reward per risk at every allowed alpha. An override would carry "
        "it out; the closest that parameters alone can give is r10:t2 r9:t3."
    )


def test_too_cautious_names_the_pair_and_the_excess():
    bounds = Bounds(alpha=(1, 1), beta=(0.5, 1))
    why = infer(Problem([[1]], [[0.999]]), [], bounds=bounds).explanation
    assert (why.cause, why.rival) == (Obstacle.TOO_CAUTIOUS, ((0, 0),))
    assert (why.cause, why.blockers, why.closest) == ("too_cautious", (), None)
    assert why.delta_excess == pytest.approx(0.999 - 0.99)


def test_a_pair_with_no_risk_cannot_be_left_out():
    result = infer(Problem(np.eye(2), [[0.9, 0.5], [0.5, 1]]), [(0, 0)], override=True)
    assert "leaves r2:t2 out: it adds no risk" in result.message


def test_too_risky_is_judged_at_the_kindest_alpha():
    bounds = Bounds(alpha=(0.5, 2), beta=(1, 2), delta=(0.7, 0.9))
    why = infer(Problem([[1]], [[0.5]]), [(0, 0)], bounds=bounds).explanation
    assert why.cause == Obstacle.TOO_RISKY
    assert why.delta_excess == pytest.approx(0.7 - math.exp(-(math.log(2) ** 2)))


def test_the_optimal_allocator_names_a_better_allocation():
    problem, suggestion = reference.appendix(), [(0, 3)]
    why = infer(problem, suggestion, strategy="optimal").explanation
    assert (why.cause, why.override_possible) == (Obstacle.OUTEARNED, True)
    assert reference.reward(problem, why.rival) > reference.reward(problem, suggestion)
    assert f"a better allocation does too, such as {problem.label(*why.rival)}" in why.message
