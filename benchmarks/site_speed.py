"""How long the site model takes on a large map, in searches of that map at full resolution.

The map is the one that IRMRTA_MAP names, such as Nav2's warehouse.yaml; or else our plant's.
"""

import os
import resource
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.domain import RobotState
from irmrta_ros.domain.tasks import Task, TaskState
from irmrta_ros.files.map_file import read_map
from irmrta_ros.maps.grid import Grid
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.description import SiteDescription, SiteRobot
from irmrta_ros.sites.fleet_orders import site_world
from irmrta_ros.sites.model import Facts, SiteModel
from irmrta_ros.sites.routing import Costs, Routing
from irmrta_ros.sites.site import Site
from report import Report, main, timed

PLANT_MAP = Path(__file__).parents[1] / "config/sites/plant_map.yaml"
CLASSES = (0.2, 1.2), (0.3, 0.8), (0.45, 0.5)  # radius, speed


def full_graph(free: np.ndarray, resolution: float) -> sparse.csr_matrix:
    """Eight moves from each free cell, with no corner cut. It shares no code with the model."""
    cells, padded = np.argwhere(free), np.pad(free, 1)
    starts, ends, lengths = [], [], []
    for up, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        rows, columns = cells.T + 1
        open_ = padded[rows + up, columns + right] & padded[rows + up, columns]
        first = np.ravel_multi_index(cells[open_ & padded[rows, columns + right]].T, free.shape)
        starts.append(first.astype(np.int32))
        ends.append(starts[-1] + up * free.shape[1] + right)
        lengths.append(np.full(first.size, resolution * np.hypot(up, right)))
    edges = np.concatenate(lengths), (np.concatenate(starts), np.concatenate(ends))
    graph = sparse.csr_matrix(edges, shape=(free.size, free.size))
    return graph + graph.T


def random_site(grid: Grid, robots: int, tasks: int, hazards: int = 3) -> Site:
    """Everything stands where the widest robot can reach it."""
    pieces, _ = ndimage.label(Ground(grid).passable(CLASSES[-1][0]))
    cells = np.flatnonzero(pieces == 1 + np.bincount(pieces.ravel())[1:].argmax())
    chosen = np.random.default_rng(0).choice(cells, robots + tasks + hazards, replace=False)
    places = iter(map(tuple, grid.centres(chosen).tolist()))
    fleet = []
    for number in range(robots):
        radius, speed = CLASSES[number % len(CLASSES)]
        fleet.append(SiteRobot(name=f"r{number}", at=next(places), radius=radius, speed=speed))
    description = SiteDescription(
        "",
        tuple(fleet),
        tasks=tuple(Task(f"t{number}", next(places), 100) for number in range(tasks)),
        hazards=tuple(Hazard(f"h{n}", 0.004, (*next(places), 4.0)) for n in range(hazards)),
    )
    return Site(description, Ground(grid), {})


def _estimate(model: SiteModel, tasks: tuple[Task, ...], shift: float = 0.0) -> np.ndarray:
    site = model.facts.site
    model.facts = replace(model.facts, tasks={task.name: TaskState(task) for task in tasks})
    places = np.array([robot.at for robot in site.description.robots]) + shift
    world = site_world(site, tasks, [RobotState.READY] * len(places), places, [""] * len(places))
    return np.asarray(model.estimate(world).features["distance"])


def map_file() -> Path:
    """The map to measure on."""
    return Path(os.environ.get("IRMRTA_MAP", PLANT_MAP))


def site_speed(report: Report) -> None:
    """50 robots of three classes. They move between rounds, as real ones do."""
    grid, rows = read_map(map_file()), []
    free = (grid.values == 0).reshape(grid.height, grid.width)
    for count in report.size((200, 600, 1995), (4,)):
        site = random_site(grid, report.size(50, 3), count + 5)
        tasks, graph = site.description.tasks, full_graph(free, grid.resolution)
        starts = grid.cells([task.at for task in tasks[:5]])
        search = np.median([timed(dijkstra, graph, indices=start)[0] for start in starts])
        del graph
        model = SiteModel(Facts(site, {}), Costs(), Routing(progress_bar))
        first = timed(_estimate, model, tasks[:count])[0]
        same = [timed(_estimate, model, tasks[:count], 0.05 * n)[0] for n in range(1, 6)]
        added = [timed(_estimate, model, tasks[: count + n])[0] for n in range(1, 6)]
        times = {"first": first, "new_task": np.median(added), "round": np.median(same)}
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        ratios = {name: taken / search for name, taken in times.items()}
        rows.append({"tasks": count, "search_ms": search, **ratios, "peak_mb": peak})
    report.table("site_speed", rows)


def detours(report: Report) -> None:
    """The lengths of routes, against those at full resolution, which leave no margin."""
    grid = read_map(map_file())
    site, excess = random_site(grid, report.size(9, 1), report.size(200, 4), hazards=0), []
    site = replace(site, description=replace(site.description, margin=0.0))
    ours = _estimate(SiteModel(Facts(site, {}), Costs()), site.description.tasks)
    goals = grid.cells([task.at for task in site.description.tasks])
    for robot, lengths in zip(site.description.robots, ours, strict=True):
        graph = full_graph(site.ground.passable(robot.radius), grid.resolution)
        best = dijkstra(graph, indices=grid.cells(robot.at)[0])[goals]
        excess.extend(100 * (lengths / best - 1))
    row = {"routes": len(excess), "least": min(excess), "mean": np.mean(excess)}
    report.table("detours_percent", [row | {"most": max(excess)}])
    assert min(excess) > -1e-6


if __name__ == "__main__":
    main(__doc__, site_speed, detours)
