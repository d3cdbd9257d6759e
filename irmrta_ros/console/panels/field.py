"""The map, or the matrix of a submitted problem."""

from concurrent.futures import Future
from statistics import median
from typing import Any

import numpy as np
from nicegui import ui

from irmrta_ros.console.components import Map, Matrix
from irmrta_ros.console.pairs import pair_figures
from irmrta_ros.console.panels.areas import AreaForm
from irmrta_ros.console.panels.legend import write_legend
from irmrta_ros.console.panels.parts import box, editing
from irmrta_ros.console.panels.task_forms import TaskForms
from irmrta_ros.console.situation import Situation
from irmrta_ros.console.state import PageState
from irmrta_ros.core.wording import figure
from irmrta_ros.domain.records import Assignment
from irmrta_ros.domain.world import World
from irmrta_ros.editing.preview import pair_kinds
from irmrta_ros.maps.layers import SiteLayers
from irmrta_ros.sites.routes import Route

MATRIX_CELLS = 12_000  # beyond this a browser is slow, and the table of targets does the job
KEYS = {"dispatched": "Under way", "proposed": "Proposed", "added": "Your edit"}


class Field:
    def __init__(self, page: PageState, task_forms: TaskForms) -> None:
        self._page, area_form = page, AreaForm(page)
        with box("card field", "section") as self._card:
            self._map, self._matrix = Map(), Matrix()
            self._empty = ui.label("Nothing to show yet.").classes("hint")
            self._legend = box("legend")
        editing(self._map, page)
        editing(self._matrix, page)
        self._map.on("peek", self._on_peek)
        self._map.on("robot", lambda e: setattr(page, "robot", e.args))
        self._map.on("ground", lambda e: task_forms.add(*e.args))
        self._map.on("shape", lambda e: area_form.open(e.args))
        self._peek: Assignment | None = None
        self._ways: dict[tuple[Assignment, int], Future[Route]] = {}  # by pair and round
        self._tabled: object = None
        self._site: SiteLayers | None = None
        self._grounds = 0
        self._write_legend()

    def show(self) -> None:
        situation, draft = self._page.situation, self._page.session.draft
        self._card.classes(replace=f"card field {'stale' * situation.stale}")
        if situation.round or not situation.plan.round:  # or the two would flicker
            self._map.visible = self._legend.visible = situation.mapped
            self._matrix.visible = situation.submitted
        self._empty.visible = not (self._map.visible or self._matrix.visible)
        if situation.site is not self._site:
            self._site, self._grounds = situation.site, self._grounds + 1
            self._write_legend()
        if situation.mapped:
            self._map.show(self._map_view())
        shown = situation.plan, situation.round, draft
        if situation.submitted and shown != self._tabled:
            self._tabled = shown
            self._matrix.show(self._matrix_view())

    def _on_peek(self, event: Any) -> None:
        self._peek = Assignment(*event.args) if event.args and all(event.args) else None

    def _write_legend(self) -> None:
        discs = {"robot": "Robot", "target": "Task" if self._site else "Target"}
        pressing = {"target pressing": "Pressing"} if self._site else {}
        write_legend(self._legend, discs | pressing | KEYS, self._site)

    def _map_view(self) -> dict[str, Any]:
        """In the world's own coordinates."""
        situation, world = self._page.situation, self._page.situation.world
        assert world
        homeward = (route for route in situation.routes.routes if route.points and not route.task)
        return {
            "arena": world.arena.tolist(),
            "ground": f"ground.png?{self._grounds}" if self._site else "",
            "robots": _robots(situation, world),
            "targets": _targets(situation, world),
            "zones": [(area.name, area.circle, area.corners) for area in situation.areas],
            "pairs": self._routed(self._pairs()),
            "homeward": [(r.robot, r.corners) for r in homeward if r.robot in world.robots],
        }

    def _pairs(self) -> list[dict[str, Any]]:
        situation = self._page.situation
        kept = set(situation.round.kept if situation.round else ())
        return [
            {**pair._asdict(), "kind": kind, "fixed": pair in kept}
            for pair, kind in pair_kinds(situation.plan, self._page.session.draft).items()
        ]

    def _routed(self, pairs: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """With the pair under the pointer; and on a site, each with its way once that is known."""
        situation, asked = self._page.situation, {}
        if self._peek:
            text = pair_figures(situation.round, self._peek)
            pairs.append({**self._peek._asdict(), "kind": "peek", "fixed": True, "text": text})
        routes = (*situation.routes.proposed, *situation.routes.routes)
        known = {Assignment(route.robot, route.task): route for route in routes}
        for shown in pairs if self._site else ():
            pair = Assignment(shown["robot"], shown["target"])
            if pair not in known and shown["kind"] in ("added", "peek"):
                key = pair, situation.plan.round
                call = asked[key] = self._ways.get(key) or self._page.console.calls.route(pair)
                if call.done() and not call.exception():
                    known[pair] = call.result()
            if pair in known and known[pair].points:
                shown["way"] = known[pair].corners
        self._ways = asked
        return pairs

    def _matrix_view(self) -> dict[str, Any]:
        """A forbidden pair has no reward."""
        assert self._page.situation.round
        problem = self._page.situation.round.problem
        if problem.rewards.size > MATRIX_CELLS:
            return {"tooLarge": "{} robots and {} targets".format(*problem.shape)}
        return {
            "robots": problem.robots,
            "targets": problem.targets,
            "rewards": np.where(problem.allowed, problem.rewards, 0.0).tolist(),
            "survival": problem.survival.round(4).tolist(),
            "pairs": self._pairs(),
        }


def _robots(situation: Situation, world: World) -> list[list[Any]]:
    """Each one's name, place, radius, state and charge, which is -1 if it is unknown."""
    progress, states = situation.progress, dict(zip(world.robots, world.robot_states, strict=True))
    charges = dict(zip(progress.robots, np.nan_to_num(progress.batteries, nan=-1), strict=True))
    notes = dict.fromkeys(situation.plan.out_of_service, "out")
    notes |= dict.fromkeys(situation.status.unconfirmed, "unconfirmed")
    discs = np.column_stack((world.robot_positions, world.robot_radii)).round(2).tolist()
    return [
        [name, *disc, notes.get(name, states[name]), round(charges.get(name, -1), 2)]
        for name, disc in zip(world.robots, discs, strict=True)
    ]


def _targets(situation: Situation, world: World) -> list[list[Any]]:
    """Each one's name, place, radius and velocity; and for a task, how much it stands out."""
    columns = world.target_positions, world.target_radii, world.target_velocities
    rows = dict(zip(world.targets, np.column_stack(columns).round(2).tolist(), strict=True))
    usual = median([state.task.value for state in situation.open_tasks.values()] or [1.0])
    for name, state in situation.open_tasks.items():
        task = state.task
        look = {
            "state": "coming" * state.coming,
            "pressing": situation.is_pressing(state),
            "worth": round(task.value / usual, 2),
            "about": f"{task.kind} worth {figure(task.value)}".strip(),
        }
        rows.get(name, []).append(look)
    return [[name, *row] for name, row in rows.items()]
