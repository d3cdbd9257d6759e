"""Tells time that has passed on the fleet's clock from a jump of that clock."""

from collections import deque
from statistics import median

SLACK = 10.0  # seconds by which a reading may be further ahead than expected
PACES_KEPT = 5


class FleetClock:
    """Deadlines and work run on the fleet's clock, which may be simulated, fast or paused.

    It can also jump: a simulator restarts, NTP steps in, or a fleet goes from simulated time to
    wall time. Any step back is a jump, and so is a step forward that is far longer than the
    clock's recent pace explains. No time passes in a jump.
    """

    def __init__(self, time: float | None = None, read_at: float = 0.0) -> None:
        """To carry on after a restart, give the last reading, and when that was by our clock."""
        self.time, self._read_at = time, read_at
        self._paces: deque[float] = deque(maxlen=PACES_KEPT)  # its seconds for each of ours

    def read(self, time: float, now: float, speed: float = 1.0) -> float:
        """Take in a reading, and return how far the clock has jumped; 0 if it has not.

        `speed` is the pace that the fleet states, which counts before it has been observed.
        """
        before, waited = self.time, max(now - self._read_at, 1e-3)
        self.time, self._read_at = time, now
        if before is None:
            return 0.0
        step = time - before
        if step < 0:
            self._paces.clear()
            return step
        # A pace counts once most of the recent readings agree, as after a change of speed.
        unknown = [1.0] * (PACES_KEPT - len(self._paces))
        pace = max(1.0, speed, median([*self._paces, *unknown]))
        self._paces.append(step / waited)
        # Readings come in bursts, so allow for twice the pace, and for a second's delay.
        return step if step > 2 * pace * (waited + 1) + SLACK else 0.0
