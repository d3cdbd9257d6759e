"""What the launch files share."""

from irmrta_ros.nodes.launching.launcher import Launcher, argument, describe

__all__ = ["Launcher", "argument", "describe"]
