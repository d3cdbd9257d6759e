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
        case Form.REWARD | Form.SAFETY:
            return f"cares {'more' if weight > 0 else 'less'} about {term.form} in choosing pairs"
        case Form.FEATURE | Form.FEATURE_FOR_KIND | Form.ABOVE:
            phrases = PHRASES.get(term.feature, (f"less {term.feature}", f"more {term.feature}"))
            where = f" for {term.kind} targets" if term.kind else ""
            where += f" above {knot}" if term.form == Form.ABOVE else ""
            step = amount(math.log(2) / abs(weight)) + ("" if term.feature in units else " more")
            worth = "twice" if weight > 0 else "half"
            return f"prefers {phrases[int(weight > 0)]}{where}: {step} counts as {worth} the reward"
        case Form.RISKY:
            what = f"pairs with under {term.knot:.0%} chance of no damage"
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
    return f"{verb} {what}: that counts as {math.exp(weight):.2g} times the reward"
