"""`irmrta rviz`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from irmrta_ros.cli.common import SUCCESS, add_live_verb, connect, print_json, writing


def register(verbs: Any) -> None:
    add_live_verb(verbs, "rviz", rviz).add_argument("file", type=Path, help="to write")


def rviz(options: Namespace) -> int:
    """Write an RViz configuration that fits the running system's frame and arena."""
    with connect(options, ("world", "rules")) as client:
        from irmrta_ros.nodes.rviz.config import fitted

        world = client.heard("world")
        client.heard("rules")  # the allocator says nothing before it has made all its publishers
        on_site = bool(client.node.count_publishers("site_map"))
        command = f"rviz2 -d {options.file} --ros-args -r __ns:={client.node.get_namespace()}"
    with writing(options.file):
        options.file.write_text(fitted(world.frame, world.arena.tolist(), on_site))
    if options.json:
        print_json({"command": command})
    else:
        print(f"Now run: {command}")
    return SUCCESS
