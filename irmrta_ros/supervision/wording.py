"""What a suggestion does to risk, now and later, in plain words."""

import math

from irmrta_ros.core import RiskParameters

LEARNS_SLOWLY = "Later rounds learn a little from this, and more if you repeat it."
NOTICEABLE = 0.005  # of a chance


def attitude(before: float, after: float) -> str:
    """A change in the true chance of no damage, in words that follow "this"."""
    if math.isclose(before, after, abs_tol=5e-4):
        return "is as safe"
    return "is more cautious" if after > before else "accepts more risk"


def odds(before: float, after: float) -> str:
    """How the true chance of no damage changes, as a sentence with both figures."""
    return (
        f"This {attitude(before, after)}: the true chance that all robots stay intact is "
        f"{before:.1%} before, {after:.1%} after."
    )


def later_rounds(before: RiskParameters, after: RiskParameters, min_intact: float) -> str:
    """What a change of parameters means beyond its round."""
    if before == after:
        return "Later rounds are not affected."
    old, new = (max(min_intact, values.least_survival) for values in (before, after))
    if abs(new - old) < NOTICEABLE:
        return "Later rounds keep the change, at about the same level of risk."
    return (
        "Later rounds keep the change. With no other robot out, a trip then needs a chance of no "
        f"damage of {new:.0%}, not {old:.0%}."
    )
