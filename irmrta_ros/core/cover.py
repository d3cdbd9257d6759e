"""The fewest pins that remove a set of blockers: a minimum vertex cover."""

import math
import time
from collections import Counter

import numpy as np

Edges = frozenset[tuple[int, int]]
LONGEST = 0.25  # seconds on one cover, of which an override may need many


def least_cover(edges: Edges, stop_at: float) -> tuple[set[int], int]:
    """Vertices that touch every edge, and a lower bound on how few could. A loop has one end."""
    cover = {first for first, second in edges if first == second}
    while left := [edge for edge in edges if cover.isdisjoint(edge)]:
        degrees, before = Counter(end for edge in left for end in edge), len(cover)
        for edge in left:  # the neighbour of a leaf is as good as the leaf, or better
            leaf, neighbour = sorted(edge, key=degrees.__getitem__)
            if degrees[leaf] == 1 and cover.isdisjoint(edge):
                cover.add(neighbour)
        if len(cover) == before:
            core, bound = _cover_by_milp(left, min(LONGEST, stop_at - time.monotonic()))
            return cover | core, before + bound
    return cover, len(cover)


def _cover_by_milp(edges: list[tuple[int, int]], seconds: float) -> tuple[set[int], int]:
    from scipy import optimize, sparse  # slow to import, and most covers do without

    vertices, ends = np.unique(np.ravel(edges), return_inverse=True)
    places = np.array((np.arange(ends.size) // 2, ends), np.int32)  # as SciPy 1.11 needs
    touches = sparse.csr_array((np.ones(ends.size), tuple(places)))
    ones = np.ones(vertices.size)
    result = optimize.milp(
        ones,
        constraints=optimize.LinearConstraint(touches, lb=1),
        integrality=ones,
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "time_limit": max(seconds, 1e-3)},
    )
    if result.x is None:
        return set(vertices.tolist()), 1
    return set(vertices[result.x > 0.5].tolist()), math.ceil(max(1, result.mip_dual_bound - 1e-6))
