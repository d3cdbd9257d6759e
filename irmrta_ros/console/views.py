"""The data that the map, the matrix and the table of targets draw."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from irmrta_ros.console.situation import Situation
from irmrta_ros.core.wording import figure
from irmrta_ros.domain.draft import Draft
from irmrta_ros.domain.records import Assignment, Basis, Phase, Pick

MATRIX_CELLS = 12_000  # beyond this a browser is slow, and the table of targets does the job
BASES = {
    Basis.KEPT: "kept from before",
    Basis.OVERRIDE: "pinned by an override",
    Basis.HABIT: "decided by a learned habit",
}


def pair_kinds(situation: Situation, draft: Draft | None) -> dict[Assignment, str]:
    """Each pair worth showing, as dispatched, proposed, added or removed."""
    plan = situation.plan
    proposed = plan.assignments if plan.state == Phase.PROPOSED else ()
    kinds = dict.fromkeys(proposed, "proposed") | dict.fromkeys(plan.under_way, "dispatched")
    if draft:
        before, after = set(plan.assignments), set(draft.assignments)
        kinds |= {pair: "removed" for pair in plan.assignments if pair not in after}
        kinds |= {pair: "added" for pair in draft.assignments if pair not in before}
    return kinds


def map_view(situation: Situation, draft: Draft | None) -> dict[str, Any]:
    """The world, with y pointing down as in SVG."""
    world, out = situation.world, situation.plan.out_of_service
    assert world
    left, bottom, right, top = world.arena.tolist()
    robots = np.column_stack((world.robot_positions * (1, -1), world.robot_radii))
    targets = np.column_stack(
        (world.target_positions * (1, -1), world.target_radii, world.target_velocities * (1, -1))
    )
    states = zip(world.robots, world.robot_states, strict=True)
    return {
        "arena": [left, -top, right - left, top - bottom],
        "robots": [
            {"name": name, "x": x, "y": y, "r": r, "state": "out" if name in out else state}
            for (name, state), (x, y, r) in zip(states, robots.round(3).tolist(), strict=True)
        ],
        "targets": [
            dict(zip(("name", "x", "y", "r", "vx", "vy"), (name, *row), strict=True))
            for name, row in zip(world.targets, targets.round(3).tolist(), strict=True)
        ],
        "pairs": _pairs(situation, draft),
    }


def matrix_view(situation: Situation, draft: Draft | None) -> dict[str, Any]:
    """A submitted problem. A forbidden pair has no reward."""
    assert situation.round
    problem = situation.round.problem
    if problem.rewards.size > MATRIX_CELLS:
        return {"tooLarge": "{} robots and {} targets".format(*problem.shape)}
    return {
        "robots": problem.robots,
        "targets": problem.targets,
        "rewards": np.where(problem.allowed, problem.rewards, 0.0).tolist(),
        "survival": problem.survival.round(4).tolist(),
        "pairs": _pairs(situation, draft),
    }


def targets_view(situation: Situation, draft: Draft | None) -> dict[str, Any]:
    """A row for each target: its robot and why, or why it waits."""
    robots = situation.round.problem.robots if situation.round else ()
    return {"robots": robots, "rows": list(_target_rows(situation, draft))}


def _pairs(situation: Situation, draft: Draft | None) -> list[dict[str, Any]]:
    kept = set(situation.round.kept if situation.round else ())
    return [
        {**pair._asdict(), "kind": kind, "fixed": pair in kept}
        for pair, kind in pair_kinds(situation, draft).items()
    ]


def _target_rows(situation: Situation, draft: Draft | None) -> Iterator[dict[str, Any]]:
    plan, frozen, kinds = situation.plan, situation.round, pair_kinds(situation, draft)
    in_round = frozen.problem.targets if frozen else ()
    present = situation.world.targets if situation.world and situation.mapped else in_round
    chosen = {pair.target: pair for pair in (draft or plan).assignments}
    sent = {pair.target: pair.robot for pair in plan.under_way}
    notes = dict.fromkeys(present, "it joins the next round")
    notes |= {waiting.target: waiting.message for waiting in plan.waiting}
    notes |= {pick.target: _why_picked(pick) for pick in plan.picks}
    removed = {pair.target for pair, kind in kinds.items() if kind == "removed"}
    shown = tuple(chosen[target] for target in present if target in chosen)
    cells = dict(zip(shown, frozen.indexed(shown), strict=True)) if frozen else {}
    for target in present:
        pair = chosen.get(target)
        kind = kinds.get(pair, "ended") if pair else "removed" if target in removed else "waiting"
        row = {
            "target": target,
            "robot": pair and pair.robot,
            "kind": kind,
            "note": "" if kind in ("added", "removed", "ended") else notes[target],
            "editable": bool(frozen) and target in in_round,
            "sent": sent.get(target),
        }
        if frozen and pair:
            cell = cells[pair]
            row["reward"] = figure(frozen.problem.rewards[cell])
            row["survival"] = f"{frozen.problem.survival[cell]:.1%}"
        yield row


def _why_picked(pick: Pick) -> str:
    if pick.basis != Basis.CHOSEN:
        return BASES[pick.basis]
    rival = f"runner-up {pick.runner_up}, {figure(pick.runner_up_score)}"
    return f"score {figure(pick.score)}; {rival if pick.runner_up else 'no other robot is free'}"
