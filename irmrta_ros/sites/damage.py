"""Compares the damage that the hazards foretell with the damage that robots report."""

import math
from collections.abc import Collection

import numpy as np

from irmrta_ros.domain import World
from irmrta_ros.sites.site import Site

UNLIKELY = 0.001  # as this is looked at after every damage, a false alarm is a few times likelier
LONGEST_GAP = 30.0  # seconds; in a longer one, nobody knows where the robots were


class DamageWatch:
    """Adds up the stated hazard wherever the robots really are, since the allocator started."""

    def __init__(self) -> None:
        self.expected, self.observed = 0.0, 0
        self._elapsed = math.nan
        self._reported: int | None = None  # the fleet's own count of damages

    def observe(self, site: Site, world: World, damaged: Collection[str], elapsed: float) -> None:
        """Take in a world. `elapsed` is the fleet's time, with no jumps."""
        seconds, self._elapsed = elapsed - self._elapsed, elapsed
        if self._reported is not None:  # the count starts again when the fleet's node does
            self.observed += max(0, world.damaged - self._reported)
        self._reported = world.damaged
        if not 0 < seconds <= LONGEST_GAP:
            return
        strengths = site.strengths(world.robot_positions)
        for name, strength in zip(world.robots, strengths, strict=True):
            if name in site.robots and name not in damaged:
                self.expected += seconds * float(site.rates(site.robots[name]) @ strength)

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
            f"the hazards seem too hopeful: {self.observed} robots were damaged where about "
            f"{float(f'{self.expected:.1g}'):g} would be expected"
        )
