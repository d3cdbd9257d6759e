"""The world and the plan, as RViz shows them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from visualization_msgs.msg import MarkerArray

from irmrta_ros.core.wording import minutes_and_seconds
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.world import Point, RobotState, World
from irmrta_ros.editing.preview import DispatchView, pair_kinds
from irmrta_ros.editing.session import EditSession
from irmrta_ros.maps.shapes import nearest_on
from irmrta_ros.nodes.rviz import canvas as styles
from irmrta_ros.nodes.rviz.canvas import AMBER, BLUE, GREEN, GREY, RED, VIOLET, Canvas
from irmrta_ros.nodes.rviz.labels import ABOVE, BELOW, Labels, Text
from irmrta_ros.nodes.rviz.layout import Layout
from irmrta_ros.nodes.rviz.panel import draw_panel
from irmrta_ros.sites.model import Facts
from irmrta_ros.sites.routes import Route
from irmrta_ros.sites.site import Site

STATE_COLOURS = {RobotState.READY: BLUE, RobotState.REPAIR: RED, RobotState.SILENT: GREY}
HAZARD_TEXT = 1.0, 0.72, 0.62
# For each kind of pair: the markers' namespace, their colour, and their width in pixels.
PAIR_STYLES = {
    "dispatched": ("dispatched", GREEN, 4.0),
    "proposed": ("proposed", AMBER, 3.0),
    "added": ("edited", BLUE, 4.0),
    "removed": ("removed", GREY, 1.0),
    "ending": ("ending", RED, 2.0),
}
CROWD = 30  # robots and targets, beyond which a label that would cover another is left out
DUE_SOON = 60.0  # seconds


@dataclass(frozen=True)
class SiteView:
    """What a site adds. `routes` are by pair, with no task for a way home."""

    facts: Facts
    routes: Mapping[Assignment, Route] = field(default_factory=dict)


def scene(
    world: World,
    view: DispatchView,
    site: SiteView | None,
    session: EditSession,
    lifetime: float,
    silent_supervisor: bool = False,
) -> Any:
    """Everything, as a MarkerArray."""
    canvas = Canvas(world.frame, Layout(tuple(world.arena.tolist())), lifetime)
    left, bottom, right, top = world.arena
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    canvas.lines("arena", list(pairwise(corners)), RED if view.plan.world_stale else GREY, 1.5)
    labels = Labels(canvas, sparing=len(world.robots) + len(world.targets) > CROWD)
    _draw_robots(canvas, labels, world, view, site)
    _draw_targets(canvas, labels, world, view, site)
    _draw_pairs(canvas, world, view, site, session)
    for name, place in _hazard_places(site.facts.site) if site else ():
        labels.add(place, BELOW, [Text("hazard_labels", name, HAZARD_TEXT)])
    draw_panel(canvas, world, view, session, bool(site), silent_supervisor)
    return MarkerArray(markers=canvas.markers)


def _draw_robots(
    canvas: Canvas, labels: Labels, world: World, view: DispatchView, site: SiteView | None
) -> None:
    """Robots are named below and targets above, as the two end in one place."""
    robots = world.robots, world.robot_positions.tolist(), world.robot_radii, world.robot_states
    for name, (x, y), radius, state in zip(*robots, strict=True):
        out = name in view.plan.out_of_service
        colour = GREY if out or view.plan.world_stale else STATE_COLOURS[state]
        canvas.disc("robots", (x, y), radius, colour, styles.ROBOTS)
        note = " (out)" if out else "" if state == RobotState.READY else f" ({state})"
        texts = [Text("robot_labels", name + note)]
        charge = site.facts.progress.battery_of(name, math.nan) if site else math.nan
        if not math.isnan(charge):
            texts.append(Text("batteries", f"{charge:.0%}", GREY))
        labels.add((x, y - radius), BELOW, texts)


def _draw_targets(
    canvas: Canvas, labels: Labels, world: World, view: DispatchView, site: SiteView | None
) -> None:
    targets = world.targets, world.target_positions.tolist(), world.target_radii
    for name, (x, y), radius in zip(*targets, strict=True):
        colour = GREY if view.plan.world_stale else VIOLET
        canvas.disc("targets", (x, y), radius, colour, styles.TARGETS)
        texts = [Text("target_labels", name)]
        if site and (state := site.facts.tasks.get(name)) and state.due < math.inf:
            left = state.due - site.facts.progress.time
            text = f"due in {minutes_and_seconds(left)}"
            texts.append(Text("deadlines", text, AMBER if left < DUE_SOON else GREY))
        labels.add((x, y + radius + canvas.layout.line / 3), ABOVE, texts)


def _draw_pairs(
    canvas: Canvas, world: World, view: DispatchView, site: SiteView | None, session: EditSession
) -> None:
    robots = dict(zip(world.robots, world.robot_positions.tolist(), strict=True))
    targets = dict(zip(world.targets, world.target_positions.tolist(), strict=True))

    def segments(pair: Assignment) -> Iterator[Any]:
        """On a site, a straight line would go through walls, so one with no route has none."""
        if pair.robot not in robots:
            return
        if site and (route := site.routes.get(pair)) and route.points:
            leg, _ = nearest_on(np.array(route.corners), robots[pair.robot])
            yield from pairwise([robots[pair.robot], *route.corners[leg + 1 :]])
        elif not site and pair.target in targets:
            yield robots[pair.robot], targets[pair.target]

    kinds = pair_kinds(view.plan, session.draft)
    for kind, (group, colour, width) in PAIR_STYLES.items():
        found = [part for pair in kinds if kinds[pair] == kind for part in segments(pair)]
        thin = len(kinds) > CROWD and kind in ("dispatched", "proposed")
        canvas.lines(group, found, colour, 1.0 if thin else width)
    homeward = [pair for pair in site.routes if not pair.target] if site else []
    canvas.lines("homeward", [part for pair in homeward for part in segments(pair)], GREY, 2.0)


@lru_cache(1)
def _hazard_places(site: Site) -> list[tuple[str, Point]]:
    """For each hazard that is not everywhere, the cell that is nearest to its middle."""
    places = []
    for hazard, layer, everywhere in zip(
        site.description.hazards, site.hazards, site.everywhere, strict=True
    ):
        if layer.any() and not everywhere:
            centres = site.ground.map.centres(np.flatnonzero(layer > layer.max() / 2))
            x, y = centres[np.hypot(*(centres - centres.mean(axis=0)).T).argmin()].tolist()
            places.append((hazard.name, (x, y)))
    return places
