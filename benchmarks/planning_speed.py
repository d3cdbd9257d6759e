"""How soon a large site gets its plan, and how good that plan is.

The map is the one that IRMRTA_MAP names, such as Nav2's warehouse.yaml; or else our plant's.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as in the nodes

import json
import resource
from dataclasses import replace
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.map_file import read_map
from irmrta_ros.planning import Plan, schedule
from irmrta_ros.sites import planner
from irmrta_ros.sites.routing import Routing
from irmrta_ros.sites.site import Site
from irmrta_ros.system import settings
from irmrta_ros.system.mission import SiteMission
from irmrta_ros.system.timetabling import Timetabler
from report import Report, main, timed
from site_speed import map_file, random_site
from support.plan_reference import replay
from support.rig import Rig, temporary_rig

PLAN_TIME = settings.defaults(settings.ALLOCATOR)["plan_time"]
# Bold enough that 50 robots can be out at once.
ALLOCATOR = {"look_ahead": True, "plan_time": PLAN_TIME, "min_intact": 0.3}
SUPERVISOR = {"delta": 0.3}
NEW_TASKS = 2
FIRST_SEED = 100  # the planner was tuned on a lower one


class Planned(NamedTuple):
    """One timetable: how long all of it took, and its search. Later calls only mend that."""

    seconds: float
    arguments: tuple[Any, ...]
    options: dict[str, Any]
    plan: Plan


def busy_site(robots: int, tasks: int, seed: int = FIRST_SEED) -> Site:
    """With batteries, and more work than fits before its deadlines."""
    site, random = random_site(read_map(map_file()), robots, tasks), np.random.default_rng(seed)

    def varied(task: Task) -> Task:
        value, duration, deadline = random.integers((40, 20, 60), (280, 120, 300)).tolist()
        deadline *= max(1.0, tasks / robots / 4)
        return replace(task, value=value, duration=duration, deadline=deadline)

    fleet = site.description.robots
    description = replace(
        site.description,
        robots=tuple(replace(r, endurance=900, battery=random.uniform(0.3, 1)) for r in fleet),
        tasks=tuple(map(varied, site.description.tasks)),
    )
    return replace(site, description=description)


def _plans(site: Site, routing: Routing, news: tuple[Task, ...] = ()) -> list[Planned]:
    """The first plan, and the one after each new task. One comes every second."""
    made, calls, make = list[Planned](), [], Timetabler.make

    def recorded_schedule(*arguments: Any, **options: Any) -> Plan:
        calls.append((arguments, options, schedule(*arguments, **options)))
        return calls[-1][-1]

    def timed_make(*arguments: Any) -> Any:
        calls.clear()
        taken, timetable = timed(make, *arguments)
        made.append(Planned(taken / 1000, *calls[0]))
        return timetable

    mission = SiteMission(site, {"allocator": ALLOCATOR, "supervisor": SUPERVISOR}, seed=0)
    mission.allocator.coordinator.model.routing = routing
    waiting = list(news)

    def arrive(_: float) -> None:
        if waiting:
            mission.loop.call("add_tasks", tasks=[waiting.pop()])

    with (
        patch.object(planner, "schedule", recorded_schedule),
        patch.object(Timetabler, "make", timed_make),
    ):
        mission.run(len(news) + bool(news), arrive)
    assert len(made) > len(news) and not mission.allocator.look_ahead.trouble
    return made


def _check(planned: Planned) -> None:
    limits = {name: planned.options[name] for name in ("half_life", "risk", "min_intact")}
    replay(*planned.arguments, planned.plan, **limits)


def replanning(report: Report) -> None:
    """A time is for a whole timetable: the estimate, the matrices, the search and the reasons."""
    rows = []
    for seed in range(FIRST_SEED, FIRST_SEED + report.size(3, 1)):
        site = busy_site(report.size(50, 3), report.size(200, 6) + NEW_TASKS, seed)
        news, tasks = site.description.tasks[:NEW_TASKS], site.description.tasks[NEW_TASKS:]
        site, routing = replace(site, description=replace(site.description, tasks=tasks)), Routing()
        _plans(site, routing, news)  # for the searches of the map
        for number, planned in enumerate(_plans(site, routing, news)):
            _check(planned)
            long = {"deadline": report.size(30.0, 0.2), "iterations": None, "least_gain": 0.0}
            plan, best = planned.plan, schedule(*planned.arguments, **planned.options | long)
            rows.append({"seed": seed, "plan": "mended" if number else "first"})
            rows[-1] |= {"seconds": planned.seconds, "left_out": len(plan.left_out)}
            rows[-1] |= {"worth_percent": 100 * (plan.worth / best.worth - 1)}
            rows[-1] |= {"value_percent": 100 * (plan.value / best.value - 1)}
    report.table("replanning", rows)


def largest(report: Report) -> None:
    """The library alone, on the matrices of a site. The memory is that of the whole site."""
    site = busy_site(report.size(100, 3), report.size(2000, 6))
    first, rows = _plans(site, Routing())[0], []
    for deadline in report.size([0.5, 2.0, 10.0], [0.2]):
        options = first.options | {"deadline": deadline}
        taken, plan = timed(schedule, *first.arguments, **options)
        _check(first._replace(plan=plan))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        rows.append({"deadline": deadline, "seconds": taken / 1000})
        rows[-1] |= {"planned": sum(map(len, plan.sequences)), "value": plan.value, "peak_mb": peak}
    report.table("largest", rows)


def hold(report: Report) -> None:
    """With the real nodes: how long Hold takes while the planner rests, and while it searches."""
    site, rows = busy_site(report.size(50, 3), report.size(200, 30)), []
    with temporary_rig(topics=["timetable"]) as rig:
        (path := rig.folder / "site.yaml").write_text(json.dumps(_as_file(site)))
        nodes = "allocator", "supervisor", "site_simulator"
        given = ALLOCATOR | SUPERVISOR | {"review": "hold", "speed": 0.0, "rate": 5.0}
        rig.start(*nodes, model="site", site_file=str(path), **given)
        rig.until("timetable", lambda timetable: timetable.entries, timeout=120)
        rig.set_parameter("allocator", "look_ahead", False)
        rig.until("timetable", lambda timetable: not timetable.entries)
        resting, searching = [_hold(rig, number) for number in range(report.size(50, 2))], []
        rig.set_parameter("allocator", "plan_time", 2.0)
        rig.set_parameter("allocator", "look_ahead", True)
        while not (searching and rig.client.latest["timetable"].entries):
            searching.append(_hold(rig, len(searching)))
    for planner_is, times in (("off", resting), ("searching", searching)):
        rows.append({"planner": planner_is, "calls": len(times), "median_ms": np.median(times)})
        rows[-1]["most_ms"] = max(times)
    report.table("hold", rows)


def _hold(rig: Rig, number: int) -> float:
    return timed(rig.client.command, "hold_dispatch", data=not number % 2)[0]


def _as_file(site: Site) -> dict[str, Any]:
    def some(records: tuple[Any, ...], keys: str) -> list[dict[str, Any]]:
        return [{key: getattr(record, key) for key in keys.split()} for record in records]

    return {
        "map": str(map_file().resolve()),
        "robots": some(site.description.robots, "name at radius speed endurance battery"),
        "tasks": some(site.description.tasks, "name at value duration deadline"),
        "hazards": some(site.description.hazards, "name rate circle"),
    }


if __name__ == "__main__":
    main(__doc__, replanning, largest, hold)
