"""From a posterior over many terms to the few habits that the evidence needs."""

from collections.abc import Mapping

import numpy as np

from irmrta_ros.habits.pool import SEVERAL
from irmrta_ros.habits.preference import Habit
from irmrta_ros.habits.ranking import Ranking
from irmrta_ros.habits.terms import CONDITIONS
from irmrta_ros.habits.wording import describe

SIGNIFICANT = 3.0  # standard deviations
SMALL, SMALL_IN_NOISE = 0.05, 5.0  # a weight under both of these is not worth a sentence
FEWEST_ROUNDS, MANY_ROUNDS = 3, 0.2  # a number, and a share of the corrections


def claims(ranking: Ranking, units: Mapping[str, str]) -> tuple[Habit, ...]:
    """The habits, with the best attested first.

    Terms that say much the same, such as distance and time, share a weight, so that neither looks
    needed. So the weakest term is fixed at 0, again and again, and the others take its share.
    """
    pool, scores, found = ranking.pool, ranking.scores, []
    # A margin within the noise is a tie, which explains nothing.
    holding = (pool.margins(scores) > ranking.noise) & ranking.binding
    holding &= (ranking.trusted & ~pool.approved)[pool.owners]
    for place, weight in _needed(ranking).items():
        candidate = ranking.candidates[place - 1]
        broken = holding & (pool.margins(scores - weight * ranking.columns[place]) < ranking.noise)
        rounds = tuple(pool.rounds[owner].number for owner in np.unique(pool.owners[broken]))
        if len(rounds) >= FEWEST_ROUNDS:
            weight /= candidate.unit
            text = describe(candidate.term, weight, units)
            found.append(Habit(str(candidate.key), text, rounds, candidate.term, weight))
    return tuple(sorted(found, key=lambda habit: -len(habit.rounds)))


def _needed(ranking: Ranking) -> dict[int, float]:
    mean, covariance = ranking.mean.copy(), ranking.covariance.copy()
    left, needed = list(range(1, len(mean))), []
    slopes, offsets, owners = ranking.doubtful
    many = max(FEWEST_ROUNDS, MANY_ROUNDS * ranking.pool.corrected.sum())
    small = min(SMALL, SMALL_IN_NOISE * ranking.noise)

    def unexplained(weights: np.ndarray) -> int:
        return np.unique(owners[slopes @ weights + offsets < ranking.noise]).size

    while left:
        strengths = np.abs(mean[left]) / np.sqrt(np.maximum(covariance.diagonal()[left], 1e-30))
        if strengths.min() >= SIGNIFICANT:
            break
        weakest = left.pop(int(strengths.argmin()))
        shares = covariance[weakest] / max(covariance[weakest, weakest], 1e-30)
        without = mean - shares * mean[weakest]
        # "Never" sets no upper limit on a weight, so its spread can be wide though it is sure.
        if abs(mean[weakest]) > small and unexplained(without) - unexplained(mean) >= many:
            needed.append(weakest)
        else:
            mean = without
            covariance -= np.outer(shares, covariance[weakest])
    return {place: mean.item(place) for place in (*left, *needed) if abs(mean[place]) > small}


def withholds(ranking: Ranking, habit: Habit) -> bool:
    """Whether a habit is a "never": several corrections took its pairs out, and none was meant."""
    if habit.weight > 0 or habit.term.form not in CONDITIONS:
        return False
    pool = ranking.pool
    met = habit.term.values(pool.pairs) > 0
    removals = np.unique(pool.proposers[met[pool.proposed] & pool.dropped[pool.proposed]])
    return removals.size >= SEVERAL and not met[pool.chosen[ranking.trusted[pool.choosers]]].any()
