"""Hazards and zones as a mask for Nav2's keepout filter, so that its detours avoid them too."""

import numpy as np

from irmrta_ros.maps.grid import FULL
from irmrta_ros.sites.site import Site

DOUBLING = 25  # the value at which NavFn takes a metre to cost as much as two
HIGHEST = 90  # at 100 a cell is forbidden, but a robot may have to cross a hazard, or leave a zone


def hazard_mask(site: Site) -> np.ndarray:
    """A value for each cell: what its hazards and their margins cost the most sensitive robot."""
    robots = site.description.robots
    # As in `routing.class_of`, with its default costs: repairs for each unit of motion.
    prices = np.max([r.repair_cost * site.rates(r) / (r.speed * r.radius) for r in robots], axis=0)
    weights = (DOUBLING / FULL * prices * ~site.everywhere).astype(np.float32)
    costs = np.ceil(weights @ (site.hazards + site.fringes))
    return np.where(site.ground.in_zones, HIGHEST, costs.clip(0, HIGHEST))
