"""A site file with its maps."""

from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.files.document import read_document
from irmrta_ros.files.map_file import read_map
from irmrta_ros.files.settings import convert
from irmrta_ros.files.text import located, notices
from irmrta_ros.maps.ground import Ground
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
        for robot in description.robots:
            site.ground.check(f"robot {robot.name}", robot.at)
        for task in (*description.tasks, *description.simulation.arrivals):
            site.check_task(task)
        for hazard, layer in zip(hazards, site.hazards, strict=True):
            if (hazard.circle or hazard.polygon) and not layer.any():
                raise InputError(f"hazard {hazard.name} is off the map, or smaller than a cell")
        for zone in description.keepout_zones:
            if not zone.covers(ground.map).any():
                raise InputError(f"keepout zone {zone.name} is off the map, or smaller than a cell")
        tasks = *description.tasks, *description.simulation.arrivals
        for rule in description.named_rules:
            for doubt in rule.unseen([t.name for t in tasks], [t.kind for t in tasks]):
                notices.warning("%s: %s", rule, doubt)
        return site
