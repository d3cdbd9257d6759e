"""Robots that stand still in a hazard, with no task and without going home."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from irmrta_ros.core.risk import Floats
from irmrta_ros.core.wording import duration
from irmrta_ros.domain import RobotState, World
from irmrta_ros.domain.progress import Activity, Progress
from irmrta_ros.domain.world import Point
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import Site

HORIZON = 300.0  # seconds. Nobody knows how long a robot will stand, so this much is counted.
IDLE_FOR = 5.0  # seconds that a robot may take to set off for home
ALARMING = 0.01  # chance of damage within the horizon
ALARMING_ANYWHERE = 0.05  # the same, for hazards that cover the whole map
# The state `repair` also covers robots that are whole, but stuck, unable to stop, or led home.
NOT_DAMAGED = Activity.STUCK, Activity.STOPPING, Activity.WORKING, Activity.RETURNING


def standing_hazards(site: Site, robot: SiteRobot, place: ArrayLike) -> Floats:
    """The expected damages from each hazard, if a robot stands at a place for the HORIZON."""
    return HORIZON * site.rates(robot) * site.strengths(place)[0]


def standing_risk(site: Site, name: str, place: Point) -> str:
    """What standing at a place would mean, as in "in heat, where..."; empty if it is harmless.

    A little risk everywhere, such as wear, is no cause for alarm; at a robot's home none is.
    """
    robot = site.robots[name]
    hazards = standing_hazards(site, robot, place)
    local = np.where(site.everywhere, 0.0, hazards)
    if local.sum() < ALARMING:
        if hazards.sum() < ALARMING_ANYWHERE or site.at_home(robot, place):
            return ""
        local = hazards
    worst, chance = site.description.hazards[local.argmax()].name, math.exp(-hazards.sum())
    return f"in {worst}, where its chance of no damage in {duration(HORIZON)} is {chance:.0%}"


class StandingWatch:
    """Tells which robots are damaged, and which others would not go home without a task."""

    def __init__(self) -> None:
        self.damaged: frozenset[str] = frozenset()
        self.standing: frozenset[str] = frozenset()
        self._idle_since: dict[str, float] = {}

    def observe(
        self, world: World, progress: Progress, stopped: Collection[str], elapsed: float
    ) -> None:
        """`stopped` are held still by an order. `elapsed` is the fleet's time, with no jumps."""
        activities = progress.doing
        self._idle_since = {
            name: self._idle_since.get(name, elapsed)
            for name, activity in activities.items()
            if activity in (Activity.IDLE, Activity.CHARGING)
        }
        damaged, standing = set(), set()
        for name, state in zip(world.robots, world.robot_states, strict=True):
            idle_for = elapsed - self._idle_since.get(name, elapsed)
            if state == RobotState.REPAIR and activities.get(name) not in NOT_DAMAGED:
                damaged.add(name)
            elif state != RobotState.READY or name in stopped or idle_for > IDLE_FOR:
                standing.add(name)
        self.damaged, self.standing = frozenset(damaged), frozenset(standing)
