"""Does heeding risk pay? Simulated missions on the plant, beside two risk-blind dispatchers."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the runs are spread over processes instead

import math
import multiprocessing
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment
from tqdm import tqdm

from irmrta_ros.core import RiskParameters, allocate
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.estimate import WorldEstimate
from irmrta_ros.dispatch.freezing import Snapshot, freeze_world, passing_over
from irmrta_ros.domain import World
from irmrta_ros.domain.records import AllocatorState, Assignments
from irmrta_ros.domain.round import named
from irmrta_ros.files.site_file import read_site
from irmrta_ros.sites.coordinator import SiteCoordinator
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.routing import Costs, Routing
from irmrta_ros.sites.simulation import SiteSimulation
from irmrta_ros.sites.site import Site
from report import Report, main

PLANT = Path(__file__).parents[1] / "config/sites/plant.yaml"
NEAREST, HUNGARIAN = "nearest free robot", "risk-blind Hungarian"
DELTAS = 0.95, 0.9, 0.8, 0.7, 0.5
LOOK_AGAIN = 10  # seconds, while a task waits
MEASURES = {
    "value": "value earned",
    "net": "value less repairs",
    "deadlines": "deadlines met (%)",
    "damaged": "robots damaged",
}


@cache
def _plant(blind: bool) -> tuple[Site, Routing]:
    return read_site(PLANT), Routing()  # blind or not, each keeps its searches


def dispatch(
    rule: str | float, coordinator: SiteCoordinator, world: World, sent: Assignments
) -> Assignments:
    """The pairs under way after a round. Every rule heeds capabilities, time and batteries."""
    estimate = WorldEstimate(coordinator.model, world)
    absent = Names(frozenset(world.robots).difference(world.ready_robots()))
    problem = freeze_world(
        estimate, Snapshot(dict.fromkeys(sent, 1.0), frozenset(), (), absent, Names(), 0.0)
    )
    if not isinstance(rule, str):
        budget = RiskParameters(delta=rule)
        return named(problem, allocate(passing_over(problem, budget), budget).pairs)
    pairs, free = list(problem.pinned), problem.allowed.copy()
    for robot, task in pairs:
        free[robot] = free[:, task] = False
    if rule == HUNGARIAN:
        best = zip(*linear_sum_assignment(problem.rewards * free, maximize=True), strict=True)
        return named(problem, (*pairs, *(pair for pair in best if free[pair])))
    for task in range(free.shape[1]):  # the oldest first
        if free[:, task].any():
            robot = np.where(free[:, task], problem.features["distance"][:, task], np.inf).argmin()
            pairs.append((int(robot), task))
            free[robot] = False
    return named(problem, tuple(pairs))


def mission(run: tuple[str | float, int, int]) -> list[float]:
    """One rule, with one seed, for so many seconds."""
    rule, seed, seconds = run
    site, routing = _plant(blind := isinstance(rule, str))
    fleet, plan, repairs = SiteSimulation(site, seed, step=1.0), AllocatorState(), 0.0
    order = seen = None
    with tempfile.TemporaryDirectory() as folder:
        queue = TaskQueue(Path(folder), site.description.attempts)
        # With no weight on repairs, routes are the shortest, and rewards ignore risk.
        coordinator = SiteCoordinator(site, queue, Costs(repair_weight=0.0 if blind else 1.0))
        coordinator.model.routing = routing
        for second in range(seconds):
            damaged = (outcome.robot for outcome in fleet.step() if outcome.kind == "damaged")
            repairs += sum(site.robots[name].repair_cost for name in damaged)
            coordinator.report(fleet.progress(), lambda _: None)
            for task in fleet.new_tasks():
                coordinator.add([task], "")
            fleet.fleet_orders.on_tasks(coordinator.tasks(plan, lambda _: ""))
            world = coordinator.screen(fleet.world())
            sent = tuple(
                p
                for p in plan.under_way
                if p.target in world.targets and p.robot in world.ready_robots()
            )
            state = world.targets, world.robot_states, second // LOOK_AGAIN
            if len(sent) < len(world.targets) and world.ready_robots() and state != seen:
                sent, seen = dispatch(rule, coordinator, world, sent), state
            plan = replace(plan, under_way=sent)
            fleet.fleet_orders.follow(sent, 1)
            if (wanted := coordinator.wanted_routes(plan)) != order:
                fleet.fleet_orders.on_routes(coordinator.route_work(order := wanted)())
        queue.close()
    met = [state.state == "done" for state in queue.closed if state.task.deadline]
    return [queue.value, queue.value - repairs, 100 * np.mean(met or [1]), fleet.world().damaged]


def missions(report: Report) -> None:
    """Twenty minutes each. Every rule meets the same seeds."""
    rules, seeds = (*DELTAS, NEAREST, HUNGARIAN), report.size(30, 1)
    runs = [(rule, seed, report.size(1200, 40)) for rule in rules for seed in range(seeds)]
    if report.quick:
        results = list(map(mission, runs))
    else:
        with multiprocessing.get_context("spawn").Pool() as pool:
            results = list(tqdm(pool.imap(mission, runs), "missions", len(runs)))
    table = np.reshape(results, (len(rules), seeds, len(MEASURES)))
    means, errors = table.mean(axis=1), table.std(axis=1) / math.sqrt(seeds)
    rows = []
    for rule, mean, error in zip(rules, means, errors, strict=True):
        rows.append({"rule": rule, **dict(zip(MEASURES, mean, strict=True))})
        rows[-1] |= {f"{key}_error": value for key, value in zip(MEASURES, error, strict=True)}
    report.table("missions", rows)
    report.plot("missions", _plot(means.T, errors.T))


def _plot(means: np.ndarray, errors: np.ndarray) -> Figure:
    figure = Figure((11, 3.4), layout="constrained")
    panels = zip(figure.subplots(1, len(MEASURES)), MEASURES.values(), means, errors, strict=True)
    for axes, title, mean, error in panels:
        axes.errorbar(DELTAS, mean[:-2], error[:-2], marker="o", label="risk-aware")
        for place, name, colour, dashes in ((-2, NEAREST, "C1", "--"), (-1, HUNGARIAN, "C2", ":")):
            axes.axhline(mean[place], color=colour, linestyle=dashes, label=name)
            span = mean[place] - error[place], mean[place] + error[place]
            axes.axhspan(*span, color=colour, alpha=0.12)
        axes.set(title=title, xlabel="δ (higher is more cautious)")
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


if __name__ == "__main__":
    main(__doc__, missions)
