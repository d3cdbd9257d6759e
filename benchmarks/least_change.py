"""Corrections under `learning: least_change`, by supervisors with only an attitude to risk."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from irmrta_ros.core import Problem
from irmrta_ros.domain.records import Revision, Suggestion
from irmrta_ros.domain.round import Round, named
from irmrta_ros.supervision.lessons import Lesson, Lessons, remembering
from irmrta_ros.supervision.simulated import SimulatedSupervisor
from irmrta_ros.supervision.solving import LearningPolicy, SuggestionJob
from report import Report
from support.instances import CURRENT, KINDS, matrices

# The policy, and whether the supervisor approves the rounds that it does not correct.
MODES = {
    "paper's rule": (LearningPolicy(), False),
    "memory": (LearningPolicy(memory=100), False),
    "memory, centre": (LearningPolicy(memory=100, centre=True), False),
    "memory, centre, approvals": (LearningPolicy(memory=100, centre=True), True),
}
SUPERVISORS = "steady", "errs in 1 of 10", "shifts halfway"


def corrections(rounds: list[Round], seed: int, habit: str, mode: str) -> Iterator[bool]:
    """Whether each round is corrected. Every correction has to be followed."""
    supervisor = SimulatedSupervisor(seed, error_rate=0.1 * (habit == "errs in 1 of 10"))
    (policy, approves), revision = MODES[mode], Revision(**vars(CURRENT))
    lessons: Lessons = ()
    for frozen in rounds:
        if habit == "shifts halfway" and frozen.number == len(rounds) // 2 + 1:
            supervisor = SimulatedSupervisor(seed + 1000)
        pairs = frozen.allocate(revision.values).pairs
        proposed = named(frozen.problem, pairs)
        wanted = supervisor.correction(frozen, proposed)
        if wanted is not None:
            job = SuggestionJob(
                Suggestion(), frozen, frozen.indexed(wanted), pairs, revision, lessons, policy
            )
            reply, lessons, *_ = job.solve()
            assert set(reply.assignments) == set(wanted) and reply.success, reply
            revision = reply.parameters
        elif approves:
            lessons = remembering(lessons, Lesson(frozen, proposed), policy.memory)
        yield wanted is not None


def least_change(report: Report) -> None:
    """8x8, with the same problems and supervisors for every mode."""
    length, seeds = report.size(100, 10), range(report.size(60, 1))
    figure, rows = Figure((10, 6), layout="constrained"), []
    for kind, panels in zip(KINDS, figure.subplots(2, 3, sharex=True, sharey="row"), strict=True):
        rng = np.random.default_rng(0)
        missions = [
            [Round(number + 1, Problem(*matrices(rng, kind, 8))) for number in range(length)]
            for _ in seeds
        ]
        for habit, axes in zip(tqdm(SUPERVISORS, kind), panels, strict=True):
            curves = {
                mode: np.array([list(corrections(missions[s], s, habit, mode)) for s in seeds])
                for mode in MODES
            }
            for (mode, corrected), style in zip(
                curves.items(), (":", "-.", "--", "-"), strict=True
            ):
                totals = corrected.sum(axis=1) * 100 / length
                rows.append(
                    {
                        "matrices": kind,
                        "supervisor": habit,
                        "mode": mode,
                        "per_100_rounds": totals.mean(),
                        "standard_error": totals.std() / np.sqrt(len(seeds)),
                        "of_papers": corrected.sum() / max(1, curves["paper's rule"].sum()),
                        "in_last_fifth": corrected[:, -length // 5 :].mean() * 100,
                    }
                )
                axes.plot(np.arange(length) + 1, corrected.mean(0).cumsum(), style, label=mode)
            axes.set(title=f"{kind}: {habit}", xlabel="round", ylabel="corrections so far")
            axes.label_outer()
    figure.axes[0].legend()
    report.table("least_change", rows)
    report.plot("least_change", figure)
