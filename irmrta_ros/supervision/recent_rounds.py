"""The recent rounds that a suggestion can name."""

from irmrta_ros.core.problem import Pairs
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import AllocatorState, Assignments
from irmrta_ros.domain.round import Round


class RecentRounds:
    """What the supervisor has heard from the allocator, within the limits on memory."""

    def __init__(self) -> None:
        self.plan: AllocatorState | None = None
        self._rounds: dict[int, Round] = {}
        self._assignments: dict[int, Assignments] = {}

    @property
    def latest(self) -> int:
        """The latest round whose problem is here; 0 if none."""
        return next(reversed(self._rounds), 0)

    def add(self, frozen: Round) -> None:
        """Keep a round, at the expense of the oldest."""
        if frozen.number <= self.latest:  # an allocator that started afresh
            self._rounds.clear()
            self._assignments.clear()
        self._rounds[frozen.number] = frozen
        while len(self._rounds) > limits.MAX_KEPT_ROUNDS or (
            sum(kept.problem.rewards.size for kept in self._rounds.values()) > limits.MAX_KEPT_PAIRS
        ):
            del self._rounds[next(iter(self._rounds))]

    def note(self, plan: AllocatorState) -> None:
        """Keep the allocator's latest word on a round."""
        self.plan = plan
        self._assignments[plan.round] = plan.assignments
        if len(self._assignments) > limits.MAX_KEPT_ROUNDS:
            del self._assignments[next(iter(self._assignments))]

    def expects(self, number: int) -> bool:
        """Whether the problem of a round (0: the latest) may just be on its way."""
        announced = self.plan.round if self.plan else 0
        return self.latest < (number or announced or 1) <= max(self.latest, announced) + 1 or (
            not self._rounds
        )

    def plan_since(self, revision: int) -> AllocatorState | None:
        """The latest plan, if it was made under this revision or a later one."""
        return self.plan if self.plan and self.plan.parameters.revision >= revision else None

    def find(self, number: int) -> Round | None:
        """A round; for 0, the latest."""
        return self._rounds.get(number or self.latest)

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
