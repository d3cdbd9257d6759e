"""`irmrta plan --plot`: the order of each robot's tasks on the map, and a row of its times."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from irmrta_ros.cli.mission_plot import ACTIVITIES
from irmrta_ros.cli.plot import saved_figure
from irmrta_ros.cli.site_plot import NAMED, draw_site, legend_below, map_shape
from irmrta_ros.domain.timetable import Timetable
from irmrta_ros.sites.site import Site

LETTERS = 150  # that fit across the timeline


def plot_timetable(path: Path, site: Site, timetable: Timetable, title: str) -> None:
    """Save the picture in the format that the path's ending names."""
    heights = [10 * map_shape(site), 0.8 + 0.35 * min(len(site.robots), NAMED)]
    with saved_figure(path, (11, sum(heights) + 2)) as figure:
        ground, timeline = figure.subplots(2, 1, height_ratios=heights)
        keys = draw_site(ground, site, site.description.tasks)
        legend_below(ground, [*keys, *_draw_orders(ground, site, timetable)])
        ground.set_title(f"{title}: the order of each robot's stops, joined by straight lines")
        _draw_timeline(timeline, timetable)


def _draw_orders(axes: Axes, site: Site, timetable: Timetable) -> list[Line2D]:
    places, lines = {task.name: task.at for task in site.description.tasks}, []
    for robot, steps in timetable.by_robot.items():
        home = site.robots[robot].at
        points = np.array([home, *(places.get(step.task, home) for step in steps[:-1])])
        lines += axes.plot(*points.T, linewidth=1.4, alpha=0.8, label=robot[:24])
    lines = lines if len(lines) <= 10 else []  # beyond that, the colours repeat
    if left_out := [places[entry.task] for entry in timetable.left_out]:
        style = {"color": ACTIVITIES["repair"], "markersize": 11, "markeredgewidth": 2, "zorder": 4}
        lines += axes.plot(*np.transpose(left_out), "x", label="left out", **style)  # type: ignore[arg-type]
    return lines


def _draw_timeline(axes: Axes, timetable: Timetable) -> None:
    rows = timetable.by_robot
    end = max([1.0, *(steps[-1].finish for steps in rows.values())]) / 60
    for row, steps in enumerate(rows.values()):
        spans: dict[str, list[tuple[float, float]]] = {name: [] for name in ACTIVITIES}
        for step in steps:
            leave, arrive, finish = step.leave / 60, step.arrive / 60, step.finish / 60
            spans["driving" if step.task else "returning"].append((leave, arrive - leave))
            spans["working" if step.task else "charging"].append((arrive, finish - arrive))
            if len(rows) <= NAMED and (room := int(LETTERS * (finish - arrive) / end)) > 2:
                label = step.task if len(step.task) <= room else f"…{step.task[1 - room :]}"
                style = {"color": "white", "fontsize": 7, "ha": "center", "va": "center"}
                axes.text((arrive + finish) / 2, row, label, **style)  # type: ignore[arg-type]
        for name, colour in ACTIVITIES.items():
            axes.broken_barh(spans[name], (row - 0.35, 0.7), color=colour, linewidth=0)
    if len(rows) <= NAMED:
        axes.set_yticks(range(len(rows)), [name[:24] for name in rows])
    axes.set(xlabel="minutes", xlim=(0, end), ylim=(max(len(rows), 1) - 0.5, -0.5))
    shown = [name for name in ACTIVITIES if name != "repair"]
    legend_below(axes, [Patch(color=ACTIVITIES[name], label=name) for name in shown])
