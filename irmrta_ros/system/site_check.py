"""Finds all that is wrong with a site file that is being written, and what its robots can reach."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from irmrta_ros.core import InputError, RiskParameters
from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.document import entry, items_of
from irmrta_ros.files.map_file import find_file, read_map
from irmrta_ros.files.settings import convert, convert_fields
from irmrta_ros.files.site_file import check_lengths, misplaced
from irmrta_ros.files.text import located
from irmrta_ros.maps.grid import Grid
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.layers import Hazard, SiteLayers, layers_on
from irmrta_ros.maps.shapes import Zone
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.sites.model import NO_ROUTE
from irmrta_ros.sites.reachability import why_stuck
from irmrta_ros.sites.routing import Routing
from irmrta_ros.sites.site import Site
from irmrta_ros.system.site_estimate import SiteEstimate

SECTIONS: dict[str, Any] = {
    "robots": SiteRobot,
    "tasks": Task,
    "hazards": Hazard,
    "keepout_zones": Zone,
}
Key = tuple[str, str]  # a section, and the name of one of its items
WHOLE_SITE: Key = "", ""


@dataclass
class Findings:
    """`problems` keep the site from loading, or a task from being done. `notes` are the rest."""

    problems: dict[Key, str] = field(default_factory=dict)
    notes: dict[Key, str] = field(default_factory=dict)


def record(section: str, item: Any, changes: Mapping[str, Any] | None = None) -> Any:
    """An item of a section, with any changes. Keys that are not ours are left aside."""
    kind = SECTIONS[section]
    nodes = {key.name: entry(item, key.name) for key in fields(kind)} | dict(changes or {})
    return convert(kind, {key: node for key, node in nodes.items() if node is not None})


def records(root: dict[str, Any], section: str) -> list[Any]:
    """The items of a section that can be drawn."""
    found = []
    for item in items_of(root, section):
        try:
            found.append(record(section, item))
        except InputError:
            continue  # `check` tells why
    return found


def keep_sound(before: dict[str, Any], after: dict[str, Any]) -> None:
    """Raise if a change would break a sound file, as by renaming a hazard that a rule names."""
    try:
        convert(SiteDescription, before)
    except InputError:
        return
    if items_of(after, "robots"):
        with located("the file would then be wrong"):
            convert(SiteDescription, after)


class SiteChecker:
    """It keeps the maps and the routes from one check to the next. For one thread at a time."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._routing = folder, Routing()
        self._maps = lru_cache(32)(read_map)
        self._grounds = lru_cache(1)(Ground)

    def layers(self, root: dict[str, Any]) -> SiteLayers:
        """As far as they make sense. Raises if a map cannot be read."""
        check_lengths(root)
        hazards = records(root, "hazards")
        ground, images = self._ground(root), self._images(hazards)
        grids = [hazard.layer(ground.map, images.get(hazard.name)) for hazard in hazards]
        return layers_on(ground, "", hazards, grids)

    def check(self, root: dict[str, Any]) -> Findings:
        """Routes are looked at only once the file can be read."""
        try:
            check_lengths(root)
        except InputError as error:
            return Findings({WHOLE_SITE: str(error)})
        found = Findings()
        for section, kind in SECTIONS.items():
            for item in items_of(root, section):
                try:
                    convert(kind, item)
                except InputError as error:
                    found.problems[section, str(entry(item, "name") or "")] = str(error)
        if not items_of(root, "robots"):
            found.problems[WHOLE_SITE] = "it has no robot yet"
        if found.problems:
            return found
        try:
            description = convert(SiteDescription, root)
            site = Site(description, self._ground(root), self._images(description.hazards))
        except InputError as error:
            return Findings({WHOLE_SITE: str(error)})
        found.problems = dict(misplaced(site))
        for robot in description.robots:
            if ("robots", robot.name) not in found.problems and (
                why := why_stuck(site.ground, robot)
            ):
                found.problems["robots", robot.name] = why
        self._check_routes(site, found)
        return found

    def _check_routes(self, site: Site, found: Findings) -> None:
        whole = site.description
        named = {arrival.name: arrival.task for arrival in whole.simulation.arrivals}
        named |= {task.name: task for task in whole.tasks}
        tasks = tuple(task for name, task in named.items() if ("tasks", name) not in found.problems)
        placed = np.array([("robots", name) not in found.problems for name in site.robots])
        if not (tasks and placed.any()):
            return
        site = replace(site, description=replace(whole, tasks=tasks))
        result = SiteEstimate.of(site, self._routing)
        estimate = result.estimate
        for column, task in enumerate(tasks):
            obstacles = estimate.obstacles[:, column]
            survival = np.where((obstacles == 0) & placed, estimate.survival[:, column], 0.0)
            safest, able = int(survival.argmax()), np.count_nonzero(survival)
            key, chance = ("tasks", task.name), f"{survival[safest]:.1%} chance of no damage"
            if survival[safest] >= RiskParameters().least_survival:
                robot = whole.robots[safest].name
                found.notes[key] = f"{able} can go; {robot} has a {chance}"
            elif able:
                found.problems[key] = (
                    f"at best there is a {chance}, too little for the usual budget"
                )
            else:
                cause = estimate.reasons[obstacles[placed].max()]
                others = (estimate.reasons[code] or NO_ROUTE for code in obstacles[~placed])
                if any(r.startswith(NO_ROUTE) for r in others) and not cause.startswith(NO_ROUTE):
                    cause += f"{'; ' * bool(cause)}one that might has a problem of its own"
                found.problems[key] = f"no robot can go: {cause}"

    def _map(self, name: str, is_mask: bool = True) -> Grid:
        return self._maps(find_file(self._folder, name), is_mask)

    def _ground(self, root: dict[str, Any]) -> Ground:
        paths = convert_fields(
            SiteDescription, {key: entry(root, key) for key in ("map", "keepout")}
        )
        mask = self._map(paths["keepout"]) if paths.get("keepout") else None
        zones = tuple(records(root, "keepout_zones"))
        return self._grounds(self._map(paths["map"], is_mask=False), mask, zones)

    def _images(self, hazards: Any) -> dict[str, Grid]:
        return {hazard.name: self._map(hazard.image) for hazard in hazards if hazard.image}
