"""The pairs under way, and when they end."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from irmrta_ros.core.problem import hazard_limit, total_hazard
from irmrta_ros.dispatch.estimate import NO_REWARD, WorldEstimate
from irmrta_ros.dispatch.policy import GIVE_UP_AFTER, MOST_DRIFT
from irmrta_ros.dispatch.ruling import Ruling
from irmrta_ros.domain import World
from irmrta_ros.domain.records import Assignment, Assignments
from irmrta_ros.domain.rules import Rules

BELOW_FLOOR = "its risk has grown, and the fleet is below the floor"


@dataclass
class Trip:
    """One robot on its way."""

    survival: float  # by the latest estimate
    promised: float | None  # its survival when it left; after a restart, at the first estimate
    submitted: bool = False  # a user's own figures stand in place of the model's
    hopeless_since: float = math.inf
    excused: Rules = ()  # those that an operator has let it break


class Trips:
    """The pairs under way. No robot and no target is in two of them."""

    def __init__(self) -> None:
        self._trips: dict[Assignment, Trip] = {}

    def __contains__(self, pair: Assignment) -> bool:
        return pair in self._trips

    @property
    def pairs(self) -> Assignments:
        """What robots must follow now."""
        return tuple(self._trips)

    @property
    def chances(self) -> dict[Assignment, float]:
        """The survival of each pair."""
        return {pair: trip.survival for pair, trip in self._trips.items()}

    @property
    def submitted(self) -> frozenset[Assignment]:
        """The pairs that came from submitted problems."""
        return frozenset(pair for pair, trip in self._trips.items() if trip.submitted)

    def restore(self, world: World) -> None:
        """Learn from the fleet which pairs are under way, as a restarted allocator must."""
        robots = {pair.robot for pair in self._trips}
        targets = {"", *(pair.target for pair in self._trips)}
        for pair in map(Assignment, world.robots, world.robot_targets):
            if pair.robot not in robots and pair.target not in targets:
                self._trips[pair] = Trip(1.0, None)
                targets.add(pair.target)

    def start(
        self,
        chances: Mapping[Assignment, float],
        submitted: bool,
        excused: Mapping[Assignment, Rules],
    ) -> None:
        """Send robots out, with these chances of survival."""
        for pair, survival in chances.items():
            rules = self._trips[pair].excused if pair in self._trips else excused.get(pair, ())
            self._trips[pair] = Trip(survival, survival, submitted, excused=rules)

    def ruled_out(self, ruling: Ruling) -> dict[Assignment, str]:
        """The pairs that break a stated rule, with the reasons."""
        reasons = {pair: ruling.why_not(pair, trip.excused) for pair, trip in self._trips.items()}
        return {pair: reason for pair, reason in reasons.items() if reason}

    def end(self, pairs: Iterable[Assignment]) -> None:
        """Stop these robots."""
        for pair in pairs:
            del self._trips[pair]

    def reconsider(
        self, estimate: WorldEstimate, min_intact: float, now: float
    ) -> dict[Assignment, str]:
        """Take in an estimate, and return the pairs that have looked hopeless for long enough."""
        reasons = {}
        for pair, trip in self._trips.items():
            reason = estimate.why_not(pair)
            if not trip.submitted:
                trip.survival = estimate.chance(pair, trip.survival)
            if trip.promised is None:
                trip.promised = trip.survival
            if reason and not (trip.submitted and reason == NO_REWARD):
                reasons[pair] = reason
        reasons |= dict.fromkeys(self._too_risky(min_intact, reasons), BELOW_FLOOR)
        for pair, trip in self._trips.items():
            trip.hopeless_since = min(trip.hopeless_since, now) if pair in reasons else math.inf
        return {
            pair: reason
            for pair, reason in reasons.items()
            if now - self._trips[pair].hopeless_since >= GIVE_UP_AFTER
        }

    def _too_risky(self, min_intact: float, ending: Mapping[Assignment, str]) -> list[Assignment]:
        """The pairs to call back so that the rest keep the floor, from those that have worsened."""
        staying = {pair: trip for pair, trip in self._trips.items() if pair not in ending}
        promised = {pair: trip.promised or 0.0 for pair, trip in staying.items()}
        # If they would break this floor even as promised, it has been raised since they left, or
        # another robot's risk has used it up. Then only a clear worsening calls them back.
        if total_hazard(promised.values()) > hazard_limit(min_intact):
            min_intact = max(0.0, math.prod(promised.values()) - MOST_DRIFT)
        riskier = [pair for pair, trip in staying.items() if trip.survival < promised[pair]]
        found = []
        for pair in sorted(riskier, key=lambda pair: staying[pair].survival):
            if total_hazard(trip.survival for trip in staying.values()) <= hazard_limit(min_intact):
                break
            found.append(pair)
            del staying[pair]
        return found
