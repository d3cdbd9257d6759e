"""What is wrong with the stated rules: names that are unknown, and tasks left with no robot."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.wording import some
from irmrta_ros.dispatch.freezing import NAMED_ROBOTS
from irmrta_ros.dispatch.machine import Machine
from irmrta_ros.dispatch.ruling import Ruling
from irmrta_ros.domain.events import Event, EventKind
from irmrta_ros.domain.health import Level
from irmrta_ros.domain.rules import Rule, RuleList

MOST_SEEN = 10_000  # names of tasks, and of kinds


class RuleWatch:
    """Call `update` after each step of dispatch.

    Attributes:
        alerts: The warnings that need an operator. A task that has yet to come needs none.
    """

    def __init__(self, machine: Machine) -> None:
        self._machine, self.listed = machine, RuleList()
        self.alerts: tuple[Event, ...] = ()
        self._tasks: dict[str, None] = {}
        self._kinds: dict[str, None] = {}
        self._basis: object = None
        self.fleet_names = RuleList()  # to list until there is a world
        self.passing: tuple[str, ...] = ()  # the model's reasons that end by themselves

    def expect(self, tasks: Iterable[str], kinds: Iterable[str]) -> None:
        """Take note of names that are no typing errors."""
        for seen, names in ((self._tasks, tasks), (self._kinds, filter(None, kinds))):
            seen |= dict.fromkeys(names)
            while len(seen) > MOST_SEEN:
                del seen[next(iter(seen))]

    def update(self) -> None:
        """Look at the rules again, if they or the pairs have changed."""
        fleet, ruling = self._machine.fleet, self._machine.ruling
        if (ruling, fleet.rules, fleet.trips.pairs) == self._basis:
            return
        self._basis, listed = (ruling, fleet.rules, fleet.trips.pairs), self.fleet_names
        if ruling:
            self.expect(ruling.facts.targets, ruling.facts.kinds)
        if estimate := fleet.estimator.estimate:
            facts = estimate.ruling.facts
            groups = tuple(facts.groups.get(robot, "") for robot in facts.robots)
            listed = RuleList(
                robots=tuple(facts.robots), groups=groups, hazards=tuple(facts.enters)
            )
        settled = not (estimate and estimate.ruling.rules != fleet.rules)
        unserved = {}
        if ruling and ruling.rules and ruling.rules == fleet.rules:
            unserved = self._unserved(ruling)
        warnings, alerts = [], []
        for rule in fleet.rules:
            faults = list(_unknown(rule, listed, ruling))
            if names := unserved.get(rule):
                faults.append(f"it leaves {some(names, NAMED_ROBOTS)} with no robot")
            alerts += [Event(EventKind.FAULT, f"{rule}: {text}", Level.WARN) for text in faults]
            warnings.append("; ".join([*faults, *rule.unseen(self._tasks, self._kinds)]))
        self.alerts = tuple(alerts[:NAMED_ROBOTS])
        self.listed = replace(
            listed,
            rules=fleet.rules,
            warnings=tuple(warnings),
            settled=settled,
            from_file=len(fleet.site_rules),
        )

    def _unserved(self, ruling: Ruling) -> dict[Rule, list[str]]:
        """The tasks that each rule leaves with no robot. One on batteries only makes them wait."""
        fleet, possible = self._machine.fleet, self._possible(ruling)
        lasting = [[rule for rule in ban if not rule.battery_below] for ban in ruling.bans]
        banned = np.array([bool(rules) for rules in lasting])[ruling.codes]
        stranded = ~(possible & ~banned).any(axis=0)
        served = {pair.target for pair in fleet.trips.pairs}
        detoured = fleet.estimator.estimate.detoured if fleet.estimator.estimate else {}
        unserved = defaultdict(list)
        for column in np.flatnonzero(stranded).tolist():
            if (target := ruling.facts.targets[column]) in served:
                continue
            codes = np.unique(ruling.codes[possible[:, column], column]).tolist()
            causes = {rule for code in codes for rule in lasting[code]}
            causes |= {rule for rule, mask in detoured.items() if mask[:, column].any()}
            for rule in causes:
                unserved[rule].append(target)
        return unserved

    def _possible(self, ruling: Ruling) -> np.ndarray:
        """The pairs that could go with no rules, now or after a while."""
        if estimate := self._machine.fleet.estimator.estimate:
            codes = [estimate.reasons.index(reason) for reason in self.passing]
            return estimate.possible | (np.isin(estimate.obstacles, codes) & (estimate.rewards > 0))
        if frozen := self._machine.latest.frozen:
            rows, columns = ruling.codes.shape
            return frozen.round.past_rules().problem.allowed[:rows, :columns]
        return np.zeros(ruling.codes.shape, bool)


def _unknown(rule: Rule, listed: RuleList, ruling: Ruling | None) -> Iterator[str]:
    """With no world, the latest problem has the only names that are known."""
    if not ruling:
        return
    try:
        rule.check_names(listed.robots_and_groups or ruling.facts.robots, ruling.facts.enters)
    except InputError as error:
        yield str(error)
    if rule.battery_below and ruling.facts.charge is None:
        yield "no robot's charge is known, so it has no effect"
