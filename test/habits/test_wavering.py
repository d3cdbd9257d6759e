"""The learner with supervisors who waver; and rule 12 of docs/dispatch.md."""

from itertools import combinations, count

import numpy as np
import pytest

from irmrta_ros.core import Problem, RiskParameters, allocate
from irmrta_ros.domain.model import SITE_FEATURES
from irmrta_ros.habits import Habit, Learner
from irmrta_ros.habits.claims import withholds
from irmrta_ros.habits.factors import Factors
from irmrta_ros.habits.pool import Pool
from irmrta_ros.habits.ranking import Ranking
from irmrta_ros.habits.terms import Form, Term
from irmrta_ros.habits.wording import describe
from support import supervisors
from support.supervisors import Supervisor, Waverer, rounds, with_tied_robots

NUMBERS = count()


@pytest.mark.parametrize(
    ("noise", "leniency", "tied"), [(0.15, 0, False), (0.05, 0.15, False), (0.15, 0, True)]
)
def test_a_steady_liking_is_found_through_noise_leniency_and_ties(noise, leniency, tied):
    settled = Supervisor.with_habit(supervisors.dislikes_distance, 7, 10)
    waverer, learner, hits = Waverer(settled, noise, leniency), Learner(), []
    for problem in rounds(7, 10, 4, 60):
        problem = with_tied_robots(problem) if tied else problem
        proposal = learner.allocate(problem).pairs
        hits.append([pair in proposal for pair in settled.choose(problem)])
        choice = waverer.review(problem, proposal)
        learner.observe(problem, choice, approved=set(choice) == set(proposal))
    assert np.concatenate(hits[30:]).mean() > 0.85 and len(learner.belief.rounds) == 60
    assert [habit.name for habit in learner.habits] == ["feature:distance"]
    corrections = {item.number for item in learner.belief.rounds if item.corrected}
    assert corrections.issuperset(learner.habits[0].rounds)


@pytest.mark.parametrize("noise", [0.1, 0.4])
def test_how_much_a_supervisor_wavers_is_learned(noise):
    waverer = Waverer(Supervisor.with_habit(supervisors.risk_only, 1, 10), noise)
    learner = Learner()
    for problem in rounds(1, 10, 4, 80):
        learner.observe(problem, waverer.review(problem, ()))
    assert learner.belief.sites.noise == pytest.approx(noise, rel=0.35) and not learner.habits


def test_a_limit_on_risk_is_found_between_round_numbers():
    rng, learner, hits = np.random.default_rng(0), Learner(), []
    for _ in range(80):
        survival, distance = rng.uniform(0.85, 0.9, (6, 1)), rng.uniform(1, 20, (6, 1))
        problem = Problem(np.full((6, 1), 80), survival, features={"distance": distance})
        nearest_within_limit = ((int((distance + 100 * (survival < 0.875)).argmin()), 0),)
        hits.append(learner.allocate(problem).pairs == nearest_within_limit)
        learner.observe(problem, nearest_within_limit)
    assert np.mean(hits[40:]) >= 0.9


@pytest.mark.parametrize(("limit", "told"), [(0.85, "85%"), (0.9752, "97.5%"), (0.996, "99.6%")])
def test_a_limit_on_risk_is_told_with_the_digits_that_it_needs(limit, told):
    assert f"under {told} chance" in describe(Term(Form.RISKY, knot=limit), -9.0, {})


@pytest.mark.parametrize("approved", [False, True])
def test_one_removal_withholds_nothing(approved):
    for problem, *later in (rounds(seed, 10, 4, 4) for seed in range(10)):
        learner = Learner()
        learner.observe(problem, allocate(problem).pairs[1:])
        for problem in later:
            assert learner.taste.least_liking == -np.inf
            learner.observe(problem, learner.allocate(problem).pairs, approved=approved)


def test_taking_pairs_out_never_raises_the_budget():
    learner, typical = Learner(), RiskParameters().budget / 2.2  # the hazard of such a pair
    problem = Problem(np.diag([80, 80]), [[0.95, 1], [1, 0.85]])
    for _ in range(6):
        learner.observe(problem, allocate(problem).pairs, approved=True)
        learner.observe(problem, [(0, 0)])
        learner.observe(problem, allocate(problem).pairs, at_limit=False)
        assert learner.parameters.budget / typical**learner.parameters.alpha <= 2.2 + 1e-9


@pytest.mark.parametrize("removals", [1, 2, 3])
def test_a_listed_habit_withholds_only_after_several_removals(removals):
    learner = Learner()
    learner.observe(
        Problem([[90, 9], [9, 80]], np.full((2, 2), 0.99), robots=["old", "new"]), [(1, 1)]
    )
    lessons = learner.belief.rounds * removals
    ranking = Ranking(Pool(lessons, "greedy"), 0.0, 1.0, learner.parameters, Factors.flat(lessons))
    habit = Habit("robot:old", "avoids old", (1, 2, 3), Term(Form.ROBOT, robot="old"), -1.0)
    assert withholds(ranking, habit) == (removals == 3)


@pytest.mark.parametrize("safe", [0.99, 0.95, 0.92])
def test_one_reckless_choice_teaches_no_order(safe):
    for seed in range(5):
        learner, distances = Learner(), np.random.default_rng(seed).uniform(1, 20, (2, 1))
        problem = Problem([[80], [80]], [[safe], [0.81]], features={"distance": distances})
        learner.observe(problem, [(1, 0)])
        assert learner.allocate(problem).pairs == ((0, 0),)


def pair_of_robots(**features):
    """Robots on a site that are alike in all but these, and that have new names each time."""
    names = [f"r{next(NUMBERS)}" for _ in "12"]
    survival = np.reshape(features.pop("survival", [0.98, 0.98]), (2, 1))
    given = dict.fromkeys((*SITE_FEATURES, "acid"), (1.0, 1.0)) | features
    features = {name: np.reshape(values, (2, 1)) for name, values in given.items()}
    return Problem([[80], [80]], survival, robots=names, features=features)


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
@pytest.mark.parametrize(
    ("fact", "best_first"),
    [
        ("battery", (95, 70, 40, 15)),
        ("acid", (0, 0.01, 0.02, 0.05)),
        ("survival", (0.99, 0.96, 0.92, 0.85)),
    ],
)
def test_it_never_comes_to_prefer_more_hazard_or_less_charge(strategy, fact, best_first):
    learner = Learner(strategy=strategy)
    choices = list(combinations(best_first, 2))
    for better, worse in choices * 4:
        learner.observe(pair_of_robots(**{fact: (better, worse)}), [(1, 0)])
        for values in choices:
            scored = learner.taste.applied_to(pair_of_robots(**{fact: values}))
            scores = scored.log_scores(learner.parameters.alpha * (strategy == "greedy"))
            assert scores[0, 0] >= scores[1, 0]
    assert not any("prefers" in habit.text for habit in learner.habits)
