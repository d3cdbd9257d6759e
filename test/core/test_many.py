import math

import numpy as np
import pytest

from irmrta_ros.core import Problem, RiskParameters, Status, Weights, allocate, infer_many
from support import reference

CURRENT = RiskParameters()
BOLD, CAUTIOUS = [(9, 1), (8, 2), (7, 3)], [(9, 1), (8, 2)]


def lessons(rng, supervisors, strategy="greedy"):
    problems = [reference.random_problem(rng, most=4, pins=True) for _ in supervisors]
    return [
        (problem, allocate(problem, hidden, strategy=strategy).pairs)
        for problem, hidden in zip(problems, supervisors, strict=True)
    ]


def met(items, parameters, strategy="greedy"):
    return all({*allocate(p, parameters, strategy=strategy).pairs} == {*s} for p, s in items)


def test_no_point_of_a_grid_beats_the_lower_bound():
    rng, gaps = np.random.default_rng(0), []
    for _ in range(40):
        items = lessons(rng, [reference.random_parameters(rng)] * 4)

        def window(alpha, items=items):
            lows, highs = zip(*(reference.greedy_window(*i, alpha) for i in items), strict=True)
            return max(lows), min(highs)

        result = infer_many(items)
        assert result.proven and met(items, result.parameters)
        gaps.append(reference.least_distance(window, CURRENT) - result.lower_bound)
    assert min(gaps) >= 0 and np.median(gaps) < 1e-3


@pytest.mark.parametrize(("strategy", "trials"), [("greedy", 60), ("optimal", 6)])
def test_conflicts_are_minimal_and_the_oldest_are_forgotten(strategy, trials):
    rng, conflicts = np.random.default_rng(1), 0
    for _ in range(trials):
        items = lessons(rng, [reference.random_parameters(rng) for _ in range(4)], strategy)

        def solved(positions, items=items, **options):
            chosen = [items[i] for i in positions]
            return infer_many(chosen, strategy=strategy, deadline=60, **options)

        conflict = solved(range(4)).conflict
        conflicts += bool(conflict)
        assert not conflict or solved(conflict).status == Status.UNMATCHABLE
        assert all(solved({*conflict} - {spared}).success for spared in conflict)

        result = solved(range(4), forget=True, centre=True)
        kept = [i for i in range(4) if i not in result.conflict]
        assert 3 in kept and met([items[i] for i in kept], result.parameters, strategy)
        assert not any(solved([i, *(k for k in kept if k > i)]).success for i in result.conflict)
    assert conflicts > trials / 3


def test_a_conflict_in_words():
    problem, other = reference.appendix(), Problem([[1]], [[0.999]])
    result = infer_many([(problem, BOLD), (other, [(0, 0)]), (problem, CAUTIOUS)])
    assert result.conflict == (0, 2) and "suggestions 1 and 3 together" in result.message
    assert infer_many([(other, []), (Problem([[0]], [[1]]), [(0, 0)])]).conflict == (1,)
    assert infer_many([]).status == Status.UNCHANGED


def test_the_centre_has_room_on_every_side():
    items = [(reference.appendix(), BOLD)]
    edge, centre = (infer_many(items, centre=flag).parameters for flag in (False, True))

    def room(point):
        steps = [(a, math.exp(b)) for a in (-0.005, 0.005) for b in (-0.005, 0.005)]
        moved = [RiskParameters(point.alpha + a, point.beta * b, point.delta) for a, b in steps]
        return all(met(items, parameters) for parameters in moved)

    assert room(centre) and not room(edge)


def test_round_trip():
    rng = np.random.default_rng(2)
    for _ in range(300):
        hidden = reference.random_parameters(rng)
        items = lessons(rng, [hidden] * rng.integers(2, 12))
        result = infer_many(items)
        assert result.proven and met(items, result.parameters)
        assert result.distance <= Weights().distance(CURRENT, hidden) + 1e-6
