"""After an order to stop: which robots are seen to have stopped."""

import math

from irmrta_ros.domain import RobotState, World
from irmrta_ros.domain.progress import MOVING, Progress
from irmrta_ros.domain.world import Point

STILL_FOR = 1.0  # seconds
STILL_WITHIN = 0.05  # metres


class Standstill:
    """A robot has confirmed once its fleet reports it at rest, and it has stayed in one place.

    Reports alone would not do: someone else may be driving it, and not every fleet makes them.
    """

    def __init__(self) -> None:
        self.confirmed: frozenset[str] = frozenset()
        self._resting: dict[str, tuple[Point, float]] = {}  # where, and since when

    def observe(self, world: World, progress: Progress, now: float) -> None:
        """Take in a world that has come since the order."""
        activities, resting = progress.doing, {}
        reports = world.robot_states, world.robot_targets, world.robot_positions.tolist()
        for name, state, target, (x, y) in zip(world.robots, *reports, strict=True):
            if state == RobotState.SILENT or target or activities.get(name) in MOVING:
                continue
            place, since = self._resting.get(name, ((x, y), now))
            moved = math.dist(place, (x, y)) > STILL_WITHIN
            resting[name] = ((x, y), now) if moved else (place, since)
        self._resting = resting
        self.confirmed = frozenset(n for n, (_, t) in resting.items() if now - t >= STILL_FOR)
