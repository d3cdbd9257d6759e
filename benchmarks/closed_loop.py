"""Simulated supervisors with habits review every round of the real nodes and the simulator."""

import numpy as np
from tqdm import tqdm

from irmrta_ros.core import allocate
from irmrta_ros.dispatch.freezing import passing_over
from irmrta_ros.domain.records import Phase, Suggestion
from irmrta_ros.domain.round import named
from report import Report, main
from support import supervisors
from support.rig import Rig, temporary_rig
from support.supervisors import Supervisor

# Short, quick waves, so that a hundred rounds take under a minute.
BRISK = {"robots": {"speed": 6, "repair_time": 5}, "targets": {"period": 10, "speed": [1.6, 2.4]}}
CASES = supervisors.dislikes_distance, supervisors.spares_the_largest


def closed_loop(report: Report) -> None:
    """Only rounds that propose someone, or that the supervisor would send someone in, count."""
    rows, length = [], report.size(100, 4)
    cases = [(habit, mode) for habit in CASES for mode in ("habits", "least_change")]
    for habit, mode in tqdm(report.size(cases, cases[:1]), "closed loop"):
        with temporary_rig(topics=("problem", "habits")) as rig:
            options = {"review": "hold", "speed": 10, "scenario": rig.scenario(**BRISK)}
            rig.start("allocator", "supervisor", "simulator", learning=mode, **options)
            reviews = np.array(_review(rig, Supervisor.with_habit(habit, 1000, 10), length))
            corrected, proposed, chosen = reviews[length // 2 :].mean(axis=0)
            said = "; ".join(habit.text for habit in rig.until("habits").habits)
        row = {
            "supervisor": habit.__name__,
            "learning": mode,
            "per_100": 100 * reviews[:, 0].mean(),
        }
        row |= {"second_half": 100 * corrected, "true_later": proposed, "true_own": chosen}
        rows.append(row | {"said": said})
    report.table("closed_loop", rows)


def _review(rig: Rig, supervisor: Supervisor, length: int) -> list[tuple[bool, float, float]]:
    reviews, last = [], 0
    while len(reviews) < length:
        plan = rig.plan(lambda plan, last=last: plan.state == Phase.PROPOSED and plan.round > last)
        frozen = rig.until("problem", lambda frozen, plan=plan: frozen.number >= plan.round)
        if (last := plan.round) != frozen.number:
            continue
        own = supervisor.scored(frozen.problem.replace(preference=None))
        pairs = allocate(passing_over(own, supervisor.parameters), supervisor.parameters).pairs
        wanted = named(own, pairs)
        if corrected := set(wanted) != set(plan.assignments):
            answer = rig.client.suggest(Suggestion(wanted, last, override=True))
        else:
            answer = rig.client.command("approve_round", round=last)
        if answer.success:
            reviews.append((corrected, plan.assessment.true_intact, np.exp(-own.hazard(pairs))))
    return reviews


if __name__ == "__main__":
    main(__doc__, closed_loop)
