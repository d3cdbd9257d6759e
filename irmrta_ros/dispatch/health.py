"""What the allocator says of itself."""

from irmrta_ros.domain.health import Health, verdict
from irmrta_ros.domain.records import AllocatorState


def plan_warnings(plan: AllocatorState) -> list[str]:
    """What keeps the allocator from working as usual."""
    warnings = {
        "waiting for risk parameters from the supervisor": not plan.parameters.revision,
        "there is no fresh world, so nothing is dispatched": plan.world_stale,
        "dispatch is held": plan.held,
        "the optimal allocation was not proven in time": not plan.proven,
    }
    return [text for text, applies in warnings.items() if applies]


def allocator_health(plan: AllocatorState, warn_below: float) -> Health:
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
