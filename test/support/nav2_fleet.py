"""A rig with the fleet bridge, and robots from nav2_robot.py that it can watch and disturb."""

import json
import subprocess
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from nav_msgs.msg import Odometry
from std_msgs.msg import String

from irmrta_ros.nodes.graph import LATCHED
from support import nav2_messages
from support.rig import Rig, eventually
from support.small_sites import write_floor


class Nav2Fleet:
    """`targets` are reported for as long as they are in that dict; `truth` is by robot."""

    def __init__(self, rig: Rig) -> None:
        self.rig, self._node = rig, rig.client.node
        self.targets: dict[str, tuple[float, float]] = {}
        self.truth: dict[str, dict[str, Any]] = {}
        self.events: list[str] = []
        self._robots: dict[str, dict[str, Any]] = {}
        self._quirks: dict[str, Any] = {}
        self._tracker = self._node.create_publisher(Odometry, "targets", 100)
        self._node.create_timer(0.2, self._report_targets)
        self.watcher = rig.connect(["events", "tasks", "progress"], on_record=self._record)
        self._variables = [f"{key}={value}" for key, value in nav2_messages.environment().items()]

    def add(self, name: str, at: tuple[float, float], quirks: str = "", speed: float = 2.0) -> None:
        """Describe a robot, before a start."""
        self._robots[name] = {"at": at, "speed": speed, "quirks": quirks.split()}
        self._node.create_subscription(String, f"{name}/truth", partial(self._on_truth, name), 1)
        self._quirks[name] = self._node.create_publisher(String, f"{name}/quirks", LATCHED)

    def disturb(self, name: str, quirks: str) -> None:
        """Replace a robot's quirks."""
        self._quirks[name].publish(String(data=quirks))

    def start_capture(self, nav2_msgs: bool = True, **keys: Any) -> None:
        """Start everything for the capture study, with these keys in the fleet file."""
        robots = [{"name": n, "radius": 1.5, "speed": r["speed"]} for n, r in self._robots.items()]
        fleet = {"arena": [-500, -500, 500, 500], "robots": robots}
        fleet["targets"] = [{"radius": 0.05, "value": 1000}]
        (self.rig.folder / "fleet.json").write_text(json.dumps(fleet | keys))
        self._start(nav2_msgs, fleet_file="fleet.json")

    def start_site(self, nav2_msgs: bool = True, pallets: Any = (), **keys: Any) -> None:
        """The same for a floor of 20 m by 10, with nothing on its map."""
        self.write_site(pallets, **keys)
        self._start(nav2_msgs, model="site", site_file="site.json")

    def write_site(self, pallets: Any = (), **keys: Any) -> Path:
        """Write that site's file, and give the robots its map."""
        folder, robots = self.rig.folder, []
        floor = write_floor(folder)
        for name, robot in self._robots.items():
            robot |= {"map": str(folder / floor), "pallets": pallets}
            work = "do_task" if "works" in robot["quirks"] else ""
            described = {"name": name, "at": robot["at"], "speed": robot["speed"]}
            robots.append(described | {"radius": 0.3, "work_action": work, "can": [name]})
        (folder / "site.json").write_text(json.dumps({"map": floor, "robots": robots} | keys))
        return folder / "site.json"

    def start_bridge(self) -> None:
        """Start it, or start it again."""
        self.rig.start("fleet_bridge", prefix=self._prefix, **self._parameters)

    def told(self, text: str, timeout: float = 30.0) -> str:
        """The first event with this text in it, once there is one."""
        return eventually(lambda: next((e for e in self.events if text in e), None), timeout)

    def standing(self, robots: Iterable[str] = ()) -> bool:
        """Whether none of them, or of all, has a goal."""
        return not any(self.truth[name]["driving"] for name in robots or self._robots)

    def start_robots(self) -> tuple[str, ...]:
        """Start them alone. Returns the prefix under which a command has their messages."""
        rig, script = self.rig, Path(__file__).with_name("nav2_robot.py")
        command = [sys.executable, script, rig.namespace, json.dumps(self._robots)]
        with (rig.folder / "robots.log").open("w") as log:
            rig.children.running["robots"] = subprocess.Popen(
                ["env", *self._variables, *command], stderr=log, cwd=rig.folder
            )
        return "env", *self._variables

    def _start(self, nav2_msgs: bool, **parameters: Any) -> None:
        prefix = self.start_robots()
        self._prefix, self._parameters = prefix if nav2_msgs else (), parameters
        self.rig.start("allocator", "supervisor", review=0, **parameters)
        eventually(lambda: len(self.truth) == len(self._robots), 120)
        self.start_bridge()

    def _on_truth(self, name: str, message: Any) -> None:
        self.truth[name] = json.loads(message.data)

    def _record(self, topic: str, record: Any) -> None:
        if topic == "events":
            self.events.append(record.message)

    def _report_targets(self) -> None:
        for name, (x, y) in list(self.targets.items()):
            message = Odometry(child_frame_id=name)
            message.header.frame_id = "map"
            message.pose.pose.position.x, message.pose.pose.position.y = float(x), float(y)
            self._tracker.publish(message)
