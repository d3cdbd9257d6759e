"""Who is available, and who is on the way to what."""

import math

import numpy as np

from irmrta_ros.capture.model import RewardModel
from irmrta_ros.core import Problem
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Assignment, Assignments
from irmrta_ros.domain.round import indexed
from irmrta_ros.domain.world import World


class Availability:
    """The latest world, seen through the operator's standing orders."""

    def __init__(self, store: AllocatorStore) -> None:
        self._store = store
        self.world: World | None = None
        self.heard_at = -math.inf
        self.under_way: Assignments = ()
        self.available: tuple[frozenset[str], frozenset[str]] = frozenset(), frozenset()

    def observe(self, world: World, now: float) -> None:
        """Take in a world. The first one tells a restarted allocator what is under way."""
        limits.check_size(len(world.robots), len(world.targets))
        limits.check_texts([*world.robots, *world.targets])
        if self.world is None:
            chasers = dict(zip(world.robot_targets, world.robots, strict=True))
            self.under_way = tuple(Assignment(robot, target) for target, robot in chasers.items())
        self.world, self.heard_at = world, now
        self.refresh()

    def refresh(self) -> None:
        """End the pairs whose robot or target is no longer available."""
        if self.world:
            robots = self.world.ready_robots().difference(self._store.orders.out_of_service)
            self.available = frozenset(robots), frozenset(self.world.targets)
        self.under_way = tuple(filter(self.allows, self.under_way))

    def allows(self, pair: Assignment) -> bool:
        """Whether a robot can be sent to a target now. With no world, names are taken on trust."""
        standing, (robots, targets) = self._store.orders, self.available
        if pair in standing.cancelled or pair.robot in standing.out_of_service:
            return False
        return not self.world or (pair.robot in robots and pair.target in targets)

    def has_work(self) -> bool:
        """Whether some robot is idle while some target is open."""
        return min(map(len, self.available)) > len(self.under_way)

    def dispatch(self, problem: Problem, assignments: Assignments) -> Assignments:
        """Let a round decide for the robots and targets that it names; return the pairs dropped."""
        robots, targets = set(problem.robots), set(problem.targets)
        elsewhere = [p for p in self.under_way if p.robot not in robots and p.target not in targets]
        self.under_way = (*(elsewhere if self.world else ()), *filter(self.allows, assignments))
        return tuple(pair for pair in assignments if not self.allows(pair))

    def freeze(self, world: World, model: RewardModel) -> Problem:
        """The problem of the available robots and targets, with the pairs under way pinned."""
        rows = [row for row, robot in enumerate(world.robots) if robot in self.available[0]]
        robots = [world.robots[row] for row in rows]
        rewards, survival = (matrix[rows] for matrix in model.matrices(world))
        for pair in self._store.orders.cancelled:
            if pair.robot in self.available[0] and pair.target in self.available[1]:
                rewards[robots.index(pair.robot), world.targets.index(pair.target)] = 0.0
        pinned = indexed(robots, world.targets, self.under_way)
        survival = np.maximum(survival, np.finfo(float).tiny)  # a pinned pair cannot have 0
        return Problem(rewards, survival, robots=robots, targets=world.targets, pinned=pinned)
