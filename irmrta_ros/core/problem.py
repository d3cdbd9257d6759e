"""One round's input: what each robot would earn and risk on each target."""

import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irmrta_ros.core.errors import InputError
from irmrta_ros.core.risk import Floats

Pair = tuple[int, int]
Pairs = tuple[Pair, ...]
Indices = NDArray[np.intp]

# Above the log-score of any pair with some risk, at any valid alpha.
RISK_FREE_SCORE = 1e4
SPOKEN_PAIRS = 8


class Problem:
    """Rewards and survival probabilities, robots x targets. The matrices are copied and frozen.

    A pair with a reward of at most 0, or survival 0, is never chosen. `pinned` pairs, given as
    (robot index, target index), are kept whatever the parameters, and use up risk budget.

    Greedy ranks pairs by the logarithm of reward per risk, which is a line in alpha:
    `log_reward - alpha * log_hazard`, with hazard = -log(survival). Forbidden pairs get a line at
    -inf, and risk-free ones a flat line above all others.
    """

    def __init__(
        self,
        rewards: ArrayLike,
        survival: ArrayLike,
        *,
        robots: Sequence[str] | None = None,
        targets: Sequence[str] | None = None,
        pinned: Iterable[Sequence[int]] = (),
    ) -> None:
        self.rewards = _matrix("rewards", rewards)
        self.survival = _matrix("survival", survival)
        if self.rewards.shape != self.survival.shape:
            shapes = self.rewards.shape + self.survival.shape
            raise InputError("rewards is {}x{}, but survival is {}x{}".format(*shapes))
        self.shape: tuple[int, int] = self.rewards.shape[0], self.rewards.shape[1]
        self.robots = _names("robot", robots, self.shape[0])
        self.targets = _names("target", targets, self.shape[1])
        self.log_reward, self.log_hazard = self._score_lines()
        self.pinned = self.checked_pairs(pinned)
        for pair in self.pinned:
            if self.survival[pair] == 0:
                raise InputError(f"{self.label(pair)} cannot be pinned: its survival is 0")

    def __repr__(self) -> str:
        return "<Problem: {} robots, {} targets, {} pinned>".format(*self.shape, len(self.pinned))

    def label(self, *pairs: Pair) -> str:
        """Pairs as people write them: `r1:t2 r3:t1`."""
        return " ".join(f"{self.robots[robot]}:{self.targets[target]}" for robot, target in pairs)

    def brief_label(self, pairs: Pairs) -> str:
        """The same for a sentence, however many or few there are."""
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
        # A survival of 0 or 1, or an invalid one, is just one with no finite logarithm.
        odd = (~np.isfinite(log_hazard)).ravel().nonzero()[0]
        if odd.size:
            valid = (self.survival >= 0) & (self.survival <= 1)
            self._require("survival", self.survival, valid, "from 0 to 1")
            risk_free = odd[(self.rewards.take(odd) > 0) & (self.survival.take(odd) == 1)]
            # Ranks, since adding the rewards themselves would round close ones together.
            _, ranks = np.unique(self.rewards.take(risk_free), return_inverse=True)
            log_hazard.put(odd, 0.0)
            log_reward.put(odd, -np.inf)
            log_reward.put(risk_free, RISK_FREE_SCORE + ranks)
        return log_reward, log_hazard

    def _require(self, kind: str, values: Floats, valid: NDArray[np.bool_], rule: str) -> None:
        if not valid.all():
            robot, target = divmod(int(valid.argmin()), self.shape[1])
            raise InputError(
                f"the {kind} of {self.label((robot, target))} (cell [{robot}, {target}]) "
                f"is {values[robot, target]}; it must be {rule}"
            )


def _matrix(name: str, values: ArrayLike) -> Floats:
    try:
        matrix = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular table of numbers: {error}") from None
    if matrix.shape == (0,):
        matrix = matrix.reshape(0, 0)
    if matrix.ndim != 2:
        raise InputError(f"{name} must be robots x targets, but its shape is {matrix.shape}")
    matrix.setflags(write=False)
    return matrix


@lru_cache(maxsize=16)
def _default_names(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))


def _names(kind: str, given: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if given is None:
        return _default_names(kind[0], count)
    if len(given) != count:
        raise InputError(f"there are {len(given)} {kind} names for {count} {kind}s")
    check_names(kind, given)
    return tuple(given)


def check_names(kind: str, names: Iterable[str]) -> None:
    """Raise unless the names are distinct, non-empty texts."""
    seen = set()
    for name in names:
        if not isinstance(name, str) or not name:
            raise InputError(f"a {kind} name must be non-empty text, not {name!r}")
        if name in seen:
            raise InputError(f"the {kind} name {name!r} is repeated")
        seen.add(name)
