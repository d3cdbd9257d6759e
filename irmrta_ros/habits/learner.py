"""The learner as its users see it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path

from irmrta_ros.core import (
    Allocation,
    Bounds,
    InputError,
    Problem,
    RiskParameters,
    Strategy,
    allocate,
)
from irmrta_ros.core.allocation import DEFAULT_DEADLINE, strategy_named
from irmrta_ros.core.errors import check_kinds
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.risk import DEFAULT_BOUNDS, DEFAULT_PARAMETERS
from irmrta_ros.habits import saving
from irmrta_ros.habits.belief import MEMORY, Belief, Premises, Reasoner
from irmrta_ros.habits.budget import BudgetGrid
from irmrta_ros.habits.evidence import gather
from irmrta_ros.habits.factors import Factors
from irmrta_ros.habits.preference import Habit, Preference

NO_PROBLEM = Problem([], [])


class Learner:
    """Learns what a supervisor prefers, and how much risk they accept, from what they choose.

    Show it every round that they have looked at: approvals teach too.

    Args:
        parameters: Where to start.
        bounds: What is learned stays within these.
        strategy: The allocator that the supervisor corrects: "greedy" or "optimal".
        units: Of features, for the wording of habits; such as `{"distance": "m"}`.

    Example:
        >>> learner = Learner()
        >>> problem = Problem([[9], [7]], [[0.95], [0.95]], robots=["ant", "bee"])
        >>> for _ in range(4):
        ...     learner.observe(problem, [(1, 0)])
        >>> learner.allocate(problem).pairs
        ((1, 0),)
    """

    def __init__(
        self,
        parameters: RiskParameters = DEFAULT_PARAMETERS,
        *,
        bounds: Bounds = DEFAULT_BOUNDS,
        strategy: str = Strategy.GREEDY,
        units: Mapping[str, str] | None = None,
    ) -> None:
        check_kinds(parameters=(parameters, RiskParameters), bounds=(bounds, Bounds))
        if parameters not in bounds:
            raise InputError(f"{parameters} is outside {bounds}")
        try:
            self.bounds, self.units = bounds, dict(units or {})
        except (TypeError, ValueError):
            raise InputError(f"units must give a unit for each feature, not {units!r}") from None
        self.strategy = strategy_named(strategy)
        self.belief = Belief(parameters, parameters)
        self._asked_for = self.strategy  # by the last call of `allocate`
        self._take(Premises(parameters))

    @property
    def parameters(self) -> RiskParameters:
        """The risk parameters that it has learned."""
        return self.belief.parameters

    @property
    def taste(self) -> Preference:
        """The preference that it has learned."""
        return self.belief.taste

    @property
    def habits(self) -> tuple[Habit, ...]:
        """What can be said of that in words, with the best attested first. Print them."""
        return self.taste.habits

    def allocate(
        self,
        problem: Problem,
        *,
        pinned: Iterable[Sequence[int]] = (),
        strategy: str | None = None,
        deadline: float = DEFAULT_DEADLINE,
    ) -> Allocation:
        """As `core.allocate`, with what it has learned. The floor and forbidden pairs hold."""
        check_kinds(problem=(problem, Problem))
        strategy, scored = strategy_named(strategy or self.strategy), self.taste.applied_to(problem)
        allocation = allocate(
            scored, self.parameters, pinned=pinned, strategy=strategy, deadline=deadline
        )
        self._asked_for = strategy
        return allocation

    def observe(
        self,
        problem: Problem,
        pairs: Iterable[Sequence[int]],
        *,
        number: int | None = None,
        strategy: str | None = None,
        approved: bool = False,
        at_limit: bool = True,
    ) -> None:
        """Learn from the allocation that the supervisor chose, as a correction or an approval.

        Args:
            pairs: (robot index, target index). The problem's pins may be left out.
            number: By which habits cite this round. By default, rounds are counted from 1.
            strategy: By default, that of the last `allocate`. A new one starts the memory afresh.
            approved: They only let the proposal pass. That moves nothing until the next correction,
                and is ignored if the learner would now propose something else.
            at_limit: Whether sending no more robots shows the limit of the risk that they accept.

        Raises:
            InputError: If a pair is out of range, forbidden, or clashes with another. What was
                learned is then kept as it was.
        """
        check_kinds(problem=(problem, Problem))
        if not isinstance(number, Integral | None):
            raise InputError(f"number must be a whole number, not {number!r}")
        choice, belief = _added(problem, pairs), self.belief
        strategy = strategy_named(strategy or self._asked_for)
        scored = self.taste.applied_to(problem)
        proposal = allocate(scored, self.parameters, strategy=strategy, deadline=1.0).pairs
        number = self._latest + 1 if number is None else int(number)
        proposal = proposal[len(problem.pinned) :]
        evidence = gather(problem, scored, choice, proposal, self.parameters, strategy, number)
        if approved and evidence.corrected:  # what caused that proposal is no longer believed
            evidence = gather(NO_PROBLEM, NO_PROBLEM, (), (), self.parameters, strategy, number)
        evidence = replace(evidence, approved=approved, at_limit=at_limit and not approved)
        if strategy != self.strategy:
            belief, self.strategy = Belief(belief.parameters, belief.anchor), strategy
            self._asked_for = strategy
            self._take(self.premises)
        belief = belief.remembering(evidence, MEMORY)
        if evidence.corrected and number > self.premises.risk_since:
            belief = replace(belief, corrected=True, anchor=belief.parameters)
        self.belief = belief if approved else self._reasoner().revise(belief)

    def forget(self, name: str) -> None:
        """Drop the habit of this name. Only new corrections can bring it back."""
        check_kinds(name=(name, str))
        self.assume(self.premises.forgetting(self.taste.habit(name), self._latest))

    def assume(self, premises: Premises) -> None:
        """Think again about the remembered rounds, with these as given."""
        belief = self.belief
        if (premises.start, premises.risk_since) != (self.premises.start, self.premises.risk_since):
            later = (item for item in belief.rounds if item.number > premises.risk_since)
            corrected = any(item.corrected for item in later)
            belief = replace(
                belief, parameters=premises.start, anchor=premises.start, corrected=corrected
            )
        self._take(premises)
        belief = replace(belief, sites=Factors.flat(belief.rounds))
        self.belief = self._reasoner().revise(belief) if belief.rounds else belief

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write all that it has learned to one file, whole or not at all."""
        settings = saving.Settings(
            self.bounds, self.strategy, self.units, self.premises, self._asked_for
        )
        saving.write(Path(path), settings, self.belief)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Learner":
        """The learner that was saved. It carries on exactly as it would have."""
        (bounds, strategy, units, premises, asked_for), belief = saving.read(Path(path))
        learner = Learner(premises.start, bounds=bounds, strategy=strategy, units=units)
        learner._take(premises)
        learner.belief, learner._asked_for = belief, strategy_named(asked_for or strategy)
        return learner

    @property
    def _latest(self) -> int:
        return max((evidence.number for evidence in self.belief.rounds), default=0)

    def _take(self, premises: Premises) -> None:
        self.premises = premises
        self._grid = BudgetGrid(premises.start, self.bounds, self.strategy == Strategy.GREEDY)

    def _reasoner(self) -> Reasoner:
        return Reasoner(self.premises, self._grid, self.strategy, self.units)


def _added(problem: Problem, pairs: Iterable[Sequence[int]]) -> Pairs:
    """The checked pairs of a choice, without the problem's pins."""
    added = tuple(pair for pair in problem.checked_pairs(pairs) if pair not in problem.pinned)
    problem.checked_pairs([*problem.pinned, *added])
    for pair in added:
        if not problem.allowed[pair]:
            raise InputError(f"{problem.label(pair)} is forbidden, so it cannot have been chosen")
    return added
