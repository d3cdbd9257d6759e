"""A site with its layers: where robots can be, and what they risk there."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults, unknown
from irmrta_ros.core.risk import Floats
from irmrta_ros.domain.areas import Area, Areas
from irmrta_ros.domain.rules import Effect, Rules
from irmrta_ros.domain.tasks import Task
from irmrta_ros.domain.world import Point
from irmrta_ros.maps.grid import FULL, OUTSIDE, Grid
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.layers import Hazard, SiteLayers, is_everywhere, layers_on
from irmrta_ros.maps.margins import fringe
from irmrta_ros.maps.shapes import Zone
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.sites.routes import Route

ASTRAY = 0.3  # metres beyond its radius that a robot may seem to be inside a wall's margin
OFF_ROUTE = 1.0  # metres
# How many metres of driving a robot would rather do than one in a hazard that a rule is about.
DETOURS: dict[str, float] = {Effect.AVOID: 20.0, Effect.NEVER: 1e6}
STRICTER = 1e3  # a factor on that, for a "never" which must not give way to another
FRINGE_SHARE = 0.55  # of a fringe that counts: a robot along the edge is inside half the time
MAP, KEEPOUT = "/map", "/keepout"  # names of layers, which are unlike those of hazards


@dataclass(frozen=True, eq=False)
class Site:
    """A site file with its grids. It never changes: a new layer makes a new site."""

    description: SiteDescription
    ground: Ground
    images: dict[str, Grid]  # of the hazards that are given as grids
    added_rules: Rules = ()  # those of the operators' that change routes
    areas: Areas = ()  # drawn by operators; the description and the ground include them

    @cached_property
    def robots(self) -> dict[str, SiteRobot]:
        """By name."""
        return {robot.name: robot for robot in self.description.robots}

    @cached_property
    def capabilities(self) -> dict[str, str]:
        """All that the robots can do, each as it is first spelt, by its folded form."""
        words = [word for robot in self.description.robots for word in robot.can]
        return {word.casefold(): word for word in reversed(words)}

    @cached_property
    def hazards(self) -> np.ndarray:
        """Hazards x cells: the percentage of each one's rate."""
        grid, hazards = self.ground.map, self.description.hazards
        layers = [hazard.layer(grid, self.images.get(hazard.name)) for hazard in hazards]
        return np.array(layers, np.int8).reshape(len(layers), self.ground.map.values.size)

    @cached_property
    def fringes(self) -> np.ndarray:
        """Hazards x cells: the band of the `margin` around each, as `margins.fringe` gives it."""
        grid, margin, walls = self.ground.map, self.description.margin, self.ground.walls
        layers = [fringe(layer, grid, margin, walls) for layer in self.hazards]
        return np.array(layers, np.int8).reshape(self.hazards.shape)

    @cached_property
    def everywhere(self) -> np.ndarray:
        """For each hazard, whether it covers nearly the whole map."""
        return np.array([is_everywhere(layer) for layer in self.hazards], bool)

    def rates(self, robot: SiteRobot) -> Floats:
        """A robot's damages a second in each hazard, at its full strength."""
        whole = self.description
        return np.array([h.rate * whole.exposure_of(robot, h.name) for h in whole.hazards])

    def detours(self, robot: SiteRobot, place: Point | None = None) -> Floats:
        """For each hazard, the DETOURS that rules ask of a robot.

        If it has to cross one of two forbidden hazards, that is one which is forbidden only on
        some trips, or one which its `place` is in already.
        """
        names = [hazard.name for hazard in self.description.hazards]
        metres, strict = np.zeros(len(names)), np.zeros(len(names), bool)
        for rule in (*self.description.rules, *self.added_rules):
            hazard = rule.hazard_among(names)
            if hazard in names and rule.names_robot(robot.name, robot.group):
                index = names.index(hazard)
                metres[index] = max(metres[index], DETOURS.get(rule.effect, 0.0))
                always = not (rule.tasks or rule.kinds or rule.battery_below)
                strict[index] |= rule.effect == Effect.NEVER and always
        if place and strict.any():
            strict &= self.strengths([place])[0] == 0
        if np.any((metres == DETOURS[Effect.NEVER]) & ~strict):
            metres[strict] *= STRICTER
        return metres

    def with_rules(self, rules: Rules) -> "Site":
        """The site with the operators' rules; the same site if that changes no route."""
        routing = tuple(rule for rule in rules if rule.hazard and rule.effect in DETOURS)
        return self if routing == self.added_rules else replace(self, added_rules=routing)

    def strengths(self, points: ArrayLike) -> Floats:
        """Points x hazards: the share of each one's rate."""
        return self._sample(self.hazards, points)

    def counted_strengths(self, points: ArrayLike) -> Floats:
        """The same for places that a robot is sent to, and may miss by the `margin`."""
        return self.strengths(points) + FRINGE_SHARE * self._sample(self.fringes, points)

    def strongest_around(self, points: Floats) -> Floats:
        """Points x hazards: the most that a robot may stand in, if it stops short of a point."""
        found, reach = self.counted_strengths(points), self.description.arrival_margin
        angles = np.linspace(0, math.tau, 8, endpoint=False)
        ring = min(reach, self.description.margin) * np.column_stack(
            (np.cos(angles), np.sin(angles))
        )
        for row in np.flatnonzero(self._sample(self.fringes, points).any(axis=1)):
            found[row] = np.maximum(found[row], self.strengths(points[row] + ring).max(axis=0))
        return found

    def slack(self, robot: SiteRobot) -> float:
        """How far from a place a robot's route may begin or end, for walls and cells."""
        return robot.radius + ASTRAY + self.ground.map.resolution

    def at_home(self, robot: SiteRobot, place: Point) -> bool:
        """Whether a robot is as near to its home as a route need take it."""
        return math.dist(place, robot.at) <= self.slack(robot)

    def off_route(self, robot: SiteRobot, place: Point, route: Route) -> bool:
        """Whether a robot is too far from a route to join it."""
        if not route.points:
            return False
        return math.dist(place, route.nearest(place)) > max(OFF_ROUTE, self.slack(robot))

    def with_layer(self, name: str, grid: Grid) -> "Site":
        """The site with a new MAP, KEEPOUT or hazard; the same site if that is no news."""
        if name not in (MAP, KEEPOUT):
            known = self.images.get(name)
            return self if grid.same_as(known) else replace(self, images=self.images | {name: grid})
        if grid.same_as(self.ground.map if name == MAP else self.ground.keepout):
            return self
        if name == MAP:
            return replace(self, ground=replace(self.ground, map=grid))
        return replace(self, ground=replace(self.ground, keepout=grid))

    def with_areas(self, areas: Areas) -> "Site":
        """The site with these drawn areas in place of its own; the same site if that is no news."""
        areas = tuple(replace(area, until=math.inf) for area in areas)  # times change no route
        if areas == self.areas:
            return self
        drawn = {area.name for area in self.areas}
        hazards = [hazard for hazard in self.description.hazards if hazard.name not in drawn]
        zones = list(self.description.keepout_zones)
        taken = {item.name for item in hazards} | {item.name for item in zones}
        for area in areas:
            if area.name in taken:
                raise InputError(f"the site has a hazard or an area called {area.name!r} already")
            taken.add(area.name)
            if area.rate:
                hazards.append(Hazard(area.name, area.rate, area.circle, area.corners))
            else:
                zones.append(shape_of(area))
        ground = self.ground
        if tuple(zones) != ground.zones:
            ground = replace(ground, zones=tuple(zones))
        description = replace(self.description, hazards=tuple(hazards))
        return replace(self, description=description, ground=ground, areas=areas)

    def check_task(self, task: Task) -> None:
        """Raise if a task has no floor within reach, or needs what no robot is said to have."""
        with Faults() as faults:
            for need in task.needs:
                if need.casefold() not in self.capabilities:
                    choices = sorted(self.capabilities.values())
                    faults.add(f"task {task.name}: needs: {unknown('capability', need, choices)}")
            self.ground.check(f"task {task.name}", task.at, self.description.reach)

    def _sample(self, layers: np.ndarray, points: ArrayLike) -> Floats:
        cells = self.ground.map.cells(points)
        return (layers[:, cells] * (cells != OUTSIDE)).T / FULL


def shape_of(area: Area) -> Zone:
    """An area's circle or polygon, checked."""
    return Zone(area.name, area.circle, area.corners)


def layers_of(site: Site) -> SiteLayers:
    """Every layer on the map's own grid."""
    description = site.description
    layers = layers_on(site.ground, description.frame, description.hazards, site.hazards)
    return replace(layers, capabilities=tuple(sorted(site.capabilities.values())))
