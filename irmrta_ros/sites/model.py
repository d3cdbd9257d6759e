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
from irmrta_ros.sites.reachability import why_cut_off
from irmrta_ros.sites.routing import Costs, Legs, Routing, metres_counted, metres_inside
from irmrta_ros.sites.site import Site
from irmrta_ros.sites.standing import standing_hazards

# Why a pair is forbidden, in the order in which they apply. Missing capabilities follow the first.
CLOSED = "the task is closed"
NO_ROUTE = "there is no route"
SMALL_BATTERY = "even a full battery would not last"
TOO_LATE = "it would be too late"
LOW_BATTERY = "the battery must be charged first"
FAILED_BEFORE = "another robot is to try it"
# Those that depend on where a robot sets off, and when. The planner works them out for itself.
PASSING = NO_ROUTE, SMALL_BATTERY, TOO_LATE, LOW_BATTERY

OTHERS_FIRST = 30.0  # seconds after a failure. No longer, as the other robots may be too risky.
MOST_EXPLAINED = 30  # tasks with no route, as each cause takes a matrix of its own
UNHURRIED = 3600.0  # the feature time_left, at most


@dataclass(frozen=True)
class Facts:
    """What the model needs beside a world."""

    site: Site
    tasks: Mapping[str, TaskState]
    progress: Progress = field(default_factory=Progress)
    out_of_service: tuple[str, ...] = ()
    failed_lately: frozenset[str] = frozenset()  # tasks, in the last OTHERS_FIRST seconds
    standing: frozenset[str] = frozenset()  # robots that would not go home if they had no task
    damaged: frozenset[str] = frozenset()


class SiteModel:
    """`facts` and `costs` may be replaced from another thread; an estimate reads each once."""

    def __init__(self, facts: Facts, costs: Costs, routing: Routing | None = None) -> None:
        self.facts, self.costs, self.routing = facts, costs, routing or Routing()

    def estimate(self, world: World) -> Estimate:
        """A robot that is out has only the rest of its sortie to go."""
        facts, costs = self.facts, self.costs
        for name in set(world.robots).difference(facts.site.robots):
            raise InputError(f"the world has an {unknown('robot', name, facts.site.robots)}")
        robots = [facts.site.robots[name] for name in world.robots]
        places = [(x, y) for x, y in world.robot_positions.tolist()]
        goals = [(x, y) for x, y in world.target_positions.tolist()]
        legs = self.routing.legs(facts.site, costs, robots, places, goals)
        sorties = _Sorties(facts, world, robots, legs)
        rewards, forbidden = sorties.rewards(costs), sorties.forbidden()
        possible, detoured = _possible(rewards, forbidden), {}
        stranded = np.flatnonzero(~possible.any(axis=0))
        if stranded.size and any(facts.site.detours(robot).any() for robot in robots):
            # Would these tasks have a robot with no rules? Then the operator is told which rule.
            asked = [goals[column] for column in stranded]
            shorter = self.routing.legs(facts.site, costs, robots, places, asked, direct=True)
            there, back = legs.there.copy(), legs.back.copy()
            there[:, stranded], back[:, stranded] = shorter.there, shorter.back
            direct = _Sorties(facts, world, robots, Legs(there, back, legs.home))
            lost = _possible(direct.rewards(costs), direct.forbidden()) & ~possible
            detoured = {hazard: lost & enters for hazard, enters in direct.enters().items()}
        forbidden[FAILED_BEFORE] = sorties.left_to_others(possible & ~forbidden[LOW_BATTERY])
        return Estimate(
            rewards,
            sorties.survival,
            features=sorties.features(),
            kinds=sorties.kinds(),
            forbidden=forbidden,
            idle_survival=sorties.idle_survival(),
            groups=[robot.group for robot in robots],
            enters=sorties.enters(),
            detoured=detoured,
            urgent={name for name, state in facts.tasks.items() if state.task.urgent},
        )


def _possible(rewards: Floats, forbidden: Mapping[str, np.ndarray]) -> np.ndarray:
    """The pairs that can go, now or after charging."""
    lasting = [mask for reason, mask in forbidden.items() if reason != LOW_BATTERY]
    return (rewards > 0) & ~np.any(lasting, axis=0)


class _Sorties:
    """Matrices of robots x tasks, and columns with a row for each robot."""

    def __init__(self, facts: Facts, world: World, robots: list[SiteRobot], legs: Legs) -> None:
        self._facts, self._world, self._robots, self._legs = facts, world, robots, legs
        site, paces = facts.site, [facts.progress.pace_of(r.name, r.speed) for r in robots]
        speeds, delays, slow_speeds, long_delays = np.reshape(paces, (len(robots), 4)).T[..., None]
        self.tasks = [facts.tasks.get(name) for name in world.targets]
        self._own = np.equal.outer(
            np.array(world.robot_targets, object), np.array(world.targets, object)
        )
        self._distance = legs.there[..., 0]
        starting = ~self._own  # a robot that is under way has had the delay of its start
        self._time = self._distance / speeds + delays * starting
        self._speeds, self._delays = speeds, delays * starting
        self.length = self._distance + legs.back[..., 0]
        self._work = self._work_left()

        rates = np.reshape(
            [site.rates(robot) for robot in robots], (len(robots), len(site.hazards))
        )
        seconds = metres_counted(legs.there + legs.back) / slow_speeds[..., None]
        # Half of the delay there, and half of the delay back, are spent at the task.
        staying = self._work + long_delays
        # A robot that comes through a hazard may stop in it, just short of its task.
        through, places = metres_inside(legs.there + legs.back) > 0, world.target_positions
        at_work = np.where(through, site.strongest_around(places), site.counted_strengths(places))
        seconds += staying[..., None] * at_work
        self._hazards = seconds * rates[:, None]
        self.survival = np.where(np.isnan(self.length), np.nan, np.exp(-self._hazards.sum(axis=2)))

        positions = zip(robots, world.robot_positions.tolist(), strict=True)
        self._away = np.array([not site.at_home(robot, place) for robot, place in positions], bool)
        home = np.nan_to_num(legs.home) * self._away[:, None]
        self.home_length = home[:, :1]
        home_hazards = metres_counted(home) * rates / slow_speeds
        self.home_survival = np.exp(-home_hazards.sum(axis=1, keepdims=True))

        charges = [facts.progress.battery_of(robot.name, robot.battery) for robot in robots]
        self._battery = np.array(charges, float)[:, None]
        dues = np.array([state.due if state else math.inf for state in self.tasks])
        self._time_left = dues - facts.progress.time

    def each(self, key: str) -> Floats:
        """A key of the site file, such as radius, as a column with a row for each robot."""
        return np.array([getattr(robot, key) for robot in self._robots], float)[:, None]

    def kinds(self) -> list[str]:
        """Each in one spelling, so that habits take `Leak` and `leak` for the same."""
        whole, tasks = self._facts.site.description, [state.task for state in self.tasks if state]
        spellings: dict[str, str] = {}
        for task in (*whole.tasks, *whole.simulation.arrivals, *tasks):
            spellings.setdefault(task.kind.casefold(), task.kind)
        return [spellings[state.task.kind.casefold()] if state else "" for state in self.tasks]

    def rewards(self, costs: Costs) -> Floats:
        """A robot has to come home in any case, so a task is charged only for what it adds."""
        added_metres = np.maximum(self.length - self.home_length, 0.0)
        added_damage = np.maximum(self.home_survival - self.survival, 0.0)
        motion = costs.motion_cost * self.each("radius") * added_metres
        repair = costs.repair_weight * self.each("repair_cost") * added_damage
        return self._world.target_values - motion - repair

    def forbidden(self) -> dict[str, np.ndarray]:
        """Every reason but an earlier failure."""
        endurance, reserve = self.each("endurance"), self.each("reserve")
        standing = self._work + 2 * self._delays
        used = (self.length / self._speeds + standing) / endurance
        used_from_home = (2 * self._legs.back[..., 0] / self._speeds + standing) / endurance
        # A robot under way may dip into its reserve, or a little delay would call it back.
        too_low = self._battery - used < reserve * np.where(self._own, 0.5, 1.0)
        too_low &= endurance < math.inf
        closed = np.array([not state for state in self.tasks], bool)
        return {
            CLOSED: np.broadcast_to(closed, self.length.shape),
            **self._incapable(),
            **self._cut_off(),
            NO_ROUTE: np.isnan(self.length),
            SMALL_BATTERY: too_low & (1 - used_from_home < reserve),
            TOO_LATE: self._time + self._work > self._time_left,
            LOW_BATTERY: too_low,
        }

    def left_to_others(self, allowed: np.ndarray) -> np.ndarray:
        """Robots that have failed at a task lately, if one that has not could take it."""
        failed, names = np.zeros(allowed.shape, bool), self._world.robots
        for column, state in enumerate(self.tasks):
            if state and state.task.name in self._facts.failed_lately:
                failed[:, column] = np.isin(names, state.failed_by)
        ready = self._world.ready_robots().difference(self._facts.out_of_service)
        others = allowed & ~failed & np.array([name in ready for name in names], bool)[:, None]
        return failed & others.any(axis=0) & ~self._own

    def idle_survival(self) -> Floats:
        """Each robot's chance with no task: on its way home, or where it stands if it cannot go."""
        facts, chances = self._facts, self.home_survival[:, 0].copy()
        for row, robot in enumerate(self._robots):
            stands = robot.name in facts.standing or np.isnan(self._legs.home[row, 0])
            if robot.name in facts.damaged:
                chances[row] = 1.0
            elif stands and self._away[row]:
                hazards = standing_hazards(facts.site, robot, self._world.robot_positions[row])
                chances[row] = math.exp(-hazards.sum())
        return chances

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

    def enters(self) -> dict[str, np.ndarray]:
        """By hazard, whether a sortie goes into it, however well its robot is shielded.

        The way there does not count for a robot that is under way, as it may stray over the edge of
        a hazard that its route goes round; nor for one that cannot get home without that hazard.
        """
        site = self._facts.site
        there, back, home = (metres_inside(sums) > 0 for sums in self._legs)
        excused = self._own[..., None] | home[:, None]
        inside = site.strengths(self._world.target_positions) > 0
        found = back | inside | (there & ~excused)
        return {item.name: found[..., n] for n, item in enumerate(site.description.hazards)}

    def _incapable(self) -> dict[str, np.ndarray]:
        """First the tasks that need more than any one robot has; then each missing capability."""
        needs = [state.task.skills if state else frozenset() for state in self.tasks]
        abilities, masks = [robot.skills for robot in self._robots], {}
        spelt = self._facts.site.capabilities
        for wanted in dict.fromkeys(needs):
            if len(wanted) > 1 and not any(map(wanted.issubset, abilities)):
                which = "both" if len(wanted) == 2 else "all of"
                words = [spelt.get(skill, skill) for skill in sorted(wanted)]
                reason = f"no one robot has {which} {' and '.join(words)}"
                columns = np.array([need == wanted for need in needs])
                masks[reason] = np.broadcast_to(columns, self.length.shape)
        for capability in sorted(frozenset().union(*needs)):
            lacking = [capability not in skills for skills in abilities]
            needing = [capability in need for need in needs]
            reason = f"the capability {spelt.get(capability, capability)} is lacking"
            masks[reason] = np.logical_and.outer(lacking, needing)
        return masks

    def _cut_off(self) -> dict[str, np.ndarray]:
        """For the first tasks that no able robot could reach from its home: the cause."""
        site, masks = self._facts.site, dict[str, np.ndarray]()
        lost = np.isnan(self._legs.back[..., 0])
        explained = 0
        for column in np.flatnonzero(lost.any(axis=0)).tolist():
            state = self.tasks[column]
            if not state or explained == MOST_EXPLAINED:
                continue
            able = [n for n, robot in enumerate(self._robots) if state.task.skills <= robot.skills]
            if not (able and lost[able, column].all()):
                continue
            robots = [self._robots[row] for row in able]
            cause = why_cut_off(site.ground, robots, state.task.at, site.description.reach)
            mask = masks.setdefault(f"{NO_ROUTE}, as {cause}", np.zeros(lost.shape, bool))
            mask[able, column] = True
            explained += 1
        return masks

    def _work_left(self) -> Floats:
        progress = self._facts.progress
        worked = dict(zip(progress.robots, progress.worked, strict=True))
        done = np.array([worked.get(robot.name, 0.0) for robot in self._robots])[:, None]
        durations = np.array([state.task.duration if state else 0.0 for state in self.tasks])
        return np.maximum(durations - done * self._own, 0.0)
