"""The real nodes under kills, load, long runs and large fleets. A broken promise raises."""

import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import pairwise

import numpy as np
from tqdm import tqdm, trange

from irmrta_ros.domain.records import Assignment, Cause, Reply, Suggestion
from irmrta_ros.domain.world import OutcomeKind
from irmrta_ros.files.problem_file import read_problem_file
from irmrta_ros.nodes.client import Client, NoAnswerError, new_id
from irmrta_ros.supervision.journal import Journal
from report import APPENDIX, Report, main, spread, timed
from support.rig import Rig, eventually, temporary_rig

NODES = "allocator", "supervisor", "simulator"
# The default scenario, several times as brisk.
BRISK = {
    "robots": {"speed": 12, "repair_time": 2},
    "targets": {"period": 5, "speed": [2.5, 3.5]},
}


def kills(report: Report) -> None:
    """SIGKILL random nodes, some while they start, as an operator keeps suggesting."""
    rng, done, worlds = random.Random(0), threading.Event(), []
    with temporary_rig() as rig, ThreadPoolExecutor() as pool:
        rig.start(*NODES, review=0.2, speed=10)
        rig.connect(["world"], on_record=lambda _, world: worlds.append(world.robot_targets))
        operator = pool.submit(_keep_suggesting, rig.connect(["problem"]), done)
        eventually(lambda: rig.plan().parameters.revision > 1)
        try:
            for _ in trange(count := report.size(100, 3), desc="kills"):
                done.wait(rng.uniform(0, 4))
                rig.kill(node := rng.choice(NODES))
                rig.start(node)
            last = rig.plan(bool)
            rig.plan(
                lambda p: p.round > last.round and p.parameters.revision > last.parameters.revision
            )
        finally:
            done.set()
            acknowledged = operator.result()  # raises its error, which may explain a timeout
        with closing(Journal(rig.folder, read_only=True)) as journal:
            changes = {reply.parameters.revision for reply in acknowledged.values()} - {1}
            stored = {
                e.parameters.revision for e in journal.entries() if e.cause == Cause.SUGGESTION
            }
        sent = [[target for target in targets if target] for targets in worlds]
        sent += [[pair.target for pair in plan.under_way] for plan in rig.plans]
        rounds = [plan.round for plan in rig.plans if plan.round]
        faults = {
            "lost": sum(rig.client.suggest(ask) != reply for ask, reply in acknowledged.items()),
            "applied_twice": len(stored - changes - {1}),
            "targets_shared": sum(len(set(targets)) < len(targets) for targets in sent),
            "rounds_gone_back": sum(later < earlier for earlier, later in pairwise(rounds)),
        }
    row = {"kills": count, "acknowledged": len(acknowledged), "revisions": len(changes)}
    report.table("kills", [row | {"rounds": rounds[-1]} | faults])
    assert not any(faults.values()), faults


def _keep_suggesting(client: Client, done: threading.Event) -> dict[Suggestion, Reply]:
    """Send a random robot to a random target. Each request is repeated until it is answered."""
    rng, acknowledged = random.Random(1), {}
    while not done.wait(0.05):
        if frozen := client.latest.get("problem"):
            pair = Assignment(rng.choice(frozen.problem.robots), rng.choice(frozen.problem.targets))
            request = Suggestion((pair,), frozen.number, new_id(), override=True)
            for _ in range(10):
                with suppress(NoAnswerError):
                    acknowledged[request] = client.suggest(request)
                    break
    return acknowledged


def load(report: Report) -> None:
    """Eight clients at once; a tenth of the requests are malformed."""
    problem, each = read_problem_file(APPENDIX), report.size(1250, 20)
    malformed = [
        Suggestion((Assignment("nobody", "t1"),)),
        Suggestion((Assignment("r1", "t1"), Assignment("r1", "t2"))),
        Suggestion((Assignment("r" * 500, "\x1b"),)),
        Suggestion((Assignment("", ""),) * 3000),
    ]

    def send(client: Client, seed: int) -> list[tuple[float, Reply]]:
        rng, answers = random.Random(seed), []
        for number in trange(each, desc="load", disable=seed > 0):
            size = rng.randint(0, 4)
            names = rng.sample(problem.robots[5:], size), rng.sample(problem.targets, size)
            request = Suggestion(tuple(map(Assignment, *names)), override=rng.random() < 0.7)
            answers.append(timed(client.suggest, request if number % 10 else rng.choice(malformed)))
            assert number % 10 or not answers[-1][1].success
        return answers

    with temporary_rig() as rig, ThreadPoolExecutor(8) as pool:
        heard = []
        rig.connect(["risk_parameters"], on_record=lambda _, risk: heard.append(risk.revision))
        rig.start("allocator", "supervisor", review=0)
        rig.plan()
        rig.client.submit(problem)
        clients = [rig.connect() for _ in range(8)]
        taken, batches = timed(lambda: list(pool.map(send, clients, range(8))))
        with closing(Journal(rig.folder, read_only=True)) as journal:
            stored = [entry.parameters.revision for entry in reversed(journal.entries())]
        rig.plan(lambda plan: plan.parameters.revision == stored[-1])
    answers = [answer for batch in batches for answer in batch]
    statuses = Counter(str(reply.status) for _, reply in answers)
    in_order = all(a < b for a, b in pairwise(heard)) and {*np.diff(stored)} <= {0, 1}
    row = {"answered": len(answers), "per_second": len(answers) / taken * 1e3}
    row |= spread(ms for ms, _ in answers) | {"revisions": stored[-1], "in_order": in_order}
    report.table("load", [row | statuses])
    assert in_order and "internal_error" not in statuses


def soak(report: Report) -> None:
    """Many rounds, with a suggestion in every twentieth. The archive is full after 256 rounds."""
    total, rows = report.size(10_000, 100), []
    with temporary_rig() as rig:
        rig.start(*NODES, review=0, speed=40, rate=100, scenario=rig.scenario(**BRISK), memory=20)
        for goal in trange(20, total + 1, 20, desc="soak"):
            plan = rig.plan(lambda plan, goal=goal: plan.round >= goal)
            # Bold and cautious in turn, so that the fleet stays busy.
            if goal % 40:
                rig.client.suggest(Suggestion(plan.assignments[:-1], plan.round))
            else:
                rig.client.command("reset_parameters")
            if goal % (total // 5) == 0:
                odds = np.array(
                    [o.survival for o in rig.outcomes if o.kind == OutcomeKind.CAPTURED]
                )
                damaged = sum(outcome.kind == OutcomeKind.DAMAGED for outcome in rig.outcomes)
                rows.append(
                    {
                        "round": goal,
                        **{f"{node}_mb": rig.memory(node) for node in NODES},
                        "captured": odds.size,
                        "damaged": damaged,
                        "expected": (1 - odds).sum(),
                        "standard_deviation": np.sqrt(odds @ (1 - odds)),
                    }
                )
    report.table("soak", rows)
    first, last = rows[0], rows[-1]
    assert abs(last["damaged"] - last["expected"]) < 4 * last["standard_deviation"] + 1
    assert all(last[f"{node}_mb"] < first[f"{node}_mb"] + 10 for node in NODES)


def scale(report: Report) -> None:
    """As many targets as robots, in a world that stands still."""
    rows = []
    for size in tqdm(report.size([100, 1000], [30]), "scale"):
        with temporary_rig() as rig:
            rows.append(_at_scale(rig, size, report.size(20, 2)))
    report.table("scale", rows)


def _at_scale(rig: Rig, size: int, repeats: int) -> dict[str, float]:
    scenario = rig.scenario(
        width=200,
        height=200,
        damage_steepness=7,
        robots={"count": size, "radius": [1.0, 1.6], "speed": 5},
        targets={"per_wave": size, "speed": [1.0, 1.4], "value": [300, 600]},
    )
    rig.start(*NODES, review="hold", speed=0, rate=5, scenario=scenario)
    first = rig.plan(lambda plan: plan.round).assignments
    suggestions, rounds = [], []
    assert rig.client.suggest(Suggestion(first, 1, preview=True)).success  # after discovery
    for number in range(repeats):
        request = Suggestion(first[: len(first) // 2 + number], 1)
        taken, reply = timed(rig.client.suggest, request)
        assert reply.followed, reply.message
        suggestions.append(taken)
    for number in range(repeats):  # a robot that leaves or returns opens a round
        latest, start = rig.plan().round, time.perf_counter()
        rig.client.command("set_robot_service", robot="r1", in_service=bool(number % 2))
        rig.plan(lambda plan, latest=latest: plan.round > latest)
        rounds.append((time.perf_counter() - start) * 1e3)
        assert rig.client.suggest(Suggestion(rig.plan().assignments, preview=True)).success
        rig.client.command("approve_round")
    return {
        "robots": size,
        "pairs": len(first),
        "round_median_ms": np.median(rounds),
        "suggestion_median_ms": np.median(suggestions),
        "suggestion_most_ms": max(suggestions),
        **{f"{node}_peak_mb": rig.memory(node, "VmHWM") for node in NODES},
    }


if __name__ == "__main__":
    main(__doc__, kills, load, soak, scale)
