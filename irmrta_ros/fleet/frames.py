"""A TF tree, as far as a robot's place needs it. tf2's own buffer is not in the ROS 2 wheels."""

import math
from typing import NamedTuple

import numpy as np

from irmrta_ros.core.risk import Floats

MOST_FRAMES = 5000


class Link(NamedTuple):
    """A frame's pose in its parent. `stamp` is on its sender's clock, and `heard_at` on ours."""

    parent: str
    translation: tuple[float, float, float]
    rotation: tuple[float, float, float, float]  # x, y, z, w
    stamp: float
    heard_at: float  # inf for a static one, which so never grows old

    def matrix(self) -> Floats:
        """The transform, in homogeneous coordinates."""
        norm = math.hypot(*self.rotation) or math.nan
        x, y, z, w = (part / norm for part in self.rotation)
        along_x, along_y, along_z = self.translation
        return np.array(
            [
                [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), along_x],
                [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), along_y],
                [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), along_z],
                [0.0, 0.0, 0.0, 1.0],
            ]
        )


class Frames:
    """The latest transform to each frame from its parent. Several robots may share one."""

    def __init__(self) -> None:
        self._links: dict[str, Link] = {}

    def take(self, child: str, link: Link) -> None:
        """Take in a transform. One that repeats the stamp and the pose of the last is no news."""
        child, link = child.lstrip("/"), link._replace(parent=link.parent.lstrip("/"))
        last = self._links.get(child)
        repeated = last and link.stamp and link[:4] == last[:4]
        if not repeated and (last or len(self._links) < MOST_FRAMES):
            self._links[child] = link

    def look_up(self, frame: str, child: str) -> tuple[tuple[float, float, float], float] | None:
        """The x, y and yaw of `child` in `frame`, and when the oldest link between them was heard.

        As in tf2, the way leads up from both to their common parent, in three dimensions.
        """
        from_frame, from_child = (self._ancestors(name.lstrip("/")) for name in (frame, child))
        common = next((name for name in from_child if name in from_frame), None)
        if common is None:
            return None
        up, down = (
            [self._links[name] for name in names[: names.index(common)]]
            for names in (from_frame, from_child)
        )
        pose = _composed(down)
        if up:
            base = _composed(up)
            pose[:3, 3] -= base[:3, 3]
            pose[:3] = base[:3, :3].T @ pose[:3]
        heard_at = min((link.heard_at for link in (*up, *down)), default=math.inf)
        return (pose.item(0, 3), pose.item(1, 3), math.atan2(pose[1, 0], pose[0, 0])), heard_at

    def _ancestors(self, name: str) -> list[str]:
        """A frame, its parent, and so on, until there is none or they loop."""
        names = [name]
        while (link := self._links.get(names[-1])) and link.parent not in names:
            names.append(link.parent)
        return names


def _composed(links: list[Link]) -> Floats:
    """The pose of the first link's frame in the last one's parent."""
    pose = np.eye(4)
    for link in links:
        pose = link.matrix() @ pose
    return pose
