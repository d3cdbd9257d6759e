"""Paths over cells. Many are held in one array, a row each, padded by repeating the last cell."""

import math
from collections.abc import Sequence

import numpy as np

from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats
from irmrta_ros.maps.grid import FULL, Grid


def straight(starts: Indices, ends: Indices, free: np.ndarray) -> tuple[Indices, np.ndarray]:
    """The straightest path between each two cells, and whether it is free and cuts no corner."""
    width = free.shape[1]
    first, last = (np.array(np.divmod(cells, width)) for cells in (starts, ends))
    steps = np.abs(last - first).max(axis=0, initial=1)[:, None]
    shares = np.minimum(np.arange(steps.max(initial=1) + 1) / steps, 1.0)
    exact = first[..., None] + (last - first)[..., None] * shares
    rows, columns = np.floor(exact + 0.5).astype(np.intp)
    corners = free[rows[:, 1:], columns[:, :-1]] & free[rows[:, :-1], columns[:, 1:]]
    return rows * width + columns, free[rows, columns].all(axis=1) & corners.all(axis=1)


def chains(starts: Indices, following: np.ndarray) -> Indices:
    """The paths that go from each cell to the one `following` it, until that is itself."""
    cells = [starts]
    while ((ahead := following[cells[-1]]) != cells[-1]).any():
        cells.append(ahead)
    return np.stack(cells, axis=1)


def measure(paths: Indices, grid: Grid, layers: Sequence[np.ndarray]) -> Floats:
    """For each path: its length, then the metres of it in each layer, at full strength."""
    jumps = np.abs(np.diff(paths, axis=1))
    diagonal = (np.diff(paths // grid.width, axis=1) != 0) & (jumps != grid.width)
    steps = np.where(diagonal, math.sqrt(2), jumps > 0) * grid.resolution
    sums = [steps.sum(axis=1)]
    for layer in layers:
        strengths = layer[paths].astype(np.float32)
        sums.append((steps * (strengths[:, 1:] + strengths[:, :-1])).sum(axis=1) / (2 * FULL))
    return np.stack(sums, axis=1)


def polyline(cells: Indices, grid: Grid) -> Floats:
    """The centres of a path's first and last cells, and of those where it turns."""
    cells = cells[np.append(True, np.diff(cells) != 0)]
    turning = np.ones(cells.size, bool)
    turning[1:-1] = np.diff(cells, 2) != 0
    return grid.centres(cells[turning])
