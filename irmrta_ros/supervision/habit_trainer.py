"""Trains the learner of habits on the remembered rounds. This may run on a worker."""

import copy
from collections import deque
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from irmrta_ros.core import Bounds, Problem, RiskParameters, Strategy
from irmrta_ros.core.greedy import never_fit
from irmrta_ros.core.problem import Pairs
from irmrta_ros.habits import Learner, Preference
from irmrta_ros.habits.belief import Premises
from irmrta_ros.habits.learner import MEMORY
from irmrta_ros.supervision.lessons import Lesson, Lessons, fingerprint, is_full

SNAPSHOTS = 8  # learners that are kept, so that an undo need not learn everything again
# The log-scores of a planned round's pairs, if the operator has replaced them or has kept them.
PLANNED, AGREED = 0.2, 5.0
NEARLY_SURE = 1 - 1e-6
WORLD_UNITS = {"distance": "m", "time": "s", "size": "m", "battery": "%", "time_left": "s"}


@dataclass(frozen=True)
class TrainingSet:
    """The input of the learner of habits."""

    premises: Premises
    lessons: Lessons
    bounds: Bounds

    @property
    def key(self) -> tuple[Premises, str]:
        """Equal for two that give the same habits."""
        return self.premises, fingerprint(self.lessons)


class Learned(NamedTuple):
    """What later rounds are to use."""

    values: RiskParameters
    taste: Preference


class HabitTrainer:
    """Keeps recent learners, so as to train only on what is new. For one thread at a time."""

    def __init__(self) -> None:
        self._snapshots: deque[tuple[tuple[int, ...], Learner]] = deque(maxlen=SNAPSHOTS)

    def learn(self, training_set: TrainingSet) -> Learned:
        """Carry on from the learner that has come furthest through these lessons."""
        numbers = tuple(lesson.number for lesson in training_set.lessons)
        done, learner = self._furthest(numbers, training_set)
        if learner.premises != training_set.premises:
            learner.assume(training_set.premises)
        for lesson in training_set.lessons[done:]:
            _teach(learner, lesson)
        self._snapshots.append((numbers, learner))
        return Learned(learner.parameters, learner.taste)

    def _furthest(self, numbers: tuple[int, ...], training_set: TrainingSet) -> tuple[int, Learner]:
        fresh = Learner(training_set.premises.start, bounds=training_set.bounds)
        usable, full = [(0, True, fresh)], is_full(training_set.lessons, MEMORY)
        for seen, learner in self._snapshots:
            done = numbers.index(seen[-1]) + 1 if seen and seen[-1] in numbers else 0
            # It may have seen older lessons, if those have since made room for newer ones.
            room_made = len(numbers) - done if full else 0
            if done and seen[-done:] == numbers[:done] and len(seen) - done <= room_made:
                usable.append((done, learner.premises == training_set.premises, learner))
        done, _, learner = max(reversed(usable), key=lambda option: option[:2])
        return done, copy.copy(learner)


def _teach(learner: Learner, lesson: Lesson) -> None:
    frozen = lesson.round
    problem, pairs = frozen.problem.replace(preference=None), frozen.indexed(lesson.assignments)
    if frozen.notes.planned:
        problem = _beside_the_plan(learner, lesson)
    elif not frozen.submitted and frozen.strategy == Strategy.GREEDY:
        problem = _without_passed_over(learner, problem, pairs)
    learner.units = {} if frozen.submitted else WORLD_UNITS
    approved = not lesson.corrected
    learner.observe(
        problem, pairs, number=frozen.number, strategy=frozen.strategy, approved=approved
    )


def _beside_the_plan(learner: Learner, lesson: Lesson) -> Problem:
    """A planned round, as far as it says anything of the operator.

    The planner's reasons are not in the problem, so its choices would be misread as habits. All
    that is left are the chosen pairs and those that they replace, which start a little ahead.
    """
    frozen, values = lesson.round, learner.parameters
    problem, chosen = frozen.problem, set(frozen.indexed(lesson.assignments))
    proposed = set(frozen.allocate(values).pairs) if lesson.corrected else chosen
    # Pairs with no risk come first whatever is preferred, which would hide the operator's choice.
    survival = np.minimum(problem.survival, NEARLY_SURE)
    # Alpha does not order a plan. It would explain the choice of a safer robot, and change nothing,
    # so a pair that was replaced counts as just as safe as the one that took its place.
    for old, new in product(proposed - chosen, chosen - proposed):
        if old[0] == new[0] or old[1] == new[1]:
            survival[old] = survival[new]
    problem = problem.replace(survival=survival, preference=None)
    rewards, preference = np.zeros(problem.shape), np.zeros(problem.shape)
    alpha = values.alpha if frozen.strategy == Strategy.GREEDY else 0.0
    scores = problem.log_scores(alpha)
    for pair in (chosen | proposed).difference(problem.pinned):
        if problem.allowed[pair]:
            rewards[pair] = problem.rewards[pair]
            agreed = pair in chosen and pair in proposed
            preference[pair] = (AGREED if agreed else PLANNED * (pair in proposed)) - scores[pair]
    return problem.replace(rewards=rewards, preference=preference)


def _without_passed_over(learner: Learner, problem: Problem, pairs: Pairs) -> Problem:
    """A live round passes over a pair that could never fit, so its loss shows no habit."""
    values, chosen = learner.parameters, problem.flat(set(pairs).difference(problem.pinned))
    scores = learner.taste.applied_to(problem).log_scores(values.alpha)
    passed_over = never_fit(problem, values) & (scores > scores.take(chosen).min(initial=np.inf))
    passed_over.put(chosen, False)
    return problem.replace(rewards=np.where(passed_over, 0.0, problem.rewards))
