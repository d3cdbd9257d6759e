"""Tells the noise of a laser map from ground that has really not been seen.

A saved map has grey specks all over its floor, and white rays that lead far into the unknown.
"""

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

    It may come right up to the edge of that ground, as in Nav2, but not follow a ray.
    """
    from scipy import ndimage

    unknown, thickness = unexplored(grid), int(SEAM / grid.resolution + 1e-9) + 1
    if not (radius and unknown.any()):
        return ~unknown
    thick = ndimage.grey_opening(unknown, (thickness, thickness))
    if not thick.any():
        return ~unknown
    # All that a disc covers, wherever it fits between the thick patches.
    cells = radius / grid.resolution
    fits = ndimage.distance_transform_edt(~thick) > cells
    return ~unknown & (ndimage.distance_transform_edt(~fits) <= cells + 1) if fits.any() else fits
