"""Trains the learner of habits on the remembered rounds. This may run on a worker."""

import copy
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from irmrta_ros.core import Bounds, Problem, RiskParameters, Strategy
from irmrta_ros.core.greedy import never_fit
from irmrta_ros.core.problem import Pairs
from irmrta_ros.domain.model import are_of_a_site
from irmrta_ros.domain.ranks import ranked
from irmrta_ros.domain.rules import Rules
from irmrta_ros.habits import Learner, Preference
from irmrta_ros.habits.belief import MEMORY, Premises
from irmrta_ros.habits.offers import Review, likeliest, removals_suggest_caution
from irmrta_ros.habits.pool import RECKLESS
from irmrta_ros.supervision.lessons import Lesson, Lessons, corrections, fingerprint, is_full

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
    values: RiskParameters  # those in force
    rules: Rules = ()
    groups: Mapping[str, str] = field(default_factory=dict)
    anew: bool = False  # whether `values` have taken in the last correction already

    @property
    def key(self) -> tuple[Premises, str]:
        """Equal for two that give the same habits."""
        return self.premises, fingerprint(self.lessons)

    def follows(self, earlier: "TrainingSet") -> bool:
        """Later lessons do no harm, or a quick operator would outrun the learner for ever."""
        mine, theirs = ([item.number for item in corrections(s.lessons)] for s in (self, earlier))
        return self.premises == earlier.premises and (theirs[-1] in mine if theirs else not mine)


class Learned(NamedTuple):
    """What later rounds are to use, and the rules that would explain the last correction."""

    values: RiskParameters
    taste: Preference
    explanations: Rules = ()


class HabitTrainer:
    """Keeps recent learners, so as to train only on what is new. For one thread at a time."""

    def __init__(self) -> None:
        # Each with the numbers of the corrections that it has seen. It stopped at the last.
        self._snapshots: deque[tuple[tuple[int, ...], Learner]] = deque(maxlen=SNAPSHOTS)

    def learn(self, training_set: TrainingSet) -> Learned:
        """Carry on from the learner that has come furthest, up to the last correction."""
        lessons = training_set.lessons
        places = [place for place, lesson in enumerate(lessons) if lesson.corrected]
        if not places:
            return Learned(training_set.values, Preference())
        numbers = tuple(lessons[place].number for place in places)
        known, learner = self._furthest(numbers, training_set)
        if learner.premises != training_set.premises:
            learner.assume(training_set.premises)
        reviews = [lesson.review(training_set.groups) for lesson in lessons[: places[-1] + 1]]
        for place in range(places[known - 1] + 1 if known else 0, places[-1] + 1):
            if place == places[-1] and not (known or training_set.anew):
                # The parameters move in small steps, and those of rounds that are forgotten by
                # now cannot be taken again. So go on from the ones in force.
                learner.belief = replace(learner.belief, parameters=training_set.values)
            _teach(learner, lessons[place], reviews[: place + 1])
        self._snapshots.append((numbers, learner))
        return Learned(learner.parameters, learner.taste, likeliest(reviews, training_set.rules))

    def _furthest(self, numbers: tuple[int, ...], training_set: TrainingSet) -> tuple[int, Learner]:
        fresh = Learner(training_set.premises.start, bounds=training_set.bounds)
        usable, full = [(0, True, fresh)], is_full(training_set.lessons, MEMORY)
        for seen, learner in self._snapshots:
            done = numbers.index(seen[-1]) + 1 if seen[-1] in numbers else 0
            # It may have seen older ones, if those have since made room for newer lessons.
            if done and seen[-done:] == numbers[:done] and (full or len(seen) == done):
                usable.append((done, learner.premises == training_set.premises, learner))
        done, _, learner = max(reversed(usable), key=lambda option: option[:2])
        return done, copy.copy(learner)


def _teach(learner: Learner, lesson: Lesson, reviews: Sequence[Review]) -> None:
    """`reviews` are those of the lessons up to this one."""
    frozen, alpha = lesson.round, learner.parameters.alpha
    problem, pairs = frozen.problem.replace(preference=None), frozen.indexed(lesson.assignments)
    problem = ranked(problem, frozen.ranks, alpha, frozen.strategy)
    if frozen.notes.planned:
        problem = _beside_the_plan(learner, lesson)
    elif not frozen.submitted and frozen.strategy == Strategy.GREEDY:
        problem = _without_passed_over(problem, pairs, learner.parameters)
    learner.units = {} if frozen.submitted else WORLD_UNITS
    # On a site, a removal has many meanings. It is better to ask than to turn cautious.
    on_a_site = not frozen.submitted and are_of_a_site(problem.features)
    learner.observe(
        problem,
        pairs,
        number=frozen.number,
        strategy=frozen.strategy,
        approved=not lesson.corrected,
        at_limit=not on_a_site or removals_suggest_caution(reviews),
    )


def _beside_the_plan(learner: Learner, lesson: Lesson) -> Problem:
    """A planned round, as far as it says anything of the operator.

    The planner's reasons are not in the problem, so its choices would be misread as habits. All
    that is left are the chosen pairs and those that they replace, which start a little ahead.
    """
    frozen, values = lesson.round, learner.parameters
    problem, chosen = frozen.problem, set(frozen.indexed(lesson.assignments))
    proposed = set(frozen.indexed(lesson.proposed)) if lesson.corrected else chosen
    # Pairs with no risk come first whatever is preferred, which would hide the operator's choice.
    survival = np.minimum(problem.survival, NEARLY_SURE)
    # Alpha does not order a plan. It would explain the choice of a safer robot, and change nothing,
    # so a pair that was replaced counts as just as safe as the one that took its place. The
    # learner does have to see a choice that is much riskier.
    for old, new in product(proposed - chosen, chosen - proposed):
        if (old[0] == new[0] or old[1] == new[1]) and survival[old] - survival[new] <= RECKLESS:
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


def _without_passed_over(problem: Problem, pairs: Pairs, values: RiskParameters) -> Problem:
    """A live round passes over a pair that could never fit, so its loss shows no habit."""
    passed_over = never_fit(problem, values)
    passed_over.put(problem.flat(pairs), False)
    return problem.replace(rewards=np.where(passed_over, 0.0, problem.rewards))
