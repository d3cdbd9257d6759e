"""Keeps a namespace to one allocator, one supervisor and one fleet, on whatever hosts."""

import math
import uuid
from dataclasses import dataclass

FLEETS = "simulator", "site_simulator", "fleet_bridge"  # only one of all these may run
FAREWELL = 1.2  # seconds in which the winner must hear a loser that has published, to correct that
WARNING = 10.0  # seconds for which the winner warns, and repeats what it has published


@dataclass(frozen=True)
class Presence:
    """A heartbeat (Presence.msg). `outranked` are instances that this one has told to stop."""

    role: str
    instance: str
    uptime: float
    outranked: tuple[str, ...] = ()


class Election:
    """Of two rivals, exactly one stops, however late their heartbeats arrive.

    A heartbeat is always a little old, so a rival that seems older is older, and the younger one
    stops. Two that started together each see the other as younger. So a node with the greater
    instance id also tells a younger-looking rival to stop, and never goes back on that.
    """

    def __init__(self, role: str, now: float, instance: str = "") -> None:
        self.role, self.instance = role, instance or uuid.uuid4().hex
        self.begun = False  # whether this node has published anything but heartbeats
        self.lost_to = ""  # the role of the rival for which it has to stop
        self._started_at, self._stops_at = now, math.inf
        self._rival, self._rival_at = "", -math.inf
        self._outranked: set[str] = set()
        self.heard_at: dict[str, float] = {}  # the last heartbeat of each role

    def heartbeat(self, now: float) -> Presence:
        """What to tell the others."""
        uptime = now - self._started_at
        return Presence(self.role, self.instance, uptime, tuple(sorted(self._outranked)))

    def hear(self, other: Presence, now: float) -> None:
        """Take in any node's heartbeat."""
        self.heard_at[other.role] = now
        same_part = other.role == self.role or (other.role in FLEETS and self.role in FLEETS)
        if not same_part or other.instance == self.instance or self.lost_to:
            return
        self._rival, self._rival_at = other.role, now
        if other.instance in self._outranked:
            return
        if self.instance in other.outranked or other.uptime > now - self._started_at:
            self.lost_to = other.role
            self._stops_at = now + FAREWELL if self.begun else now
        elif self.instance > other.instance:
            self._outranked.add(other.instance)

    def must_stop(self, now: float) -> bool:
        """Whether it has lost, and has had the time to be heard."""
        return now >= self._stops_at

    def recent_rival(self, now: float) -> str:
        """The role of a rival that was heard lately; empty if there was none."""
        return self._rival if now - self._rival_at < WARNING else ""
