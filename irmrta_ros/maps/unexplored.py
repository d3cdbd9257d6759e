"""Tells the noise of a laser map from ground that has really not been seen.

A saved map has grey specks all over its floor, and white rays that lead far into the unknown.
"""

import math
from functools import lru_cache

import numpy as np

from irmrta_ros.maps.grid import UNKNOWN, Grid

SPECK = 0.15  # metres; a patch of unknown ground that is no longer or wider counts as floor
SEAM = 0.1  # metres; one that is no thicker, as along walls and between rays, may be driven past


@lru_cache(2)
def unexplored(grid: Grid) -> np.ndarray:
    """Which cells are unknown, and no speck. Rows x columns."""
    from scipy import ndimage  # slow to import

    unknown = grid.values.reshape(grid.height, grid.width) == UNKNOWN
    if not unknown.any():
        return unknown
    patches = ndimage.label(unknown, np.ones((3, 3)))[0]
    sizes = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(patches)]
    return np.append(False, np.array(sizes) * grid.resolution > SPECK + 1e-9)[patches]


@lru_cache(8)
def known_for(grid: Grid, radius: float) -> np.ndarray:
    """Where the centre of a robot may be: on known ground that is at least as wide as the robot.

    It may come right up to the edge of that ground and into its corners, as in Nav2, but not
    follow a ray.
    """
    from scipy import ndimage

    unknown = unexplored(grid)
    if not (radius and unknown.any() and (thick := thicker_than(SEAM, unknown, grid)).any()):
        return ~unknown
    cells = radius / grid.resolution
    fits = ndimage.distance_transform_edt(~thick) > cells
    if not fits.any():
        return fits
    near_fit = ndimage.distance_transform_edt(~fits) <= cells * math.sqrt(2)  # as a corner is
    return ~unknown & near_fit & thicker_than(min(SPECK, radius), ~thick, grid)


def thicker_than(metres: float, cells: np.ndarray, grid: Grid) -> np.ndarray:
    """The cells, as rows x columns, without their parts that are no thicker than this."""
    from scipy import ndimage

    side = int(metres / grid.resolution + 1e-9) + 1
    return ndimage.grey_opening(cells, (side, side), mode="constant")
