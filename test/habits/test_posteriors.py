"""The two approximations, against sampling from the model that they stand for."""

import numpy as np
import pytest

from irmrta_ros.core import Bounds, Problem, RiskParameters
from irmrta_ros.habits import Learner, ranking
from irmrta_ros.habits.budget import BudgetGrid
from irmrta_ros.habits.candidates import CHANCES, SIZES
from irmrta_ros.habits.pool import Pool
from support import reference


def test_the_ranking_foretells_as_rejection_sampling_does(monkeypatch):
    monkeypatch.setattr(ranking, "FIRMNESS", 1e9)
    monkeypatch.setattr(ranking, "LOG_MISTAKE", -30.0)
    rng, learner = np.random.default_rng(0), Learner()
    for _ in range(5):
        distance = rng.uniform(0, 10, (3, 1))
        problem = Problem(
            rng.uniform(40, 60, (3, 1)), np.full((3, 1), 0.9), features={"d": distance}
        )
        learner.observe(problem, [(int(np.argmax(problem.log_reward - 0.1 * distance)), 0)])
    pool = Pool(learner.belief.rounds, "greedy")
    fit = ranking.Ranking(pool, 0.0, 1.0, RiskParameters(), learner.belief.sites)
    draws = [np.zeros(count := 200_000)]
    for candidate in fit.candidates:
        matters, sizes = CHANCES[candidate.term.form]
        chances = [1 - matters, *(matters * size for size in sizes)]
        draws.append(rng.normal(size=count) * rng.choice(SIZES, count, p=chances))
    scores = fit.plain + np.array(draws).T @ fit.columns
    chosen = pool.chosen - pool.starts[:-1]
    kept = scores[(scores.reshape(count, 5, 3).argmax(axis=2) == chosen).all(axis=1)]
    first, second = np.triu_indices(len(pool.pairs), 1)
    sampled = (kept[:, first] > kept[:, second]).mean(axis=0)
    sure = np.abs(sampled - 0.5) > 0.25
    ours = fit.scores[first] > fit.scores[second]
    plain = fit.plain[first] > fit.plain[second]
    assert len(kept) > 1000 and (plain != (sampled > 0.5))[sure].mean() > 0.2
    assert (ours == (sampled > 0.5))[sure].mean() > 0.97


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_the_grid_is_open_where_the_allocator_gives_the_choice(strategy):
    rng, start, checked = np.random.default_rng(1), RiskParameters(), 0
    grid = BudgetGrid(start, Bounds(beta=(1e-4, 1e4)), strategy == "greedy")
    for _ in range(25):
        problem = reference.random_problem(rng, most=3, pins=True).replace(
            min_intact=rng.choice([0, 0.6])
        )

        def allocated(parameters, problem=problem):
            if strategy == "greedy":
                return set(reference.greedy(problem, parameters))
            fitting = [
                pairs
                for pairs in reference.matchings(problem)
                if pairs == problem.pinned
                or reference.cost(problem, pairs, parameters.alpha) <= parameters.budget
            ]
            return set(max(fitting, key=lambda pairs: reference.reward(problem, pairs)))

        choice, learner = allocated(reference.random_parameters(rng)), Learner(strategy=strategy)
        learner.observe(problem, choice)
        _, likelihood = grid._plainly(learner.belief.rounds[0])
        for row, column in rng.integers(likelihood.shape, size=(30, 2)):
            if min(likelihood[row, column], 1 - likelihood[row, column]) < 1e-4:
                point = grid.parameters(grid.alphas[row], grid._scales[column])
                assert (allocated(point) == choice) == (likelihood[row, column] > 0.5)
                checked += likelihood[row, column] > 0.5
    assert checked > 100
