"""Robots that have left their routes for a hazard whose risk was not counted."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from irmrta_ros.domain.world import Point
from irmrta_ros.sites.routes import Route
from irmrta_ros.sites.site import Site

ASIDE = 0.5  # metres; routes skirt hazards, and navigators cut corners
STRONGER = 0.25  # of a hazard's full strength


class StrayWatch:
    """A stray is soon given a new route, so its alert lasts until it is out of the hazard."""

    def __init__(self) -> None:
        self._strays: dict[tuple[str, str], float] = {}  # (robot, hazard): the strength to be below
        self.warnings: list[str] = []

    def observe(self, site: Site, places: Mapping[str, Point], routes: Iterable[Route]) -> None:
        """Take in where the robots are."""
        here = dict(zip(places, site.strengths([*places.values()]), strict=True))
        for route in routes:
            if route.points and route.robot in places:
                place = places[route.robot]
                nearest = route.nearest(place)
                if math.dist(place, nearest) > ASIDE:
                    self._note(site, route.robot, here[route.robot], nearest)
        columns = {hazard.name: n for n, hazard in enumerate(site.description.hazards)}
        self._strays = {
            (robot, hazard): limit
            for (robot, hazard), limit in self._strays.items()
            if robot in here and hazard in columns and here[robot][columns[hazard]] > limit
        }
        self.warnings = [
            f"{robot} has strayed from its route into {hazard}" for robot, hazard in self._strays
        ]

    def _note(self, site: Site, robot: str, strengths: np.ndarray, nearest: Point) -> None:
        (limits,) = site.strengths([nearest]) + STRONGER
        exposed = site.rates(site.robots[robot]) > 0
        for hazard in np.flatnonzero((strengths > limits) & exposed).tolist():
            self._strays.setdefault((robot, site.description.hazards[hazard].name), limits[hazard])
