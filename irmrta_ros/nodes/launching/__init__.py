"""What the launch files share."""

from irmrta_ros.nodes.launching.launcher import CONFIG, Launcher, argument, describe

__all__ = ["CONFIG", "Launcher", "argument", "describe"]
