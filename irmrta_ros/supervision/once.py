"""Whether a suggestion may be carried out just this once, with nothing learned."""

import math

from irmrta_ros.core import Bounds, Inference, Problem, RiskParameters, Status
from irmrta_ros.core.inverse import screen
from irmrta_ros.core.price import level_of
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.region import Load


def just_once(
    problem: Problem, suggestion: Pairs, current: RiskParameters, bounds: Bounds, redirect: bool
) -> Inference:
    """Force every pair. The floor holds, and so does the largest budget within the bounds.

    With `redirect`, a pair under way gives way to a suggested one that has its robot or target.
    """
    chosen = tuple(pair for pair in suggestion if pair not in problem.pinned)
    robots, targets = {robot for robot, _ in chosen}, {target for _, target in chosen}
    ended = tuple(pin for pin in problem.pinned if pin[0] in robots or pin[1] in targets)
    if redirect and ended:
        problem = problem.replace(pinned=[pin for pin in problem.pinned if pin not in ended])
    if problem.preference is not None:  # an operator may send a pair that it withholds
        problem = problem.replace(preference=None)
    if refusal := screen(problem, chosen, current):
        return refusal
    pairs = (*problem.pinned, *chosen)
    largest = level_of(bounds.beta[0], bounds.delta[0])
    if chosen and Load(problem, pairs).lowest(*bounds.alpha) > largest:
        message = (
            "This is too risky for any parameters within the bounds: all robots stay intact with "
            f"a true chance of {math.exp(-problem.hazard(pairs)):.2%}."
        )
        return Inference(Status.UNMATCHABLE, message, current, proven=True)
    message = f"Just this once: {problem.brief_label(chosen)}"
    message += f", in place of {problem.brief_label(ended)}." if ended else "."
    return Inference(Status.OVERRIDDEN, message, current, 0.0, 0.0, True, pairs, chosen)
