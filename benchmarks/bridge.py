"""The fleet bridge, with robots as awkward as Nav2's. A broken promise raises."""

import cmath
import math
import os
import random
import signal
import time
from collections import Counter
from pathlib import Path

from tqdm import tqdm, trange

from irmrta_ros.domain.tasks import Task
from report import Report, main
from support.nav2_fleet import Nav2Fleet
from support.rig import eventually, temporary_rig

SAMPLE_SPEED = 0.5  # m/s, as in nav2_params.yaml
APART = 40.0  # metres between robots


def arrivals(report: Report) -> None:
    """Each robot gets one still target after another. Half have TF alone, and half no TF."""
    rng, robots, wanted = random.Random(0), report.size(10, 2), report.size(100, 2)
    rows = []
    for by_action in report.size((True, False), (True,)):
        with temporary_rig() as rig, tqdm(total=wanted, desc="targets") as bar:
            fleet = Nav2Fleet(rig)
            for number in range(robots):
                quirk = "no_fixes" if by_action and number % 2 else "no_tf"
                fleet.add(f"r{number}", (APART * number, 0), quirk, SAMPLE_SPEED)
            fleet.start_capture(nav2_msgs=by_action)
            rig.until("world", lambda world: len(world.ready_robots()) == robots)
            placed, taken, expiry = 0, 0, time.monotonic() + 30 + 15 * wanted / robots
            free = list(fleet.truth)
            while taken < wanted and time.monotonic() < expiry:
                while free and placed < wanted:
                    at = complex(*fleet.truth[free.pop()]["at"])
                    at += cmath.rect(rng.uniform(2.2, 3.5), rng.uniform(0, math.tau))
                    fleet.targets[f"t{placed}"], placed = (at.real, at.imag), placed + 1
                rig.client.wait_until(lambda taken=taken: len(rig.outcomes) > taken, 1)
                for outcome in rig.outcomes[taken:]:
                    assert outcome.kind == "captured", outcome
                    at = fleet.targets.pop(outcome.target)
                    assert math.dist(at, fleet.truth[outcome.robot]["at"]) < 1.55 + 0.3 + 0.2
                    free.append(outcome.robot)
                    taken += 1
                    bar.update()
            given_up = sum("given up" in event for event in fleet.events)
        row = {"goals_by": "action" if by_action else "topic", "targets": wanted}
        rows.append(row | {"reached": taken, "given_up": given_up})
    report.table("arrivals", rows)
    assert all(row["reached"] == wanted for row in rows)


def replacements(report: Report) -> None:
    """Beside each faulty robot stands a sound one, a little farther from their target."""
    faults = report.size(["stuck", "aborts", "inactive", "late"] * 2, ["aborts"])
    rows = []
    for by_action in report.size((True, False), (True,)):
        with temporary_rig() as rig:
            fleet = Nav2Fleet(rig)
            for number, fault in enumerate(faults):
                fleet.add(f"bad{number}", (APART * number, 3), fault, SAMPLE_SPEED)
                fleet.add(f"good{number}", (APART * number, -5), "", SAMPLE_SPEED)
            fleet.start_capture(nav2_msgs=by_action)
            rig.until("world", lambda world: len(world.ready_robots()) == 2 * len(faults))
            fleet.targets |= {f"t{n}": (APART * n, 0) for n in range(len(faults))}
            began, took = time.monotonic(), {}
            while len(rig.outcomes) < len(faults) and time.monotonic() - began < 90:
                for robot, target in rig.plan(bool).under_way:
                    if robot.startswith("good"):
                        took.setdefault(target, time.monotonic() - began)
                rig.client.wait_until(lambda: False, 0.1)
            warned = {event.split()[0] for event in fleet.events if "given up" in event}
        row = {"goals_by": "action" if by_action else "topic", "faulty": len(faults)}
        row |= {"warned_of": len(warned), "replaced": len(took), "reached": len(rig.outcomes)}
        rows.append(row | {"slowest_s": max(took.values(), default=math.nan)})
    report.table("replacements", rows)
    assert all(row["warned_of"] == row["replaced"] == row["reached"] == len(faults) for row in rows)


def outages(report: Report) -> None:
    """Kill or pause the bridge on a site, and now and then cancel a task while it is down."""
    rng, added, cancelled, counts = random.Random(0), [], set(), Counter()
    with temporary_rig() as rig:
        fleet = Nav2Fleet(rig)
        for number, quirks in enumerate(("no_fixes", "no_tf", "loses_cancels")):
            fleet.add(f"r{number}", (2, 2 + 3 * number), f"works {quirks}", speed=1.5)
        fleet.start_site()
        rig.until("world")
        for _ in trange(report.size(100, 2), desc="outages"):
            for _ in range(4 - sum(state.state.open for state in rig.client.tasks()[0].tasks)):
                added.append(f"t{len(added)}")
                task = Task(added[-1], (rng.uniform(3, 8), rng.uniform(1, 9)), 100)
                assert rig.client.command("add_tasks", tasks=[task]).success
            time.sleep(rng.uniform(0, 3))
            bridge, killing = rig.children.running["fleet_bridge"], rng.random() < 0.5
            counts["kills" if killing else "pauses"] += 1
            bridge.send_signal(signal.SIGKILL if killing else signal.SIGSTOP)
            under_way = rig.plan(bool).under_way
            if under_way and rng.random() < 0.25:
                name = rng.choice(under_way).target
                if rig.client.command("cancel_task", name=name).success:
                    cancelled.add(name)
            time.sleep(rng.uniform(0.2, 0.5 if killing else 4))
            if killing:
                bridge.wait()
                fleet.start_bridge()
            else:
                bridge.send_signal(signal.SIGCONT)
            if rng.random() < 0.8:  # the others meet a bridge that is still starting
                rig.client.latest.pop("world", None)
                rig.until("world")
        eventually(lambda: not any(s.state.open for s in rig.client.tasks()[0].tasks), 120)
        eventually(lambda: fleet.standing() and _all_home(fleet), 60)
        listed, _ = rig.client.tasks()
        worked = Counter(name for truth in fleet.truth.values() for name in truth["done"])
        faults = {
            "lost": sum(name not in worked for name in set(added) - cancelled),
            "not_listed_done": len(added) - len(cancelled) - listed.done,
            "done_twice": sum(times > 1 for times in worked.values()),
            "left_driving": sum(truth["driving"] for truth in fleet.truth.values()),
        }
    report.table("outages", [counts | Counter(tasks=len(added), cancelled=len(cancelled))])
    report.table("outage_faults", [faults])
    assert not any(faults.values()), faults


def _all_home(fleet: Nav2Fleet) -> bool:
    homes = {f"r{number}": (2, 2 + 3 * number) for number in range(3)}
    return all(math.dist(fleet.truth[name]["at"], home) < 1 for name, home in homes.items())


def processor(report: Report) -> None:
    """The share of one core that the bridge takes while every robot drives."""
    rows = []
    for robots in report.size((10, 100), (2,)):
        with temporary_rig() as rig:
            fleet = Nav2Fleet(rig)
            for number in range(robots):
                fleet.add(f"r{number}", (8 * number - 400, 0), speed=SAMPLE_SPEED)
            fleet.start_capture(timeout=10)
            rig.until("world", lambda world, n=robots: len(world.ready_robots()) == n, 240)
            fleet.targets |= {f"t{n}": (8 * n - 400, 200) for n in range(robots)}
            eventually(lambda d=fleet: all(truth["driving"] for truth in d.truth.values()), 120)
            pid, seconds = rig.children.running["fleet_bridge"].pid, report.size(15, 1)
            before, start = _busy(pid), fleet.truth["r0"]["at"]
            time.sleep(seconds)
            share, way = (_busy(pid) - before) / seconds, math.dist(start, fleet.truth["r0"]["at"])
            rate = way / seconds / SAMPLE_SPEED * 10  # the robots' process may fall behind
            row = {"robots": robots, "reports_hz": rate, "share_of_a_core": share}
            rows.append(row | {"mb": rig.memory("fleet_bridge")})
    report.table("processor", rows)


def _busy(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


if __name__ == "__main__":
    main(__doc__, arrivals, replacements, outages, processor)
