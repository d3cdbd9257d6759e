"""`irmrta simulate`."""

import math
from argparse import BooleanOptionalAction, Namespace
from collections import Counter
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import (
    SUCCESS,
    add_verb,
    bounded,
    check_plot_path,
    print_json,
    quantity,
)
from irmrta_ros.cli.mission_options import add_parameter_options, parameter_changes
from irmrta_ros.cli.offline import silence_c_libraries
from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.domain.tasks import Stage, TaskState
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.site_file import read_site
from irmrta_ros.system.mission import MissionResult, SiteMission

LONGEST = 7 * 86400  # seconds
UNDONE_SHOWN = 10
LABELS = {
    "value": "value earned",
    "done": "tasks done",
    "expired": "tasks expired",
    "failed": "tasks failed",
    "open": "tasks still open",
    "expected_damage": "damage expected",
    "damaged": "robots damaged",
    "repair_cost": "cost of repairs",
}


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "simulate", simulate)
    add = parser.add_argument
    add("site", type=Path, metavar="SITE", help="a site file")
    add(
        "--for",
        dest="seconds",
        type=bounded(quantity(Unit.TIME), 1, LONGEST),
        default=1200.0,
        metavar="TIME",
        help="of simulation: seconds, or as in 8h (default: %(default)g)",
    )
    add("--seeds", type=bounded(int, 1, 10_000), default=1, metavar="N", help="missions to run")
    add(
        "--seed",
        type=bounded(int, 0, 2**31 - 1),
        default=0,
        metavar="N",
        help="of the first mission",
    )
    add("--look-ahead", action=BooleanOptionalAction, help="plan each robot's work ahead")
    add_parameter_options(parser)
    add("--plot", type=Path, metavar="FILE", help="draw the first mission as PNG, SVG or PDF")
    add("--json", action="store_true", help="print JSON")


def simulate(options: Namespace) -> int:
    """Try out a site: run the whole system in one process, as fast as it goes.

    It starts from config/site_parameters.yaml, with no review and no operator. It looks ahead
    only if it is told to.
    """
    site, changes = read_site(options.site), parameter_changes(options, options.look_ahead)
    if options.plot:
        check_plot_path(options.plot)  # now, and not after a long run
    silence_c_libraries()
    with progress_bar(round(options.seeds * options.seconds), "simulated s") as done:
        missions = (SiteMission(site, changes, options.seed + n) for n in range(options.seeds))
        results = (mission.run(options.seconds, done) for mission in missions)
        first = next(results)
        figures = [first.figures, *(result.figures for result in results)]
    means = {name: fmean(each[name] for each in figures) for name in LABELS}
    errors = {name: _standard_error([each[name] for each in figures]) for name in LABELS}
    if options.json:
        run = {"seconds": options.seconds, "seed": options.seed, "seeds": options.seeds}
        tasks = [_occurrence(state) for state in first.tasks]
        print_json(
            means | {"standard_errors": errors} | run | {"tasks": tasks, "alerts": first.alerts}
        )
    else:
        print(*_summary(options, means, errors), *_troubles(options, first), sep="\n")
    if options.plot:
        from irmrta_ros.cli.mission_plot import plot_mission  # Matplotlib is slow to import

        plot_mission(options.plot, site, first, f"{options.site.name}, seed {options.seed}")
    return SUCCESS


def _standard_error(values: list[float]) -> float:
    return stdev(values) / math.sqrt(len(values)) if len(values) > 1 else math.nan


def _occurrence(state: TaskState) -> dict[str, Any]:
    return {
        "name": state.task.name,
        "state": state.state,
        "robot": state.robot,
        "added": state.added,
        "finished": state.closed if state.state == Stage.DONE else None,
        "reason": state.reason,
    }


def _summary(options: Namespace, means: dict[str, float], errors: dict[str, float]) -> list[str]:
    rows = []
    for name, label in LABELS.items():
        digits = 2 if name == "expected_damage" or options.seeds > 1 else 0
        error = f" ± {errors[name]:.{digits}f}" if options.seeds > 1 else ""
        rows.append((label, f"{means[name]:.{digits}f}{error}"))
    length = f"{options.seconds:g} s" if options.seconds % 60 else f"{options.seconds / 60:g} min"
    which = f"{options.seeds} missions, as mean ± standard error"
    if options.seeds == 1:
        which = f"seed {options.seed}; --seeds 10 shows how much is luck"
    return [f"{length} of {options.site.name} ({which})", *display.table(rows)]


def _troubles(options: Namespace, result: MissionResult) -> list[str]:
    """Why work was left undone, and the alerts that an operator would have seen."""
    words = {Stage.WAITING: "still waits", Stage.EXPIRED: "expired", Stage.FAILED: "failed"}
    undone = Counter(
        f"{state.task.name} {words[state.state]}: {state.reason}"
        for state in result.tasks
        if state.state in words
    )
    lines = [text + f" ({times} times)" * (times > 1) for text, times in undone.most_common()]
    if more := lines[UNDONE_SHOWN:]:
        lines[UNDONE_SHOWN:] = [f"and {len(more)} more, which --json lists"]
    lines += [f"alert: {alert}" for alert in result.alerts]
    return [f"With seed {options.seed}:", *(f"  {line}" for line in lines)] if lines else []
