"""An interactive marker on each target, whose menu edits the round. RViz needs no plug-in."""

import time
from collections import deque
from typing import Any

from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerControl,
    InteractiveMarkerFeedback,
    InteractiveMarkerPose,
    InteractiveMarkerUpdate,
    Marker,
    MenuEntry,
)
from visualization_msgs.srv import GetInteractiveMarkers

from irmrta_ros.domain import World
from irmrta_ros.domain.records import Assignment
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import Calls, EditSession
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.rviz.markers import VIOLET, colour_of, point, unit_of

# Entry ids. A robot keeps its own, so a click in a menu that is out of date picks no other.
NOBODY, APPLY, ONCE, CONFIRM, DISCARD, FIRST_ROBOT = range(1, 7)
COMMANDS = {
    NOBODY: "Nobody",
    APPLY: "Apply",
    ONCE: "Just this once",
    CONFIRM: "Confirm the risk",
    DISCARD: "Discard",
}
CLICK_PATIENCE = 5.0  # seconds
MOST_ENTRIES = 40_000  # over all menus; a larger fleet gets none


class Menus:
    """Replacing a marker closes its menu, so only poses are sent while the robots stay the same."""

    def __init__(self, node: BaseNode, calls: Calls) -> None:
        self._node, self.session = node, EditSession(calls)
        self._updates = node.publisher("suggest_markers/update")
        node.listen("suggest_markers/feedback", self._on_feedback)
        service = "suggest_markers/get_interactive_markers"
        node.create_service(GetInteractiveMarkers, service, self._on_request)
        self._world: World | None = None
        self._markers: dict[str, Any] = {}
        self._ids: dict[str, int] = {}
        self._look: tuple[object, ...] = ()  # all that the markers were made from, but their places
        self._sequence, self._view = 0, self.session.view
        self._meant: set[Assignment] | None = None  # by an Apply that waits for its preview
        self._clicks: deque[tuple[float, str, int]] = deque(maxlen=100)  # time, target and entry

    def follow(self, world: World | None, view: DispatchView) -> None:
        """Call this regularly."""
        self._world, self._view, session = world, view, self.session
        watched = self._updates.get_subscription_count()
        if watched or self._node.count_publishers("suggest_markers/feedback"):
            session.tick(view, time.monotonic())
        self._take_clicks()
        if watched:
            self._refresh()

    def _on_request(self, _: Any, response: Any) -> Any:
        self._node.guarded(self._refresh, "suggest_markers")()
        response.sequence_number, response.markers = self._sequence, list(self._markers.values())
        return response

    def _on_feedback(self, feedback: Any) -> None:
        self.session.tick(self._view, time.monotonic())
        if feedback.event_type == InteractiveMarkerFeedback.MOUSE_DOWN:
            self.session.edit()
        elif feedback.event_type == InteractiveMarkerFeedback.MENU_SELECT:
            self._clicks.append((time.monotonic(), feedback.marker_name, feedback.menu_entry_id))
            self._take_clicks()

    def _take_clicks(self) -> None:
        """A menu has no disabled entries, so a click waits a little for a reply or a preview."""
        session = self.session
        while self._clicks:
            clicked_at, target, entry = self._clicks[0]
            unchecked = entry in (APPLY, ONCE) and session.changed and not session.preview
            pairs = set(session.draft.assignments if session.draft else ())
            if unchecked and self._meant is None:
                self._meant = pairs
            if self._meant is not None and self._meant != pairs:
                session.tell("The plan changed just as you clicked. Look at it again.")
            elif not (session.sending or unchecked):
                self._choose(target, entry)
            elif time.monotonic() - clicked_at > CLICK_PATIENCE:
                session.tell("The supervisor has not answered, so your click did nothing.")
            else:
                return
            self._clicks.popleft()
            self._meant = None

    def _choose(self, target: str, entry: int) -> None:
        session, robots = self.session, {number: name for name, number in self._ids.items()}
        if entry in robots:
            session.edit(lambda draft: draft.assigning(robots[entry], target))
        elif entry == NOBODY:
            session.edit(lambda draft: draft.without(target=target))
        elif entry in (APPLY, ONCE):
            self._apply(once=entry == ONCE)
        elif entry == CONFIRM:
            session.answer(True)
        elif entry == DISCARD:
            session.discard()

    def _apply(self, once: bool) -> None:
        if preview := self.session.preview:
            self.session.apply(once or not preview.allows(once=False))
        else:
            self.session.tell("There is no edit to apply. Choose a robot from a target's menu.")

    def _refresh(self) -> None:
        if not (world := self._world):
            return
        update = InteractiveMarkerUpdate(type=InteractiveMarkerUpdate.UPDATE)
        fits = len(world.robots) * len(world.targets) <= MOST_ENTRIES
        targets = {name: row for row, name in enumerate(world.targets) if fits}
        update.erases = [name for name in self._markers if name not in targets]
        look = world.robots, world.frame, unit_of(world)
        kept, self._markers = self._markers if look == self._look else {}, {}
        self._look = look
        for name, row in targets.items():
            marker = self._markers[name] = kept.get(name) or self._marker(world, row)
            place = point(world.target_positions[row])
            if name not in kept:
                update.markers.append(marker)
            elif place != marker.pose.position:
                moved = InteractiveMarkerPose(header=marker.header, pose=marker.pose, name=name)
                update.poses.append(moved)
            marker.pose.position = place
        if update.markers or update.poses or update.erases:
            self._sequence = update.seq_num = self._sequence + 1
            self._updates.publish(update)

    def _marker(self, world: World, row: int) -> Any:
        size = float(2 * world.target_radii[row] + 1.2 * unit_of(world))
        halo = Marker(type=Marker.CYLINDER, color=colour_of(VIOLET, 0.3))
        halo.scale.x, halo.scale.y, halo.scale.z = size, size, 1.0
        control = InteractiveMarkerControl(name="menu", always_visible=True, markers=[halo])
        control.interaction_mode = InteractiveMarkerControl.MENU
        for robot in world.robots:
            self._ids.setdefault(robot, FIRST_ROBOT + len(self._ids))
        titles = {self._ids[robot]: robot for robot in world.robots} | COMMANDS
        marker = InteractiveMarker(name=world.targets[row], scale=size, controls=[control])
        marker.menu_entries = [MenuEntry(id=number, title=text) for number, text in titles.items()]
        marker.header.frame_id = world.frame
        return marker
