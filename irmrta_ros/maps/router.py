"""The cheapest routes for one class of robot.

Tasks stand still, so one search from each serves every robot in every round. A search leaves a
*tree*: for each node, the cost to the goal and which neighbour is next.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from irmrta_ros.core.problem import Indices
from irmrta_ros.core.risk import Floats
from irmrta_ros.maps.network import NEAR, NO_NODE, Network
from irmrta_ros.maps.paths import measure, polyline, straight

ARRIVED = 255  # in place of a neighbour: from this node a leg leads to the goal
BATCH = 16  # searches between two reports of progress
SPARE_TREES = 64  # that are kept beyond those in use
STRAIGHT_WITHIN = 12  # blocks. Between nearer cells, the way round by nodes would be felt.
LEGS = 1 + (2 * NEAR + 1) ** 2


class Router:
    """Starts and goals are free cells. `prices` weigh the sums of `paths.measure` into a cost."""

    def __init__(self, network: Network, layers: Sequence[np.ndarray], prices: Floats) -> None:
        self.network, self._layers, self._prices = network, layers, prices
        self._edge_sums = self._measure(network.paths)
        self._rows: dict[int, int] = {}  # by goal, with the least recently used first
        self._costs = np.zeros((0, network.nodes.size), np.float32)
        self._next = np.zeros((0, network.nodes.size), np.uint8)
        self._last_nodes = np.zeros((0, LEGS), np.intp)
        self._last_sums = np.zeros((0, LEGS, prices.size))
        # The last call of `sums`: the row of each start, the column of each goal, and its result.
        self._latest = dict[int, int](), dict[int, int](), np.zeros((0, 0, prices.size))

    def unsearched(self, goals: Indices) -> int:
        """How many searches these goals would take."""
        return len(set(goals.tolist()).difference(self._rows))

    def sums(self, starts: Indices, goals: Indices, done: Callable[[int], object]) -> Floats:
        """Starts x goals x the sums of the cheapest route; NaN where there is none."""
        # Homes and idle robots stay put, and most tasks remain, so their sums serve again.
        self._trees(goals, done)
        before_starts, before_goals, before = self._latest
        rows = np.array([before_starts.get(start, -1) for start in starts.tolist()])
        columns = np.array([before_goals.get(goal, -1) for goal in goals.tolist()])
        stayed, remain = rows >= 0, columns >= 0
        sums = np.empty((starts.size, goals.size, self._prices.size))
        sums[np.ix_(stayed, remain)] = before[np.ix_(rows[stayed], columns[remain])]
        if stayed.any() and not remain.all():
            sums[np.ix_(stayed, ~remain)] = self.fresh_sums(starts[stayed], goals[~remain], done)
        if not stayed.all():
            moved, copies = np.unique(starts[~stayed], return_inverse=True)
            sums[~stayed] = self.fresh_sums(moved, goals, done)[copies]
        self._latest = _positions(starts), _positions(goals), sums.copy()
        return sums

    def fresh_sums(self, starts: Indices, goals: Indices, done: Callable[[int], object]) -> Floats:
        """As `sums`, but it neither uses nor replaces the rows that are kept of the last call."""
        trees = self._trees(goals, done)
        nodes, legs, costs = self._first_legs(starts, trees)[:3]
        sums = legs + self._follow(np.tile(trees, starts.size), nodes.ravel()).reshape(legs.shape)
        sums[np.isinf(costs)] = np.nan
        gaps = abs(self._places(starts)[:, None] - self._places(goals)).max(axis=2)
        near = np.nonzero(gaps <= STRAIGHT_WITHIN * self.network.block)
        lines, clear = straight(starts[near[0]], goals[near[1]], self.network.free)
        direct = self._measure(lines)
        better = clear & ~(direct @ self._prices > sums[near] @ self._prices)
        sums[near[0][better], near[1][better]] = direct[better]
        return sums

    def route(self, start: int, goal: int) -> Floats:
        """The points of the route that `sums` measures; none if there is none."""
        network, starts, goals = self.network, np.array([start]), np.array([goal])
        (tree,) = trees = self._trees(goals, lambda _: None)
        nodes, _, costs, first = self._first_legs(starts, trees)
        if np.isinf(costs.item()):
            return np.zeros((0, 2))
        node, parts = nodes.item(), [first[0]]
        while (slot := self._next[tree, node]) != ARRIVED:
            edge = network.edges[node, slot]
            parts.append(network.paths[edge, :: 1 if network.ends[edge, 0] == node else -1])
            node = network.neighbours[node, slot]
        (last_nodes,), (last_paths,) = network.legs(goals)
        cells = np.concatenate((*parts, last_paths[np.argmax(last_nodes == node), ::-1]))
        (line,), (clear,) = straight(starts, goals, network.free)
        if clear and line.size <= STRAIGHT_WITHIN * network.block + 1:
            cells = min(line, cells, key=lambda path: self.measured(path) @ self._prices)
        return polyline(cells, network.ground.map)

    def measured(self, path: Indices) -> Floats:
        """The sums of one path of cells."""
        return self._measure(path[None])[0]

    def _places(self, cells: Indices) -> Indices:
        return np.column_stack(np.divmod(cells, self.network.free.shape[1]))

    def _measure(self, paths: Indices) -> Floats:
        flat = paths.reshape(-1, paths.shape[-1])
        sums = measure(flat, self.network.ground.map, self._layers)
        return sums.reshape(*paths.shape[:-1], self._prices.size)

    def _first_legs(
        self, starts: Indices, trees: Indices
    ) -> tuple[Indices, Floats, Floats, Indices]:
        """For each start and tree: the best node to start by, the leg's sums, and the whole cost.

        The last item has the legs' paths, for the first tree only.
        """
        nodes, paths = self.network.legs(starts)
        sums = self._measure(paths)
        leg_costs = np.where(nodes == NO_NODE, np.inf, sums @ self._prices)
        costs = self._costs[trees[None, :, None], nodes[:, None, :]] + leg_costs[:, None, :]
        best, each = costs.argmin(axis=2), np.arange(starts.size)[:, None]
        first_paths = paths[each, best[:, :1]][:, 0]
        return nodes[each, best], sums[each, best], costs.min(axis=2), first_paths

    def _follow(self, trees: Indices, nodes: Indices) -> Floats:
        """The sums from each node to its tree's goal. All routes are walked at once."""
        network, slots_each = self.network, self.network.edges.shape[1]
        walking, nodes = np.arange(nodes.size), nodes.copy()
        totals = np.zeros((nodes.size, self._prices.size))
        at, offsets, sums = nodes, trees * network.nodes.size, totals.copy()
        while walking.size:
            slots = self._next.take(offsets + at)
            if np.count_nonzero(going := slots != ARRIVED) < walking.size:
                arrived = walking[~going]
                nodes[arrived], totals[arrived] = at[~going], sums[~going]
                walking, at, offsets = walking[going], at[going], offsets[going]
                slots, sums = slots[going], sums[going]
            places = at * slots_each + slots
            sums += self._edge_sums.take(network.edges.take(places), axis=0)
            at = network.neighbours.take(places).astype(np.intp)
        last = np.argmax(self._last_nodes[trees] == nodes[:, None], axis=1)
        return totals + self._last_sums[trees, last]

    def _trees(self, goals: Indices, done: Callable[[int], object]) -> Indices:
        """The row of each goal's tree. Searches are made for those that have none."""
        wanted = dict.fromkeys(goals.tolist())
        for goal in wanted.keys() & self._rows.keys():
            self._rows[goal] = self._rows.pop(goal)
        missing = [goal for goal in wanted if goal not in self._rows]
        rows = self._free_rows(len(missing), len(wanted))
        for start in range(0, len(missing), BATCH):
            batch = slice(start, start + BATCH)
            self._search(np.array(missing[batch]), rows[batch])
            self._rows |= zip(missing[batch], rows[batch], strict=True)
            done(len(rows[batch]))
        return np.array([self._rows[goal] for goal in goals.tolist()], np.intp)

    def _free_rows(self, count: int, in_use: int) -> list[int]:
        if len(self._costs) < in_use + SPARE_TREES // 2:
            more = in_use + SPARE_TREES - len(self._costs)
            self._costs, self._next = _grown(self._costs, more), _grown(self._next, more)
            self._last_nodes = _grown(self._last_nodes, more)
            self._last_sums = _grown(self._last_sums, more)
        while len(self._rows) + count > len(self._costs):
            del self._rows[next(iter(self._rows))]
        return sorted(set(range(len(self._costs))).difference(self._rows.values()))[:count]

    def _search(self, goals: Indices, rows: list[int]) -> None:
        """Each goal becomes one more node, with its legs as edges that lead only away from it."""
        network, count = self.network, self.network.nodes.size
        nodes, paths = network.legs(goals)
        sums, joined, legs = self._measure(paths), network.edges != NO_NODE, nodes != NO_NODE
        costs = (self._edge_sums @ self._prices)[network.edges[joined]], (sums @ self._prices)[legs]
        targets = np.concatenate((network.neighbours[joined], nodes[legs])).astype(np.int32)
        degrees = np.concatenate(([0], joined.sum(axis=1), legs.sum(axis=1)))
        starts = np.cumsum(degrees, dtype=np.int32)
        # SciPy takes a cost of 0 for no edge.
        data, size = np.maximum(np.concatenate(costs), 1e-12), count + goals.size
        graph = sparse.csr_matrix((data, targets, starts), shape=(size, size))
        totals, ahead = dijkstra(graph, indices=np.arange(count, size), return_predecessors=True)
        for row, following in zip(rows, ahead[:, :count], strict=True):
            slots = np.argmax(network.neighbours == following[:, None], axis=1)
            self._next[row] = np.where((following >= 0) & (following < count), slots, ARRIVED)
        self._costs[rows] = totals[:, :count]
        self._last_nodes[rows], self._last_sums[rows] = nodes, sums


def _positions(cells: Indices) -> dict[int, int]:
    return {cell: position for position, cell in enumerate(cells.tolist())}


def _grown(table: np.ndarray, rows: int) -> np.ndarray:
    return np.concatenate((table, np.zeros((rows, *table.shape[1:]), table.dtype)))
