"""`irmrta simulate --plot`: where the robots drove, and what each did when."""

from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from irmrta_ros.cli.plot import saved_figure
from irmrta_ros.cli.site_plot import NAMED, draw_site, legend_below, map_shape
from irmrta_ros.domain.tasks import Stage
from irmrta_ros.sites.site import Site
from irmrta_ros.system.mission import STEP, MissionResult

ACTIVITIES = {
    "driving": "#60a5fa",
    "working": "#1e3a8a",
    "returning": "#cbd5e1",
    "charging": "#86efac",
    "repair": "#dc2626",
}
LABELS = {"repair": "damaged, or flat"}


def plot_mission(path: Path, site: Site, result: MissionResult, title: str) -> None:
    """Save the picture in the format that the path's ending names."""
    heights = [10 * map_shape(site), 0.8 + 0.25 * min(len(site.robots), NAMED)]
    with saved_figure(path, (11, sum(heights) + 2)) as figure:
        ground, timeline = figure.subplots(2, 1, height_ratios=heights)
        keys = draw_site(ground, site, list({s.task.name: s.task for s in result.tasks}.values()))
        _draw_tracks(ground, result)
        ground.set_title(title)
        legend_below(ground, keys)
        _draw_timeline(timeline, site, result)


def _draw_tracks(axes: Axes, result: MissionResult) -> None:
    # A robot in repair is carried home, which is no track.
    carried = np.array(result.activities)[..., None] == "repair"
    places = np.where(carried, np.nan, result.places)
    axes.plot(places[..., 0], places[..., 1], color=ACTIVITIES["working"], linewidth=1, alpha=0.5)


def _draw_timeline(axes: Axes, site: Site, result: MissionResult) -> None:
    names, minutes = list(site.robots), np.array(result.times) / 60
    for row, activities in enumerate(zip(*result.activities, strict=True)):
        spans: dict[str, list[tuple[float, float]]] = {name: [] for name in ACTIVITIES}
        for activity, steps in groupby(range(len(minutes)), activities.__getitem__):
            indices = list(steps)
            span = minutes[indices[0]] - STEP / 60, len(indices) * STEP / 60
            spans.get(activity, []).append(span)
        for activity, colour in ACTIVITIES.items():
            axes.broken_barh(spans[activity], (row - 0.35, 0.7), color=colour, linewidth=0)
    done = [state for state in result.tasks if state.state == Stage.DONE]
    style = {"marker": "D", "markersize": 4, "color": "black", "markerfacecolor": "white", "ls": ""}
    axes.plot([(s.closed or 0) / 60 for s in done], [names.index(s.robot) for s in done], **style)  # type: ignore[arg-type]
    if len(names) <= NAMED:
        axes.set_yticks(range(len(names)), [name[:24] for name in names])
    axes.set(xlabel="minutes", xlim=(0, minutes[-1]), ylim=(len(names) - 0.5, -0.5))
    keys = [
        Patch(color=colour, label=LABELS.get(name, name)) for name, colour in ACTIVITIES.items()
    ]
    done_key = Line2D([], [], label="task done", **style)  # type: ignore[arg-type]
    legend_below(axes, [*keys, done_key])
