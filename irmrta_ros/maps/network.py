"""A coarse graph of the ground that robots of one radius can drive on.

The map is cut into square blocks, and each connected piece of free ground in a block gets a node.
Every cell belongs to the node nearest to it, and two nodes are joined if their cells touch, by the
shortest path across that border. So every edge is a real path, which opens no wall; and any two
cells that are connected on the map are connected here, which closes no door.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from irmrta_ros.core.problem import Indices
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.paths import chains, straight

MOST_NODES = 20_000  # roughly; a smaller map is searched cell by cell
NEAR = 2  # blocks, within which a cell may go straight to a node
NO_NODE = -1
_IN_PLANE = np.pad(ndimage.generate_binary_structure(2, 1)[None], ((1, 1), (0, 0), (0, 0)))


class Network:
    """Cells are flat indices into the map.

    Attributes:
        nodes: The cell of each node.
        ends, paths: The two nodes of each edge, and its cells from the first to the second.
        neighbours, edges: For each node, its neighbours and the edges to them; padded with NO_NODE.
    """

    def __init__(self, ground: Ground, radius: float, most_nodes: int = MOST_NODES) -> None:
        self.ground, self.free = ground, ground.passable(radius)
        # Odd, so that a block has a middle cell.
        self.block = math.ceil(math.sqrt(self.free.sum() / most_nodes)) | 1
        self.nodes, self._block_nodes = self._place_nodes()
        moves = tuple(moves_on(self.free))
        distances, self._homeward, self._owners = self._share_out(moves)
        self.ends, self.paths = self._join(moves, distances)
        self.neighbours, self.edges = self._by_node()

    def nearest_free(self, point: tuple[float, float], within: float) -> int:
        """The free cell at a point, or the nearest that no wall hides; OUTSIDE if there is none."""
        return self.ground.nearest(self.free, point, within)

    def legs(self, cells: Indices) -> tuple[Indices, Indices]:
        """For each free cell, the nodes that it can start by, or NO_NODE; and the paths to them."""
        rows, columns = (side // self.block for side in np.divmod(cells, self.free.shape[1]))
        span = np.arange(2 * NEAR + 1)
        near = self._block_nodes[rows[:, None, None] + span[:, None], columns[:, None, None] + span]
        near = near.reshape(cells.size, span.size**2)
        starts = cells.repeat(span.size**2)
        ends = np.where(near.ravel() == NO_NODE, starts, self.nodes[near.ravel()])
        lines, clear = straight(starts, ends, self.free)
        own = chains(cells, self._homeward)
        length = max(lines.shape[1], own.shape[1])
        lines = _lengthened(lines, length).reshape(cells.size, span.size**2, length)
        useful = clear.reshape(near.shape) & (near != self._owners[cells, None])
        near = np.where(useful, near, NO_NODE)
        paths = np.concatenate((_lengthened(own, length)[:, None], lines), axis=1)
        return np.column_stack((self._owners[cells], near)), paths

    def _place_nodes(self) -> tuple[Indices, Indices]:
        """Each piece's cell nearest to its block's middle; and each block's most central node."""
        size, (height, width) = self.block, self.free.shape
        padded = np.pad(self.free, ((0, -height % size), (0, -width % size)))
        across = padded.shape[1] // size
        blocks = padded.reshape(-1, size, across, size).swapaxes(1, 2).reshape(-1, size, size)
        pieces, count = ndimage.label(blocks, _IN_PLANE)
        rows, columns = (side * size for side in np.divmod(np.arange(len(blocks)), across))
        nodes, central = np.zeros(count + 1, np.intp), np.zeros(len(blocks), np.intp)
        places = sorted(np.ndindex(size, size), key=lambda at: -math.dist(at, [size // 2] * 2))
        for row, column in places:  # the nearest is written last
            piece = pieces[:, row, column]
            nodes[piece] = (rows + row) * width + columns + column
            central = np.where(piece > 0, piece, central)
        return nodes[1:], np.pad(central.reshape(-1, across) - 1, NEAR, constant_values=NO_NODE)

    def _share_out(self, moves: tuple["Move", ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each cell: the distance to its node, the next cell on the way, and the node."""
        count = self.free.size
        distances, ahead, sources = dijkstra(
            cell_graph(moves, count), False, self.nodes, return_predecessors=True, min_only=True
        )
        numbers = np.full(count, NO_NODE, np.int32)
        numbers[self.nodes] = np.arange(self.nodes.size)
        owners = np.where(sources >= 0, numbers[np.maximum(sources, 0)], NO_NODE)
        return distances, np.where(ahead >= 0, ahead, np.arange(count, dtype=np.int32)), owners

    def _join(self, moves: tuple["Move", ...], distances: np.ndarray) -> tuple[Indices, Indices]:
        owners, crossings = self._owners, []
        for possible, jump, step in moves:
            starts = np.flatnonzero(possible[:-jump] & (owners[:-jump] != owners[jump:]))
            lengths = distances[starts] + step + distances[starts + jump]
            crossings.append((starts, starts + jump, lengths))
        first, second, lengths = (np.concatenate(parts) for parts in zip(*crossings, strict=True))
        ends = np.column_stack((owners[first], owners[second])).astype(np.intp)
        borders = ends.min(axis=1) * self.nodes.size + ends.max(axis=1)
        # One sort on one key: the fraction orders the crossings of a border by their length.
        order = np.argsort(borders + lengths / (lengths.max(initial=0) + 1))
        best = order[np.diff(borders[order], prepend=-1) != 0]
        there, onward = (chains(cells[best], self._homeward) for cells in (first, second))
        return ends[best], np.concatenate((there[:, ::-1], onward), axis=1).astype(np.int32)

    def _by_node(self) -> tuple[np.ndarray, np.ndarray]:
        sources, targets = np.concatenate((self.ends, self.ends[:, ::-1])).T
        order = np.argsort(sources, kind="stable")
        degrees = np.bincount(sources, minlength=self.nodes.size)
        slots = np.arange(order.size) - (np.cumsum(degrees) - degrees).repeat(degrees)
        neighbours, edges = np.full((2, self.nodes.size, degrees.max(initial=1)), NO_NODE, np.int32)
        neighbours[sources[order], slots] = targets[order]
        edges[sources[order], slots] = order % max(1, len(self.ends))
        return neighbours, edges


Move = tuple[np.ndarray, int, float]  # where it is possible, its jump in flat index, its length


def moves_on(free: np.ndarray) -> Iterator[Move]:
    """Right, up, and the two diagonals up. None cuts a corner."""
    width, more = free.shape[1], np.pad(free, ((0, 1), (1, 1)))
    right, left, up = more[:-1, 2:], more[:-1, :-2], more[1:, 1:-1]
    yield (free & right).ravel(), 1, 1.0
    yield (free & up).ravel(), width, 1.0
    yield (free & right & up & more[1:, 2:]).ravel(), width + 1, math.sqrt(2)
    if width > 1:
        yield (free & left & up & more[1:, :-2]).ravel(), width - 1, math.sqrt(2)


def cell_graph(moves: tuple[Move, ...], count: int) -> sparse.csr_matrix:
    """The moves as a graph, with each given in one direction only."""
    possible = np.stack([move[0] for move in moves], axis=1)
    jumps, lengths = np.array([move[1] for move in moves], np.int32), [move[2] for move in moves]
    targets = (np.arange(count, dtype=np.int32)[:, None] + jumps)[possible]
    starts = np.append(0, np.cumsum(possible.sum(axis=1, dtype=np.int32), dtype=np.int32))
    data = np.broadcast_to(lengths, possible.shape)[possible]
    return sparse.csr_matrix((data, targets, starts.astype(np.int32)), shape=(count, count))


def _lengthened(paths: Indices, length: int) -> Indices:
    """Paths with their last cells repeated, to this length."""
    return paths.take(np.arange(length), axis=1, mode="clip")
