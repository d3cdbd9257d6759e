"""An operator's edit of a round, before it is sent as a suggestion."""

from dataclasses import dataclass, replace

from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment, Assignments
from irmrta_ros.domain.round import Round


@dataclass(frozen=True)
class Draft:
    """Every step gives a new draft that is a valid allocation, or raises InputError."""

    round: Round
    assignments: Assignments

    def assigning(self, robot: str, target: str) -> "Draft":
        """Send a robot to a target, in place of any pair that has either."""
        pair, problem = Assignment(robot, target), self.round.problem
        for name, names in ((robot, problem.robots), (target, problem.targets)):
            if name not in names:
                raise InputError(f"{name} is not part of round {self.round.number}")
        if pair in self.assignments:
            return self
        return replace(self, assignments=(*self.without(robot, target).assignments, pair))

    def without(self, robot: str = "", target: str = "") -> "Draft":
        """Remove the pairs that have this robot or this target."""
        removed = [p for p in self.assignments if p.robot == robot or p.target == target]
        for pair in set(removed).intersection(self.round.kept):
            raise InputError(
                f"{pair.robot} is kept on {pair.target} from before this round; call it back first"
            )
        return replace(self, assignments=tuple(p for p in self.assignments if p not in removed))

    def differs_from(self, assignments: Assignments) -> bool:
        """Whether there is anything to suggest."""
        return set(self.assignments) != set(assignments)
