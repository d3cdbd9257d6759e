"""A site, as its file describes it. docs/sites.md explains the keys. Metres and seconds."""

import math
from collections.abc import Sized
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults, unknown
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.risk import check_amounts, checked
from irmrta_ros.domain import limits
from irmrta_ros.domain.model import SITE_FEATURES
from irmrta_ros.domain.robot_link import FleetLink, RobotLink
from irmrta_ros.domain.rules import Rule, Rules
from irmrta_ros.domain.spelling import folded, spelt_as_in
from irmrta_ros.domain.tasks import Task
from irmrta_ros.domain.units import ENDLESS, FACTOR, LENGTH, SHARE, SPEED, TIME, VALUE
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.maps.shapes import Zone

MAX_HAZARDS = limits.MAX_FEATURES - len(SITE_FEATURES)
MAX_MARGIN = 5.0
COUNTED = "robots", "tasks", "hazards", "keepout_zones", "rules"


def check_counts(
    robots: Sized, tasks: Sized, hazards: Sized, keepout_zones: Sized, rules: Sized
) -> None:
    """Raise if any of a site's COUNTED lists is too long."""
    limits.check_size(len(robots), 0)
    limits.check_task_count(tasks)
    limits.check_area_count(keepout_zones)
    limits.check_rule_count(rules)
    if len(hazards) > MAX_HAZARDS:
        raise InputError(f"{len(hazards)} hazards are more than the limit of {MAX_HAZARDS}")


@dataclass(frozen=True, kw_only=True)
class SiteRobot(RobotLink):
    """`at` is where it starts, and its home."""

    at: Point = field(metadata=LENGTH)
    radius: float = field(metadata=LENGTH)
    speed: float = field(metadata=SPEED)
    can: tuple[str, ...] = ()
    exposure: dict[str, float] = field(default_factory=dict, metadata=FACTOR)
    endurance: float = field(default=math.inf, metadata=TIME | ENDLESS)  # on a full battery
    reserve: float = field(default=0.1, metadata=SHARE)  # that it must bring home
    battery: float = field(default=1.0, metadata=SHARE)  # until the robot reports its own
    repair_cost: float = field(default=50.0, metadata=VALUE)
    # From empty to full; with 0, that of the `simulation`.
    charge_time: float = field(default=0.0, metadata=TIME)
    group: str = ""  # a word that rules can name it by

    def __post_init__(self) -> None:
        super().__post_init__()
        limits.check_texts([self.group])
        exposures = {f"the exposure to {name}": x for name, x in self.exposure.items()}
        with Faults() as faults:
            faults.run(checked, "radius", self.radius)
            faults.run(checked, "speed", self.speed)
            faults.run(check_amounts, repair_cost=self.repair_cost, charge_time=self.charge_time)
            faults.run(check_amounts, **exposures)
            if not (self.endurance > 0 and 0 <= self.reserve < 1 and 0 <= self.battery <= 1):
                faults.add("endurance must be above 0, and reserve and battery from 0 to 1")

    @property
    def skills(self) -> frozenset[str]:
        """What it `can`, to compare with a task's `skills`."""
        return folded(self.can)


@dataclass(frozen=True)
class Arrival(Task):
    """A task that the simulator adds again and again."""

    every: float = field(default=300.0, metadata=TIME)  # on average

    def __post_init__(self) -> None:
        """Its `every` is no schedule, and may be any time above 0."""
        checked("every", self.every)
        _ = self.task  # which checks the rest

    @property
    def task(self) -> Task:
        """One occurrence. It has no `every`, as the simulator adds the next one itself."""
        return Task(**{key.name: getattr(self, key.name) for key in fields(Task)} | {"every": 0.0})


@dataclass(frozen=True)
class Simulated:
    """What only the simulator reads, but for the default of the robots' `charge_time`."""

    arrivals: tuple[Arrival, ...] = ()
    charge_time: float = field(default=300.0, metadata=TIME)  # from empty to full
    repair_time: float = field(default=120.0, metadata=TIME)
    danger: float = 1.0  # the true hazards, as a multiple of the stated ones

    def __post_init__(self) -> None:
        checked("charge_time", self.charge_time)
        check_amounts(repair_time=self.repair_time, danger=self.danger)


@dataclass(frozen=True)
class SiteDescription(FleetLink):
    """Paths are relative to the file."""

    map: str
    robots: tuple[SiteRobot, ...]
    keepout: str = ""
    hazards: tuple[Hazard, ...] = ()
    tasks: tuple[Task, ...] = ()
    map_topic: str = ""
    keepout_topic: str = ""
    reach: float = field(default=0.0, metadata=LENGTH)  # how far from a task a robot may stand
    attempts: int = 3
    # Nav2 ends a goal 0.25 m short of it by default.
    arrival_margin: float = field(default=0.3, metadata=LENGTH)
    simulation: Simulated = field(default_factory=Simulated)
    rules: tuple[Rule, ...] = ()
    margin: float = field(default=0.4, metadata=LENGTH)  # by which a robot may miss its route
    # The risk that a real robot may run, beyond what was counted.
    extra_risk: float = field(default=0.02, metadata=SHARE)
    lethal_cost_threshold: int = 100  # the least value of a wall in the grids of `map_topic`
    keepout_zones: tuple[Zone, ...] = ()

    def __post_init__(self) -> None:
        check_counts(**{key: getattr(self, key) for key in COUNTED})
        with Faults() as faults:
            for key in ("hazards", "robots", "tasks", "keepout_zones"):
                with faults.noting():
                    names = [item.name for item in getattr(self, key)]
                    check_names(key[:-1].replace("_", " "), names)
                    limits.check_texts(names)
            self._check_references(faults)
            self._check_settings(faults)

    @cached_property
    def named_rules(self) -> Rules:
        """One with no name of its own is site-1, site-2 and so on, by its place in the file."""
        places = enumerate(self.rules, start=1)
        return tuple(replace(rule, name=rule.name or f"site-{place}") for place, rule in places)

    def _check_references(self, faults: Faults) -> None:
        hazards = [hazard.name for hazard in self.hazards]
        for name in sorted(set(hazards).intersection(SITE_FEATURES)):
            faults.add(f"a hazard cannot be called {name!r}, as a feature is")
        for robot in self.robots:
            for name in robot.exposure:
                if spelt_as_in(hazards, name) not in hazards:
                    faults.add(f"robot {robot.name}: exposure: {unknown('hazard', name, hazards)}")
        groups = [robot.group for robot in self.robots if robot.group]
        robots = dict.fromkeys([*groups, *(robot.name for robot in self.robots)])
        for rule in self.named_rules:
            with faults.noting(str(rule)):
                rule.check_names(robots, hazards)
        faults.run(check_names, "rule", [rule.name for rule in self.named_rules])

    def _check_settings(self, faults: Faults) -> None:
        if not (self.robots and self.frame):
            faults.add("robots and frame must not be empty")
        faults.run(check_amounts, reach=self.reach, extra_risk=self.extra_risk)
        faults.run(checked, "attempts", self.attempts)
        faults.run(checked, "arrival_margin", self.arrival_margin)
        if not 0 <= self.margin <= MAX_MARGIN:
            faults.add(f"margin must be from 0 to {MAX_MARGIN:g} m, not {self.margin:g}")
        if not 0 < self.lethal_cost_threshold <= 100:
            faults.add("lethal_cost_threshold must be from 1 to 100")
        if len({robot.name for robot in self.robots}) == len(self.robots):  # or it has been said
            self.check_link(self.robots)

    def exposure_of(self, robot: SiteRobot, hazard: str) -> float:
        """A robot's factor on a hazard's rate."""
        hazards = [item.name for item in self.hazards]
        factors = {spelt_as_in(hazards, name): x for name, x in robot.exposure.items()}
        return factors.get(hazard, 1.0)

    def charge_time_of(self, robot: SiteRobot) -> float:
        """The seconds in which a robot's empty battery fills."""
        return robot.charge_time or self.simulation.charge_time
