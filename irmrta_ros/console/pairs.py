"""How the map and the tables show a pair."""

from irmrta_ros.console.situation import Situation
from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment, Phase
from irmrta_ros.domain.round import Round
from irmrta_ros.editing.draft import Draft


def pair_kinds(situation: Situation, draft: Draft | None) -> dict[Assignment, str]:
    """Each pair worth showing: dispatched, proposed, added, removed, or under way but ending."""
    plan = situation.plan
    proposed = plan.assignments if plan.state == Phase.PROPOSED else ()
    kinds = dict.fromkeys(proposed, "proposed") | dict.fromkeys(plan.under_way, "dispatched")
    if draft:
        before, after = set(draft.base), set(draft.assignments)
        for pair in kinds.keys() & before - after:
            kinds[pair] = "ending" if kinds[pair] == "dispatched" else "removed"
        kinds |= {pair: "added" for pair in draft.assignments if pair not in before}
    return kinds


def pair_figures(frozen: Round | None, pair: Assignment) -> str:
    """What one pair would risk and earn."""
    try:
        (cell,) = frozen.indexed((pair,)) if frozen else (None,)
    except InputError:
        cell = None
    if not (frozen and cell):
        return "not in this round"
    problem = frozen.problem
    if not problem.allowed[cell]:
        return frozen.why_forbidden(cell) or "it cannot take this one"
    return f"{problem.survival[cell]:.1%} no damage · reward {problem.rewards[cell]:.0f}"
