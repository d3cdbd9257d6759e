"""What has been learned about the order of pairs, in a form that an allocator can use."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from irmrta_ros.core import InputError, Problem
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.problem import Pair
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.table import PairTable
from irmrta_ros.habits.terms import REWEIGHING, Term

CITED = 4  # rounds
NEVER = -1e6  # the weight of a habit that withholds pairs. No other weights add up to half of it.


@dataclass(frozen=True)
class Weighted:
    """A term's share of the log-score is `weight` times its value."""

    term: Term
    weight: float


@dataclass(frozen=True)
class Habit:
    """Something that the evidence needs, in words."""

    name: str  # short, and the same from one update to the next
    text: str
    rounds: tuple[int, ...]  # whose choices cannot be explained without it
    term: Term
    weight: float

    def __str__(self) -> str:
        return f"{self.text} ({self.evidence})"

    @property
    def evidence(self) -> str:
        """The rounds that speak for the habit, in brief."""
        more = len(self.rounds) - CITED
        cited = ", ".join(map(str, self.rounds[-CITED:]))
        return f"rounds {cited}" + (f" and {more} earlier" if more > 0 else "")


@dataclass(frozen=True)
class Preference:
    """A learned preference over pairs. Messages and `Learner` call it the `taste`.

    Attributes:
        weights: The mean over all explanations that fit, so it has many slight terms.
        habits: The few terms that no explanation can do without.
        least_liking: Pairs whose `liking` is lower are withheld, even if the budget has room.
    """

    weights: tuple[Weighted, ...] = ()
    habits: tuple[Habit, ...] = ()
    least_liking: float = -math.inf

    def applied_to(self, problem: Problem) -> Problem:
        """The problem with this preference added to its preference."""
        if not self.weights:
            return problem
        cells = np.flatnonzero(problem.allowed)
        pairs = PairTable.of(problem, cells)
        liking = self.liking(pairs)
        reweighed = total(pairs, (item for item in self.weights if item.term.form in REWEIGHING))
        preference = np.zeros(problem.shape)
        preference.put(cells, np.where(liking < self.least_liking, -np.inf, liking + reweighed))
        if problem.preference is not None:
            preference += problem.preference
        return problem.replace(preference=preference)

    def withholding(self, habits: Collection[Habit]) -> "Preference":
        """This preference, with no pair sent that meets the condition of one of these habits."""
        if not habits:
            return self
        weights = (*self.weights, *(Weighted(habit.term, NEVER) for habit in habits))
        told = tuple(
            replace(habit, text=f"{habit.text}; such pairs wait for you")
            if habit in habits
            else habit
            for habit in self.habits
        )
        return Preference(weights, told, NEVER / 2)

    def without_reweighing(self) -> "Preference":
        """For a plan, which weighs reward and risk in its own way."""
        kept = tuple(item for item in self.weights if item.term.form not in REWEIGHING)
        return replace(self, weights=kept)

    def restricted_to(self, robots: Collection[str], features: Collection[str]) -> "Preference":
        """This preference, for a fleet that lacks robots or features that it was learned on.

        "Only ever send ant" is a high weight on ant with a high `least_liking`. If ant has been
        renamed, that would withhold every pair; so the limit falls by what is now out of reach.
        """
        least_liking = self.least_liking
        for item in self.weights:
            if item.term.feature and item.term.feature not in features:
                least_liking = -math.inf
            elif item.term.robot and item.term.robot not in robots:
                least_liking -= max(item.weight, 0.0)
        return replace(self, least_liking=least_liking)

    def habit(self, name: str) -> Habit:
        """The habit of this name."""
        by_name = {habit.name: habit for habit in self.habits}
        if name not in by_name:
            raise InputError(unknown("habit", name, by_name))
        return by_name[name]

    def without(self, name: str) -> "Preference":
        """The other habits alone. The slight terms go too, as they may share that one's weight."""
        others = tuple(habit for habit in self.habits if habit is not self.habit(name))
        return Preference(tuple(Weighted(habit.term, habit.weight) for habit in others), others)

    def liking(self, pairs: PairTable) -> Floats:
        """The preference, but for the reweighing of reward and risk."""
        return total(pairs, (item for item in self.weights if item.term.form not in REWEIGHING))

    def behind(self, problem: Problem, pair: Pair, rivals: Iterable[Pair]) -> Habit | None:
        """The habit that does most to put a pair ahead of its rivals, if any does."""
        pairs = PairTable.of(problem, problem.flat([pair, *rivals]))

        def lead(habit: Habit) -> float:
            own, *others = total(pairs, [habit]).tolist()
            return own - min(others, default=0.0)

        best = max(self.habits, key=lead, default=None)
        return best if best and lead(best) > 0 else None


def total(pairs: PairTable, items: Iterable[Weighted | Habit]) -> Floats:
    """The weighted sum of some terms."""
    result = np.zeros(len(pairs))
    for item in items:
        result += item.weight * item.term.values(pairs)
    return result
