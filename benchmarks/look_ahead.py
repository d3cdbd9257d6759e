"""Does looking ahead pay? Simulated missions with a backlog, and with tasks that keep arriving.

For `arrivals` and `light_load`, IRMRTA_MAPS may name more maps, separated by colons: Nav2's depot
and warehouse, say.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the runs are spread over processes instead

import math
import multiprocessing
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import count, product
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.tasks import Stage
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.sites.routing import Routing
from irmrta_ros.sites.site import Site
from irmrta_ros.system.mission import MissionResult, SiteMission
from plain_dispatch import dispatch_by, earliest_deadline, hungarian, nearest_task
from report import Report, main
from support.busy_sites import moved_to, open_places, plant, random_task, with_backlog

AHEAD, GREEDY = "looking ahead", "greedy"
PLAIN = {
    "nearest task": nearest_task,
    "earliest deadline": earliest_deadline,
    "Hungarian": hungarian,
}
FIRST_SEED = 100  # the planner was tuned on lower ones
HIGH_PRICES = 35.0, 45.0  # values of repair_weight that price hazard high
STATIONS = 60  # places where tasks arrive
CHARGES = 1.0, 0.7, 0.4, 0.4, 0.7, 0.3  # at the start, as in the middle of a shift
LOADS = [0.4, 1.0, 1.5]
PLANT = "plant"


def mission_by(rule: str, site: Site, seed: int, **allocating: float) -> SiteMission:
    """With the floor of config/site_parameters.yaml."""
    changes = {"min_intact": 0.7, "look_ahead": rule == AHEAD} | allocating
    mission = SiteMission(site, {"allocator": changes}, seed)
    if rule in PLAIN:
        dispatch_by(mission, PLAIN[rule])
    mission.loop.watchers.append(_insist_on_plans)
    return mission


def _insist_on_plans(_: str, record: object) -> None:
    """A planner that fails leaves the rounds to greedy, which would be measured in its name."""
    if isinstance(record, DispatchStatus):
        assert not [alert for alert in record.alerts if "planner" in alert.message], record.alerts


def backlog_mission(run: tuple[str, float, int, int]) -> list[float]:
    """The share of all value that is earned, and the damage that is expected."""
    rule, repair_weight, tasks, seed = run
    site = with_backlog(plant(batteries=False), tasks, seed)
    figures = mission_by(rule, site, seed, repair_weight=repair_weight).run(425).figures
    on_offer = sum(task.value for task in site.description.tasks)
    return [100 * figures["value"] / on_offer, figures["expected_damage"]]


def backlog(report: Report) -> None:
    """The plant with no batteries, and 80 tasks that are due within 7 minutes."""
    rules = [(GREEDY, 1.0), ("nearest task", 1.0), (AHEAD, 1.0)]
    rules += [(rule, price) for price in HIGH_PRICES for rule in (GREEDY, AHEAD)]
    seeds = range(FIRST_SEED, FIRST_SEED + report.size(10, 1))
    runs = [(*rule, report.size(80, 4), seed) for rule in rules for seed in seeds]
    results = np.reshape(_each(backlog_mission, runs, report), (len(rules), len(seeds), 2))
    rows = []
    for (rule, weight), own in zip(rules, results, strict=True):
        share, damage = own.mean(axis=0)
        rows.append({"rule": rule, "repair_weight": weight, "value_percent": share})
        rows[-1] |= {"error": _error(own[:, 0]), "expected_damage": damage}
    report.table("backlog", rows)


def promise_mission(run: tuple[bool, float, int, int]) -> list[int]:
    """Of the tasks shown as on time in the first timetable, and in any: how many, and are done."""
    batteries, review, tasks, seed = run
    site = with_backlog(_place(PLANT)[0] if batteries else plant(False), tasks, seed)
    harmless = replace(site.description.simulation, danger=0.0)
    site = replace(site, description=replace(site.description, simulation=harmless))
    mission, shown = mission_by(AHEAD, site, seed), []
    mission.allocator.configure({"review": review})

    def watch(_: str, record: object) -> None:
        if isinstance(record, Timetable) and record.entries:
            shown.append({e.task for e in record.entries if e.task and not e.misses_deadline})

    mission.loop.watchers.append(watch)
    done = {state.task.name for state in mission.run(425).tasks if state.state == Stage.DONE}
    first, ever = shown[0], set().union(*shown)
    return [len(first), len(first & done), len(ever), len(ever & done)]


def promises(report: Report) -> None:
    """The plant with 80 tasks due within 7 minutes. Nothing arrives, and nothing is damaged."""
    cases, rows = report.size([(False, 0.0), (True, 0.0), (True, 5.0)], [(True, 0.0)]), []
    seeds = range(FIRST_SEED, FIRST_SEED + report.size(5, 1))
    runs = [(*case, report.size(80, 4), seed) for case in cases for seed in seeds]
    results = np.reshape(_each(promise_mission, runs, report), (len(cases), len(seeds), 4))
    for (batteries, review), own in zip(cases, results, strict=True):
        first, first_done, ever, ever_done = own.sum(axis=0)
        rows.append({"batteries": batteries, "review": review, "shown_first": first})
        rows[-1] |= {"done_percent": 100 * first_done / first, "shown_ever": ever}
        rows[-1] |= {"ever_done_percent": 100 * ever_done / ever}
    report.table("promises", rows)


@cache
def _place(name: str) -> tuple[Site, np.ndarray, Routing]:
    """A site, its stations, and routes that all its missions share."""
    site = plant() if name == PLANT else moved_to(Path(name))
    charges = zip(site.description.robots, CHARGES, strict=True)
    robots = tuple(replace(robot, battery=charge) for robot, charge in charges)
    site = replace(site, description=replace(site.description, robots=robots))
    return site, np.random.default_rng(0).choice(open_places(site.ground), STATIONS), Routing()


def _run_with_arrivals(
    name: str, rule: str, seed: int, seconds: int, due: Callable[[SiteMission], int], **how: float
) -> MissionResult:
    """`due` says at each step how many tasks arrive."""
    (site, stations, routing), random = _place(name), np.random.default_rng(seed)
    mission = mission_by(rule, site, seed)
    mission.allocator.coordinator.model.routing = routing
    names = (f"t{number}" for number in count())

    def arrive(_: float) -> None:
        if tasks := [
            random_task(next(names), stations, random, **how) for _ in range(due(mission))
        ]:
            mission.loop.call("add_tasks", tasks=tasks)

    return mission.run(seconds, arrive)


def capacity(run: tuple[str, int, int]) -> float:
    """Tasks done in a second by the nearest-task rule, if three are always open for each robot."""
    name, seed, seconds = run

    def lacking(mission: SiteMission) -> int:
        coordinator = mission.allocator.coordinator
        return 3 * len(coordinator.site.robots) - len(coordinator.queue.open)

    return (
        _run_with_arrivals(name, "nearest task", seed, seconds, lacking).figures["done"] / seconds
    )


def arrival_mission(run: tuple[str, float, str, int, int]) -> float:
    """The value that is earned, less the repairs."""
    name, rate, rule, seed, seconds = run
    arrivals = iter(np.random.default_rng([seed, 1]).poisson(rate, seconds).tolist())
    result = _run_with_arrivals(name, rule, seed, seconds, lambda _: next(arrivals), undated=0.2)
    return result.figures["value"] - result.figures["repair_cost"]


def arrivals(report: Report) -> None:
    """At three shares of what the fleet can do."""
    seeds = range(FIRST_SEED, FIRST_SEED + report.size(20, 2))
    _compare_rules(report, "arrivals", report.size(LOADS, [1.0]), seeds)


def light_load(report: Report) -> None:
    """With more seeds, as all the rules come close to each other there."""
    first = FIRST_SEED + 20
    _compare_rules(report, "light_load", LOADS[:1], range(first, first + report.size(100, 2)))


def _compare_rules(report: Report, table: str, loads: list[float], seeds: range) -> None:
    """Every rule meets the same tasks. A lead is in standard errors of the paired differences."""
    names = [PLANT, *filter(None, os.environ.get("IRMRTA_MAPS", "").split(":"))]
    rules, seconds, rows = (AHEAD, GREEDY, *PLAIN), report.size(600, 60), []
    for name in names:
        trials = [(name, FIRST_SEED + trial, seconds) for trial in range(report.size(4, 1))]
        most = np.mean(_each(capacity, trials, report))
        runs = [(name, most * x, *rest, seconds) for x, *rest in product(loads, rules, seeds)]
        results = np.reshape(_each(arrival_mission, runs, report), (len(loads), len(rules), -1))
        for load, (ours, *others) in zip(loads, results, strict=True):
            rows.append(
                {"map": Path(name).stem, "load": load, "an_hour": round(3600 * most * load)}
            )
            rows[-1][AHEAD] = ours.mean()
            for rule, theirs in zip(rules[1:], others, strict=True):
                lead = np.mean(ours - theirs) / (_error(ours - theirs) or math.inf)
                rows[-1][rule] = f"{theirs.mean():.0f} ({lead:+.1f})"
        report.table(table, rows)


def _each(work: Callable[[Any], Any], runs: list[Any], report: Report) -> list[Any]:
    if report.quick:
        return list(map(work, runs))
    with multiprocessing.get_context("spawn").Pool() as pool:
        return list(tqdm(pool.imap(work, runs), "missions", len(runs), leave=False))


def _error(values: np.ndarray) -> float:
    return float(values.std(ddof=1) / math.sqrt(values.size)) if values.size > 1 else math.nan


if __name__ == "__main__":
    main(__doc__, backlog, promises, arrivals, light_load)
