"""The recent rounds that a suggestion can name."""

from collections import deque

from irmrta_ros.core.problem import Pairs
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import AllocatorState, Assignments, Revision
from irmrta_ros.domain.round import Round, cells


class RecentRounds:
    """What the supervisor has heard from the allocator, within the limits on memory."""

    def __init__(self) -> None:
        self.plan: AllocatorState | None = None
        self.last_withdrawn = 0  # known before the round that replaces it
        self._rounds: dict[int, Round] = {}
        self._assignments: dict[int, Assignments] = {}
        self._first_plans: deque[AllocatorState] = deque(maxlen=limits.MAX_PENDING_REQUESTS)

    @property
    def latest(self) -> int:
        """The latest round whose problem is here; 0 if none."""
        return next(reversed(self._rounds), 0)

    def add(self, frozen: Round) -> None:
        """Keep a round, at the expense of the oldest."""
        if frozen.number <= self.latest:  # an allocator that started afresh
            self._rounds.clear()
            self._assignments.clear()
            self.last_withdrawn = 0
        self._rounds[frozen.number] = frozen
        while self._too_many():
            del self._rounds[next(iter(self._rounds))]

    def note(self, plan: AllocatorState) -> None:
        """Keep the latest allocation of a round."""
        if not self.plan or plan.parameters != self.plan.parameters:
            self._first_plans.append(plan)
        self.plan = plan
        self._assignments[plan.round] = plan.assignments
        if len(self._assignments) > limits.MAX_KEPT_ROUNDS:
            del self._assignments[next(iter(self._assignments))]

    def expects(self, number: int) -> bool:
        """Whether the problem of a round (0: the latest) may just be on its way."""
        if not self._rounds:
            return True
        announced = self.plan.round if self.plan else 0
        return self.latest < (number or announced) <= max(self.latest, announced) + 1

    @property
    def behind(self) -> bool:
        """Whether the allocator has announced a round whose problem has not arrived."""
        return bool(self.plan and self.plan.round > self.latest)

    def answer_to(self, revision: Revision) -> AllocatorState | None:
        """The first plan made under a revision; if a later one overtook it, the latest plan."""
        for plan in self._first_plans:
            if plan.parameters == revision:
                return plan
        overtaken = self.plan and self.plan.parameters.revision > revision.revision
        return self.plan if overtaken else None

    def find(self, number: int) -> Round | None:
        """A round; for 0, the latest."""
        return self._rounds.get(number or self.latest)

    def withdrawn(self, number: int) -> bool:
        """Whether the allocator has taken a round back, as it was no longer true."""
        return number == self.last_withdrawn or any(
            number in frozen.withdrawn for frozen in self._rounds.values()
        )

    def allocated(self, frozen: Round) -> Pairs | None:
        """What the allocator last gave for a round."""
        assignments = self._assignments.get(frozen.number)
        return None if assignments is None else frozen.indexed(assignments)

    def why_missing(self, number: int) -> str:
        """Why `find` has nothing."""
        if not self._rounds:
            return "there is no round yet"
        oldest = next(iter(self._rounds))
        return f"round {number} is unknown; rounds {oldest} to {self.latest} are kept"

    def _too_many(self) -> bool:
        size = sum(cells(frozen.problem) for frozen in self._rounds.values())
        count = len(self._rounds)
        return count > limits.MAX_KEPT_ROUNDS or (count > 1 and size > limits.MAX_KEPT_PAIRS)
