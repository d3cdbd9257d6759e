"""Plain shapes and texts as RViz markers. Stamps stay zero, so RViz uses its latest transform."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Point, Vector3
from rclpy.duration import Duration
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from irmrta_ros.nodes.rviz.layout import PANEL_WIDTH, Layout

Colour = tuple[float, float, float]
WHITE, GREY = (0.95, 0.95, 0.95), (0.76, 0.76, 0.76)
BLUE, GREEN = (0.3, 0.62, 1.0), (0.2, 0.8, 0.45)
AMBER, RED, VIOLET = (1.0, 0.75, 0.2), (1.0, 0.38, 0.35), (0.75, 0.45, 0.95)
# Heights in metres. Seen from above, the higher hides the lower.
LINES, TARGETS, ROBOTS, TEXTS = 0.05, 0.15, 0.3, 1.0

PLAIN_SIGNS = str.maketrans({"\u00a0": " ", "→": "->", "·": "-"})  # RViz's font has only ASCII
SPACE = 0.28  # of a line's height
LETTER = 0.45  # the same, on average
LINE_LENGTH = 46  # letters, in the panel


def colour_of(colour: Colour, opacity: float = 1.0) -> Any:
    """A colour as a message."""
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=opacity)


def point(at: Iterable[float], height: float = 0.0) -> Any:
    """A place as a message."""
    x, y = at
    return Point(x=float(x), y=float(y), z=height)


def shape(kind: int, colour: Colour, scale: Sequence[float], opacity: float = 1.0) -> Any:
    """A marker at the origin."""
    size = Vector3(x=float(scale[0]), y=float(scale[1]), z=float(scale[2]))
    return Marker(type=kind, color=colour_of(colour, opacity), scale=size)


def plain(text: str) -> str:
    """A text in the letters that RViz can draw."""
    return text.translate(PLAIN_SIGNS).encode("ascii", "replace").decode()


def text_marker(at: Sequence[float], text: str, colour: Colour, height: float) -> Any:
    """A text that is centred on its place."""
    # scale.x is the width of a space, which RViz halves.
    marker = shape(Marker.TEXT_VIEW_FACING, colour, (2 * SPACE * height, 0, height))
    marker.pose.position, marker.text = point(at, TEXTS), plain(text)
    return marker


class Canvas:
    """Markers with unique ids, after one that clears what was there."""

    def __init__(self, frame: str, layout: Layout, lifetime: float) -> None:
        self._frame, self.layout = frame, layout
        self._lifetime = Duration(seconds=lifetime).to_msg()
        # With a namespace, it would delete only that one.
        self.markers = [Marker(action=Marker.DELETEALL)]
        self.markers[0].header.frame_id = frame
        self._ids: Counter[str] = Counter()

    def disc(
        self, group: str, centre: Sequence[float], radius: float, colour: Colour, height: float
    ) -> None:
        marker = shape(Marker.CYLINDER, colour, (2 * radius, 2 * radius, LINES))
        marker.pose.position = point(centre, height)
        self._add(group, marker)

    def label(self, group: str, at: Sequence[float], text: str, colour: Colour = WHITE) -> None:
        self._add(group, text_marker(at, text, colour, self.layout.line))

    def paragraph(
        self, group: str, top: float, texts: Iterable[str], colour: Colour, most: int
    ) -> float:
        """Texts in the panel, from the line `top`, and in `most` lines. Returns the next line."""
        options: dict[str, Any] = {"max_lines": most, "placeholder": " ..."}
        lines = [line for text in texts for line in textwrap.wrap(text, LINE_LENGTH, **options)]
        if not (lines := lines[:most]):
            return top
        # RViz centres a text by its widest line. One of spaces holds the left edge still.
        layout = self.layout
        lines.append(" " * round(PANEL_WIDTH * layout.pixel / (SPACE * layout.line)))
        self.label(group, layout.in_panel(0.5, top + len(lines) / 2), "\n".join(lines), colour)
        return top + len(lines)

    def lines(self, group: str, segments: list[Any], colour: Colour, pixels: float) -> None:
        if segments:
            marker = shape(Marker.LINE_LIST, colour, (pixels * self.layout.pixel, 0, 0))
            marker.points = [point(end, LINES) for segment in segments for end in segment]
            self._add(group, marker)

    def _add(self, group: str, marker: Any) -> None:
        marker.ns, marker.id = group, self._ids[group]
        marker.header.frame_id, marker.lifetime = self._frame, self._lifetime
        self._ids[group] += 1
        self.markers.append(marker)
