"""What each robot is doing, and the orders that concern one robot."""

import math
from collections import Counter
from typing import Any

from irmrta_ros.console.components import RobotList
from irmrta_ros.console.panels.parts import card
from irmrta_ros.console.situation import Situation
from irmrta_ros.console.state import PageState
from irmrta_ros.domain.progress import Activity
from irmrta_ros.domain.world import RobotState

ORDERS = (
    *("cancel_pair", "allow_pair", "send_home"),
    *("set_robot_service", "set_robot_service_home_first"),
)
STATES = {RobotState.REPAIR: "in repair", RobotState.SILENT: "silent"}


class Robots:
    def __init__(self, page: PageState) -> None:
        self._page = page
        with card("fleet", "Robots"):
            self._list = RobotList()
        for service in ORDERS:
            self._list.on(service, lambda event, name=service: self._order(name, event.args))
        self._list.on("choose", self._on_choose)

    def show(self) -> None:
        rows = _rows(self._page.situation)
        counts = Counter(row["status"] for row in rows).most_common()
        summary = " · ".join(f"{number} {status}" for status, number in counts)
        self._list.show(
            {
                "summary": summary,
                "rows": rows,
                "chosen": self._page.robot,
                "site": bool(self._page.situation.site),
            }
        )

    def _on_choose(self, event: Any) -> None:
        self._page.robot = event.args
        self.show()

    def _order(self, service: str, fields: dict[str, Any]) -> None:
        """After a click on a robot, the page shows the last one's buttons for a moment longer."""
        session, robot = self._page.session, fields["robot"]
        if robot == self._page.robot:
            session.command(service, **fields)
        else:
            session.tell(f"Nothing was sent: that button was still {robot}'s. Try again.")


def _rows(situation: Situation) -> list[dict[str, Any]]:
    world, plan, progress = situation.world, situation.plan, situation.progress
    names = world.robots if world else situation.round.problem.robots if situation.round else ()
    rows: dict[str, dict[str, Any]] = {name: {"name": name, "status": "idle"} for name in names}
    for robot, target in plan.under_way:
        rows.setdefault(robot, {"name": robot}).update(status="under way", target=target)
    for robot, target in situation.status.called_back:
        rows.get(robot, {}).setdefault("barred", []).append(target)
    for place, name in enumerate(world.robots if world else ()):
        assert world
        row, (x, y) = rows[name], world.robot_positions[place]
        row["status"] = STATES.get(world.robot_states[place], row["status"])
        size, speed = world.robot_radii[place], world.robot_speeds[place]
        row["facts"] = f"Radius {size:.2g} m · {speed:.2g} m/s · at {x:.0f}, {y:.0f}"
    reports = progress.robots, progress.activities, progress.notes, progress.batteries
    for name, activity, note, battery in zip(*reports, strict=True):
        row = rows.get(name, {})
        if activity not in (Activity.IDLE, Activity.DRIVING) and row.get("status") != "silent":
            row["status"] = str(activity)
        row |= {"note": note, "battery": "" if math.isnan(battery) else f"{battery:.0%}"}
    for name in plan.out_of_service:
        row = rows.setdefault(name, {"name": name})
        on_its_way = row.get("status") == Activity.RETURNING
        row |= {"out": True, "status": "out of service" + ", going home" * on_its_way}
    for name in situation.status.sent_home:
        rows.get(name, {}).update(sentHome=True, status="sent home")
    for name in situation.status.confirmed:
        rows.get(name, {}).update(status="stopped")
    for name in filter(rows.__contains__, situation.status.unconfirmed):
        rows[name] |= {"unconfirmed": True, "status": f"{rows[name]['status']}, stop not confirmed"}
    return list(rows.values())
