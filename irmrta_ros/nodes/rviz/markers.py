"""The world and the plan as RViz markers. Stamps stay zero, so RViz uses its latest transform."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from geometry_msgs.msg import Point, Vector3
from rclpy.duration import Duration
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from irmrta_ros.domain.events import shown_chance
from irmrta_ros.domain.records import Assignment, Phase
from irmrta_ros.domain.world import RobotState, World
from irmrta_ros.editing import wording
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import EditSession
from irmrta_ros.sites.routes import Routes

Colour = tuple[float, float, float]
WHITE, GREY = (0.95, 0.95, 0.95), (0.55, 0.55, 0.55)
BLUE, GREEN = (0.25, 0.55, 0.95), (0.2, 0.8, 0.45)
AMBER, RED, VIOLET = (1.0, 0.75, 0.2), (0.9, 0.25, 0.25), (0.75, 0.45, 0.95)
STATE_COLOURS = {RobotState.READY: BLUE, RobotState.REPAIR: RED, RobotState.SILENT: GREY}
DISC_HEIGHT = 0.2

PLAIN_SIGNS = str.maketrans({"\u00a0": " ", "→": "->", "·": "-"})  # RViz's font has only ASCII
LINE_LENGTH = 90
ALERTS = 2


def unit_of(world: World) -> float:
    """The height of a text."""
    return float(max(world.arena[2:] - world.arena[:2])) / 50


def colour_of(colour: Colour, opacity: float = 1.0) -> Any:
    """A colour as a message."""
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=opacity)


def point(at: Iterable[float], height: float = 0.0) -> Any:
    """A place as a message."""
    x, y = at
    return Point(x=float(x), y=float(y), z=height)


class _Canvas:
    """Markers with unique ids, sized for the arena."""

    def __init__(self, world: World, lifetime: float) -> None:
        self._frame, self.unit = world.frame, unit_of(world)
        self._lifetime = Duration(seconds=lifetime).to_msg()
        # With a namespace, it would delete only that one.
        self.markers = [Marker(action=Marker.DELETEALL)]
        self.markers[0].header.frame_id = world.frame
        self._ids: Counter[str] = Counter()

    def disc(self, group: str, centre: Sequence[float], radius: float, colour: Colour) -> None:
        scale = 2 * radius, 2 * radius, DISC_HEIGHT
        self._add(group, Marker.CYLINDER, colour, scale).pose.position = point(centre, DISC_HEIGHT)

    def label(self, group: str, at: Sequence[float], text: str, colour: Colour = WHITE) -> None:
        # scale.x is the width of a space.
        marker = self._add(group, Marker.TEXT_VIEW_FACING, colour, (self.unit / 3, 0, self.unit))
        marker.pose.position = point(at, height=1.0)
        marker.text = text.translate(PLAIN_SIGNS).encode("ascii", "replace").decode()

    def paragraph(
        self, group: str, edge: Sequence[float], side: int, texts: Iterable[str], colour: Colour
    ) -> None:
        """Lines above (`side` 1) or below (-1) a point. RViz centres a text on its place."""
        lines = [line for text in texts for line in textwrap.wrap(text, LINE_LENGTH)]
        if lines:
            y = edge[1] + side * self.unit * (1 + len(lines) / 2)
            self.label(group, (edge[0], y), "\n".join(lines), colour)

    def lines(self, group: str, ends: list[Any], colour: Colour, width: float) -> None:
        if ends:
            marker = self._add(group, Marker.LINE_LIST, colour, (width * self.unit, 0, 0))
            marker.points = [point(end, DISC_HEIGHT / 4) for segment in ends for end in segment]

    def _add(self, group: str, kind: int, colour: Colour, scale: Sequence[float]) -> Any:
        marker = Marker(ns=group, id=self._ids[group], type=kind, color=colour_of(colour))
        marker.header.frame_id, marker.lifetime = self._frame, self._lifetime
        marker.scale = Vector3(x=float(scale[0]), y=float(scale[1]), z=float(scale[2]))
        self._ids[group] += 1
        self.markers.append(marker)
        return marker


def scene(
    world: World, view: DispatchView, routes: Routes | None, session: EditSession, lifetime: float
) -> Any:
    """Everything, after a marker that clears what was there."""
    canvas, plan = _Canvas(world, lifetime), view.plan
    left, bottom, right, top = world.arena
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    canvas.lines("arena", list(pairwise(corners)), RED if plan.world_stale else GREY, 0.1)
    _draw_discs(canvas, world, view)
    _draw_pairs(canvas, world, view, routes or Routes(), session)
    middle, troubles = (left + right) / 2, list(_troubles(view))
    texts = [*troubles, *_status(world, view, on_site=bool(routes))]
    canvas.paragraph("status", (middle, top), 1, texts, AMBER if troubles else WHITE)
    colour = RED if session.question else WHITE if session.notice.success else AMBER
    canvas.paragraph("suggestion", (middle, bottom), -1, _suggestion(session), colour)
    return MarkerArray(markers=canvas.markers)


def _draw_discs(canvas: _Canvas, world: World, view: DispatchView) -> None:
    """Robots are named below and targets above, as the two end in one place."""
    plan, margin = view.plan, 0.7 * canvas.unit
    robots = world.robots, world.robot_positions, world.robot_radii, world.robot_states
    for name, (x, y), radius, state in zip(*robots, strict=True):
        out = name in plan.out_of_service
        colour = GREY if out or plan.world_stale else STATE_COLOURS[state]
        canvas.disc("robots", (x, y), radius, colour)
        note = " (out)" if out else "" if state == RobotState.READY else f" ({state})"
        canvas.label("robot_labels", (x, y - radius - margin), name + note)
    targets = world.targets, world.target_positions, world.target_radii
    for name, (x, y), radius in zip(*targets, strict=True):
        canvas.disc("targets", (x, y), radius, GREY if plan.world_stale else VIOLET)
        canvas.label("target_labels", (x, y + radius + margin), name)


def _draw_pairs(
    canvas: _Canvas, world: World, view: DispatchView, routes: Routes, session: EditSession
) -> None:
    robots = dict(zip(world.robots, world.robot_positions.tolist(), strict=True))
    targets = dict(zip(world.targets, world.target_positions.tolist(), strict=True))
    ways = {(r.robot, r.task): r.corners for r in (*routes.proposed, *routes.routes) if r.points}

    def segments(pairs: Iterable[Assignment]) -> list[Any]:
        known = [(r, t) for r, t in pairs if r in robots and t in targets]
        lines = (ways.get((r, t), (robots[r], targets[t])) for r, t in known)
        return [segment for line in lines for segment in pairwise(line)]

    plan, draft = view.plan, session.draft
    proposed = set(plan.assignments if plan.state == Phase.PROPOSED else ()) - set(plan.under_way)
    edited = set(draft.assignments if draft else plan.assignments)
    canvas.lines("dispatched", segments(plan.under_way), GREEN, 0.25)
    canvas.lines("proposed", segments(proposed & edited), AMBER, 0.15)
    canvas.lines("removed", segments(proposed - edited), GREY, 0.05)
    canvas.lines("edited", segments(edited.difference(plan.assignments)), BLUE, 0.25)
    home = [segment for (_, task), way in ways.items() if not task for segment in pairwise(way)]
    canvas.lines("homeward", home, GREY, 0.1)


def _troubles(view: DispatchView) -> Iterator[str]:
    if view.plan.world_stale:
        yield "THE WORLD IS STALE: this picture is old, and nothing is dispatched"
    if view.plan.held:
        yield "DISPATCH IS HELD"
    yield from (alert.message for alert in view.status.alerts[:ALERTS])


def _status(world: World, view: DispatchView, on_site: bool) -> list[str]:
    plan, risk = view.plan, view.plan.parameters
    done = f"done {world.captured}"
    if not on_site:
        done = f"captured {world.captured}, escaped {world.escaped}"
    return [
        f"Round {plan.round}: {wording.round_state(plan)} | "
        f"true chance of no damage {shown_chance(plan, view.status):.0%}",
        f"{done}, damaged {world.damaged} | "
        f"alpha {risk.alpha:.3f}, beta {risk.beta:.3f}, delta {risk.delta:.3f}",
    ]


def _suggestion(session: EditSession) -> Iterator[str]:
    preview = session.preview
    if session.question:
        yield f"{session.question} Choose Confirm the risk, or Discard."
    elif preview:
        verdict = wording.verdict(preview, session.view.status.warn_below)
        yield "Your edit: true chance of no damage {:.0%} before, {:.0%} after.".format(
            *preview.chances
        )
        yield f"{verdict.headline}. {verdict.reason} {verdict.later}"
        if preview.once.success and not preview.allows(once=False):
            yield "Apply carries it out just this once."
    elif session.changed:
        yield "Checking your edit..."
    elif session.open:
        yield f"{wording.AGREES} Choose Discard to let it run."
    elif session.others_editing:
        yield "Someone else is editing this round."
    yield session.notice.message
