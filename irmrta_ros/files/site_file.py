"""A site file with its maps."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.core.errors import Faults
from irmrta_ros.domain.units import Unit
from irmrta_ros.domain.world import Point
from irmrta_ros.files.document import entry, items_of, read_document, scalar
from irmrta_ros.files.map_file import find_file, read_map
from irmrta_ros.files.settings import convert, convert_fields
from irmrta_ros.files.text import located, notices
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.shapes import COVERS_NOTHING
from irmrta_ros.sites.description import COUNTED, SiteDescription, check_counts
from irmrta_ros.sites.site import ASTRAY, Site


def is_site(document: Any) -> bool:
    """Whether a document is a site, and not a problem."""
    return isinstance(document, dict) and "map" in map(str.lower, map(str.strip, document))


def read_site(path: Path, document: Any = None) -> Site:
    """Read and check a site. Give its `document` if that has been parsed already.

    The error for a bad one lists all that is wrong with it.
    """
    with located(path):
        document = document or read_document(path)
        check_lengths(document)
        try:
            site = _with_maps(convert(SiteDescription, document), path.parent)
        except InputError as error:
            faults = [*error.args, *_faults_of_the_map(path, document)]
            raise InputError(*dict.fromkeys(faults)) from None
        if faults := [fault for _, fault in misplaced(site)]:
            raise InputError(*faults)
    for doubt in _doubts(site):
        notices.warning("%s: %s", path, doubt)
    return site


def check_lengths(document: Any) -> None:
    """Raise if a list is too long, before the work of reading its items."""
    check_counts(**{key: items_of(document, key) for key in COUNTED})


def misplaced(site: Site) -> Iterator[tuple[tuple[str, str], str]]:
    """What is not where it can be: each item's section and name, with the cause."""
    whole, ground = site.description, site.ground
    checks = [
        ("robots", robot.name, partial(ground.check, f"robot {robot.name}", robot.at, ASTRAY))
        for robot in whole.robots
    ]
    for task in (*whole.tasks, *whole.simulation.arrivals):
        checks.append(("tasks", task.name, partial(site.check_task, task)))
    for section, name, check in checks:
        try:
            check()
        except InputError as error:
            yield from (((section, name), fault) for fault in error.args)
    for hazard, layer in zip(whole.hazards, site.hazards, strict=True):
        if hazard.shape() and not layer.any():
            yield ("hazards", hazard.name), f"hazard {hazard.name} {COVERS_NOTHING}"
    for zone in whole.keepout_zones:
        if not zone.covers(ground.map).any():
            yield ("keepout_zones", zone.name), f"keepout zone {zone.name} {COVERS_NOTHING}"


def _with_maps(description: SiteDescription, folder: Path) -> Site:
    images, keepout = {}, None
    with Faults() as faults:
        for hazard in (hazard for hazard in description.hazards if hazard.image):
            with faults.noting():
                images[hazard.name] = read_map(find_file(folder, hazard.image), is_mask=True)
        if description.keepout:
            with faults.noting():
                keepout = read_map(find_file(folder, description.keepout), is_mask=True)
        grid = read_map(find_file(folder, description.map))
    return Site(description, Ground(grid, keepout, description.keepout_zones), images)


def _faults_of_the_map(path: Path, document: Any) -> Iterator[str]:
    """For a file with other faults: those of its map, and of the places that can be read."""
    try:
        written = scalar(entry(document, "map"))
        given = convert_fields(SiteDescription, {"reach": entry(document, "reach")})
    except InputError:  # which has been reported
        return
    try:
        ground = Ground(read_map(find_file(path.parent, written)))
    except InputError as error:
        yield from error.args if written else ()
        return
    for kind, within in (("robot", ASTRAY), ("task", given.get("reach", 0.0))):
        for item in items_of(document, f"{kind}s"):
            with suppress(InputError):  # which has been reported
                name, at = (
                    scalar(entry(item, "name")),
                    convert(Point, entry(item, "at"), Unit.LENGTH),
                )
                if trouble := ground.why_unfit(at, within):
                    yield f"{kind} {name[:40]!r} {trouble}"


def _doubts(site: Site) -> Iterator[str]:
    """What may be meant, but is worth a notice."""
    whole = site.description
    for robot in whole.robots:
        if trouble := site.ground.trouble_at(robot.at):
            yield f"the home of {robot.name} is {trouble}, so it stands on the nearest floor"
    for hazard, layer in zip(whole.hazards, site.hazards, strict=True):
        if hazard.image and not (layer.any() or hazard.topic):
            yield f"hazard {hazard.name} is nowhere on the map"
    if whole.keepout and not (site.ground.masked.any() or whole.keepout_topic):
        yield "the keepout mask closes nothing on the map; only its black cells do"
    tasks = *whole.tasks, *whole.simulation.arrivals
    for rule in whole.named_rules:
        for doubt in rule.unseen([task.name for task in tasks], [task.kind for task in tasks]):
            yield f"{rule}: {doubt}"
