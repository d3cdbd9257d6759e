"""What one step costs, earns and risks, as far as that does not depend on when it is made."""

import math
from enum import Enum
from typing import NamedTuple

from irmrta_ros.planning.tables import HOME, VehicleTable

MOST_KEPT = 10_000  # arcs for each vehicle, which take about 4 MB


class Fault(Enum):
    """Why a tour cannot be driven."""

    LATE = "a job ends too late, or the vehicle is home too late"
    FLAT = "the battery would not last for the way home from a job"
    RISKY = "a job's sortie alone passes the budget or the floor"
    COSTLY = "a job costs more than its most_cost"


class Arc(NamedTuple):
    """The drive from some place to a stop, and the work there."""

    place: int  # of the stop
    seconds: float  # of the drive
    duration: float
    earliest: float
    latest: float
    worth: float  # expected, less the costs, and without the bonus
    bonus: float  # expected, at time 0
    back_seconds: float  # of the way home from the stop
    hazard: float  # of the drive and the work
    sortie: float  # the same, with the way home
    fault: Fault | None


class Arcs(dict[tuple[int, int], Arc]):
    """One vehicle's arcs, by the place that it comes from and the stop. Each is made on demand."""

    def __init__(self, vehicle: VehicleTable) -> None:
        self.vehicle = vehicle

    def __missing__(self, key: tuple[int, int]) -> Arc:
        if len(self) >= MOST_KEPT:
            self.clear()
        before, stop = key
        self[key] = arc = self._home(before) if stop == HOME else self._job(before, stop)
        return arc

    def _home(self, before: int) -> Arc:
        vehicle = self.vehicle
        seconds, hazard = vehicle.back_seconds.item(before), vehicle.back_hazard.item(before)
        worth = vehicle.repair_cost * math.expm1(-hazard) - vehicle.back_cost.item(before)
        return Arc(vehicle.end, seconds, 0.0, 0.0, math.inf, worth, 0.0, 0.0, hazard, hazard, None)

    def _job(self, before: int, job: int) -> Arc:
        vehicle, jobs = self.vehicle, self.vehicle.jobs
        place = jobs.places[job]
        cost = vehicle.cost.forward.item(before, place)
        hazard = vehicle.hazard.forward.item(before, place) + vehicle.work_hazard.item(job)
        survival, sortie = math.exp(-hazard), hazard + vehicle.back_hazard.item(place)
        # What the sortie costs beyond going straight home:
        driving = cost + vehicle.back_cost.item(place) - vehicle.back_cost.item(before)
        damage = math.exp(-vehicle.back_hazard.item(before)) - math.exp(-sortie)
        fault = None
        if max(driving, 0.0) + vehicle.repair_cost * max(damage, 0.0) > jobs.most_cost.item(job):
            fault = Fault.COSTLY
        elif sortie > vehicle.most_hazard:
            fault = Fault.RISKY
        seconds = vehicle.seconds.forward.item(before, place)
        return Arc(
            place,
            seconds,
            jobs.durations[job],
            max(jobs.earliest.item(job), jobs.release.item(job) + seconds),
            jobs.latest.item(job),
            vehicle.values[job] * survival - cost - vehicle.repair_cost * (1 - survival),
            vehicle.bonus.item(job) * survival,
            vehicle.back_seconds.item(place),
            hazard,
            sortie,
            fault,
        )
