"""Compares the damage that the hazards predict with the damage that robots report."""

import math
from collections.abc import Collection

import numpy as np

from irmrta_ros.domain import RobotState, World
from irmrta_ros.domain.progress import Activity
from irmrta_ros.sites.model import Facts
from irmrta_ros.sites.usage import Damage, UsageLog

UNLIKELY = 0.001  # as this is looked at after every damage, a false alarm is a few times likelier
LONGEST_GAP = 30.0  # seconds; in a longer one, nobody knows where the robots were


class DamageWatch:
    """Adds up the stated hazard wherever the robots really are, and keeps the log for reports.

    Attributes:
        expected, observed: Damages, since the allocator started.
    """

    def __init__(self, log: UsageLog) -> None:
        self.expected, self.observed, self._log = 0.0, 0, log
        self._elapsed = math.nan
        self._reported: int | None = None  # the fleet's own count of damages
        self._just_damaged: list[str] = []

    def note_damage(self, robot: str) -> None:
        """Take in that a robot is damaged. The next world shows where."""
        self._just_damaged.append(robot)

    def observe(
        self, facts: Facts, world: World, stopped: Collection[str], elapsed: float, wall_time: float
    ) -> None:
        """Take in a world. `elapsed` is the fleet's time, with no jumps."""
        seconds, self._elapsed = elapsed - self._elapsed, elapsed
        if self._reported is not None:  # the count starts again when the fleet's node does
            self.observed += max(0, world.damaged - self._reported)
        self._reported = world.damaged
        exposures = _exposures(facts, world)
        for robot in self._just_damaged:
            self._log.add_damage(Damage(wall_time, robot, exposures.get(robot, {})))
        self._just_damaged.clear()
        if not 0 < seconds <= LONGEST_GAP:
            return
        rates = {hazard.name: hazard.rate for hazard in facts.site.description.hazards}
        whole = [own for robot, own in exposures.items() if robot not in facts.damaged]
        totals = {hazard: sum(own.get(hazard, 0.0) for own in whole) for hazard in rates}
        self.expected += seconds * sum(rates[hazard] * total for hazard, total in totals.items())
        self._log.add(wall_time, seconds, _activities(facts, world, stopped), totals, rates)

    @property
    def warning(self) -> str:
        """Says so if this much damage is too unlikely, as a Poisson count; otherwise empty."""
        if self.observed < 2 or self.observed <= self.expected:
            return ""
        logs = math.log(max(self.expected, 1e-300)) - np.log(np.arange(1, self.observed))
        fewer = np.exp(np.cumsum(np.append(-self.expected, logs))).sum()
        if 1 - fewer > UNLIKELY:
            return ""
        return (
            f"the hazards' rates seem too low: {self.observed} robots were damaged where about "
            f"{float(f'{self.expected:.1g}'):g} would be expected"
        )


def _exposures(facts: Facts, world: World) -> dict[str, dict[str, float]]:
    """By robot, and then by each hazard that it is in: the factor on that hazard's rate."""
    site, found = facts.site, {}
    for name, row in zip(world.robots, site.strengths(world.robot_positions).tolist(), strict=True):
        if robot := site.robots.get(name):
            each = zip(site.description.hazards, row, strict=True)
            factors = {h.name: x * site.description.exposure_of(robot, h.name) for h, x in each}
            found[name] = {hazard: factor for hazard, factor in factors.items() if factor}
    return found


def _activities(facts: Facts, world: World, stopped: Collection[str]) -> dict[str, str]:
    """By robot, one of `usage.ACTIVITIES`."""
    doing, found = facts.progress.doing, {}
    for name, state in zip(world.robots, world.robot_states, strict=True):
        activity = doing.get(name, Activity.IDLE)
        if state == RobotState.SILENT:
            found[name] = "silent"
        elif name in facts.damaged:
            found[name] = "repair"
        elif activity == Activity.STOPPING or (activity == Activity.IDLE and name in stopped):
            found[name] = "stopped"
        else:
            found[name] = str(activity)
    return found
