"""The rules that operators add and remove, and those that the learner offers them."""

from dataclasses import replace

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Receipt, Reply
from irmrta_ros.domain.rules import Rule, RuleList, Rules
from irmrta_ros.habits import offers
from irmrta_ros.supervision.journal import Journal
from irmrta_ros.supervision.revisions import Revisions


class StatedRules:
    """Commands raise InputError or StorageError, and then change nothing.

    Attributes:
        listed: What the allocator last said of the rules, which has those of the site file too.
        heard: Whether it has said anything.
    """

    def __init__(self, journal: Journal, revisions: Revisions) -> None:
        self._journal, self._revisions = journal, revisions
        self.listed, self.heard = RuleList(), False

    @property
    def added(self) -> Rules:
        """Those of the operators."""
        return self._revisions.guidance.rules

    @property
    def groups(self) -> dict[str, str]:
        """By robot."""
        return dict(zip(self.listed.robots, self.listed.groups, strict=False))

    @property
    def in_force(self) -> Rules:
        """The site file's, and then the operators'."""
        return (*self.listed.rules[: self.listed.from_file], *self.added)

    def add(self, rule: Rule, request_id: str, time: float) -> Reply:
        """Put a rule in force, under a number if it has no name."""
        self._check_names(rule)
        names = [known.name for known in self.in_force]
        if rule in self.in_force:
            raise InputError(f"that is {self.in_force[self.in_force.index(rule)]} already")
        if rule.name in names:
            raise InputError(f"there is a rule {rule.name} already")
        numbers = (int(name) for name in names if name.isdecimal())
        rule = replace(rule, name=rule.name or str(max(numbers, default=0) + 1))
        limits.check_rule_count(rules := (*self.added, rule))
        return self._revisions.state_rules(rules, f"Added {rule}.", request_id, time)

    def remove(self, name: str, request_id: str, time: float) -> Reply:
        """End one of the operators' rules."""
        limits.check_texts([name])
        by_name = {rule.name: rule for rule in self.in_force}
        if name not in by_name:
            raise InputError(unknown("rule", name, by_name))
        others = tuple(rule for rule in self.added if rule.name != name)
        if len(others) == len(self.added):
            raise InputError(f"{by_name[name]} is in the site file; remove it there, and restart")
        return self._revisions.state_rules(others, f"Removed {by_name[name]}.", request_id, time)

    def refuse(self, rule: Rule) -> Receipt:
        """See to it that a rule is never offered again."""
        self._check_names(rule)
        if rule not in self._journal.refused:
            self._journal.refuse(rule)
        return Receipt(True, f"You will not be asked again whether to {rule.text}.")

    def offers(self, ranked: Rules) -> Rules:
        """Those of the learner's explanations that are worth offering."""
        return offers.choose(ranked, (*self.in_force, *self._journal.refused))

    def warning(self, rule: Rule) -> str | None:
        """What the allocator has to say of a rule; None until it has looked at it."""
        listed = self.listed
        if not (listed.settled and rule in listed.rules):
            return None
        return listed.warnings[listed.rules.index(rule)]

    def _check_names(self, rule: Rule) -> None:
        if self.listed.robots:
            rule.check_names(self.listed.robots_and_groups, self.listed.hazards)
