"""How a plan that looks ahead reaches a round: as the `preference` of its problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from irmrta_ros.core import Problem, Strategy
from irmrta_ros.domain.records import Assignments

NOT_PLANNED = "it is not planned yet"


@dataclass(frozen=True)
class NextSteps:
    """What a plan wants of the next round.

    Attributes:
        pairs: The next step of each free robot that is to go, the most urgent first.
        reasons: Why each other target waits.
    """

    pairs: Assignments = ()
    reasons: Mapping[str, str] = field(default_factory=dict)

    def why_waiting(self, target: str) -> str:
        """Why the plan has a target wait; empty if it is among the next steps."""
        if target in self._targets:
            return ""
        return self.reasons.get(target, NOT_PLANNED)

    @cached_property
    def _targets(self) -> set[str]:
        return {pair.target for pair in self.pairs}

    def applied_to(self, problem: Problem, alpha: float, strategy: str) -> Problem:
        """The problem with these pairs ranked in order. Others are withheld, but can be pinned."""
        rows = {robot: row for row, robot in enumerate(problem.robots)}
        columns = {target: column for column, target in enumerate(problem.targets)}
        preference = np.full(problem.shape, -np.inf)
        for rank, (robot, target) in enumerate(self.pairs):
            if robot not in rows or target not in columns:
                continue
            cell = rows[robot], columns[target]
            if strategy == Strategy.OPTIMAL:  # which has no order, and sends the best set that fits
                preference[cell] = 0.0
            elif problem.allowed[cell]:
                own_score = np.log(problem.rewards[cell]) - alpha * problem.log_hazard[cell]
                preference[cell] = -rank - own_score
        for cell in problem.pinned:
            preference[cell] = 0.0
        return problem.replace(preference=preference)
