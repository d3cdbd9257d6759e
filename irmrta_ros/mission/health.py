"""What each node says of itself on /diagnostics."""

from dataclasses import dataclass, field
from enum import IntEnum

from irmrta_ros.capture.world import RobotState
from irmrta_ros.mission.records import Plan
from irmrta_ros.mission.tracking import Tracker

NAMED = 5  # robots in one message


class Level(IntEnum):
    """As in diagnostic_msgs."""

    OK = 0
    WARN = 1
    ERROR = 2


@dataclass(frozen=True)
class Health:
    """A verdict, and the figures behind it."""

    level: Level
    message: str
    values: dict[str, object] = field(default_factory=dict)


def verdict(warnings: list[str], **values: object) -> Health:
    """A warning if there are any; otherwise OK."""
    return Health(Level.WARN if warnings else Level.OK, "; ".join(warnings) or "running", values)


def plan_warnings(plan: Plan) -> list[str]:
    """What keeps the allocator from working as usual."""
    warnings = {
        "waiting for risk parameters from the supervisor": not plan.parameters.revision,
        "there is no fresh world, so nothing is dispatched": plan.world_stale,
        "dispatch is held": plan.held,
        "the optimal allocation was not proven in time": not plan.proven,
    }
    return [text for text, applies in warnings.items() if applies]


def allocator_health(plan: Plan, warn_below: float) -> Health:
    """Whether the allocator can dispatch, and how risky its allocation is."""
    warnings, intact = plan_warnings(plan), plan.assessment.true_intact
    if intact < warn_below:
        warnings.append(f"the true chance of no damage is {intact:.0%}, below {warn_below:.0%}")
    return verdict(
        warnings,
        round=plan.round,
        revision=plan.parameters.revision,
        under_way=len(plan.under_way),
        true_intact=intact,
        perceived_intact=plan.assessment.perceived_intact,
    )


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
