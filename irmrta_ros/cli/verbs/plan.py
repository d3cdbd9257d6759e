"""`irmrta plan`."""

import math
from argparse import Namespace
from pathlib import Path
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import SUCCESS, add_verb, check_plot_path, print_json
from irmrta_ros.cli.mission_options import add_parameter_options, parameter_changes
from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.core.wording import count, figure, minutes_and_seconds
from irmrta_ros.domain.timetable import Entry, Timetable
from irmrta_ros.files.site_file import read_site
from irmrta_ros.sites.routing import Routing
from irmrta_ros.sites.site import Site
from irmrta_ros.storage.codec import plain
from irmrta_ros.system.mission import SiteMission


def register(verbs: Any) -> None:
    parser = add_verb(verbs, "plan", plan)
    add = parser.add_argument
    add("site", type=Path, metavar="SITE", help="a site file")
    add_parameter_options(parser)
    add("--plot", type=Path, metavar="FILE", help="draw the timetable as PNG, SVG or PDF")
    add("--json", action="store_true", help="print JSON")


def plan(options: Namespace) -> int:
    """Plan each robot's work on a site's tasks, as an allocator that looks ahead."""
    site, changes = read_site(options.site), parameter_changes(options, look_ahead=True)
    if options.plot:
        check_plot_path(options.plot)
    mission = SiteMission(site, changes, seed=0)
    mission.allocator.coordinator.model.routing = Routing(progress_bar)
    timetable = mission.first_timetable()
    values = {task.name: task.value for task in site.description.tasks}
    planned = [values[entry.task] for entry in timetable.entries if entry.robot and entry.task]
    if options.json:
        totals = {
            "value": sum(planned),
            "planned": len(planned),
            "left_out": len(timetable.left_out),
        }
        print_json(totals | {"entries": plain(timetable.entries)})
    else:
        share = f"worth {figure(sum(planned))} of {figure(sum(values.values()))}"
        print(f"{len(planned)} of {count(len(values), 'task')} planned, {share}")
        for line in _lines(site, timetable):
            print(line)
    if options.plot:
        from irmrta_ros.cli.timetable_plot import plot_timetable  # Matplotlib is slow to import

        plot_timetable(options.plot, site, timetable, options.site.name)
    return SUCCESS


def _lines(site: Site, timetable: Timetable) -> list[str]:
    """Times are minutes and seconds from the start."""
    rows: list[tuple[str, ...]] = [("robot", "task", "leaves", "arrives", "done", "due", "battery")]
    for robot, steps in timetable.by_robot.items():
        has_battery = site.robots[robot].endurance < math.inf
        for step in steps:
            if step.task or step.finish > step.leave:
                times = map(minutes_and_seconds, (step.leave, step.arrive, step.finish, step.due))
                rows.append((robot, _what(step), *times, f"{step.battery:.0%}" * has_battery))
    left_out = [f"  {entry.task} is left out: {entry.reason}" for entry in timetable.left_out]
    return [*(display.table(rows) if rows[1:] else ()), *left_out]


def _what(step: Entry) -> str:
    return step.task or ("(charges)" if step.finish > step.arrive else "(goes home)")
