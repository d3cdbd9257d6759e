"""The rules that would explain an operator's edit, to be offered to them. See docs/habits.md.

Each rule that explains the latest edit is scored by its log-odds: it gains for every edit that it
explains, and loses for every round in which the operator went against it.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from irmrta_ros.core import Problem
from irmrta_ros.core.problem import Pair
from irmrta_ros.domain.rules import Effect, PairFacts, Rule, Rules
from irmrta_ros.habits.pool import SEVERAL

# An operator follows a policy in about 9 rounds of 10, and otherwise drops about 1 pair in 7.
EXPLAINS, CONTRADICTS = math.log(0.9 * 7), math.log(0.1 * 7 / 6)
CHARGES = 0.5, 0.3, 0.4, 0.2, 0.6, 0.25, 0.7, 0.8  # with those that people say most first
WINDOW = 60  # rounds; an operator may have had other policies before
MOST_PAIRS = 4  # of an edit, for which rules are looked for
MOST_OFFERS = 3


@dataclass(frozen=True, eq=False)
class Review:
    """A round's proposal and what the operator chose, both without the pairs under way."""

    problem: Problem
    groups: Mapping[str, str]
    proposed: frozenset[Pair]
    chosen: frozenset[Pair]

    @cached_property
    def facts(self) -> PairFacts:
        return PairFacts.of(self.problem, self.groups)

    @property
    def removes(self) -> bool:
        """Whether the operator sent fewer robots."""
        return len(self.chosen) < len(self.proposed)

    def explained_by(self, rules: Iterable[Rule]) -> set[Pair]:
        """The dropped pairs that one of these rules would have kept out of the proposal."""
        found: set[Pair] = set()
        dropped, added = self.proposed - self.chosen, self.chosen - self.proposed
        for rule in rules if dropped else ():
            met = rule.matches(self.facts)
            if rule.effect in (Effect.NEVER, Effect.AVOID):
                found |= {pair for pair in dropped if met[pair]}
                continue
            robots, targets = {p[0] for p in added if met[p]}, {p[1] for p in added if met[p]}
            found |= {p for p in dropped if not met[p] and (p[0] in robots or p[1] in targets)}
        # So is a pair whose robot has taken over from one of those, or has lost its target to it.
        for _ in dropped if found else ():
            robots, targets = {p[0] for p in found}, {p[1] for p in found}
            moved = {robot for robot, target in added if target in targets}
            taken = {target for robot, target in added if robot in robots}
            found |= {pair for pair in dropped if pair[0] in moved or pair[1] in taken}
        return found

    def goes_against(self, rule: Rule) -> bool:
        """Whether the choice has a pair that the rule forbids, or passes over one that it wants."""
        met = rule.matches(self.facts)
        if rule.effect == Effect.NEVER:
            return any(met[pair] for pair in self.chosen)
        wanted = met & self.problem.allowed
        for robot, target in (*self.problem.pinned, *(p for p in self.chosen if met[p])):
            wanted[robot] = wanted[:, target] = False
        if rule.effect == Effect.FIRST:
            return any(wanted[robot].any() for robot, _ in self.chosen)
        return any(wanted[:, target].any() for _, target in self.chosen)


def likeliest(reviews: Sequence[Review], in_force: Rules) -> Rules:
    """Every rule that would explain the last review, the likeliest first."""
    reviews = reviews[-WINDOW:]
    known = [review.explained_by(in_force) for review in reviews]

    def evidence(rule: Rule) -> float:
        each = zip(reviews, known, strict=True)
        explained = sum(bool(review.explained_by([rule]) - done) for review, done in each)
        return EXPLAINS * explained + CONTRADICTS * sum(r.goes_against(rule) for r in reviews)

    scores = {rule: prior + evidence(rule) for rule, prior in _candidates(reviews[-1], known[-1])}
    return tuple(sorted(scores, key=lambda rule: -scores[rule]))


def choose(ranked: Rules, unwanted: Sequence[Rule]) -> Rules:
    """The first few that are wanted. Of those that differ only in whom or how low, the first."""
    by_subject: dict[object, Rule] = {}
    for rule in (rule for rule in ranked if rule not in unwanted):
        subject = rule.effect, rule.tasks, rule.kinds, rule.hazard, bool(rule.battery_below)
        by_subject.setdefault(subject, rule)
    return tuple(by_subject.values())[:MOST_OFFERS]


def removals_suggest_caution(reviews: Sequence[Review]) -> bool:
    """Whether the last review is one of several removals that no one rule would explain."""
    reviews = reviews[-WINDOW:]
    removals = [review for review in reviews if review.removes][-SEVERAL:]
    if len(removals) < SEVERAL or not reviews[-1].removes:
        return False
    for rule, _ in _candidates(reviews[-1], set()):
        explains_more = any(review.explained_by([rule]) for review in removals[:-1])
        if explains_more and not any(review.goes_against(rule) for review in reviews):
            return False
    return True


def _candidates(review: Review, known: set[Pair]) -> Iterator[tuple[Rule, float]]:
    """With the logarithm of how likely each is before any evidence, up to a constant."""
    dropped = sorted(review.proposed - review.chosen - known)[:MOST_PAIRS]
    added = sorted(review.chosen - review.proposed)[:MOST_PAIRS]
    found = [item for pair in dropped for item in _bans(review.facts, pair)]
    found += [item for pair in added for item in _favours(review.facts, pair)]
    for rule, prior in dict(found).items():
        if review.explained_by([rule]) - known and not review.goes_against(rule):
            yield rule, prior


def _bans(facts: PairFacts, pair: Pair) -> Iterator[tuple[Rule, float]]:
    never, robot, task = str(Effect.NEVER), facts.robots[pair[0]], facts.targets[pair[1]]
    kind = facts.kinds[pair[1]] if facts.kinds else ""
    for who, prior in _names(facts, robot):
        yield Rule(never, who), prior - 1.0
        yield Rule(never, who, (task,)), prior - 1.5 if who != (robot,) else 0.2
        if kind:
            yield Rule(never, who, kinds=(kind,)), prior - 0.7
    for hazard, entering in facts.enters.items():
        if entering[pair] and not entering.all():
            yield Rule(never, hazard=hazard), -0.5
            yield from ((Rule(never, who, hazard=hazard), p) for who, p in _names(facts, robot))
    for place, charge in enumerate(CHARGES):
        if facts.charge is not None and facts.charge[pair] < charge:
            yield Rule(never, battery_below=charge), -0.15 * place


def _favours(facts: PairFacts, pair: Pair) -> Iterator[tuple[Rule, float]]:
    robot, task = facts.robots[pair[0]], facts.targets[pair[1]]
    yield Rule(str(Effect.FIRST), tasks=(task,)), -1.0
    yield Rule(str(Effect.PREFER), (robot,), (task,)), -1.0
    if kind := facts.kinds[pair[1]] if facts.kinds else "":
        yield Rule(str(Effect.FIRST), kinds=(kind,)), 0.0
        for who, prior in _names(facts, robot):
            yield Rule(str(Effect.PREFER), who, kinds=(kind,)), prior - 0.5


def _names(facts: PairFacts, robot: str) -> Iterator[tuple[tuple[str, ...], float]]:
    """The ways to name a robot in a rule: by itself, and by its group."""
    group = facts.groups.get(robot, "")
    shared = bool(group) and list(facts.groups.values()).count(group) > 1
    yield (robot,), -1.0 if shared else 0.0
    if shared:
        yield (group,), 0.0
