"""The terms that are tried on some evidence, and how likely each is before that is looked at."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irmrta_ros.domain.model import hazards_among
from irmrta_ros.habits.evidence import NONE
from irmrta_ros.habits.pool import Pool
from irmrta_ros.habits.terms import Form, Term

# The standard deviations that a weight may be drawn with, in log-score. The first is "no habit".
SIZES = np.array([0.005, 0.15, 0.5, 2.0, 10.0])
_ANY, _MILD, _STRONG = (0.2, 0.35, 0.3, 0.15), (0.1, 0.4, 0.49, 0.01), (0.05, 0.15, 0.4, 0.4)
# The chance that a term of each form matters, and then the chance of each size.
CHANCES: dict[Form, tuple[float, tuple[float, ...]]] = {
    Form.REWARD: (0.1, _MILD),
    Form.SAFETY: (0.1, _MILD),
    Form.WORTH: (0.1, _MILD),
    Form.SURVIVAL: (0.1, _MILD),
    Form.RISKY: (0.03, _STRONG),
    Form.FEATURE: (0.3, _ANY),
    Form.ABOVE: (0.01, _ANY),
    Form.BEYOND: (0.03, _STRONG),
    Form.BELOW: (0.01, _STRONG),
    Form.LOWEST: (0.02, _ANY),
    Form.FEATURE_FOR_KIND: (0.01, _ANY),
    Form.ROBOT: (0.05, _ANY),
    Form.KIND: (0.1, _ANY),
    Form.ROBOT_FOR_KIND: (0.01, _STRONG),
}
SURVIVAL_STEPS = 0.95, 0.9, 0.85, 0.8, 0.75, 0.7
MOST_OF_A_FORM = 100  # beyond that, those most often on the wrong side of a comparison are tried
OUTLIERS = 0.01  # the share of chosen pairs that may lie past a limit
SAMPLE = 2000  # pairs from which a feature's quartiles are taken


class Candidate(NamedTuple):
    """`key` stays the same while the knot moves. `unit` is a typical size of the term."""

    key: str
    term: Term
    unit: float = 1.0
    sign: int = 0  # that its weight must have, so that it is never reckless; 0 for either


def candidates(pool: Pool, alpha: float) -> list[Candidate]:
    """Every habit that the evidence could speak for."""
    found = [Candidate(form, Term(form)) for form in (Form.REWARD, Form.SAFETY)]
    for form in (Form.WORTH, Form.SURVIVAL):
        mean, unit = _mean_and_spread(Term(form).values(pool.pairs))
        if unit:
            found.append(Candidate(form, Term(form, knot=mean), unit, sign=1))
    found += _of_survival(pool)
    robots, kinds, couples = _named(pool, alpha)
    found += [Candidate(f"robot:{name}", Term(Form.ROBOT, robot=name)) for name in robots]
    found += [Candidate(f"kind:{name}", Term(Form.KIND, kind=name)) for name in kinds]
    for robot, kind in couples:
        term = Term(Form.ROBOT_FOR_KIND, robot=robot, kind=kind)
        found.append(Candidate(f"robot:{robot}/kind:{kind}", term))
    features = pool.pairs.features
    signs = {"battery": 1} | dict.fromkeys(hazards_among(features), -1)
    for name in features:
        for item in _of_feature(pool, name, kinds[: MOST_OF_A_FORM // len(features)]):
            rising = -1 if item.term.form in (Form.BELOW, Form.LOWEST) else 1
            found.append(item._replace(sign=rising * signs.get(name, 0)))
    return found


def _mean_and_spread(values: np.ndarray) -> tuple[float, float]:
    """The spread is 0 if the values are all but equal. Huge ones do not overflow."""
    size = float(np.abs(values).max(initial=0.0))
    if not size or np.ptp(values / size) < 1e-12:
        return 0.0, 0.0
    return size * float(np.mean(values / size)), size * float(np.std(values / size))


def _of_survival(pool: Pool) -> Iterator[Candidate]:
    """Limits at round numbers, and at the riskiest chosen pair if those are too coarse.

    They are if, say, a pair at 86% was taken out, and none under 88% was ever chosen.
    """
    for step in SURVIVAL_STEPS:
        yield Candidate(f"risky:{step}", Term(Form.RISKY, knot=step), sign=-1)
    survival = pool.pairs.survival
    riskiest = float(survival[pool.chosen].min(initial=1.0))
    step = max((step for step in SURVIVAL_STEPS if step <= riskiest), default=0.0)
    if (pool.dropped[:-1] & (step <= survival) & (survival < riskiest)).any():
        yield Candidate("risky:limit", Term(Form.RISKY, knot=riskiest), sign=-1)


def _of_feature(pool: Pool, name: str, kinds: list[str]) -> Iterator[Candidate]:
    values = pool.pairs.features[name]
    values, chosen = (some[~np.isnan(some)] for some in (values, np.sort(values[pool.chosen])))
    mean, unit = _mean_and_spread(values)
    if not unit:
        return
    yield Candidate(f"feature:{name}", Term(Form.FEATURE, name, knot=mean), unit)
    yield Candidate(f"lowest:{name}", Term(Form.LOWEST, name))
    for kind in kinds:
        term = Term(Form.FEATURE_FOR_KIND, name, kind=kind, knot=mean)
        yield Candidate(f"feature:{name}/kind:{kind}", term, unit)
    sample = np.sort(values[:SAMPLE])
    for quarter in (1, 2, 3):
        term = Term(Form.ABOVE, name, knot=sample.item(sample.size * quarter // 4))
        yield Candidate(f"above{quarter}:{name}", term, unit)
    spared = int(OUTLIERS * chosen.size)
    for form, place in ((Form.BEYOND, -1 - spared), (Form.BELOW, spared)) if chosen.size else ():
        term = Term(form, name, knot=chosen.item(place))
        robots = pool.pairs.robots[term.values(pool.pairs)]
        if robots.size and np.ptp(robots):  # else it is one robot's term, in obscurer words
            yield Candidate(f"{form}:{name}", term)


def _named(pool: Pool, alpha: float) -> tuple[list[str], list[str], list[tuple[str, str]]]:
    """The robots, the kinds, and the robots with kinds."""
    pairs = pool.pairs
    robots, kinds = list(pairs.robot_names), [kind for kind in pairs.kind_names if kind]
    if len(pairs.kind_names) < 2:
        kinds = []
    if len(robots) * max(1, len(kinds)) <= MOST_OF_A_FORM:
        return robots, kinds, [(robot, kind) for robot in robots for kind in kinds]
    upset = pool.margins(pool.plain_scores(alpha)) < 0
    rows = np.concatenate((pool.winners[upset].ravel(), pool.losers[upset].ravel()))
    rows = rows[rows != NONE]
    their_robots = np.array(pairs.robot_names, object)[pairs.robots[rows]].tolist()
    their_kinds = np.array(pairs.kind_names, object)[pairs.kinds[rows]].tolist()
    couples = zip(their_robots, their_kinds, strict=True)

    def commonest(names: Iterator) -> list:
        return [name for name, _ in Counter(names).most_common(MOST_OF_A_FORM)]

    return (
        commonest(iter(their_robots)),
        commonest(kind for kind in their_kinds if kind and kinds),
        commonest(couple for couple in couples if couple[1] and kinds),
    )
