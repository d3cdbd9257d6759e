"""How rounds are made: what users set, and the fixed times that docs/dispatch.md lists."""

from dataclasses import dataclass

from irmrta_ros.core import Strategy
from irmrta_ros.domain import Model

# Seconds, on a steady clock.
ESTIMATE_PERIOD = 0.5  # between two estimates of the world
GIVE_UP_AFTER = 2.0  # for which a pair under way must look hopeless before it ends
REFRESH_AFTER = 5.0  # before a proposal that is still true makes way for a fuller one
RESPECT_FOR = 30.0  # for which what an operator left waiting opens no round by itself
GONE_AFTER = 300.0  # of absence, before a target's call backs lapse

PAIRS_PER_SECOND = 400_000  # a large world is estimated less often
MOST_RESTARTS = 2  # of a running countdown by the world; more could keep a busy fleet idle
MOST_DRIFT = 0.05  # by which the true chance may fall below the one that was shown


@dataclass(frozen=True)
class DispatchPolicy:
    """The allocator's ROS parameters describe the fields."""

    model: Model
    review: float = 0.0  # inf waits for an approval
    world_timeout: float = 2.0
    strategy: str = Strategy.GREEDY
    deadline: float = 1.0
    min_intact: float = 0.0
    warn_below: float = 0.5
    stuck_after: float = 60.0
    estimate_period: float = ESTIMATE_PERIOD
