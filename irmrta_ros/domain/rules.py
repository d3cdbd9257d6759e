"""The rules that operators state, and which pairs they are about. See docs/rules.md."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from irmrta_ros.core import InputError, Problem
from irmrta_ros.core.errors import did_you_mean, unknown
from irmrta_ros.core.result import Word
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import limits
from irmrta_ros.domain.model import hazards_among
from irmrta_ros.domain.spelling import folded, spelt_as_in
from irmrta_ros.domain.units import SHARE


class Effect(Word):
    """What a rule does to the pairs that it is about."""

    NEVER = "never"
    AVOID = "avoid"
    PREFER = "prefer"
    FIRST = "first"


@dataclass(frozen=True)
class PairFacts:
    """All that a rule can ask of some pairs. Matrices are robots x targets.

    Attributes:
        groups: By robot.
        kinds: A word for each target, or none at all.
        charge: The share of its battery that a robot would set off with; NaN if that is unknown.
        enters: By hazard, whether the robot would enter it.
        urgent: The targets that go first, with or without a rule.
    """

    robots: Sequence[str]
    targets: Sequence[str]
    groups: Mapping[str, str] = field(default_factory=dict)
    kinds: Sequence[str] = ()
    charge: Floats | None = None
    enters: Mapping[str, np.ndarray] = field(default_factory=dict)
    urgent: Collection[str] = ()

    @staticmethod
    def of(problem: Problem, groups: Mapping[str, str]) -> "PairFacts":
        """As far as a problem's features show them."""
        features = problem.features
        charge = features["battery"] / 100 if "battery" in features else None
        enters = {name: features[name] > 0 for name in hazards_among(features)}
        return PairFacts(problem.robots, problem.targets, groups, problem.kinds, charge, enters)


@dataclass(frozen=True)
class Rule:
    """It is about the pairs that meet all of its conditions (Rule.msg).

    Two rules are equal if they say the same, whatever their names.
    """

    effect: str
    robots: tuple[str, ...] = ()  # names or groups
    tasks: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    hazard: str = ""
    battery_below: float = field(default=0.0, metadata=SHARE)
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        for key in ("robots", "tasks", "kinds"):  # so that their order makes no other rule
            object.__setattr__(self, key, tuple(sorted(set(getattr(self, key)))))
        object.__setattr__(self, "name", self.name.strip())
        names = [*self.robots, *self.tasks, *self.kinds]
        limits.check_rule_size(names)
        limits.check_texts([self.effect, self.name, self.hazard, *names])
        object.__setattr__(self, "effect", spelt_as_in(list(map(str, Effect)), self.effect))
        if self.effect not in list(Effect):
            raise InputError(unknown("effect", self.effect, map(str, Effect)))
        if "" in names:
            raise InputError("a rule's robots, tasks and kinds must not have an empty name")
        if not 0 <= self.battery_below <= 1:
            raise InputError(
                f"battery_below is a share from 0 to 1, such as 0.5, not {self.battery_below:g}"
            )
        if not (names or self.hazard or self.battery_below):
            raise InputError("a rule needs one of robots, tasks, kinds, hazard and battery_below")

    def __str__(self) -> str:
        return f"rule {self.name} ({self.text})"

    @property
    def text(self) -> str:
        """In plain words, such as "never send scout into heat"."""
        work = " or ".join(self.tasks)
        if self.kinds:
            kinds = " or ".join(self.kinds)
            work = f"{work} (if of the kind {kinds})" if work else f"{kinds} tasks"
        if self.effect == Effect.FIRST and not (self.robots or self.hazard or self.battery_below):
            return f"do {work} first"
        verbs = {"never": "never send", "avoid": "avoid sending", "prefer": "prefer sending"}
        words = [verbs.get(self.effect, "first send"), " or ".join(self.robots) or "a robot"]
        if self.battery_below:
            words.append(f"with under {100 * self.battery_below:g}% charge")
        if self.hazard:
            words.append(f"into {self.hazard}")
        if work:
            words.append(f"for {work}" if self.hazard else f"to {work}")
        return " ".join(words)

    @property
    def question(self) -> str:
        """As it is offered."""
        return f"{self.text[0].upper()}{self.text[1:]}?"

    def names_robot(self, robot: str, group: str) -> bool:
        """Whether a robot meets the condition `robots`."""
        return not self.robots or not folded(self.robots).isdisjoint(folded([robot, group]))

    def hazard_among(self, hazards: Collection[str]) -> str:
        """Its hazard, as it is spelt among these."""
        return spelt_as_in(hazards, self.hazard)

    def matches(self, facts: PairFacts) -> np.ndarray:
        """Which pairs it is about. A condition on something unknown is not met."""
        rows = [self.names_robot(robot, facts.groups.get(robot, "")) for robot in facts.robots]
        each = zip(facts.targets, facts.kinds or [""] * len(facts.targets), strict=True)
        tasks, kinds = folded(self.tasks), folded(self.kinds)
        columns = [
            (not tasks or target.casefold() in tasks) and (not kinds or kind.casefold() in kinds)
            for target, kind in each
        ]
        met = np.outer(np.array(rows, bool), np.array(columns, bool))
        if self.hazard:
            met &= facts.enters.get(self.hazard_among(facts.enters), False)
        if self.battery_below:
            met &= False if facts.charge is None else facts.charge < self.battery_below
        return met

    def check_names(self, robots: Collection[str], hazards: Collection[str]) -> None:
        """Raise if it names a robot or a hazard that is not there. `robots` has the groups too."""
        for name in self.robots:
            if spelt_as_in(robots, name) not in robots:
                raise InputError(unknown("robot or group", name, robots))
        if self.hazard and self.hazard_among(hazards) not in hazards:
            raise InputError(unknown("hazard", self.hazard, hazards))

    def unseen(self, tasks: Collection[str], kinds: Collection[str]) -> Iterator[str]:
        """A warning for each task or kind that is not among these. It may yet come."""
        for what, names, known in (("task", self.tasks, tasks), ("kind", self.kinds, kinds)):
            for name in (name for name in names if spelt_as_in(known, name) not in known):
                yield f"there is no {what} {name!r} so far{did_you_mean(name, known)}"


Rules = tuple[Rule, ...]


@dataclass(frozen=True)
class RuleList:
    """The rules that the allocator goes by, and what a new one can name (RuleList.msg)."""

    rules: Rules = ()
    warnings: tuple[str, ...] = ()  # for each rule; empty if there is nothing to say
    from_file: int = 0  # how many of the rules
    settled: bool = True
    robots: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()  # for each robot
    hazards: tuple[str, ...] = ()

    @property
    def robots_and_groups(self) -> list[str]:
        """The groups come first."""
        return list(filter(None, dict.fromkeys((*self.groups, *self.robots))))
