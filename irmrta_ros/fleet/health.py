"""What the fleet bridge says of itself."""

from irmrta_ros.domain.health import Health, verdict
from irmrta_ros.domain.world import RobotState
from irmrta_ros.fleet.tracking import Tracker

NAMED = 5  # robots in one message


def bridge_health(tracker: Tracker, deaf: list[str], now: float) -> Health:
    """Which robots cannot be located, or (`deaf`) have nothing that listens for their goals."""
    complaints = [track.complaint for track in tracker.robots.values() if track.complaint]
    silent = [robot for robot in tracker.robots if tracker.state(robot, now) == RobotState.SILENT]
    warnings = complaints[:NAMED]
    for trouble, robots in (("no pose from", silent), ("nothing listens for the goals of", deaf)):
        if robots:
            warnings.append(
                f"{trouble} {', '.join(robots[:NAMED])}{', ...' * (len(robots) > NAMED)}"
            )
    return verdict(warnings, robots=len(tracker.robots), silent=len(silent))
