"""What the stated rules make of the pairs of a world or of a submitted problem."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from irmrta_ros.core import Problem
from irmrta_ros.domain.ranks import LEAST_FIRST, RANKS
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.rules import Effect, PairFacts, Rule, Rules


class Ruling:
    """Matrices are those of the `facts`.

    Attributes:
        bans: The sets of "never" rules that pairs break. The first is empty.
        codes: Each pair's index into `bans`.
        ranks: Pairs of a higher rank go first. It is 0 where no rule says otherwise.
    """

    def __init__(self, rules: Rules, facts: PairFacts) -> None:
        self.rules, self.facts, shape = rules, facts, (len(facts.robots), len(facts.targets))
        self._rows = {robot: row for row, robot in enumerate(facts.robots)}
        self._columns = {target: column for column, target in enumerate(facts.targets)}
        self.bans: list[Rules] = [()]
        self.codes, self.ranks = np.zeros(shape, np.uint16), np.zeros(shape, np.int8)
        for rule in (rule for rule in rules if rule.effect == Effect.NEVER):
            met = rule.matches(facts)
            for code in np.unique(self.codes[met]).tolist():
                self.codes[met & (self.codes == code)] = len(self.bans)
                self.bans.append((*self.bans[code], rule))
        self._ordering = [(r, r.matches(facts)) for r in rules if r.effect != Effect.NEVER]
        self._first_targets = [
            (rule, np.asarray(met.any(axis=0)))
            for rule, met in self._ordering
            if rule.effect == Effect.FIRST
        ]
        for effect, rank in RANKS.items():
            if masks := [met for rule, met in self._ordering if rule.effect == effect]:
                self.ranks[np.any(masks, axis=0)] += rank
        for column in (self._columns[name] for name in facts.urgent if name in self._columns):
            ranks = self.ranks[:, column]
            ranks[ranks < LEAST_FIRST] += RANKS[Effect.FIRST]

    def under(self, rules: Rules) -> "Ruling":
        """For the same pairs, but these rules."""
        return self if rules == self.rules else Ruling(rules, self.facts)

    def broken(self, pair: Assignment) -> Rules:
        """The rules that forbid a pair; none if it is not known here."""
        if pair.robot in self._rows and pair.target in self._columns:
            return self.bans[self.codes[self._rows[pair.robot], self._columns[pair.target]]]
        return ()

    def why_not(self, pair: Assignment, excused: Collection[Rule] = ()) -> str:
        """Why a pair may not go, though an operator has let it pass the `excused` rules."""
        return forbidding([rule for rule in self.broken(pair) if rule not in excused])

    def for_problem(self, problem: Problem, rules: Rules) -> "Ruling":
        """For a submitted problem, with what is known here of the pairs of the same names."""
        known, own = self.facts, PairFacts.of(problem, self.facts.groups)
        rows = [self._rows.get(robot, -1) for robot in problem.robots]
        columns = [self._columns.get(target, -1) for target in problem.targets]

        def taken(matrix: np.ndarray, missing: float) -> np.ndarray:
            return np.pad(matrix, (0, 1), constant_values=missing)[np.ix_(rows, columns)]

        facts = replace(own, enters={name: taken(mask, 0) for name, mask in known.enters.items()})
        if known.charge is not None:
            facts = replace(facts, charge=taken(known.charge, np.nan))
        if known.kinds:
            given = zip(columns, problem.kinds or [""] * len(columns), strict=True)
            facts = replace(facts, kinds=[known.kinds[n] if n >= 0 else kind for n, kind in given])
        return Ruling(rules, facts)

    def ranks_of(self, problem: Problem) -> np.ndarray:
        """The ranks in a problem that has these targets, but perhaps not all of these robots."""
        return self.ranks[[self._rows[robot] for robot in problem.robots]]

    def favours_others(self, target: str, robots: Collection[str]) -> Rule | None:
        """A rule by which another robot is ahead of all these for a target."""
        rows = [self._rows[robot] for robot in robots if robot in self._rows]
        if not rows or target not in self._columns:
            return None
        column = self._columns[target]
        if self.ranks[rows, column].max() == self.ranks[:, column].max():
            return None
        for rule, met in self._ordering:
            if met[:, column].any() and met[rows, column].any() == (rule.effect == Effect.AVOID):
                return rule
        return None

    def put_behind(self, target: str, others: Collection[str]) -> Rule | None:
        """A rule that puts one of the other targets first, but not this one."""
        if target not in self._columns:
            return None
        columns = [self._columns[other] for other in others if other in self._columns]
        for rule, first in self._first_targets:
            if first[columns].any() and not first[self._columns[target]]:
                return rule
        return None


def forbidding(rules: Sequence[Rule]) -> str:
    """That these rules forbid a pair, in words; empty for none."""
    verb = "forbids" if len(rules) == 1 else "forbid"
    return f"{' and '.join(map(str, rules))} {verb} it" if rules else ""
