"""Algorithm 3, BB-IR-MRTA: a depth-first search over the orders of a suggestion."""

import math
import time
from numbers import Real

from irmrta_ros.core import Inference, Status, allocate
from irmrta_ros.core.errors import InputError, OutOfTimeError
from irmrta_ros.core.inverse import screen
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.wording import describe_change
from irmrta_ros.paper.ordered import Instance, Solution, branch_and_bound, checked_request, narrow


def solve_unordered(
    instance: Instance, suggestion: Pairs, depth: int = 8, deadline: float = math.inf
) -> Solution | None:
    """Solve Problem 1, as the paper states it, to within `instance.gap(depth)`.

    That problem does not ask greedy to stop after the suggestion, so it may well pick more.
    """
    suggestion = checked_request(instance, suggestion, depth=depth)
    if not suggestion:
        return branch_and_bound(instance, (), instance.bounds.alpha, depth)
    if not isinstance(deadline, Real):
        raise InputError(f"deadline must be a number of seconds, not {deadline!r}")
    tolerance, stop_at = instance.gap(depth), time.monotonic() + deadline
    best, upper_bound = None, math.inf
    stack: list[tuple[Pairs, tuple[float, float]]] = [((), instance.bounds.alpha)]
    while stack:
        sequence, alphas = stack.pop()
        children = []
        for pick in (pair for pair in suggestion if pair not in sequence):
            if time.monotonic() > stop_at:
                raise OutOfTimeError
            # A child inherits its parent's inequalities, so only the new pick's are added.
            longer, narrower = (*sequence, pick), narrow(instance.problem, sequence, pick, alphas)
            if narrower and (solution := branch_and_bound(instance, longer, narrower, depth)):
                children.append((solution, longer, narrower))
        # Worst first, so that the best is on top of the stack.
        for solution, longer, narrower in sorted(children, key=lambda child: -child[0].objective):
            if len(longer) == len(suggestion) and solution.objective < upper_bound:
                best, upper_bound = solution, solution.objective
            elif solution.objective < upper_bound + tolerance:
                stack.append((longer, narrower))
    return best


def infer_as_paper(
    instance: Instance, suggestion: Pairs, depth: int = 8, deadline: float = math.inf
) -> Inference:
    """`solve_unordered` with the result of `infer`: it succeeds only if the answer replays."""
    pairs = checked_request(instance, suggestion, depth=depth)
    problem, current = instance.problem, instance.current
    chosen = tuple(pair for pair in pairs if pair not in problem.pinned)
    if refusal := screen(problem, chosen, current):
        return refusal
    try:
        solution = solve_unordered(instance, chosen, depth, deadline)
    except OutOfTimeError:
        return Inference(Status.TIMEOUT, "The paper's method ran out of time.", current)
    if not solution:
        return Inference(Status.UNMATCHABLE, "The paper's method finds no parameters.", current)
    distance, parameters = solution
    pairs, change = allocate(problem, parameters).pairs, describe_change(current, parameters)
    if set(pairs) != {*problem.pinned, *chosen}:
        gives = problem.brief_label(pairs)
        message = f"The paper's method answers with {change}, under which greedy sends {gives}."
        return Inference(Status.NOT_REPLAYED, message, current, pairs=pairs)
    return Inference(
        Status.ACCEPTED if distance else Status.UNCHANGED,
        f"Learned by the paper's method: {change}.",
        parameters,
        distance,
        lower_bound=max(0.0, distance - instance.gap(depth)),
        proven=not distance,
        pairs=pairs,
    )
