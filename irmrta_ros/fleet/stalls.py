"""Notices a robot that stays in one place, or that drives on and on."""

import math

from irmrta_ros.domain.robot_link import FleetLink
from irmrta_ros.fleet.locating import Pose

HEADWAY = 0.5  # metres that count as progress, as for Nav2's controller
STIRRING = 0.05  # metres that count as not standing
SLOWEST = 0.2  # the share of its speed below which a trip is overdue
MOST_RECOVERIES = 20  # that are waited for; Nav2's own trees give up after fewer


class StallWatch:
    """For one trip. Times are on a steady clock."""

    def __init__(self, link: FleetLink, speed: float, here: Pose, now: float) -> None:
        self._patience, self._speed = link.stall_after, speed
        self._headway = min(HEADWAY, SLOWEST * speed * link.stall_after)
        self.anchor = self._stands_at = here  # where it last made headway, and last stirred
        self._moved_at = self._stirred_at = now
        self._due, self._recoveries = math.inf, 0
        self.end: Pose | None = None

    def aim(self, end: Pose, metres: float, now: float) -> None:
        """Allow time for so many metres, to that end."""
        self.end = end
        self._due = now + 3 * self._patience + metres / (SLOWEST * self._speed)

    def excuse(self, seconds: float) -> None:
        """Leave out a time in which the bridge was not watching."""
        self._moved_at += seconds
        self._stirred_at += seconds
        self._due += seconds

    def allow_recovery(self, now: float) -> None:
        """Start the patience again, as the navigator tries something new."""
        self._recoveries += 1
        if self._recoveries <= MOST_RECOVERIES:
            self._moved_at, self._due = now, self._due + now - self._moved_at

    def standing_for(self, now: float) -> float:
        """Seconds."""
        return now - self._stirred_at

    def trouble(self, here: Pose, now: float) -> str:
        """Empty while the robot makes progress."""
        if math.dist(here[:2], self._stands_at[:2]) >= STIRRING:
            self._stands_at, self._stirred_at = here, now
        if math.dist(here[:2], self.anchor[:2]) >= self._headway:
            self.anchor, self._moved_at = here, now
        if now - self._moved_at > self._patience:
            return f"it has made no progress for {self._patience:g} s"
        return "it is long overdue" if now > self._due else ""
