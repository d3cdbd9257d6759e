"""One vehicle's stops in order: when each is done, what they are worth, and whether they fit."""

import math
from collections.abc import Mapping
from enum import Enum
from functools import cached_property

import numpy as np

from irmrta_ros.planning.records import Step
from irmrta_ros.planning.tables import HOME, ROUNDING, VehicleTable

NO_WAITS: Mapping[int, float] = {}


class Fault(Enum):
    """Why a tour cannot be driven."""

    LATE = "a job ends too late, or the vehicle is home too late"
    FLAT = "the battery would not last for the way home from a job"
    RISKY = "a job's sortie alone passes the budget or the floor"
    COSTLY = "a job costs more than its most_cost"


class Tour:
    """It never changes: `with_stops` makes another.

    Args:
        stops: Jobs, and HOME.
        waits: By job, for how long the vehicle waits for the risk budget before it sets off.
        grace: Seconds by which it may be late. The search overfills tours, and then trims them.

    Attributes:
        places: Of the start, of each stop, and of the end.
        legs: The seconds between them.
        fault, fault_at: The first fault, if there is one, and the index of its stop.
    """

    def __init__(
        self,
        vehicle: VehicleTable,
        stops: list[int],
        waits: Mapping[int, float] = NO_WAITS,
        grace: float = 0.0,
    ) -> None:
        self.vehicle, self.stops, self.waits, self.grace = vehicle, stops, waits, grace
        place_of, end = vehicle.jobs.places, vehicle.end
        self.places = np.array(
            [vehicle.start, *[end if stop == HOME else place_of[stop] for stop in stops], end]
        )
        self.legs = vehicle.seconds.forward[self.places[:-1], self.places[1:]]
        self.pinned = int(vehicle.first is not None)  # how many stops are bound to come first
        self.fault: Fault | None = None
        self.fault_at = len(stops)
        if vehicle.plain:
            self.worth, self.home_at = self._add_up()
        else:
            self.worth, self.home_at = self.earnings[0], self.steps[-1].finish
        if self.home_at > vehicle.until + grace:
            self._note(Fault.LATE, len(stops) - 1)

    def with_stops(self, stops: list[int]) -> "Tour":
        """The same vehicle's tour of other stops."""
        return Tour(self.vehicle, stops, self.waits, self.grace)

    def with_grace(self, grace: float) -> "Tour":
        """The same stops, with another grace."""
        return Tour(self.vehicle, self.stops, self.waits, grace)

    def inserting(self, index: int, stop: int) -> "Tour":
        """With one more stop."""
        return self.with_stops([*self.stops[:index], stop, *self.stops[index:]])

    def without(self, index: int) -> "Tour":
        """With one stop fewer."""
        return self.with_stops(self.stops[:index] + self.stops[index + 1 :])

    @property
    def jobs(self) -> list[int]:
        """The stops but those at home."""
        return [stop for stop in self.stops if stop != HOME]

    @cached_property
    def steps(self) -> list[Step]:
        """One for each stop, and one for the way home. At home it charges just what it needs."""
        vehicle, steps = self.vehicle, list[Step]()
        time, charge = vehicle.ready, vehicle.battery.charge
        legs = self.legs.tolist()
        hazards = vehicle.hazard.forward[self.places[:-1], self.places[1:]].tolist()
        for index, stop in enumerate([*self.stops, HOME]):
            leg, hazard = legs[index], hazards[index]
            charge -= leg
            if stop == HOME:
                top_up = max(self._charge_needed(index, legs) - charge, 0.0)
                leave, charge = time, charge + top_up
                time += leg + top_up / vehicle.battery.rate
                steps.append(Step(None, leave, leave + leg, time, charge, hazard))
            else:
                duration, earliest, _, _ = vehicle.jobs.rows[stop]
                pause = vehicle.pause if index >= self.pinned else 0.0
                leave = max(time + pause, earliest - leg) + self.waits.get(stop, 0.0)
                time, charge = leave + leg + duration, charge - duration
                hazard += vehicle.work_hazard.item(stop)
                steps.append(Step(stop, leave, leave + leg, time, charge, hazard))
        return steps

    @cached_property
    def earnings(self) -> tuple[float, list[float]]:
        """The tour's worth, and the bonus that each step earns. Faults are noted on the way."""
        vehicle, worth, bonuses = self.vehicle, 0.0, []
        places = self.places.tolist()
        costs = vehicle.cost.forward[self.places[:-1], self.places[1:]].tolist()
        for index, (job, _, _, finish, charge, hazard) in enumerate(self.steps):
            survival, bonus = math.exp(-hazard), 0.0
            worth -= costs[index] + vehicle.repair_cost * (1 - survival)
            if job is not None:
                bonus = vehicle.bonus.item(job) * math.exp(-vehicle.jobs.decay * finish)
                worth += (vehicle.values[job] + bonus) * survival
                _, _, latest, most_cost = vehicle.jobs.rows[job]
                before, place = places[index], places[index + 1]
                sortie = hazard + vehicle.back_hazard.item(place)
                if charge + ROUNDING < vehicle.back_seconds.item(place):
                    self._note(Fault.FLAT, index)
                if sortie > vehicle.most_hazard:
                    self._note(Fault.RISKY, index)
                if self._added_cost(before, place, costs[index], sortie) > most_cost:
                    self._note(Fault.COSTLY, index)
                if finish > latest + self.grace:
                    self._note(Fault.LATE, index)
            bonuses.append(bonus)
        return worth, bonuses

    @cached_property
    def peak_hazard(self) -> float:
        """Of its riskiest sortie, or of the way home from its start."""
        backs = self.vehicle.back_hazard.take(self.places).tolist()
        return max(backs[0], *(s.hazard + b for s, b in zip(self.steps, backs[1:], strict=True)))

    def _add_up(self) -> tuple[float, float]:
        """The worth of a plain vehicle's tour, and when it is home. This is much quicker."""
        vehicle = self.vehicle
        work = sum(map(vehicle.jobs.durations.__getitem__, self.stops))
        worth = sum(map(vehicle.values.__getitem__, self.stops))
        return worth, vehicle.ready + sum(self.legs.tolist()) + work

    def _charge_needed(self, index: int, legs: list[float]) -> float:
        """On leaving home after this stop, so as to get back from each job until the next stop."""
        vehicle, used, needed = self.vehicle, 0.0, -math.inf
        for stop, leg in zip(self.stops[index + 1 :], legs[index + 1 :], strict=False):
            if stop == HOME:
                break
            used += leg + vehicle.jobs.durations[stop]
            needed = max(needed, used + vehicle.back_seconds.item(vehicle.jobs.places[stop]))
        return min(needed, vehicle.battery.capacity) if vehicle.has_battery else -math.inf

    def _added_cost(self, before: int, place: int, cost: float, sortie: float) -> float:
        """What a sortie costs beyond going straight home."""
        vehicle = self.vehicle
        driving = cost + vehicle.back_cost.item(place) - vehicle.back_cost.item(before)
        damage = math.exp(-vehicle.back_hazard.item(before)) - math.exp(-sortie)
        return max(driving, 0.0) + vehicle.repair_cost * max(damage, 0.0)

    def _note(self, fault: Fault, index: int) -> None:
        if not self.fault and index >= self.pinned:
            self.fault, self.fault_at = fault, index
