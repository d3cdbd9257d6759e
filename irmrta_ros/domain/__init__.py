"""Plain records of robots, targets, rounds and replies; and what a user's own model needs."""

from irmrta_ros.domain.model import Estimate, Model
from irmrta_ros.domain.world import RobotState, World

__all__ = ["Estimate", "Model", "RobotState", "World"]
