"""A site file with its maps."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.files.document import read_document
from irmrta_ros.files.map_file import read_map
from irmrta_ros.files.settings import convert
from irmrta_ros.files.text import located, notices
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.shapes import COVERS_NOTHING
from irmrta_ros.sites.description import SiteDescription
from irmrta_ros.sites.site import Site


def is_site(document: Any) -> bool:
    """Whether a document is a site, and not a problem."""
    return isinstance(document, dict) and "map" in map(str.lower, map(str.strip, document))


def read_site(path: Path, document: Any = None) -> Site:
    """Read and check a site. Give its `document` if that has been parsed already."""
    with located(path):
        description = convert(SiteDescription, document or read_document(path))
        folder, hazards = path.parent, description.hazards
        keepout = read_map(folder / description.keepout) if description.keepout else None
        images = {
            hazard.name: read_map(folder / hazard.image) for hazard in hazards if hazard.image
        }
        ground = Ground(read_map(folder / description.map), keepout, description.keepout_zones)
        site = Site(description, ground, images)
        for _, fault in misplaced(site):
            raise InputError(fault)
        tasks = *description.tasks, *description.simulation.arrivals
        for rule in description.named_rules:
            for doubt in rule.unseen([t.name for t in tasks], [t.kind for t in tasks]):
                notices.warning("%s: %s", rule, doubt)
        return site


def misplaced(site: Site) -> Iterator[tuple[tuple[str, str], str]]:
    """What is not where it can be: each item's section and name, with the cause."""
    whole, ground = site.description, site.ground
    checks = [
        ("robots", r.name, partial(ground.check, f"robot {r.name}", r.at)) for r in whole.robots
    ]
    for task in (*whole.tasks, *whole.simulation.arrivals):
        checks.append(("tasks", task.name, partial(site.check_task, task)))
    for section, name, check in checks:
        try:
            check()
        except InputError as error:
            yield (section, name), str(error)
    for hazard, layer in zip(whole.hazards, site.hazards, strict=True):
        if hazard.shape() and not layer.any():
            yield ("hazards", hazard.name), f"hazard {hazard.name} {COVERS_NOTHING}"
    for zone in whole.keepout_zones:
        if not zone.covers(ground.map).any():
            yield ("keepout_zones", zone.name), f"keepout zone {zone.name} {COVERS_NOTHING}"
