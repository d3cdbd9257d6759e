"""The planner beside PyVRP and OR-Tools, on team orienteering: most score in tours of a set length.

IRMRTA_ORIENTEERING names a folder of instances in the format of Chao, Golden and Wasil, with a
reference.txt that has a file name and its best known score on each line. Without it, the instances
are random, and the reference is the best score that any of the solvers finds.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the peers have one thread too

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import (
    FirstSolutionStrategy,
    LocalSearchMetaheuristic,
)
from scipy.spatial.distance import cdist
from tqdm import tqdm

from irmrta_ros.planning import Job, Vehicle, schedule
from report import Report, main, timed

UNITS = 10_000  # to one of distance, as the peers take whole numbers
# The distance that a point of score is worth to each peer. Like PyVRP's settings below, these were
# the best of several on the instances that our planner was tuned on.
PYVRP_PRICE, OR_TOOLS_PRICE = 3.0, 0.6

Tours = list[list[int]]


class Instance(NamedTuple):
    """Each tour goes from the first place to the last."""

    name: str
    distances: np.ndarray
    scores: np.ndarray
    vehicles: int
    longest: float
    reference: float = 0.0

    @property
    def places(self) -> range:
        """Those that have a score."""
        return range(1, len(self.scores) - 1)

    @property
    def whole_distances(self) -> np.ndarray:
        """Rounded up, so that a tour which fits with these does fit."""
        return np.ceil(self.distances * UNITS).astype(np.int64)

    def within_reach(self) -> "Instance":
        """Without the places that no tour can visit, which would only distract a solver."""
        kept = self.distances[0] + self.distances[:, -1] <= self.longest
        return self._replace(distances=self.distances[np.ix_(kept, kept)], scores=self.scores[kept])

    def score(self, tours: Tours) -> float:
        """Of tours that must be valid."""
        visited = [place for tour in tours for place in tour]
        assert len(tours) <= self.vehicles and len(set(visited)) == len(visited)
        for tour in filter(None, tours):
            assert self.distances[[0, *tour], [*tour, -1]].sum() <= self.longest + 1e-6
        return float(self.scores[visited].sum())


def read_instances(folder: Path) -> Iterator[Instance]:
    """Those whose reference is above 0."""
    for name, reference in map(str.split, (folder / "reference.txt").read_text().splitlines()):
        lines = (folder / name).read_text().splitlines()
        _, vehicles, longest = (float(line.split()[1]) for line in lines[:3])
        places = np.loadtxt(lines[3:])
        distances = cdist(places[:, :2], places[:, :2])
        if float(reference):
            yield Instance(name, distances, places[:, 2], int(vehicles), longest, float(reference))


def random_instance(seed: int) -> Instance:
    """From 50 to 150 places; in every second instance they are in clusters."""
    random = np.random.default_rng(seed)
    count, vehicles = random.integers(50, 151), random.integers(2, 5).item()
    points = random.uniform(0, 30, (count, 2))
    if seed % 2:
        points = random.choice(points[:8], count) + random.normal(0, 2, points.shape)
    distances = cdist(points, points)
    longest = distances[0, -1] + random.uniform(50, 120) / vehicles
    return Instance(f"random {seed}", distances, random.integers(1, 31, count), vehicles, longest)


def ours(instance: Instance, seconds: float) -> Tours:
    """Our planner."""
    vehicle = Vehicle(0, len(instance.scores) - 1, instance.distances, instance.longest)
    jobs = [Job(place, float(instance.scores[place])) for place in instance.places]
    plan = schedule([vehicle] * instance.vehicles, jobs, deadline=seconds)
    return [[jobs[job].place for job in sequence] for sequence in plan.sequences]


def by_pyvrp(instance: Instance, seconds: float) -> Tours:
    """Optional clients with prizes, and a longest distance."""
    import pyvrp  # here, as there is none for Python 3.10

    last, distances = len(instance.scores) - 1, instance.whole_distances
    prizes = (instance.scores * PYVRP_PRICE * UNITS).astype(int)
    longest = int(instance.longest * UNITS)
    problem = pyvrp.ProblemData(
        [pyvrp.Location(0, 0)] * (last + 1),
        [pyvrp.Client(place, prize=prizes[place], required=False) for place in instance.places],
        [pyvrp.Depot(0), pyvrp.Depot(last)],
        [pyvrp.VehicleType(instance.vehicles, end_depot=1, max_distance=longest)],
        [distances],
        [distances],
    )
    # Its defaults are for longer runs: in 2 s its penalties would not settle, nor its search cool.
    options = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=50),
        penalty=pyvrp.PenaltyParams(solutions_between_updates=50, max_penalty=200),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the penalty is at its bound
        stop = pyvrp.stop.MaxRuntime(seconds)
        result = pyvrp.solve(problem, stop, collect_stats=False, params=options)
    routes = result.best.routes() if result.is_feasible() else []
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in routes]


def by_or_tools(instance: Instance, seconds: float) -> Tours:
    """Its routing solver with guided local search. The distances are a matrix, not a callback."""
    count, vehicles = len(instance.scores), instance.vehicles
    manager = pywrapcp.RoutingIndexManager(count, vehicles, [0] * vehicles, [count - 1] * vehicles)
    model = pywrapcp.RoutingModel(manager)
    distance = model.RegisterTransitMatrix(instance.whole_distances.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(distance)
    model.AddDimension(distance, 0, int(instance.longest * UNITS), True, "distance")
    for vehicle in range(vehicles):  # or a tour's first place would have to pay for its whole way
        model.SetVehicleUsedWhenEmpty(True, vehicle)
    for place in instance.places:
        penalty = int(instance.scores[place] * OR_TOOLS_PRICE * UNITS)
        model.AddDisjunction([manager.NodeToIndex(place)], penalty)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    options.local_search_metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(round(1000 * seconds))
    solution, tours = model.SolveWithParameters(options), Tours()
    for vehicle in range(vehicles if solution else 0):
        tours.append([])
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            tours[-1].append(manager.IndexToNode(index))
    return tours


def orienteering(report: Report) -> None:
    """The solvers take turns on each instance. A time includes the making of the model."""
    if folder := os.environ.get("IRMRTA_ORIENTEERING"):
        instances = list(read_instances(Path(folder)))
    else:
        instances = [random_instance(seed) for seed in range(report.size(30, 1))]
    instances = [instance.within_reach() for instance in instances]
    full = report.size(2.0, 0.2)
    by_pyvrp(instances[0], 0.01)  # so that its import is not timed
    solvers: list[tuple[str, Callable[[Instance, float], Tours], float]] = [
        ("ours", ours, full),
        ("ours", ours, full / 4),
        ("PyVRP", by_pyvrp, full),
        ("OR-Tools", by_or_tools, full),
    ]
    scores, times = np.zeros((2, len(solvers), len(instances)))
    for column, instance in enumerate(tqdm(instances, "instances", leave=False)):
        for row, (_, solve, seconds) in enumerate(solvers):
            times[row, column], tours = timed(solve, instance, seconds)
            scores[row, column] = instance.score(tours)
    references = [i.reference or best for i, best in zip(instances, scores.max(0), strict=True)]
    rows, shortfalls = [], 100 * (1 - scores / references)
    for (name, *_), gaps, taken in zip(solvers, shortfalls, times, strict=True):
        rows.append({"solver": name, "seconds": taken.mean() / 1000, "instances": gaps.size})
        rows[-1] |= {"mean_percent": gaps.mean(), "worst": gaps.max(), "reached": sum(gaps <= 0)}
    report.table("orienteering", rows)


if __name__ == "__main__":
    main(__doc__, orienteering)
