"""A careless simulated operator under `review: hold`, against the real nodes."""

import math
import random
from collections import Counter
from itertools import pairwise

from tqdm import tqdm

from irmrta_ros.capture.model import survival
from irmrta_ros.domain import World
from irmrta_ros.domain.records import AllocatorState, Assignment, Suggestion
from report import Report, main
from support.rig import Rig, eventually, temporary_rig

FLOOR, SPEED = 0.7, 20
ACTS = ["approve"] * 6 + ["suggest", "once"] * 2 + ["undo", "set", "hold", "resume", "resume"]
ACTS += ["cancel", "reset", "look away"]


class Operator:
    """Acts at random, often on a proposal that it saw a while ago."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._random = rig, random.Random(0)
        self.consents: set[tuple[int, Assignment]] = set()  # with the round that each was for
        self.acts: Counter[str] = Counter()

    def act(self) -> None:
        rig, choice, client = self._rig, self._random.choice, self._rig.client
        seen, act = choice(rig.plans[-4:]), choice(ACTS)
        self.acts[act] += 1
        if act == "approve" and seen.round:
            revision = seen.parameters.revision
            if client.command("approve_round", round=seen.round, revision=revision).success:
                self.consents |= {(seen.round, pair) for pair in seen.assignments}
        elif act in ("suggest", "once") and (pairs := self._edited(seen)):
            request = Suggestion(pairs, seen.round, override=True)
            if client.suggest(request, once=act == "once").success:
                self.consents |= {(seen.round, pair) for pair in pairs}
        elif act == "set":
            rig.set_parameter("supervisor", "delta", self._random.uniform(0.05, 0.95))
        elif act in ("hold", "resume"):
            client.command("hold_dispatch", data=act == "hold")
        elif act in ("undo", "reset"):
            client.command(f"{act}_parameters")
        elif act == "cancel" and seen.assignments:
            client.command("cancel_pair", robot=choice(seen.assignments).robot)
        heard = len(rig.plans)
        client.wait_until(lambda: len(rig.plans) > heard, 2.0 if act == "look away" else 0.05)

    def _edited(self, plan: AllocatorState) -> tuple[Assignment, ...]:
        targets = [item.target for item in (*plan.waiting, *plan.assignments)]
        if not targets:
            return ()
        new = Assignment(f"r{self._random.randint(1, 10)}", self._random.choice(targets))
        others = [p for p in plan.assignments if p.robot != new.robot and p.target != new.target]
        return (*others[self._random.randint(0, 1) :], new)


def careless(report: Report) -> None:
    """An hour of simulated time. Chances are worked out from the world, not by the allocator."""
    seconds, radii = report.size(3600, 100), {}

    def measure(_: str, world: World) -> None:
        radii.update(zip(world.robots, world.robot_radii, strict=True))
        radii.update(zip(world.targets, world.target_radii, strict=True))

    with temporary_rig() as rig, tqdm(desc="careless", total=seconds) as progress:
        rig.connect(["world"], on_record=measure)
        rig.start(
            "allocator", "supervisor", "simulator", review="hold", min_intact=FLOOR, speed=SPEED
        )
        operator = Operator(rig)
        eventually(lambda: "simulator" in rig.client.health and rig.plan().round)
        while (passed := float(rig.client.health["simulator"].values["time"])) < seconds:
            progress.update(int(passed) - progress.n)
            operator.act()
        # On a busy host, a quick run may not have sent anyone yet.
        eventually(lambda: any(plan.under_way for plan in rig.plans) or operator.act())
        plans = list(rig.plans)
    withdrawn = {plan.round for plan in plans} - {p.round for p in plans if p.state == "dispatched"}
    departures: Counter[str] = Counter(consented=0, undone=0, unreviewed=0)
    been_out: set[tuple[int, Assignment]] = set()
    least = 1.0
    for before, plan in pairwise(plans):
        rounds = [plan.round]  # and those that it replaced, whose approval may cover it
        while rounds[-1] - 1 in withdrawn:
            rounds.append(rounds[-1] - 1)
        for pair in set(plan.under_way) - set(before.under_way):
            if any((number, pair) in operator.consents for number in rounds):
                departures["consented"] += 1
            elif plan.parameters.cause == "undo" and (plan.round, pair) in been_out:
                departures["undone"] += 1  # an undo of a redirection sent it back
            else:
                departures["unreviewed"] += 1
            chances = [
                survival(radii[robot], radii[target], 4.5) for robot, target in plan.under_way
            ]
            least = min(least, math.prod(chances))
        been_out |= {(plan.round, pair) for pair in plan.under_way}
    row = {
        "commands": operator.acts.total(),
        "rounds": plans[-1].round,
        "withdrawn": len(withdrawn),
    }
    report.table("careless", [row | departures | {"least_true": least}])
    assert departures["consented"] and not departures["unreviewed"] and least >= FLOOR


if __name__ == "__main__":
    main(__doc__, careless)
