"""One round's input: what each robot would earn and risk on each target."""

import math
import operator
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irmrta_ros.core.errors import InputError, unknown
from irmrta_ros.core.matrices import Labels, labels_of, matrix_of
from irmrta_ros.core.risk import Floats

Pair = tuple[int, int]
Pairs = tuple[Pair, ...]
Indices = NDArray[np.intp]

# Above the log-score of any pair with some risk, at any valid alpha.
RISK_FREE_SCORE = 1e4
SPOKEN_PAIRS = 8
LEAST_SURVIVAL = float(np.finfo(float).tiny)  # stands in for 0 where a logarithm is needed
FLOOR_SLACK = 1e-12  # so that rounding does not put 0.9 x 0.9 below a floor of 0.81
MISSING = {"rewards": -np.inf, "survival": 0.0}  # what forbids a pair
ARGUMENTS = (
    *("rewards", "survival", "robots", "targets", "pinned"),
    *("min_intact", "features", "kinds", "preference", "idle_survival"),
)


class Problem:
    """Rewards and survival probabilities, robots x targets. The matrices are copied and frozen.

    A pair with a reward of at most 0, or survival 0, is never chosen. Nor is one that is masked,
    that a sparse matrix lacks, or that a data frame has as NaN. Frames are matched by their labels,
    which become the names.

    Greedy ranks pairs by the logarithm of reward per risk, which is a line in alpha:
    `log_reward - alpha * log_hazard`, with hazard = -log(survival). Forbidden pairs get a line at
    -inf, and risk-free ones a flat line above all others.

    Args:
        pinned: (robot index, target index) pairs that are kept whatever the parameters. They use
            up risk budget.
        min_intact: The floor: no pair is added that takes the true chance that all robots stay
            intact below this. 0 is no floor.
        features: Named matrices that describe the pairs, in any units. `allocate` ignores them.
        kinds: One word for each target. `allocate` ignores them.
        preference: A matrix. The allocators count each reward as exp(preference) times itself;
            `assess` does not. -inf withholds a pair: it is never picked, but can be pinned.
        idle_survival: By name, the chance that a robot stays intact if it gets no pair: on its way
            home, say. It may name robots that have no row. The floor and the true chance count
            these robots; the budget is for pairs alone.
    """

    def __init__(
        self,
        rewards: ArrayLike,
        survival: ArrayLike,
        *,
        robots: Sequence[str] | None = None,
        targets: Sequence[str] | None = None,
        pinned: Iterable[Sequence[int]] = (),
        min_intact: float = 0.0,
        features: Mapping[str, ArrayLike] | None = None,
        kinds: Sequence[str] | None = None,
        preference: ArrayLike | None = None,
        idle_survival: Mapping[str, float] | None = None,
    ) -> None:
        labels = labels_of(rewards, survival)
        self.rewards = matrix_of("rewards", rewards, MISSING["rewards"], labels)
        self.survival = matrix_of("survival", survival, MISSING["survival"], labels)
        if self.rewards.shape != self.survival.shape:
            shapes = self.rewards.shape + self.survival.shape
            raise InputError("rewards is {}x{}, but survival is {}x{}".format(*shapes))
        self.shape: tuple[int, int] = self.rewards.shape[0], self.rewards.shape[1]
        self.robots = _names("robot", robots, labels.robots, self.shape[0])
        self.targets = _names("target", targets, labels.targets, self.shape[1])
        self._labels = Labels(labels.robots or self.robots, labels.targets or self.targets)
        self.min_intact = _chance("min_intact", min_intact)
        self.idle_survival = _idle_survival(idle_survival)
        self.kinds = _kinds(kinds, self.shape[1])
        self.preference = self._preference(preference)
        self.features = self._features(features)
        self.log_reward, self.log_hazard = self._score_lines()
        self.pinned = self.checked_pairs(pinned)
        for pair in self.pinned:
            if self.survival[pair] == 0:
                raise InputError(f"{self.label(pair)} cannot be pinned: its survival is 0")

    def replace(self, **changes: Any) -> "Problem":
        """The same problem with other values for some of the constructor's arguments."""
        arguments = {name: getattr(self, name) for name in ARGUMENTS}
        for name, value in changes.items():
            if name not in arguments:
                raise InputError(unknown("argument", name, ARGUMENTS))
            if name in MISSING and changes.keys().isdisjoint(Labels._fields):
                changes[name] = matrix_of(name, value, MISSING[name], self._labels)
        return Problem(**(arguments | changes))

    @cached_property
    def allowed(self) -> NDArray[np.bool_]:
        """Which pairs are not forbidden."""
        allowed = (self.rewards > 0) & (self.survival > 0)
        allowed.setflags(write=False)
        return allowed

    @property
    def most_hazard(self) -> float:
        """The floor, as the most that the hazards of an allocation may add up to."""
        return hazard_limit(self.min_intact)

    def hazard(self, pairs: Iterable[Pair]) -> float:
        """-log of the true chance that the robots of `pairs` all stay intact."""
        return total_hazard(map(self.survival.item, pairs))

    @cached_property
    def idle_hazards(self) -> Floats:
        """For each row, -log of the robot's chance if it gets no pair."""
        if not self.idle_survival:
            return np.zeros(self.shape[0])
        return -np.log([self.idle_survival.get(robot, 1.0) for robot in self.robots])

    def floor_hazard(self, pairs: Iterable[Pair]) -> float:
        """What the floor counts: every idle robot's hazard, and what each pair adds to that.

        A robot whose way home has the hazard 0.1 adds 0.05 by taking a pair with 0.15. A pair
        never counts as lowering it, so an allocation that keeps the floor does so in any order.
        """
        if not self.idle_survival:
            return self.hazard(pairs)
        added = (max(0.0, self.hazard([pair]) - self.idle_hazards.item(pair[0])) for pair in pairs)
        return total_hazard(self.idle_survival.values()) + math.fsum(added)

    def keeps_floor(self, pairs: Iterable[Pair]) -> bool:
        """Whether the true chance that all robots stay intact is at least `min_intact`."""
        return not self.min_intact or self.floor_hazard(pairs) <= self.most_hazard

    def idle_intact(self, pairs: Iterable[Pair]) -> float:
        """The chance that all the robots which are in none of `pairs` stay intact."""
        if not self.idle_survival:
            return 1.0
        sent = {self.robots[robot] for robot, _ in pairs}
        return math.prod(p for robot, p in self.idle_survival.items() if robot not in sent)

    def __repr__(self) -> str:
        return "<Problem: {} robots, {} targets, {} pinned>".format(*self.shape, len(self.pinned))

    def label(self, *pairs: Pair) -> str:
        """Pairs as people write them: `r1:t2 r3:t1`."""
        return " ".join(f"{self.robots[robot]}:{self.targets[target]}" for robot, target in pairs)

    def brief_label(self, pairs: Pairs) -> str:
        """Pairs by name for a sentence: the first few, and then how many more there are."""
        more = f" and {len(pairs) - SPOKEN_PAIRS} more" if len(pairs) > SPOKEN_PAIRS else ""
        return self.label(*pairs[:SPOKEN_PAIRS]) + more or "nobody"

    def flat(self, pairs: Iterable[Pair]) -> Indices:
        """Each pair's position in the flattened matrices, for `take`. Lower wins a tie."""
        width = self.shape[1]
        return np.array([robot * width + target for robot, target in pairs], dtype=np.intp)

    def log_scores(self, alpha: float) -> Floats:
        """A new matrix that ranks the pairs at `alpha`; -inf for forbidden ones."""
        scores = self.log_hazard * -alpha
        scores += self.log_reward
        return scores

    def checked_pairs(self, pairs: Iterable[Sequence[int]]) -> Pairs:
        """Return `pairs` as tuples, if they are in range and use no robot or target twice."""
        try:
            result = tuple([(operator.index(r), operator.index(t)) for r, t in pairs])
        except (TypeError, ValueError) as error:
            raise InputError(f"pairs must be (robot index, target index): {error}") from None
        sides = zip(("robot", "target"), (self.robots, self.targets), strict=True)
        for (kind, names), used in zip(sides, zip(*result, strict=True), strict=False):
            if min(used) < 0 or max(used) >= len(names):
                index = min(used) if min(used) < 0 else max(used)
                raise InputError(f"{kind} index {index} is out of range: there are {len(names)}")
            if len(set(used)) < len(used):
                name = names[Counter(used).most_common(1)[0][0]]
                raise InputError(f"{kind} {name!r} is in more than one pair")
        return result

    def _score_lines(self) -> tuple[Floats, Floats]:
        if not self.rewards.max(initial=0.0) < np.inf:
            self._require(
                "reward", self.rewards, self.rewards < np.inf, "a number, or -inf to forbid it"
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            log_reward, log_hazard = np.maximum(self.rewards, 0.0), np.log(self.survival)
            np.log(log_reward, out=log_reward)
            np.log(np.negative(log_hazard, out=log_hazard), out=log_hazard)
        if self.preference is not None:
            log_reward += self.preference
        # A survival of 0 or 1, or an invalid one, is just one with no finite logarithm.
        odd = (~np.isfinite(log_hazard)).ravel().nonzero()[0]
        if odd.size:
            valid = (self.survival >= 0) & (self.survival <= 1)
            self._require("survival", self.survival, valid, "from 0 to 1")
            risk_free = odd[(log_reward.take(odd) > -np.inf) & (self.survival.take(odd) == 1)]
            # Ranks, since adding the rewards themselves would round close ones together.
            worth = self.rewards if self.preference is None else log_reward
            _, ranks = np.unique(worth.take(risk_free), return_inverse=True)
            log_hazard.put(odd, 0.0)
            log_reward.put(odd, -np.inf)
            log_reward.put(risk_free, RISK_FREE_SCORE + ranks)
        return log_reward, log_hazard

    def _features(self, given: Mapping[str, ArrayLike] | None) -> dict[str, Floats]:
        if given is None:
            return {}
        if not isinstance(given, Mapping):
            raise InputError("features must map each name to a matrix of robots x targets")
        check_names("feature", given)
        return {name: self._table(f"feature {name!r}", values) for name, values in given.items()}

    def _preference(self, given: ArrayLike | None) -> Floats | None:
        return None if given is None else self._table("preference", given, also=-np.inf)

    def _table(self, name: str, values: ArrayLike, also: float = 0.0) -> Floats:
        """A finite number for each pair. A forbidden pair may lack one, and then gets 0."""
        matrix = matrix_of(name, values, np.nan, self._labels)
        if matrix.shape != self.shape:
            raise InputError("{} is {}x{}, not {}x{}".format(name, *matrix.shape, *self.shape))
        finite = np.isfinite(matrix) | (matrix == also)
        if finite.all():
            return matrix
        forbidden = (self.rewards <= 0) | (self.survival == 0)
        self._require(name, matrix, finite | forbidden, "a finite number")
        return matrix_of(name, np.where(finite, matrix, 0.0), np.nan)

    def _require(self, kind: str, values: Floats, valid: NDArray[np.bool_], rule: str) -> None:
        if not valid.all():
            robot, target = divmod(int(valid.argmin()), self.shape[1])
            raise InputError(
                f"the {kind} of {self.label((robot, target))} (cell [{robot}, {target}]) "
                f"is {values[robot, target]}; it must be {rule}"
            )


def total_hazard(survivals: Iterable[float]) -> float:
    """-log of the product of these chances."""
    return math.fsum(-math.log(chance) if chance else math.inf for chance in survivals)


def hazard_limit(min_intact: float) -> float:
    """The most `total_hazard` that a floor allows."""
    return FLOOR_SLACK - math.log(min_intact) if min_intact else math.inf


def _chance(name: str, value: float) -> float:
    if not isinstance(value, Real) or not 0 <= value <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}")
    return float(value)


def _idle_survival(given: Mapping[str, float] | None) -> dict[str, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError("idle_survival must map robots' names to chances")
    check_names("robot", given)
    return {
        robot: max(_chance(f"the idle_survival of {robot}", chance), LEAST_SURVIVAL)
        for robot, chance in given.items()
    }


def _kinds(given: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if given is None:
        return ()
    if (
        isinstance(given, str)
        or not isinstance(given, Collection)
        or not all(isinstance(kind, str) for kind in given)
    ):
        raise InputError("kinds must be a list of texts, one for each target")
    if len(given) not in (0, count):
        raise InputError(f"there are {len(given)} kinds for {count} targets")
    return tuple(map(str, given))


@lru_cache(maxsize=16)
def _default_names(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def _names(
    kind: str, given: Iterable[str] | None, labels: Sequence[str] | None, count: int
) -> tuple[str, ...]:
    if given is None and labels is None:
        return _default_names(kind[0], count)
    if not isinstance(given, Iterable | None):
        raise InputError(f"{kind}s must be a list of names, not {given!r}")
    given = tuple(labels or () if given is None else given)
    if labels and given != tuple(labels) and set(given) == set(labels):
        raise InputError(
            f"the {kind} names are the frame's labels in another order; leave them out"
        )
    if len(given) != count:
        raise InputError(f"there are {len(given)} {kind} names for {count} {kind}s")
    check_names(kind, given)
    return given


def check_names(kind: str, names: Iterable[str]) -> None:
    """Raise unless the names are distinct, non-empty texts."""
    seen = set()
    for name in names:
        if not isinstance(name, str) or not name:
            raise InputError(f"a {kind} name must be non-empty text, not {name!r}")
        if name in seen:
            raise InputError(f"the {kind} name {name!r} is repeated")
        seen.add(name)
