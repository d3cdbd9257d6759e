"""How the map and the tables show a pair."""

from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.round import Round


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
