"""The highest total reward that fits the risk budget. docs/method.md has the method."""

from irmrta_ros.core.optimal.anytime import Best, optimal

__all__ = ["Best", "optimal"]
