import heapq
import math

import numpy as np
import pytest

from irmrta_ros.maps.grid import FULL, UNKNOWN, Grid
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.network import Network
from irmrta_ros.maps.router import Router


def cluttered(seed, side=60):
    rng, values = np.random.default_rng(seed), np.zeros((side, side), np.int8)
    for row, column, length in rng.integers(side, size=(14, 3)):
        wall = (
            values[row, column : column + length] if length % 2 else values[row:, column][:length]
        )
        wall[:] = FULL if length % 5 else UNKNOWN
    hazard = np.zeros((side, side), np.int8)
    hazard[side // 3 : 2 * side // 3, side // 4 : side // 2] = 70
    return Ground(Grid(0.1, (-1.0, 2.0), side, side, values)), hazard, rng


def plain_costs(free, price, start):
    """Dijkstra's search over the cells, with no corner cut."""
    costs, heap = {}, [(0.0, start)]
    while heap:
        cost, (row, column) = heapq.heappop(heap)
        if (row, column) in costs:
            continue
        costs[row, column] = cost
        for r in range(max(row - 1, 0), min(row + 2, len(free))):
            for c in range(max(column - 1, 0), min(column + 2, len(free))):
                if free[r, c] and free[row, c] and free[r, column] and (r, c) not in costs:
                    mean = (price[r, c] + price[row, column]) / 2
                    step = 0.1 * math.hypot(r - row, c - column) * mean
                    heapq.heappush(heap, (cost + step, (r, c)))
    return costs


def compared(seed, most_nodes):
    ground, hazard, rng = cluttered(seed)
    network, prices = Network(ground, 0.12, most_nodes), np.array([1.0, 3.0])
    router = Router(network, hazard.reshape(1, -1), prices)
    starts, goals = np.split(rng.choice(np.flatnonzero(network.free), 33, replace=False), [3])
    sums = router.sums(starts, goals, lambda _: None)
    plain = [plain_costs(network.free, 1 + 0.03 * hazard, divmod(int(s), 60)) for s in starts]
    best = np.array([[costs.get(divmod(int(g), 60), np.nan) for g in goals] for costs in plain])
    return router, starts, goals, sums, sums @ prices, best


@pytest.mark.parametrize("seed", range(5))
def test_on_a_small_map_routes_are_the_cheapest(seed):
    *_, ours, best = compared(seed, most_nodes=10_000)
    np.testing.assert_allclose(ours, best, rtol=1e-5)


@pytest.mark.parametrize("most_nodes", [400, 130, 30])
@pytest.mark.parametrize("seed", range(5))
def test_a_coarse_plan_opens_no_wall_and_closes_no_door(seed, most_nodes):
    router, starts, goals, sums, ours, best = compared(seed, most_nodes)
    assert router.network.block > 1 and np.array_equal(np.isnan(ours), np.isnan(best))
    assert not (ours < best - 1e-6).any() and np.nanmedian(ours / best) < 1.25
    grid = router.network.ground.map
    for goal, (length, _) in zip(goals, sums[0], strict=True):
        points = router.route(starts[0], goal)
        if math.isnan(length):
            assert not points.size
            continue
        assert grid.cells(points[[0, -1]]).tolist() == [starts[0], goal]
        assert np.hypot(*np.diff(points, axis=0).T).sum() == pytest.approx(length)
        between = np.linspace(points[:-1], points[1:], 97)
        assert router.network.free.flat[grid.cells(between)].all()


def test_a_robot_keeps_its_radius_from_every_wall():
    ground, *_ = cluttered(0, side=30)
    centres = ground.map.centres(np.arange(900))
    gaps = np.linalg.norm(centres[:, None] - centres[ground.walls], axis=2).min(axis=1)
    expected = (gaps > 0.25) & (ground.map.values != UNKNOWN)
    assert np.array_equal(ground.passable(0.25).ravel(), expected)


def test_rows_that_are_kept_from_the_last_call_stay_with_their_starts():
    router, starts, goals, sums, *_ = compared(1, most_nodes=400)
    mixed = router.sums(np.array([starts[2], goals[0], starts[2]]), goals, lambda _: None)
    np.testing.assert_array_equal(mixed[[0, 2]], sums[[2, 2]])
    assert mixed[1, 0, 0] == 0


def test_searches_that_were_dropped_are_made_again():
    router, starts, goals, sums, *_ = compared(1, most_nodes=400)
    for others in np.array_split(np.flatnonzero(router.network.free)[::7], 20):
        router.sums(starts, others, lambda _: None)
    assert router.unsearched(goals)
    np.testing.assert_allclose(router.sums(starts, goals, lambda _: None), sums)
