"""The band of cells around a hazard or a wall, into which a real robot may stray."""

import math

import numpy as np

from irmrta_ros.maps.grid import Grid, window

# A fringe fades quickly, as small errors are the likeliest, but only to this share of its strength.
# That leaves a step at its outer edge, which keeps routes outside all of it.
OUTER_SHARE = 0.25


def fringe(layer: np.ndarray, grid: Grid, margin: float, walls: np.ndarray | bool) -> np.ndarray:
    """For each cell, by how much a layer is stronger within `margin` of it, fading with distance.

    It is 0 inside a shape, and does not pass through `walls`. Layers are flat, from 0 to 100.
    """
    shape = grid.height, grid.width
    found, steps = np.zeros(shape, np.int8), math.ceil(margin / grid.resolution - 0.5)
    is_open = ~np.broadcast_to(walls, layer.shape).reshape(shape)
    strengths = layer.reshape(shape) * is_open
    if not strengths.any():
        return found.ravel()
    near = window(strengths, steps)
    spread = own = strengths[near]
    for step in range(steps):
        # Squares and crosses by turns make an octagon, which is just larger than a disc.
        spread = _grown(spread, diagonally=step % 2 == 0) * is_open[near]
        nearness = 1 - (step + 0.5) / steps
        percent = round(100 * (OUTER_SHARE + (1 - OUTER_SHARE) * nearness**2))
        faded = (spread - own).astype(np.int16) * percent // 100
        np.maximum(found[near], faded, out=found[near], casting="unsafe")
    return found.ravel()


def _grown(values: np.ndarray, diagonally: bool) -> np.ndarray:
    """Each cell takes the largest of its own value and its neighbours'."""
    across = values.copy()
    np.maximum(across[:, 1:], values[:, :-1], out=across[:, 1:])
    np.maximum(across[:, :-1], values[:, 1:], out=across[:, :-1])
    source = across.copy() if diagonally else values
    np.maximum(across[1:], source[:-1], out=across[1:])
    np.maximum(across[:-1], source[1:], out=across[:-1])
    return across
