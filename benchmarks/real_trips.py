"""Sends a running Nav2 fleet on random trips, and compares their tracks with what was stated.

THE ROBOTS WILL DRIVE, to random places on the map. Start Nav2, but none of our nodes. The site file
gives the map, the keepout mask and the robots; the hazards are made up here, so no harm is in them.
"""

import argparse
import json
import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from irmrta_ros.cli.children import Children
from irmrta_ros.cli.site_plot import draw_site, map_shape
from irmrta_ros.domain.progress import Activity
from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.document import read_document
from irmrta_ros.files.site_file import read_site
from irmrta_ros.nodes.client import Client
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.routing import Costs, Routing
from irmrta_ros.sites.site import Site
from report import Report

HAZARDS = 24
RATES = 0.002, 0.05  # damages a second
HALF_WIDTHS = 0.4, 1.8  # metres
METRES = 4.0, 12.0  # of a trip's way there
CLEARANCE = 0.1  # beyond a robot's radius, between a task and the walls
LEARNING = 2  # each robot's first trips there and back, whose times do not count
PATIENCE = 600.0  # seconds with no trip ending
# Every trip goes at once, however risky.
PARAMETERS = {"model": "site", "review": 0.0, "beta": 0.05, "stuck_after": 1e6}


@dataclass
class Trip:
    """From a robot's home to one task, and back. The track has times, x and y."""

    task: Task
    robot: str
    learned: bool
    stated_survival: float = math.nan
    stated_seconds: float = math.nan
    seconds: float = math.nan
    failures: int = 0
    closed: bool = False
    track: list[tuple[float, float, float]] = field(default_factory=list)


class Log:
    """Notes what the system publishes about the current trip of each robot."""

    def __init__(self) -> None:
        self.current: dict[str, Trip] = {}
        self.warnings: list[str] = []
        self._time, self._activities = math.nan, {}

    def take(self, topic: str, record: Any) -> None:
        if topic == "progress":
            self._time = record.time
            self._activities = dict(zip(record.robots, record.activities, strict=True))
        elif topic == "events" and record.level:
            self.warnings.append(record.message)
        for trip in list(self.current.values()):
            if topic == "problem":
                self._note_statement(trip, record.problem)
            elif topic == "world":
                self._note_place(trip, record)
            elif topic == "tasks":
                for state in record.tasks:
                    if state.task.name == trip.task.name:
                        trip.closed, trip.failures = not state.state.open, len(state.failed_by)

    def is_over(self, trip: Trip, site: Site) -> bool:
        resting = self._activities.get(trip.robot) in (Activity.IDLE, Activity.CHARGING)
        robot = site.robots[trip.robot]
        return trip.closed and resting and site.at_home(robot, trip.track[-1][1:])

    def _note_statement(self, trip: Trip, problem: Any) -> None:
        known = trip.task.name in problem.targets and trip.robot in problem.robots
        if known and math.isnan(trip.stated_survival):
            pair = problem.robots.index(trip.robot), problem.targets.index(trip.task.name)
            trip.stated_survival = float(problem.survival[pair])
            trip.stated_seconds = float(problem.features["time"][pair])

    def _note_place(self, trip: Trip, world: Any) -> None:
        row = world.robots.index(trip.robot)
        if trip.track or world.robot_targets[row]:
            trip.track.append((self._time, *world.robot_positions[row].tolist()))
            if self._activities[trip.robot] == Activity.WORKING and math.isnan(trip.seconds):
                trip.seconds = self._time - trip.track[0][0]


def random_hazards(site: Site, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Discs and boxes within the robots' range, and clear of their homes."""
    homes, hazards = np.array([robot.at for robot in site.robots.values()]), []
    places = site.ground.map.centres(np.flatnonzero(site.ground.passable(0.0)))
    while len(hazards) < HAZARDS:
        (x, y), (width, height) = rng.choice(places), rng.uniform(*HALF_WIDTHS, 2)
        if not math.hypot(width, height) + 1 < np.hypot(*(homes - (x, y)).T).min() < METRES[1]:
            continue
        signs = (-1, -1), (1, -1), (1, 1), (-1, 1)
        box = {"polygon": [[x + a * width, y + b * height] for a, b in signs]}
        shape = box if len(hazards) % 2 else {"circle": [x, y, width]}
        rate = math.exp(rng.uniform(*np.log(RATES)))
        hazards.append({"name": f"hazard{len(hazards)}", "rate": rate} | shape)
    return hazards


def random_tasks(site: Site, robot: SiteRobot, rng: np.random.Generator) -> Iterator[Task]:
    """Anywhere that the robot can reach, but every other one in a hazard; with a little work."""
    free = site.ground.passable(robot.radius + CLEARANCE)
    places, routing, count = site.ground.map.centres(np.flatnonzero(free)), Routing(), 0
    places = places[np.hypot(*(places - robot.at).T) < METRES[1]]
    exposed = places[site.strengths(places).any(axis=1)]
    while True:
        at = tuple(rng.choice(exposed if count % 2 and len(exposed) else places).tolist())
        metres = routing.legs(site, Costs(), [robot], [robot.at], [at]).there[0, 0, 0]
        if METRES[0] <= metres <= METRES[1]:
            count += 1
            work = float(rng.uniform(1, 3))
            yield Task(f"{robot.name}-{count}", at, 1e4, needs=(robot.name,), duration=work)


def hazard_of(track: np.ndarray, hazards: list[dict[str, Any]]) -> float:
    """The expected damages along a track, from the shapes themselves and not from a grid."""
    times, places, total = track[:, 0], track[:, 1:], 0.0
    for hazard in hazards:
        if "circle" in hazard:
            inside = np.hypot(*(places - hazard["circle"][:2]).T) <= hazard["circle"][2]
        else:
            low, _, high, _ = hazard["polygon"]
            inside = np.all((low <= places) & (places <= high), axis=1)
        total += hazard["rate"] * float(np.diff(times) @ (inside[1:] / 2 + inside[:-1] / 2))
    return total


def write_site(source: Path, target: Path, **keys: Any) -> Site:
    """A copy of a site file in which each robot can do only its own tasks, with no work action."""
    document = read_document(source) | {"tasks": [], "rules": [], "simulation": {}} | keys
    for key in ("map", "keepout"):
        if document.get(key):
            document[key] = str(source.resolve().parent / document[key])
    for robot in document["robots"]:
        robot |= {"can": [robot["name"]], "exposure": {}, "work_action": ""}
    target.write_text(json.dumps(document))
    return read_site(target)


def drive(client: Client, log: Log, site: Site, count: int, seed: int) -> list[Trip]:
    """Give each robot one task after another, each once it is back at its home."""
    tasks = {
        name: random_tasks(site, robot, np.random.default_rng([seed, number]))
        for number, (name, robot) in enumerate(site.robots.items())
    }
    trips: list[Trip] = []

    def over() -> list[str]:
        return [name for name, trip in log.current.items() if log.is_over(trip, site)]

    with tqdm(total=count, desc="trips") as bar:
        while len(trips) < count or log.current:
            for name in [name for name in tasks if name not in log.current][: count - len(trips)]:
                learned = sum(trip.robot == name for trip in trips) >= LEARNING
                trips.append(Trip(next(tasks[name]), name, learned))
                log.current[name] = trips[-1]
                receipt = client.command("add_tasks", tasks=[trips[-1].task])
                assert receipt.success, receipt.message
            if not (names := client.wait_until(over, PATIENCE)):
                raise TimeoutError(f"no robot has come home; the last alerts: {log.warnings[-3:]}")
            for name in names:
                del log.current[name]
                bar.update()
    return trips


def measure(report: Report, options: argparse.Namespace, prefix: tuple[str, ...] = ()) -> None:
    """Run our nodes, with that `prefix` to their commands, and report on the trips."""
    with tempfile.TemporaryDirectory() as name, Children(folder := Path(name)) as children:
        path, rng = folder / "site.json", np.random.default_rng(options.seed)
        hazards = random_hazards(write_site(options.site, path, hazards=[]), rng)
        site = write_site(options.site, path, hazards=hazards)
        given = PARAMETERS | {"site_file": str(path), "state_dir": name}
        given["use_sim_time"] = options.use_sim_time
        (folder / "parameters.json").write_text(json.dumps({"/**": {"ros__parameters": given}}))
        ros = "--ros-args", "-r", f"__ns:={options.namespace}", "--params-file", "parameters.json"
        with (report.output / "real_trips.log").open("w") as output:
            for node in ("allocator", "supervisor", "fleet_bridge"):
                children.start([node, *ros], prefix, stdout=output, stderr=output)
        log, topics = Log(), ("problem", "world", "progress", "tasks", "events")
        with Client(options.namespace, topics, timeout=60, on_record=log.take) as client:
            client.heard("world")
            assert not children.death(), f"{children.death()}: see real_trips.log"
            trips = drive(client, log, site, options.trips, options.seed)
    print("\n".join(log.warnings))
    summarise(report, trips, hazards)
    plot(report, site, trips)


def summarise(report: Report, trips: list[Trip], hazards: list[dict[str, Any]]) -> None:
    stated = np.array([trip.stated_survival for trip in trips])
    real = np.exp([-hazard_of(np.array(trip.track), hazards) for trip in trips])
    rows = [
        {"task": trip.task.name, "failures": trip.failures, "stated": told, "real": found}
        | {"stated_s": trip.stated_seconds, "real_s": trip.seconds}
        for trip, told, found in zip(trips, stated.tolist(), real.tolist(), strict=True)
    ]
    report.table("each_trip", rows)
    timed = [trip for trip in trips if trip.learned and trip.seconds > 0]
    errors = [abs(trip.stated_seconds / trip.seconds - 1) for trip in timed] or [math.nan]
    summary = {
        "trips": len(trips),
        "first_attempt": sum(not trip.failures for trip in trips),
        "worst_points_under": 100 * float(np.max(stated - real)),
        "hazard_stated": float(-np.log(stated).sum()),
        "hazard_run": float(-np.log(real).sum()),
        "median_time_error": median(errors),
    }
    report.table("real_trips", [summary])


def plot(report: Report, site: Site, trips: list[Trip]) -> None:
    figure = Figure(figsize=(12, 12 * map_shape(site)), layout="constrained")
    axes = figure.subplots()
    draw_site(axes, site, [trip.task for trip in trips])
    for trip in trips:
        _, xs, ys = np.transpose(trip.track)
        axes.plot(xs, ys, linewidth=0.7, color="red" if trip.failures else "black")
    report.plot("real_trips", figure)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path, help="a site file, with the robots at their homes")
    parser.add_argument("--trips", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--namespace", default="/", help="that the robots' namespaces are in")
    parser.add_argument("--use-sim-time", action="store_true")
    parser.add_argument("--output", type=Path, default=Path("results"))
    return parser


if __name__ == "__main__":
    chosen = make_parser().parse_args()
    measure(Report(chosen.output.resolve()), chosen)
