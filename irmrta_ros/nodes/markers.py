"""The world and the plan as RViz markers. Stamps stay zero, so RViz uses its latest transform."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from irmrta_ros.domain.records import AllocatorState, Phase
from irmrta_ros.domain.world import RobotState, World

Colour = tuple[float, float, float]
WHITE, GREY = (0.95, 0.95, 0.95), (0.55, 0.55, 0.55)
BLUE, GREEN = (0.25, 0.55, 0.95), (0.2, 0.8, 0.45)
AMBER, RED, VIOLET = (1.0, 0.75, 0.2), (0.9, 0.25, 0.25), (0.75, 0.45, 0.95)
STATE_COLOURS = {RobotState.READY: BLUE, RobotState.REPAIR: RED, RobotState.SILENT: GREY}
DISC_HEIGHT = 0.2


class _Canvas:
    """Markers with unique ids, sized for the arena."""

    def __init__(self, world: World) -> None:
        self.frame = world.frame
        self.unit = float(max(world.arena[2:] - world.arena[:2])) / 60
        # In a namespace of its own: RViz reports any repeated (ns, id), whatever the action.
        self.markers = [Marker(ns="clear", action=Marker.DELETEALL)]
        self.markers[0].header.frame_id = world.frame
        self._ids: Counter[str] = Counter()

    def disc(self, group: str, centre: Sequence[float], radius: float, colour: Colour) -> None:
        scale = 2 * radius, 2 * radius, DISC_HEIGHT
        self._add(group, Marker.CYLINDER, colour, scale).pose.position = _point(centre)

    def label(self, group: str, at: Sequence[float], text: str) -> None:
        # scale.x is the width of a space; the font has only ASCII.
        marker = self._add(group, Marker.TEXT_VIEW_FACING, WHITE, (self.unit / 3, 0, self.unit))
        marker.pose.position = _point(at, height=2 * DISC_HEIGHT)
        marker.text = text.encode("ascii", "replace").decode()

    def lines(self, group: str, ends: list[Any], colour: Colour, width: float) -> None:
        if ends:
            marker = self._add(group, Marker.LINE_LIST, colour, (width * self.unit, 0, 0))
            marker.points = [_point(end) for segment in ends for end in segment]

    def _add(self, group: str, kind: int, colour: Colour, scale: Sequence[float]) -> Any:
        marker = Marker(ns=group, id=self._ids[group], type=kind)
        marker.header.frame_id = self.frame
        marker.scale = Vector3(x=float(scale[0]), y=float(scale[1]), z=float(scale[2]))
        marker.color = ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)
        self._ids[group] += 1
        self.markers.append(marker)
        return marker


def scene(world: World, plan: AllocatorState) -> Any:
    """Everything, after a marker that clears what was there."""
    canvas = _Canvas(world)
    left, bottom, right, top = world.arena
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    canvas.lines("arena", list(pairwise(corners)), GREY, 0.1)
    robots = dict(zip(world.robots, world.robot_positions.tolist(), strict=True))
    targets = dict(zip(world.targets, world.target_positions.tolist(), strict=True))
    for name, radius, state in zip(robots, world.robot_radii, world.robot_states, strict=True):
        out = name in plan.out_of_service
        canvas.disc("robots", robots[name], radius, GREY if out else STATE_COLOURS[state])
        note = " (out)" if out else "" if state == RobotState.READY else f" ({state})"
        canvas.label("robot_labels", robots[name], name + note)
    for name, radius in zip(targets, world.target_radii, strict=True):
        canvas.disc("targets", targets[name], radius, VIOLET)
        canvas.label("target_labels", targets[name], name)
    proposed = set(plan.assignments) - set(plan.under_way) if plan.state == Phase.PROPOSED else ()
    for group, pairs, colour, width in (
        ("dispatched", plan.under_way, GREEN, 0.25),
        ("proposed", proposed, AMBER, 0.1),
    ):
        ends = [(robots[r], targets[t]) for r, t in pairs if r in robots and t in targets]
        canvas.lines(group, ends, colour, width)
    canvas.label("status", ((left + right) / 2, top + 2 * canvas.unit), _status(world, plan))
    return MarkerArray(markers=canvas.markers)


def _status(world: World, plan: AllocatorState) -> str:
    risk, totals = plan.parameters, plan.assessment
    return (
        f"round {plan.round} {plan.state} | "
        f"alpha {risk.alpha:.3f}, beta {risk.beta:.3f}, delta {risk.delta:.3f}\n"
        f"no damage: {totals.true_intact:.0%} true, {totals.perceived_intact:.0%} perceived | "
        f"captured {world.captured}, escaped {world.escaped}, damaged {world.damaged}"
    )


def _point(at: Sequence[float], height: float = 0.0) -> Any:
    return Point(x=float(at[0]), y=float(at[1]), z=height)
