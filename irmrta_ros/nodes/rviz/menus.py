"""A menu on each target, and buttons in the panel. RViz needs no plug-in for them."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerControl,
    InteractiveMarkerFeedback,
    Marker,
    MenuEntry,
)

from irmrta_ros.domain import World
from irmrta_ros.editing.preview import DispatchView, pair_kinds
from irmrta_ros.editing.session import Calls, EditSession
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.rviz.canvas import VIOLET, WHITE, point, shape, text_marker
from irmrta_ros.nodes.rviz.clicks import TITLES, Clicks, Command
from irmrta_ros.nodes.rviz.layout import PANEL_WIDTH, Layout
from irmrta_ros.nodes.rviz.server import MarkerServer

EDITS = Command.APPLY, Command.ONCE, Command.CONFIRM, Command.DISCARD
ORDERS = Command.APPROVE, Command.HOLD, Command.RESUME, Command.UNDO
BUTTONS = (
    (Command.APPROVE, Command.PAUSE, Command.UNDO),
    (Command.APPLY, Command.ONCE, Command.DISCARD),
    (Command.CONFIRM, Command.HOLD, Command.RESUME),
)
BUTTON_COLOURS = {Command.APPROVE: (0.1, 0.5, 0.28), Command.HOLD: (0.62, 0.2, 0.18)}
BUTTON_COLOUR = 0.27, 0.31, 0.38
STATES = {"dispatched": "is under way", "proposed": "is proposed", "added": "is your edit"}
# Ids of entries. A robot keeps its own, so a click in a menu that is out of date picks no other.
ROUND_MENU, FIRST_SUBMENU, FIRST_ROBOT = 20, 100, 1000
LONGEST_MENU = 12  # robots; more go into submenus
MOST_ENTRIES = 40_000  # over all menus; a larger fleet gets none
PERIOD = 0.5  # seconds between updates. RViz takes one a frame, so more would queue up.
LINGER = 10.0  # seconds for which a target's marker outlives it, as its menu may still be open
OUT_OF_SIGHT = 1e5  # metres


class _Menu(NamedTuple):
    marker: Any
    look: tuple[object, ...]  # all that the marker was made from, but its place
    seen_at: float


class Menus:
    """`view` gives the round as it is now. `on_reset` is called when a viewer starts or resets."""

    def __init__(
        self,
        node: BaseNode,
        calls: Calls,
        view: Callable[[], DispatchView],
        on_reset: Callable[[], None],
    ) -> None:
        self.session, self._view, self._on_reset = EditSession(calls), view, on_reset
        self._clicks = Clicks(self.session, view)
        self._targets = MarkerServer(node, "suggest_markers", self._on_menu, self._start_viewer)
        self._buttons = MarkerServer(node, "button_markers", self._on_button, self._refresh)
        self._world: World | None = None
        self._menus: dict[str, _Menu] = {}
        self._ids: dict[str, int] = {}
        self._robot_entries: dict[tuple[str, ...], list[Any]] = {}
        self._buttons_for: object = None
        self._due = 0.0

    def follow(self, world: World | None) -> None:
        """Call this regularly."""
        self._world, now = world, time.monotonic()
        if not (self._targets.watched or self._buttons.watched):
            return
        self._clicks.work()
        if now >= self._due:
            self._due = now + PERIOD
            self._refresh()

    def _start_viewer(self) -> None:
        self._refresh()
        self._on_reset()

    def _on_menu(self, feedback: Any) -> None:
        self._clicks.catch_up()
        target, entry = feedback.marker_name, feedback.menu_entry_id
        if feedback.event_type == InteractiveMarkerFeedback.MOUSE_DOWN:
            self.session.edit()
        if feedback.event_type != InteractiveMarkerFeedback.MENU_SELECT:
            return
        robots = {number: name for name, number in self._ids.items()}
        gone = not self._world or target not in self._world.targets
        if gone and (entry in robots or entry == Command.NOBODY):
            self.session.tell(f"{target} has gone since you opened its menu.")
        elif entry in robots:
            self._clicks.add(robots[entry], target)
        elif entry in TITLES:
            self._clicks.add(Command(entry), target)

    def _on_button(self, feedback: Any) -> None:
        commands = {title: command for command, title in TITLES.items()}
        clicked = feedback.event_type == InteractiveMarkerFeedback.BUTTON_CLICK
        if clicked and feedback.marker_name in commands:
            self._clicks.add(commands[feedback.marker_name])

    def _refresh(self) -> None:
        if not (world := self._world):
            return
        layout = Layout(tuple(world.arena.tolist()))
        if self._buttons_for != (world.frame, layout):
            self._buttons_for = world.frame, layout
            self._buttons.show(_buttons(world.frame, layout))
        places = self._renew_menus(world, layout)
        hidden = point((OUT_OF_SIGHT, OUT_OF_SIGHT))
        self._targets.show([(m.marker, places.get(n, hidden)) for n, m in self._menus.items()])

    def _renew_menus(self, world: World, layout: Layout) -> dict[str, Any]:
        """Make a marker for each target whose menu has changed. Returns the targets' places."""
        now, plan = time.monotonic(), self._view().plan
        kinds = pair_kinds(plan, self.session.draft)
        states = {t: f"{r} {STATES[kind]}" for (r, t), kind in kinds.items() if kind in STATES}
        out = {target for _, target in plan.under_way}
        self._menus = {n: menu for n, menu in self._menus.items() if now - menu.seen_at < LINGER}
        if len(world.robots) * len(world.targets) > MOST_ENTRIES:
            return {}
        for name, radius in zip(world.targets, world.target_radii.tolist(), strict=True):
            title, size = f"{name}: {states.get(name, 'no robot')}", 2 * radius + layout.line
            look, known = (
                (title, name in out, size, world.robots, world.frame),
                self._menus.get(name),
            )
            if known and known.look == look:
                marker = known.marker
            else:
                halo = shape(Marker.CYLINDER, VIOLET, (size, size, 1.0), opacity=0.3)
                marker = _marker(name, world.frame, InteractiveMarkerControl.MENU, [halo])
                marker.menu_entries = self._entries(title, name in out, world.robots)
            self._menus[name] = _Menu(marker, look, now)
        return dict(zip(world.targets, map(point, world.target_positions), strict=True))

    def _entries(self, title: str, under_way: bool, robots: tuple[str, ...]) -> list[Any]:
        if robots not in self._robot_entries:
            self._robot_entries = {robots: self._list_robots(robots)}
        commands = Command.NOBODY, *[Command.CALL_BACK] * under_way, *EDITS
        return [
            _entry(Command.PAUSE, title),
            *self._robot_entries[robots],
            *(_entry(command, TITLES[command]) for command in commands),
            _entry(ROUND_MENU, "The round"),
            *(_entry(command, TITLES[command], ROUND_MENU) for command in ORDERS),
        ]

    def _list_robots(self, robots: tuple[str, ...]) -> list[Any]:
        for robot in robots:
            self._ids.setdefault(robot, FIRST_ROBOT + len(self._ids))
        if len(robots) <= LONGEST_MENU:
            return [_entry(self._ids[robot], robot) for robot in robots]
        entries, size = [], math.ceil(math.sqrt(len(robots)))
        for submenu, first in enumerate(range(0, len(robots), size), start=FIRST_SUBMENU):
            some = robots[first : first + size]
            entries.append(_entry(submenu, f"{some[0]} to {some[-1]}"))
            entries += [_entry(self._ids[robot], robot, submenu) for robot in some]
        return entries


def _entry(number: int, title: str, parent: int = 0) -> Any:
    """Qt would take a lone & as the mark of a shortcut."""
    return MenuEntry(id=int(number), parent_id=parent, title=title.replace("&", "&&"))


def _marker(name: str, frame: str, mode: int, parts: list[Any]) -> Any:
    control = InteractiveMarkerControl(name="menu", always_visible=True, markers=parts)
    control.interaction_mode = mode
    marker = InteractiveMarker(name=name, scale=parts[0].scale.x, controls=[control])
    marker.header.frame_id = frame
    return marker


def _buttons(frame: str, layout: Layout) -> list[tuple[Any, Any]]:
    """Each with its place."""
    size, buttons = ((PANEL_WIDTH / 3 - 4) * layout.pixel, 1.6 * layout.line, 0.1), []
    for row, commands in enumerate(BUTTONS):
        for column, command in enumerate(commands):
            face = shape(Marker.CUBE, BUTTON_COLOURS.get(command, BUTTON_COLOUR), size)
            text = text_marker((0, 0), TITLES[command], WHITE, 0.95 * layout.line)
            marker = _marker(TITLES[command], frame, InteractiveMarkerControl.BUTTON, [face, text])
            buttons.append((marker, point(layout.in_panel((column + 0.5) / 3, 1 + 1.9 * row))))
    return buttons
