"""What becomes of edits that people make."""

from collections.abc import Callable

import numpy as np
from tqdm import tqdm

from irmrta_ros.core import Inference, Problem, allocate, infer
from irmrta_ros.core.problem import Pair
from report import Report, main, spread, timed
from support.instances import KINDS, Case, matchable, matrices, sending

Edit = Callable[[list[Pair], list[int], list[int]], list[Pair]]
# Each takes the pairs, the idle robots and the open targets, all shuffled but for "drop the last".
EDITS: dict[str, Edit] = {
    "send another robot": lambda pairs, idle, _: [(idle[0], pairs[0][1]), *pairs[1:]],
    "exchange two targets": lambda pairs, *_: [
        (pairs[0][0], pairs[1][1]),
        (pairs[1][0], pairs[0][1]),
        *pairs[2:],
    ],
    "add a pair": lambda pairs, idle, waiting: [*pairs, (idle[0], waiting[0])],
    "drop a pair": lambda pairs, *_: pairs[1:],
    "drop the last pick": lambda pairs, *_: pairs[:-1],
}


def edited(rng: np.random.Generator, kind: str, name: str) -> Case:
    """An 8x8 allocation of 2 to 7 pairs, edited so that it has no forbidden pair."""
    while True:
        rewards, survival = matrices(rng, kind, 8)
        pairs = list(allocate(Problem(rewards, survival)).pairs)
        if not 2 <= len(pairs) < 8:
            continue
        unused = [rng.permutation(np.setdiff1d(range(8), side)) for side in np.transpose(pairs)]
        if name != "drop the last pick":
            rng.shuffle(pairs)
        suggestion = EDITS[name](pairs, *(side.tolist() for side in unused))
        if all(rewards[pair] > 0 for pair in suggestion):
            return Case(rewards, survival, tuple(suggestion))


def answer(case: Case, **options: object) -> Inference:
    return infer(case.problem(), case.suggestion, case.current, **options)


def edits(report: Report) -> None:
    """Times are in turn with a plain `infer` of a matchable suggestion."""
    rows, count = [], report.size(500, 2)
    for kind in KINDS:
        plain_cases = list(matchable(kind, 8, count))
        for name in tqdm(EDITS, f"edits {kind}"):
            rng = np.random.default_rng(0)
            cases = [edited(rng, kind, name) for _ in range(count)]
            plain, alone, overriding = zip(
                *(
                    (timed(answer, easy), timed(answer, case), timed(answer, case, override=True))
                    for easy, case in zip(plain_cases, cases, strict=True)
                ),
                strict=True,
            )
            base = spread(ms for ms, _ in plain)["median_ms"]
            rows.append(
                {
                    "matrices": kind,
                    "edit": name,
                    "matched": np.mean([result.success for _, result in alone]),
                    "obeyed": np.mean([result.success for _, result in overriding]),
                    "proven": np.mean([result.proven for _, result in overriding]),
                    "mean_pins": np.mean([len(result.pinned) for _, result in overriding]),
                    "answer_per_plain": spread(ms for ms, _ in alone)["median_ms"] / base,
                    "override_per_plain": spread(ms for ms, _ in overriding)["median_ms"] / base,
                    "override_p99_ms": spread(ms for ms, _ in overriding)["p99_ms"],
                }
            )
    report.table("edits", rows)


def large_overrides(report: Report) -> None:
    """A third of the fleet is sent. Two robots exchange targets, or all of them are shuffled."""
    rows, rng = [], np.random.default_rng(0)
    for size in tqdm(report.size([36, 100, 300, 1000], [12]), "large overrides"):
        for name, moved in (("exchange two", 2), ("shuffle all", size)):
            runs = []
            for _ in range(report.size(10, 1)):
                problem = Problem(*matrices(rng, "uniform", size))
                current = sending(problem, 1.0, size // 3)
                robots, targets = rng.permutation(allocate(problem, current).pairs).T
                targets[:moved] = np.roll(targets[:moved], 1)
                suggestion = tuple(zip(robots, targets, strict=True))
                case = Case(problem.rewards, problem.survival, suggestion, current)
                runs.append(timed(answer, case, override=True, deadline=2))
            row = {"robots": size, "edit": name, **spread(ms for ms, _ in runs)}
            rows.append(row | _shares([result for _, result in runs]))
    report.table("large_overrides", rows)


def _shares(results: list[Inference]) -> dict[str, float]:
    return {key: np.mean([getattr(r, key) for r in results]) for key in ("success", "proven")}


if __name__ == "__main__":
    main(__doc__, edits, large_overrides)
