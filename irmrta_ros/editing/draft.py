"""An operator's edit of a round, before it is sent as a suggestion."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment, Assignments
from irmrta_ros.domain.round import Round


class NewTargetError(InputError):
    """A step names a target that the round lacks, and that the next one may have."""


@dataclass(frozen=True)
class Draft:
    """Changes to an allocation, by name, so that they carry over to the round that replaces it.

    Every step gives a new draft that is a valid allocation, or raises InputError.
    """

    round: Round
    base: Assignments  # the allocator's own
    added: Assignments = ()
    removed: frozenset[Assignment] = frozenset()
    tickets: dict[str, int] = field(default_factory=dict)  # the attempts that the changes are about

    @cached_property
    def assignments(self) -> Assignments:
        """The allocation as edited. A pair under way gives way only to a redirection."""
        added = [pair for pair in self.added if pair not in self.impossible]
        robots, targets = {pair.robot for pair in added}, {pair.target for pair in added}
        removed = self.removed.difference(self.round.kept)
        staying = [
            pair
            for pair in self.base
            if pair not in removed and pair.robot not in robots and pair.target not in targets
        ]
        return (*staying, *added)

    @cached_property
    def impossible(self) -> Assignments:
        """The added pairs whose robot or target this round lacks."""
        problem = self.round.problem
        robots, targets = set(problem.robots), set(problem.targets)
        return tuple(p for p in self.added if p.robot not in robots or p.target not in targets)

    @property
    def redirected(self) -> Assignments:
        """The pairs from earlier rounds that it would end."""
        return tuple(p for p in self.round.kept if p in self.base and p not in self.assignments)

    @cached_property
    def broken_rules(self) -> dict[Assignment, str]:
        """For each pair that stated rules forbid: which, in words."""
        cells = zip(self.assignments, self.round.indexed(self.assignments), strict=True)
        reasons = {pair: self.round.rules_against(cell) for pair, cell in cells}
        return {pair: reason for pair, reason in reasons.items() if reason}

    @property
    def changed(self) -> bool:
        """Whether there is anything to suggest."""
        return set(self.assignments) != set(self.base)

    def on(self, frozen: Round, base: Assignments) -> "Draft":
        """This draft's changes, applied to another round's allocation."""
        return replace(self, round=frozen, base=base)

    @property
    def replaced(self) -> list[str]:
        """The edited tasks that have since been replaced by others of the same name."""
        current = self.round.notes.tickets
        return sorted(task for task, old in self.tickets.items() if current.get(task, old) != old)

    def forgetting(self, targets: Collection[str]) -> "Draft":
        """Without its changes to these targets."""
        added = tuple(pair for pair in self.added if pair.target not in targets)
        removed = frozenset(pair for pair in self.removed if pair.target not in targets)
        tickets = {task: old for task, old in self.tickets.items() if task not in targets}
        return replace(self, added=added, removed=removed, tickets=tickets)

    def after(self, sent: Collection[Assignment]) -> "Draft":
        """What remains of it after these pairs have been sent out against it."""
        robots, targets = {pair.robot for pair in sent}, {pair.target for pair in sent}
        added = tuple(p for p in self.added if p.robot not in robots and p.target not in targets)
        return replace(self, added=added, removed=self.removed.difference(sent))

    def possible(self) -> "Draft":
        """Without its impossible pairs; nor any redirection, which may be half of a swap."""
        added = tuple(pair for pair in self.added if pair not in self.impossible)
        return replace(self, added=added).after(self.round.kept)

    def assigning(self, robot: str, target: str) -> "Draft":
        """Send a robot to a target. If both were taken, the other two get each other."""
        problem = self.round.problem
        for name, names in ((robot, problem.robots), (target, problem.targets)):
            if name not in names:
                raise (NewTargetError if robot in problem.robots else InputError)(
                    f"{name} is not in round {self.round.number}, as it was not there or not "
                    "ready when that opened; try again in the next"
                )
        pairs = [Assignment(robot, target)]
        if pairs[0] in self.assignments:
            return self
        old_target = dict(self.assignments).get(robot)
        old_robot = next((p.robot for p in self.assignments if p.target == target), None)
        if old_robot and old_target and self._allowed(Assignment(old_robot, old_target)):
            pairs.append(Assignment(old_robot, old_target))
        others = [p for p in self.assignments if p.robot != robot and p.target != target]
        return self.becoming((*others, *pairs))

    def without(self, robot: str = "", target: str = "") -> "Draft":
        """Remove the pairs that have this robot or this target."""
        going = [p for p in self.assignments if p.robot == robot or p.target == target]
        for pair in set(going).intersection(self.round.kept):
            raise InputError(f"{pair.robot} is under way to {pair.target}; call it back instead")
        return self.becoming(tuple(pair for pair in self.assignments if pair not in going))

    def becoming(self, assignments: Assignments) -> "Draft":
        """The edit that gives this allocation."""
        added = tuple(pair for pair in assignments if pair not in self.base)
        removed = self.removed.union(self.base) - {*assignments}
        known = self.tickets | self.round.notes.tickets
        tickets = {task: known[task] for _, task in (*added, *removed) if task in known}
        return replace(self, added=added, removed=removed, tickets=tickets)

    def _allowed(self, pair: Assignment) -> bool:
        (cell,) = self.round.indexed((pair,))
        return bool(self.round.problem.allowed[cell])
