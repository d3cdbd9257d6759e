"""The hazards as a mask for Nav2's keepout filter, so that its own detours avoid them too."""

import numpy as np

from irmrta_ros.maps.grid import FULL
from irmrta_ros.sites.site import Site

DOUBLING = 25  # the value at which NavFn takes a metre to cost as much as two
HIGHEST = 90  # at 100 a cell is forbidden, but a route may have to cross a hazard


def hazard_mask(site: Site) -> np.ndarray:
    """A value for each cell: what its hazards and their margins cost the most sensitive robot."""
    robots = site.description.robots
    # As in `routing.class_of`, with its default costs: repairs for each unit of motion.
    prices = np.max([r.repair_cost * site.rates(r) / (r.speed * r.radius) for r in robots], axis=0)
    weights = (DOUBLING / FULL * prices * ~site.everywhere).astype(np.float32)
    return np.ceil(weights @ (site.hazards + site.fringes)).clip(0, HIGHEST)
