"""What a sortie earns and risks: the way there, the work, and the way home."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain import Estimate, World
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.tasks import TaskState
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.routing import Costs, Routing
from irmrta_ros.sites.site import Site

# In the order in which they apply.
CLOSED = "the task is closed"
INCAPABLE = "a capability is lacking"
NO_ROUTE = "there is no route"
TOO_LATE = "it would be too late"
LOW_BATTERY = "the battery would not last"
FAILED_BEFORE = "another robot is to try it"
OTHERS_FIRST = 30.0  # seconds. No longer, as the others may be too risky, or called back.
UNHURRIED = 3600.0  # the feature time_left, at most


@dataclass(frozen=True)
class Facts:
    """What the model needs beside a world."""

    site: Site
    tasks: Mapping[str, TaskState]
    progress: Progress = field(default_factory=Progress)
    out_of_service: tuple[str, ...] = ()
    failed_at: Mapping[str, float] = field(default_factory=dict)  # by task


class SiteModel:
    """`facts` and `costs` may be replaced from another thread; an estimate reads each once."""

    def __init__(self, facts: Facts, costs: Costs, routing: Routing | None = None) -> None:
        self.facts, self.costs, self.routing = facts, costs, routing or Routing()

    def estimate(self, world: World) -> Estimate:
        """A robot under way has only the rest of its sortie to go."""
        facts, costs = self.facts, self.costs
        for name in set(world.robots).difference(facts.site.robots):
            raise InputError(f"the world has an {unknown('robot', name, facts.site.robots)}")
        sorties = _Sorties(facts, world, self._legs(facts.site, costs, world))
        motion = costs.motion_cost * sorties.each("radius") * sorties.length
        repair = costs.repair_weight * sorties.each("repair_cost") * (1 - sorties.survival)
        rewards, forbidden = world.target_values - motion - repair, sorties.forbidden()
        allowed = (rewards > 0) & ~np.any([*forbidden.values()], axis=0)
        forbidden[FAILED_BEFORE] = sorties.left_to_others(allowed)
        kinds = [state.task.kind if state else "" for state in sorties.tasks]
        return Estimate(rewards, sorties.survival, sorties.features(), kinds, forbidden)

    def _legs(self, site: Site, costs: Costs, world: World) -> Floats:
        """The sums of the way there, and of the way home, which is a way from home reversed."""
        robots = [site.robots[name] for name in world.robots]
        starts = [*map(tuple, world.robot_positions.tolist()), *(robot.at for robot in robots)]
        goals = [*map(tuple, world.target_positions.tolist())]
        sums = self.routing.sums(site, costs, robots * 2, starts, goals)
        return sums.reshape(2, len(robots), *sums.shape[1:])


class _Sorties:
    """Matrices of robots x tasks."""

    def __init__(self, facts: Facts, world: World, legs: Floats) -> None:
        self._facts, self._world = facts, world
        self._robots: list[SiteRobot] = [facts.site.robots[name] for name in world.robots]
        self.tasks = [facts.tasks.get(name) for name in world.targets]
        self._own = np.equal.outer(
            np.array(world.robot_targets, object), np.array(world.targets, object)
        )
        speeds, (there, home) = self.each("speed"), legs
        self._distance, self._time = there[..., 0], there[..., 0] / speeds
        self.length = there[..., 0] + home[..., 0]
        self._work = self._work_left()
        seconds = (there[..., 1:] + home[..., 1:]) / speeds[..., None]
        seconds += self._work[..., None] * facts.site.strengths(world.target_positions)
        rates = np.reshape(
            [facts.site.rates(robot) for robot in self._robots], (len(speeds), 1, seconds.shape[2])
        )
        self._hazards = seconds * rates
        self.survival = np.where(np.isnan(self.length), np.nan, np.exp(-self._hazards.sum(axis=2)))
        reported = dict(zip(facts.progress.robots, facts.progress.batteries, strict=True))
        charges = np.array([reported.get(robot.name, math.nan) for robot in self._robots])[:, None]
        self._battery = np.where(np.isnan(charges), self.each("battery"), charges)
        self._time_left = np.array(
            [t.due - facts.progress.time if t else math.inf for t in self.tasks]
        )

    def each(self, key: str) -> Floats:
        """One of the robots' keys, as a column."""
        return np.array([getattr(robot, key) for robot in self._robots], float)[:, None]

    def forbidden(self) -> dict[str, np.ndarray]:
        """Every reason but an earlier failure."""
        shape = self.length.shape
        needs = [frozenset(state.task.needs if state else ()) for state in self.tasks]
        able = {
            can: [need.issubset(can) for need in needs] for can in {r.can for r in self._robots}
        }
        used = (self.length / self.each("speed") + self._work) / self.each("endurance")
        # A robot under way may dip into its reserve, or a little delay would call it back.
        reserve = self.each("reserve") * np.where(self._own, 0.5, 1.0)
        return {
            CLOSED: np.broadcast_to(np.array([not state for state in self.tasks], bool), shape),
            INCAPABLE: ~np.array([able[robot.can] for robot in self._robots], bool).reshape(shape),
            NO_ROUTE: np.isnan(self.length),
            TOO_LATE: self._time + self._work > self._time_left,
            LOW_BATTERY: (self._battery - used < reserve) & (self.each("endurance") < math.inf),
        }

    def left_to_others(self, allowed: np.ndarray) -> np.ndarray:
        """Robots that have failed at a task lately, if one that has not could take it."""
        failed, names = np.zeros(allowed.shape, bool), self._world.robots
        for column, state in enumerate(self.tasks):
            failed_at = self._facts.failed_at.get(self._world.targets[column], -math.inf)
            if state and 0 <= self._facts.progress.time - failed_at < OTHERS_FIRST:
                failed[:, column] = np.isin(names, state.failed_by)
        ready = self._world.ready_robots().difference(self._facts.out_of_service)
        others = allowed & ~failed & np.array([name in ready for name in names], bool)[:, None]
        return failed & others.any(axis=0) & ~self._own

    def features(self) -> dict[str, Floats]:
        """Each hazard is given as its share of the sortie's expected damages."""
        shape, hazards = self.length.shape, self._facts.site.description.hazards
        return {
            "distance": self._distance,
            "time": self._time,
            "battery": np.broadcast_to(100 * self._battery, shape),
            "time_left": np.broadcast_to(np.minimum(self._time_left, UNHURRIED), shape),
            **{hazard.name: self._hazards[..., place] for place, hazard in enumerate(hazards)},
        }

    def _work_left(self) -> Floats:
        progress = self._facts.progress
        worked = dict(zip(progress.robots, progress.worked, strict=True))
        done = np.array([worked.get(robot.name, 0.0) for robot in self._robots])[:, None]
        durations = np.array([state.task.duration if state else 0.0 for state in self.tasks])
        return np.maximum(durations - done * self._own, 0.0)
