"""A site, as its file describes it. docs/sites.md explains the keys. Metres and seconds."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import unknown
from irmrta_ros.core.problem import check_names
from irmrta_ros.core.risk import check_amounts, checked
from irmrta_ros.domain import limits
from irmrta_ros.domain.model import SITE_FEATURES
from irmrta_ros.domain.robot_link import FleetLink, RobotLink
from irmrta_ros.domain.rules import Rule, Rules
from irmrta_ros.domain.tasks import Task
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.maps.shapes import Zone

MAX_HAZARDS = limits.MAX_FEATURES - len(SITE_FEATURES)
MAX_MARGIN = 5.0
SECONDS = {"unit": "s"}  # so that a file may also say `20 min`


@dataclass(frozen=True, kw_only=True)
class SiteRobot(RobotLink):
    """`at` is where it starts, and its home."""

    at: Point
    radius: float
    speed: float
    can: tuple[str, ...] = ()
    exposure: dict[str, float] = field(default_factory=dict)
    endurance: float = field(default=math.inf, metadata=SECONDS)  # on a full battery
    reserve: float = 0.1  # the share of that with which it must come home
    battery: float = 1.0  # until the robot reports its own
    repair_cost: float = 50.0
    # From empty to full; with 0, that of the `simulation`.
    charge_time: float = field(default=0.0, metadata=SECONDS)
    group: str = ""  # a word that rules can name it by

    def __post_init__(self) -> None:
        super().__post_init__()
        limits.check_texts([self.group])
        checked("radius", self.radius)
        checked("speed", self.speed)
        check_amounts(repair_cost=self.repair_cost, charge_time=self.charge_time)
        check_amounts(**{f"the exposure to {name}": x for name, x in self.exposure.items()})
        if not (self.endurance > 0 and 0 <= self.reserve < 1 and 0 <= self.battery <= 1):
            raise InputError("endurance must be above 0, and reserve and battery from 0 to 1")


@dataclass(frozen=True)
class Arrival(Task):
    """A task that the simulator adds again and again."""

    every: float = field(default=300.0, metadata=SECONDS)  # on average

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
    charge_time: float = field(default=300.0, metadata=SECONDS)  # from empty to full
    repair_time: float = field(default=120.0, metadata=SECONDS)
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
    reach: float = 0.0  # how far from a task a robot may stand to do it
    attempts: int = 3
    arrival_margin: float = 0.3  # Nav2 ends a goal 0.25 m short of it by default
    simulation: Simulated = field(default_factory=Simulated)
    rules: tuple[Rule, ...] = ()
    margin: float = 0.4  # by which a real robot may miss its route
    extra_risk: float = 0.02  # that a real robot may run beyond what was counted
    lethal_cost_threshold: int = 100  # the least value of a wall in the grids of `map_topic`
    keepout_zones: tuple[Zone, ...] = ()

    def __post_init__(self) -> None:
        hazards = [hazard.name for hazard in self.hazards]
        robots, tasks = [robot.name for robot in self.robots], [task.name for task in self.tasks]
        zones = [zone.name for zone in self.keepout_zones]
        limits.check_area_count(zones)
        named = {"hazard": hazards, "robot": robots, "task": tasks, "keepout zone": zones}
        for kind, names in named.items():
            check_names(kind, names)
            limits.check_texts(names)
        limits.check_size(len(robots), len(tasks))
        check_amounts(reach=self.reach, extra_risk=self.extra_risk)
        checked("attempts", self.attempts)
        checked("arrival_margin", self.arrival_margin)
        self.check_link(self.robots)
        if not 0 <= self.margin <= MAX_MARGIN:
            raise InputError(f"margin must be from 0 to {MAX_MARGIN:g} m, not {self.margin:g}")
        if not 0 < self.lethal_cost_threshold <= 100:
            raise InputError("lethal_cost_threshold must be from 1 to 100")
        if not (robots and self.frame):
            raise InputError("robots and frame must not be empty")
        if len(hazards) > MAX_HAZARDS:
            raise InputError(f"{len(hazards)} hazards are more than the limit of {MAX_HAZARDS}")
        if taken := set(hazards).intersection(SITE_FEATURES):
            raise InputError(f"a hazard cannot be called {min(taken)!r}, as a feature is")
        for robot in self.robots:
            for name in set(robot.exposure).difference(hazards):
                raise InputError(
                    f"robot {robot.name}: exposure: {unknown('hazard', name, hazards)}"
                )
        self._check_rules(robots, hazards)

    @cached_property
    def named_rules(self) -> Rules:
        """One with no name of its own is site-1, site-2 and so on, by its place in the file."""
        places = enumerate(self.rules, start=1)
        return tuple(replace(rule, name=rule.name or f"site-{place}") for place, rule in places)

    def _check_rules(self, robots: list[str], hazards: list[str]) -> None:
        groups = list(dict.fromkeys(robot.group for robot in self.robots if robot.group))
        limits.check_rule_count(self.rules)
        check_names("rule", [rule.name for rule in self.named_rules])
        for rule in self.named_rules:
            try:
                rule.check_names(dict.fromkeys([*groups, *robots]), hazards)
            except InputError as error:
                raise InputError(f"{rule}: {error}") from None

    def charge_time_of(self, robot: SiteRobot) -> float:
        """The seconds in which a robot's empty battery fills."""
        return robot.charge_time or self.simulation.charge_time
