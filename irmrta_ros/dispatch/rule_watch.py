"""What is wrong with the stated rules: names that are unknown, and tasks left with no robot."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.dispatch.estimate import WorldEstimate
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
        warnings, alerts = [], []
        for rule in fleet.rules:
            faults = [*_unknown(rule, listed, ruling), *self._unserved(rule, ruling, estimate)]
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

    def _unserved(
        self, rule: Rule, ruling: Ruling | None, estimate: WorldEstimate | None
    ) -> Iterator[str]:
        """A rule about batteries only makes a task wait until a robot has charged."""
        fleet, frozen = self._machine.fleet, self._machine.latest.frozen
        if not ruling or ruling.rules != fleet.rules or rule.battery_below:
            return
        if estimate:
            codes = [estimate.reasons.index(reason) for reason in self.passing]
            possible = estimate.possible | np.isin(estimate.obstacles, codes)
        elif frozen:
            rows, columns = ruling.codes.shape
            possible = frozen.round.past_rules().problem.allowed[:rows, :columns]
        else:
            return
        by_this = np.array([rule in ban for ban in ruling.bans])[ruling.codes]
        lasting = np.array([any(not r.battery_below for r in ban) for ban in ruling.bans])
        left = (possible & by_this).any(axis=0) & ~(possible & ~lasting[ruling.codes]).any(axis=0)
        served = {pair.target for pair in fleet.trips.pairs}
        names = [ruling.facts.targets[n] for n in np.flatnonzero(left).tolist()]
        if names := [name for name in names if name not in served]:
            more = f" and {len(names) - NAMED_ROBOTS} more" * (len(names) > NAMED_ROBOTS)
            yield f"it leaves {', '.join(names[:NAMED_ROBOTS])}{more} with no robot"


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
