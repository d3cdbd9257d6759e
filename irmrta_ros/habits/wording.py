"""Habits in plain words."""

import math
from collections.abc import Mapping

from irmrta_ros.habits.terms import Form, Term

# For features that our own models have: what less of it is called, and what more is.
PHRASES = {
    "distance": ("nearer robots", "farther robots"),
    "time": ("quicker trips", "slower trips"),
    "size": ("smaller robots", "larger robots"),
    "battery": ("emptier batteries", "fuller batteries"),
    "time_left": ("urgent tasks", "tasks that can wait"),
}
DECISIVE = math.log(10)


def describe(term: Term, weight: float, units: Mapping[str, str]) -> str:
    """What a supervisor with this weight does, starting with a verb."""
    verb = "prefers" if weight > 0 else "avoids"

    def amount(value: float) -> str:
        return f"{float(f'{value:.2g}'):g} {units.get(term.feature, '')}".strip()

    knot = f"{float(f'{term.knot:.3g}'):g} {units.get(term.feature, '')}".strip()
    match term.form:
        case Form.WORTH | Form.SURVIVAL:
            what = (
                "the size of the reward" if term.form == Form.WORTH else "the chance of no damage"
            )
            return f"cares more about {what} in choosing pairs"
        case Form.REWARD | Form.SAFETY:
            return f"cares {'more' if weight > 0 else 'less'} about {term.form} in choosing pairs"
        case Form.FEATURE | Form.FEATURE_FOR_KIND | Form.ABOVE:
            less, more = PHRASES.get(
                term.feature, (f"pairs with less {term.feature}", f"pairs with more {term.feature}")
            )
            where = f" for {term.kind} targets" if term.kind else ""
            step = f"each extra {amount(math.log(2) / abs(weight))}"
            if term.form == Form.ABOVE and term.knot:
                step += f" beyond {knot}"
            if weight > 0:
                return f"prefers {more}{where}: {step} is like doubling the reward"
            return f"prefers {less}{where}: {step} is like halving the reward"
        case Form.RISKY:
            risk = float(f"{100 * (1 - term.knot):.2g}")  # so that 99.6% is not told as 100%
            what = f"pairs with under {100 - risk:g}% chance of no damage"
        case Form.BEYOND | Form.BELOW:
            what = f"{term.feature} {'over' if term.form == Form.BEYOND else 'under'} {knot}"
        case Form.LOWEST:
            what = f"the robot with the least {term.feature} for each target"
        case Form.KIND:
            verb, what = "prefers" if weight > 0 else "puts off", f"{term.kind} targets"
        case _:
            what = term.robot + (f" for {term.kind} targets" if term.kind else "")
    if abs(weight) > DECISIVE:
        return f"{verb} {what}"
    return f"{verb} {what}, as if the reward were {math.exp(weight):.2g} times as large"
