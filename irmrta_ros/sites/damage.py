"""Compares the damage that the hazards foretell with the damage that robots report."""

import math

import numpy as np

from irmrta_ros.domain import RobotState, World
from irmrta_ros.sites.site import Site

UNLIKELY = 0.001  # as this is looked at after every damage, a false alarm is a few times likelier
LONGEST_GAP = 30.0  # seconds; in a longer one, nobody knows where the robots were


class DamageWatch:
    """Adds up the stated hazard wherever the robots really are, since the allocator started."""

    def __init__(self) -> None:
        self.expected, self.observed = 0.0, 0
        self._time = math.nan
        self._states: dict[str, RobotState] = {}

    def observe(self, site: Site, world: World, time: float) -> None:
        """Take in a world, and the fleet's time."""
        seconds, self._time = time - self._time, time
        strengths = site.strengths(world.robot_positions)
        for name, state, strength in zip(world.robots, world.robot_states, strengths, strict=True):
            was_whole = self._states.get(name, RobotState.REPAIR) != RobotState.REPAIR
            self.observed += was_whole and state == RobotState.REPAIR
            if was_whole and name in site.robots and 0 < seconds <= LONGEST_GAP and strength.any():
                self.expected += seconds * float(site.rates(site.robots[name]) @ strength)
            if state != RobotState.SILENT:
                self._states[name] = state

    @property
    def warning(self) -> str:
        """Whether so much damage is too unlikely, as a Poisson count."""
        if self.observed < 2 or self.observed <= self.expected:
            return ""
        logs = math.log(max(self.expected, 1e-300)) - np.log(np.arange(1, self.observed))
        fewer = np.exp(np.cumsum(np.append(-self.expected, logs))).sum()
        if 1 - fewer > UNLIKELY:
            return ""
        return (
            f"the hazards seem too hopeful: {self.observed} robots were damaged where about "
            f"{float(f'{self.expected:.1g}'):g} would be expected"
        )
