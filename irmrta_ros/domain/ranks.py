"""How the rules that avoid, prefer and put first reach a round: as its problem's preference."""

import numpy as np

from irmrta_ros.core import Problem, Strategy
from irmrta_ros.domain.rules import Effect

# What each effect adds to a pair's rank. "First" is ahead of all others even if it is avoided.
RANKS = {Effect.AVOID: -1, Effect.PREFER: 1, Effect.FIRST: 3}
LEAST_FIRST = RANKS[Effect.FIRST] + RANKS[Effect.AVOID]
RANK_WORTH = 50.0  # the factor on a reward for each rank, under the optimal strategy
NEARLY_ONE = np.nextafter(1.0, 0.0)


def ranked(problem: Problem, ranks: np.ndarray, alpha: float, strategy: str) -> Problem:
    """The problem with a preference that puts higher ranks first, whatever it preferred before."""
    if not (ranks.any() and problem.allowed.any()):
        return problem
    preference = np.zeros(problem.shape) if problem.preference is None else problem.preference
    preference = np.where((ranks > 0) & (preference == -np.inf), 0.0, preference)
    step = np.log(RANK_WORTH) + np.ptp(np.append(preference[np.isfinite(preference)], 0.0))
    if strategy == Strategy.GREEDY:
        if (problem.survival[problem.allowed] < 1).any():  # or no rank could pass a riskless pair
            problem = problem.replace(survival=np.minimum(problem.survival, NEARLY_ONE))
        allowed = problem.allowed
        step += np.ptp(np.log(problem.rewards[allowed])) + alpha * np.ptp(
            problem.log_hazard[allowed]
        )
    return problem.replace(preference=preference + step * ranks)
