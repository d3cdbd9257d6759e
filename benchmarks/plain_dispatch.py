"""Plain dispatchers to measure against. They heed capabilities, time and batteries, but no budget.

A rule is given which pairs are free to go, and the model's estimate. It returns its pairs.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from irmrta_ros.domain import Estimate, World
from irmrta_ros.domain.round import indexed
from irmrta_ros.system.mission import SiteMission

Pairs = Iterator[tuple[int, int]]
Rule = Callable[[np.ndarray, Estimate], Pairs]


def hungarian(free: np.ndarray, given: Estimate) -> Pairs:
    """The matching with the highest reward."""
    best = linear_sum_assignment(np.where(free, given.rewards, 0), maximize=True)
    return (pair for pair in zip(*best, strict=True) if free[pair])


def nearest_task(free: np.ndarray, given: Estimate) -> Pairs:
    """The pair with the shortest drive, again and again."""
    while free.any():
        seconds = np.where(free, given.features["time"], np.inf)
        robot, task = np.unravel_index(seconds.argmin(), free.shape)
        free[robot] = free[:, task] = False
        yield robot, task


def oldest_first(free: np.ndarray, given: Estimate) -> Pairs:
    """Each task in turn gets the nearest free robot."""
    return _nearest_robots(free, given, range(free.shape[1]))


def earliest_deadline(free: np.ndarray, given: Estimate) -> Pairs:
    """The same, in the order in which the tasks are due."""
    return _nearest_robots(free, given, np.argsort(given.features["time_left"][0], kind="stable"))


def _nearest_robots(free: np.ndarray, given: Estimate, tasks: Iterable[int]) -> Pairs:
    for task in tasks:
        if free[:, task].any():
            robot = np.where(free[:, task], given.features["distance"][:, task], np.inf).argmin()
            free[robot] = False
            yield robot, task


class _RuleModel:
    """Offers the allocator only the pairs that a rule would choose, as if they had no risk."""

    def __init__(self, mission: SiteMission, rule: Rule) -> None:
        self._allocator, self._rule = mission.allocator, rule

    def estimate(self, world: World) -> Estimate:
        given = self._allocator.coordinator.model.estimate(world)
        free = (given.rewards > 0) & ~np.any([*given.forbidden.values()], axis=0)
        free[[name not in world.ready_robots() for name in world.robots]] = False
        chosen = np.zeros(free.shape, bool)
        under_way = self._allocator.dispatcher.fleet.trips.pairs
        for robot, task in indexed(world.robots, world.targets, under_way):
            chosen[robot, task], free[robot], free[:, task] = True, False, False
        for pair in self._rule(free, given):
            chosen[pair] = True
        forbidden = {**given.forbidden, "the rule chooses another": ~chosen}
        return Estimate(given.rewards, np.ones(free.shape), forbidden=forbidden)


def dispatch_by(mission: SiteMission, rule: Rule) -> None:
    """Have a mission that has yet to run go by a rule."""
    dispatcher = mission.allocator.dispatcher
    dispatcher.configure(replace(dispatcher.fleet.policy, model=_RuleModel(mission, rule)))
