"""Why parameters alone cannot give a suggestion, as data and in a sentence."""

import math

import numpy as np

from irmrta_ros.core.demand import Demand, GreedyDemand, OptimalDemand
from irmrta_ros.core.problem import Pairs, Problem
from irmrta_ros.core.region import Load
from irmrta_ros.core.result import Blocker, Explanation, Obstacle
from irmrta_ros.core.search import Search

SPOKEN_BLOCKERS = 3


def explain(demand: Demand, search: Search) -> Explanation:
    """The obstacle to a demand that `solve` found unmatchable."""
    if isinstance(demand, OptimalDemand) and demand.rivals:
        return _outearned(demand, next(reversed(demand.rivals.values())).pairs)
    if isinstance(demand, GreedyDemand) and (blockers := _blockers_of_every_alpha(demand, search)):
        return _blocked(demand.problem, blockers)
    return _out_of_bounds(demand, search)


def _blockers_of_every_alpha(demand: GreedyDemand, search: Search) -> tuple[Blocker, ...]:
    """As few as rule out the whole range; none if they leave a gap."""
    problem, order, (low, high) = demand.problem, demand.order, search.bounds.alpha
    stretches = order.stretches((low, high), search.check_time)
    every = order.all_blockers((low, high), stretches, search.check_time)
    reach = np.minimum(every.ends, high)
    scores = problem.log_scores(search.current.alpha)
    own, beaten = scores.take(every.pairs), scores.take(problem.flat(order.chosen))[every.holders]
    found: list[Blocker] = []
    while not found or low < high:
        (active,) = every.within(low, low).nonzero()
        if not active.size:
            return ()
        # Of those that reach furthest: the strongest against the weakest, which is likely the edit.
        best = active[np.lexsort((own[active], -beaten.min(axis=0)[active], reach[active]))[-1]]
        outranks = [order.chosen[at] for at in dict.fromkeys(every.holders[:, best].tolist())]
        pair = divmod(every.pairs.item(best), problem.shape[1])
        start, low = max(every.starts.item(best), search.bounds.alpha[0]), reach.item(best)
        found.append(Blocker(pair, tuple(outranks), start, low))
    return tuple(found)


def _blocked(problem: Problem, blockers: tuple[Blocker, ...]) -> Explanation:
    def outranking(blocker: Blocker) -> str:
        beaten = " and ".join(map(problem.label, blocker.outranks))
        return f"{problem.label(blocker.pair)} outranks {beaten}"

    if len(blockers) == 1:
        message = f"{outranking(blockers[0])} in reward per risk at every allowed alpha."
        return Explanation(Obstacle.OUTRANKED, message, blockers)
    clauses = [
        f"from {blocker.alpha_from:.3g} to {blocker.alpha_to:.3g}, {outranking(blocker)}"
        for blocker in blockers[:SPOKEN_BLOCKERS]
    ]
    rest = "; and so on" if len(blockers) > SPOKEN_BLOCKERS else ""
    message = f"No one alpha suits all of these pairs: {'; '.join(clauses)}{rest}."
    return Explanation(Obstacle.ALPHA_CLASH, message, blockers)


def _outearned(demand: Demand, rival: Pairs) -> Explanation:
    problem = demand.problem
    theirs, ours = (problem.rewards.take(problem.flat(p)).sum() for p in (rival, demand.pairs))
    style = ".6g" if f"{theirs:.6g}" != f"{ours:.6g}" else ".15g"
    message = (
        f"Whenever this fits the risk budget, a better allocation does too, such as "
        f"{problem.brief_label(rival)} (reward {theirs:{style}} against {ours:{style}})."
    )
    if math.isclose(theirs, ours, rel_tol=1e-14):
        message = (
            f"This ties with {problem.brief_label(rival)}, which earns the same ({ours:.6g}). "
            "The allocator breaks ties by safety, and then in a fixed order."
        )
    return Explanation(Obstacle.OUTEARNED, message, rival=rival)


def _out_of_bounds(demand: Demand, search: Search) -> Explanation:
    """The bound of delta that is missed by least, with beta at its own bound."""
    problem, bounds, misses = demand.problem, search.bounds, []
    for low, high, next_pick in demand.stretches(search):
        least = max((load.lowest(low, high) for load in demand.must_fit), default=-math.inf)
        if least > search.price.highest:
            intact = problem.survival.take(problem.flat(demand.pairs)).prod()
            delta = math.exp(-bounds.beta[0] * math.exp(least))
            message = (
                f"This is too risky: all robots stay intact with a true chance of {intact:.2%}, "
                f"and delta would have to fall to {delta:.4g}, past its bound {bounds.delta[0]:g}."
            )
            excess = bounds.delta[0] - delta
            misses.append(Explanation(Obstacle.TOO_RISKY, message, delta_excess=excess))
        elif next_pick and demand.needs_ceiling(next_pick):
            more = Load(problem, (*demand.pairs, next_pick))
            most = max(more.level(low)[0], more.level(high)[0])
            delta = math.exp(-bounds.beta[1] * math.exp(most))
            message = f"No allowed risk budget leaves {problem.label(next_pick)} out: " + (
                f"delta would have to rise above {delta:.6g}, past its bound {bounds.delta[1]:g}."
                if delta > bounds.delta[1]
                else "it adds no risk, or next to none."
            )
            excess = max(0.0, delta - bounds.delta[1])
            misses.append(Explanation(Obstacle.TOO_CAUTIOUS, message, (), (next_pick,), excess))
    tie = Explanation(Obstacle.ALPHA_CLASH, "Only an exact tie of scores could give this order.")
    return min(misses, key=lambda miss: miss.delta_excess, default=tie)
