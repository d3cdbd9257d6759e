"""What RViz 2 does with our messages, by the rules of its source (Jazzy)."""

import math
import time

from visualization_msgs.msg import (
    InteractiveMarkerFeedback,
    InteractiveMarkerUpdate,
    Marker,
    MarkerArray,
)
from visualization_msgs.srv import GetInteractiveMarkers

from irmrta_ros.editing.session import REACTION
from support.rig import eventually


class MarkerDisplay:
    """marker_common.cpp. It asserts where RViz would show an error, or silently show nothing."""

    def __init__(self, frame="map"):
        self.frame, self.shown = frame, {}

    def take(self, array):
        assert len({(m.ns, m.id) for m in array.markers}) == len(array.markers)
        shown = dict(self.shown)
        for marker in array.markers:
            assert marker.header.frame_id == self.frame
            if marker.action == Marker.DELETEALL:
                shown = {key: m for key, m in shown.items() if marker.ns and m.ns != marker.ns}
            else:
                check(marker)
                shown[marker.ns, marker.id] = marker
        self.shown = shown

    def group(self, name):
        return [marker for marker in self.shown.values() if marker.ns == name]

    def text(self, name):
        return " ".join(marker.text.replace("\n", " ") for marker in self.group(name))


def check(marker):
    vectors = marker.pose.position, marker.scale, *marker.points
    assert all(math.isfinite(getattr(vector, axis)) for vector in vectors for axis in "xyz")
    assert marker.color.a > 0 and marker.scale.x > 0 and marker.pose.orientation.w == 1
    if marker.type == Marker.LINE_LIST:
        assert marker.points and len(marker.points) % 2 == 0
    elif marker.type == Marker.TEXT_VIEW_FACING:
        assert marker.text.strip() and marker.text.isascii() and marker.scale.z > 0
    else:
        assert marker.type in (Marker.CYLINDER, Marker.CUBE)
        assert marker.scale.y > 0 and marker.scale.z > 0


class Viewer:
    """Both displays. The second follows interactive_marker_client.cpp and its display."""

    def __init__(self, rig):
        self.node, self.picture = rig.client.node, MarkerDisplay()
        self._presses = self.node.create_publisher(
            InteractiveMarkerFeedback, "button_markers/feedback", 100
        )
        self.menus, self.updates, self.faults, self._applied = None, [], [], 0
        self._rig, ns = rig, "suggest_markers"
        self._feedback = self.node.create_publisher(
            InteractiveMarkerFeedback, f"{ns}/feedback", 100
        )
        self._ends = [
            self.node.create_subscription(MarkerArray, "markers", self._on_markers, 1),
            self.node.create_subscription(
                InteractiveMarkerUpdate, f"{ns}/update", self.updates.append, 100
            ),
        ]
        eventually(lambda: self.picture.shown and self._feedback.get_subscription_count())
        eventually(lambda: self._ends[1].get_publisher_count())
        eventually(self._presses.get_subscription_count)
        buttons = rig.call(GetInteractiveMarkers, "button_markers/get_interactive_markers").markers
        self.buttons = {button.controls[0].markers[1].text: button.name for button in buttons}
        self.reset()

    def reset(self):
        """As its Reset button, or a clock that goes back."""
        first = self._rig.call(GetInteractiveMarkers, "suggest_markers/get_interactive_markers")
        self.menus, self._applied = {m.name: m for m in first.markers}, first.sequence_number

    def catch_up(self):
        """The menus. A gap in the numbers, or a pose of an unknown marker, would reset RViz."""
        for update in [update for update in self.updates if update.seq_num > self._applied]:
            assert update.seq_num == self._applied + 1 and update.type == update.UPDATE
            self._applied = update.seq_num
            self.menus |= {marker.name: marker for marker in update.markers}
            for moved in update.poses:
                self.menus[moved.name].pose = moved.pose
            for name in update.erases:
                del self.menus[name]
        for marker in self.menus.values():
            assert marker.header.frame_id == self.picture.frame and marker.controls
            check(marker.controls[0].markers[0])
            assert len({0, *(entry.id for entry in marker.menu_entries)}) > len(marker.menu_entries)
        assert not self.faults
        return self.menus

    def choose(self, target, title):
        (entry,) = eventually(
            lambda: [e for e in self.catch_up()[target].menu_entries if e.title == title]
        )
        kind = InteractiveMarkerFeedback
        self._feedback.publish(
            kind(marker_name=target, event_type=kind.MENU_SELECT, menu_entry_id=entry.id)
        )

    def press(self, title):
        kind = InteractiveMarkerFeedback
        self._presses.publish(kind(marker_name=self.buttons[title], event_type=kind.BUTTON_CLICK))

    def think(self):
        """A click that comes sooner after a change is taken as aimed at what was there before."""
        seen_at = time.monotonic()
        eventually(lambda: time.monotonic() > seen_at + REACTION)

    def menu(self, target):
        """The titles that show when it opens."""
        return [e.title for e in self.catch_up()[target].menu_entries if not e.parent_id]

    def reads(self, text, group="suggestion"):
        return eventually(lambda: text in self.picture.text(group))

    def _on_markers(self, array):
        try:
            self.picture.take(array)
        except AssertionError as fault:
            self.faults.append(fault)
