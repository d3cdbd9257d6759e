"""Compares the risk that a robot runs with the risk that was counted for its route and its work."""

import math

import numpy as np

from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.progress import Pace
from irmrta_ros.domain.tasks import Task
from irmrta_ros.fleet.locating import Pose
from irmrta_ros.fleet.waypoints import STEP, Waypoints
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.site import Site
from irmrta_ros.sites.strays import ASIDE

TOLERANCE = 1.25  # times what was counted, beside the site's `extra_risk`
REACTION = 0.8  # seconds in which a robot can be stopped
TURNING_BACK = 3.0  # seconds that it would spend in a hazard, once it is in
STRIDE = 0.1  # metres over which its direction is measured


class ExposureWatch:
    """For one way to a task, with the work there; or for one way home.

    Amounts are expected damages, by hazard. Hazards that are everywhere are left out, as a robot
    cannot be led out of them.
    """

    def __init__(
        self, site: Site, robot: SiteRobot, pace: Pace, way: Waypoints, task: Task | None
    ) -> None:
        self._site, self._robot, self._pace, self._task = site, robot, pace, task
        self._worked, self._run = 0.0, np.zeros(len(site.hazards))
        self._here = self._behind = tuple(way.points[way.passed])
        self._direction = np.zeros(2)
        self.layers_changed = False  # since the way was planned
        self._lay_out(way)
        # The pace does not tell how much of its delay a robot spends at either end.
        at_the_ends = self._along[way.passed] + np.maximum(self._along[-1], self._at_task)
        self._counted = self._ahead() + pace.long_delay * at_the_ends

    @property
    def inside(self) -> bool:
        """Whether the robot is in a hazard."""
        return bool(self._rates_at(self._here).any())

    def change_site(self, site: Site) -> None:
        """Take in a new layer. What that adds is counted, as the allocator knows of it too."""
        old, new = ([hazard.name for hazard in s.description.hazards] for s in (self._site, site))
        same = np.equal.outer(np.array(old, object), np.array(new, object))  # hazards come and go
        before, self._site, self.layers_changed = self._ahead(), site, True
        self._lay_out(self._way)
        self._run, self._counted = self._run @ same, (self._counted - before) @ same + self._ahead()

    def change_way(self, way: Waypoints) -> None:
        """Take in a new route. What that adds is counted, unless the robot's straying caused it."""
        before, counts = self._ahead(), self.layers_changed or self._way.aside <= ASIDE
        self.layers_changed = False
        self._lay_out(way)
        if counts:
            self._counted = self._counted + self._ahead() - before

    def accept(self) -> None:
        """Count what has been run so far, and watch for more."""
        self._counted = self._run + self._ahead()

    def advance(self, here: Pose, seconds: float, working: bool = False) -> str:
        """Take in where the robot has spent so long. Says so if its risk outgrows the count."""
        self._here, self._worked = here[:2], self._worked + seconds * working
        self._run += seconds * self._rates_at(self._here)
        if (stride := math.dist(self._here, self._behind)) >= STRIDE:
            self._direction = np.subtract(self._here, self._behind) / stride
            self._behind = self._here
        excess = self._run + self._ahead() - self._counted
        allowed = (TOLERANCE - 1) * self._counted.sum() + self._site.description.extra_risk
        if excess.sum() > allowed:
            return f"its risk in {self._worst(excess)} has outgrown what was counted"
        if working or self._way.aside <= ASIDE:
            return ""
        soon = self._here + self._direction * self._pace.speed * REACTION
        threat = TURNING_BACK * np.maximum(self._rates_at(soon) - self._along[self._way.passed], 0)
        if excess.sum() + threat.sum() > allowed:
            return f"it has strayed from its route towards {self._worst(threat)}"
        return ""

    def _lay_out(self, way: Waypoints) -> None:
        site = self._site
        self._way, self._rates = way, site.rates(self._robot) * ~site.everywhere
        self._along = site.counted_strengths(way.points) * self._rates  # a second, at each point
        from_the_end = np.cumsum(self._along[::-1], axis=0)
        self._from_each_point = from_the_end[::-1] * STEP / self._pace.slow_speed
        self._at_task = np.zeros(len(site.hazards))
        if self._task:
            # The robot may come to rest anywhere on the last stretch.
            last = way.points[-1 - round(site.description.arrival_margin / STEP) :]
            strengths = np.vstack((site.counted_strengths(self._task.at), site.strengths(last)))
            self._at_task = strengths.max(axis=0) * self._rates

    def _ahead(self) -> Floats:
        work_left = max(self._task.duration - self._worked, 0.0) if self._task else 0.0
        return self._from_each_point[self._way.passed] + work_left * self._at_task

    def _rates_at(self, place: tuple[float, ...] | Floats) -> Floats:
        return self._site.strengths(place)[0] * self._rates

    def _worst(self, amounts: Floats) -> str:
        return self._site.description.hazards[int(amounts.argmax())].name
