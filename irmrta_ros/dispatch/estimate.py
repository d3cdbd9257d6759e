"""A model's estimate of one world, checked and indexed by name."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from irmrta_ros.core import InputError
from irmrta_ros.dispatch.ruling import Ruling, forbidding
from irmrta_ros.domain import Estimate, Model, World, limits
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.rules import Effect, PairFacts, Rule, Rules

NO_SURVIVAL = "the robot would not survive"
NO_REWARD = "it would earn nothing after its costs"


class WorldEstimate:
    """Matrices are the world's robots x its targets.

    Attributes:
        obstacles: 0 for a pair that is allowed; otherwise the index of its reason in `reasons`.
        possible: The pairs that are allowed, or that only stated rules forbid.
        detoured: By rule, the pairs that are not possible only because of the way round a hazard.
        idle_survival: By name, for the robots that are at risk even with no target.
    """

    def __init__(self, model: Model, world: World, rules: Rules = ()) -> None:
        given = model.estimate(world)
        limits.check_features(given.features)
        limits.check_texts(given.kinds)
        limits.check_printable(given.forbidden)
        self.world, self.kinds = world, given.kinds
        self.rows = {robot: row for row, robot in enumerate(world.robots)}
        self.columns = {target: column for column, target in enumerate(world.targets)}
        self.rewards = self._matrix("rewards", given.rewards)
        self.survival = self._matrix("survival", given.survival)
        self.features = {
            name: self._matrix(f"feature {name!r}", values)
            for name, values in given.features.items()
        }
        masks = {
            reason: self._matrix(f"mask {reason!r}", mask, bool)
            for reason, mask in given.forbidden.items()
        }
        masks |= {NO_SURVIVAL: self.survival == 0, NO_REWARD: self.rewards <= 0}
        self.reasons = ("", *masks)
        self.obstacles = np.zeros(self.rewards.shape, np.uint16)
        for place, mask in reversed(list(enumerate(masks.values(), start=1))):
            self.obstacles[mask] = place
        if not np.all((self.survival >= 0) & (self.survival <= 1) | (self.obstacles > 0)):
            raise InputError("survival must be from 0 to 1")
        self.idle_survival = self._idle_survival(given.idle_survival)
        self.possible, self.ruling = self.obstacles == 0, Ruling(rules, self._facts(given))
        if rules:
            ruled = self.possible & (self.ruling.codes > 0)
            self.obstacles[ruled] = len(masks) + self.ruling.codes[ruled]
            self.reasons += tuple(map(forbidding, self.ruling.bans[1:]))
        self.detoured = dict(self._detoured(given))
        for rule, mask in self.detoured.items():
            self.obstacles[mask] = len(self.reasons)
            self.reasons += (f"{rule} makes the way too long",)

    def cell(self, pair: Assignment) -> tuple[int, int] | None:
        """A pair's row and column, if this world has both."""
        if pair.robot in self.rows and pair.target in self.columns:
            return self.rows[pair.robot], self.columns[pair.target]
        return None

    def why_not(self, pair: Assignment) -> str:
        """Why the model forbids a pair; empty if it does not, or does not know the pair."""
        cell = self.cell(pair)
        return self.reasons[self.obstacles.item(cell)] if cell and not self.possible[cell] else ""

    def ruled_out(self, robots: Iterable[str], target: str) -> str:
        """That one of these robots could take a target, but for a stated rule; or empty."""
        if not self.ruling.bans[1:]:
            return ""
        for pair in (Assignment(robot, target) for robot in robots):
            if (reason := self.ruling.why_not(pair)) and not self.why_not(pair):
                return f"{pair.robot} is free, but {reason}"
        return ""

    def why_nobody(self, target: str) -> str:
        """Why the model forbids a target to every robot; empty if it does not.

        Reasons go from the most basic to the least, so the last that applies is the easiest to
        mend: "it would be too late" for one robot says more than "it lacks a camera" for another.
        """
        obstacles = self.obstacles[:, self.columns[target]] if target in self.columns else None
        if obstacles is None or not (obstacles.size and obstacles.all()):
            return ""
        return f"no robot can go: {self.reasons[obstacles.max()]}"

    def chance(self, pair: Assignment, otherwise: float) -> float:
        """A pair's survival, if the model has one for it."""
        cell = self.cell(pair)
        chance = self.survival.item(cell) if cell else math.nan
        return chance if 0 <= chance <= 1 else otherwise

    def _facts(self, given: Estimate) -> PairFacts:
        world, charge = self.world, None
        if len(given.groups) not in (0, len(world.robots)):
            raise InputError("groups must have a word for each robot")
        limits.check_texts([*given.groups, *given.enters])
        if "battery" in self.features:
            charge = self.features["battery"] / 100
            # What counts is the charge that a robot sets off with.
            for pair in map(Assignment, world.robots, world.robot_targets):
                if cell := self.cell(pair):
                    charge[cell] = np.nan
        enters = {
            name: self._matrix(f"enters {name!r}", mask, bool)
            for name, mask in given.enters.items()
        }
        groups = dict(zip(world.robots, given.groups, strict=False))
        names = world.robots, world.targets
        return PairFacts(*names, groups, given.kinds, charge, enters, given.urgent)

    def _detoured(self, given: Estimate) -> Iterator[tuple[Rule, np.ndarray]]:
        groups = self.ruling.facts.groups
        for rule in self.ruling.rules:
            hazard = rule.hazard_among(given.detoured)
            if hazard in given.detoured and rule.effect in (Effect.NEVER, Effect.AVOID):
                mask = self._matrix(f"detoured {hazard!r}", given.detoured[hazard], bool)
                named = [rule.names_robot(robot, groups.get(robot, "")) for robot in self.rows]
                yield rule, mask & ~self.possible & np.array(named, bool)[:, None]

    def _idle_survival(self, given: ArrayLike | None) -> dict[str, float]:
        if given is None:
            return {}
        chances = np.asarray(given, float)
        if chances.shape != (len(self.rows),) or not np.all((chances >= 0) & (chances <= 1)):
            raise InputError("idle_survival must be a chance from 0 to 1 for each robot")
        return {robot: p for robot, p in zip(self.rows, chances.tolist(), strict=True) if p < 1}

    def _matrix(self, name: str, values: ArrayLike, kind: DTypeLike = float) -> np.ndarray:
        matrix, shape = np.asarray(values, kind), (len(self.rows), len(self.columns))
        if matrix.shape == shape:
            return matrix
        if matrix.size == 0 and 0 in shape:
            return matrix.reshape(shape)
        raise InputError(f"the shape of {name} is {matrix.shape}, but the world's is {shape}")
