"""The parts of the page. Each is built once, and brought up to date by `show`."""

import time
from collections.abc import Callable
from functools import partial

from nicegui import ui

from irmrta_ros.console import views, wording
from irmrta_ros.console.curve import curve_svg
from irmrta_ros.console.edit_session import EditSession
from irmrta_ros.console.widgets import Map, Matrix, TargetTable
from irmrta_ros.core import Assessment
from irmrta_ros.core.wording import figure
from irmrta_ros.domain.records import SUGGESTIONS, History, Phase, Revision, spell
from irmrta_ros.domain.world import RobotState

LEGEND = {"dispatched": "Under way", "proposed": "Proposed", "added": "Your edit"}
FIGURES: dict[str, Callable[[Assessment, Revision], str]] = {
    "Reward": lambda totals, _: figure(totals.reward),
    "True chance of no damage": lambda totals, _: f"{totals.true_intact:.1%}",
    "Perceived chance": lambda totals, _: f"{totals.perceived_intact:.1%}",
    "Least accepted (δ)": lambda _, risk: f"{risk.delta:.1%}",
    "Caution (β)": lambda _, risk: f"{risk.beta:.3f}",
    "Curvature (α)": lambda _, risk: f"{risk.alpha:.3f}",
}


def box(classes: str, tag: str = "div") -> ui.element:
    """A plain container."""
    return ui.element(tag).classes(classes)


def card(name: str, title: str) -> ui.element:
    """A titled section, placed by its name."""
    with box(f"card {name}", "section") as section:
        ui.label(title).classes("title").props("role=heading aria-level=2")
    return section


def button(label: str, act: Callable[[], object], style: str = "outline") -> ui.button:
    """A button in the page's own colours."""
    return ui.button(label, on_click=act, color=None).props("unelevated no-caps").classes(style)


class Header:
    """The round, the totals, the controls and the alerts."""

    def __init__(self, session: EditSession) -> None:
        self._session = session
        with box("top", "header"):
            self._round = ui.label().classes("round").props("role=heading aria-level=1")
            self._state = ui.label().classes("phase")
            self._totals = ui.label().classes("totals")
            with box("buttons"):
                self._approve = button("Approve", self._on_approve, "main")
                self._hold = button("Hold dispatch", self._on_hold)
                button("Undo", partial(session.command, "undo_parameters"))
                button("Reset", partial(session.command, "reset_parameters"))
        self._alerts = ui.label().props("role=alert")

    def show(self) -> None:
        situation = self._session.situation
        plan, world, alerts = situation.plan, situation.world, situation.alerts
        self._round.text = f"Round {plan.round}" if plan.round else "No round yet"
        self._state.text = "Out of date" if situation.stale else wording.round_state(plan)
        self._totals.text = (
            f"{world.captured} captured · {world.escaped} escaped · {world.damaged} damaged"
            if world
            else ""
        )
        waiting = plan.state == Phase.PROPOSED and not (plan.held or situation.stale)
        self._approve.enabled = waiting and not self._session.changed
        self._hold.text = "Resume dispatch" if plan.held else "Hold dispatch"
        self._alerts.text = "\n".join(f"⚠ {text}" for _, text in alerts)
        self._alerts.classes(replace=f"alerts {alerts[0][0].name.lower() if alerts else 'hidden'}")

    def _on_approve(self) -> None:
        plan = self._session.situation.plan
        self._session.command("approve_round", round=plan.round, revision=plan.parameters.revision)

    def _on_hold(self) -> None:
        self._session.command("hold_dispatch", data=not self._session.situation.plan.held)


class Field:
    """The map or the matrix, and the table of targets."""

    def __init__(self, session: EditSession) -> None:
        self._session = session
        with box("card field", "section") as self._card:
            self._map, self._matrix = Map(session), Matrix(session)
            self._empty = ui.label("Nothing to show yet.").classes("hint")
            with box("legend") as self._legend:
                for style, text in {"robot": "Robot", "target": "Target", **LEGEND}.items():
                    ui.label(text).classes(f"key {style}")
        with card("table", "Targets"):
            self._targets = TargetTable(session)
        self._drawn: object = None

    def show(self) -> None:
        situation, draft = self._session.situation, self._session.draft
        self._card.classes(replace=f"card field {'stale' * situation.stale}")
        self._map.visible = self._legend.visible = situation.mapped
        self._matrix.visible = not situation.mapped and bool(situation.round)
        self._empty.visible = not (situation.mapped or situation.round)
        if situation.mapped:
            self._map.show(views.map_view(situation, draft))
        shown = situation.plan, situation.round, draft, situation.world and situation.world.targets
        if shown != self._drawn and (situation.round or not situation.plan.round):
            self._drawn = shown
            self._targets.show(views.targets_view(situation, draft))
            if self._matrix.visible:
                self._matrix.show(views.matrix_view(situation, draft))


class Suggesting:
    """What the edit would do, and the buttons that settle it."""

    def __init__(self, session: EditSession) -> None:
        self._session = session
        with card("suggestion", "Your suggestion").props("aria-live=polite"):
            self._headline, self._reason = ui.label(), ui.label().classes("reason")
            with box("buttons") as self._buttons:
                self._apply = button("Apply and learn", partial(session.apply, once=False), "main")
                self._once = button("Just this once", partial(session.apply, once=True), "force")
                button("Discard", session.discard)
                self._closest = button("Nearest learnable plan", session.take_closest, "link")
            self._notice = ui.label()

    def show(self) -> None:
        session, preview = self._session, self._session.preview
        if preview:
            style, headline, reason = wording.verdict(preview)
        elif session.changed:
            style, headline, reason = "pending", "Checking…", ""
        else:
            how = "Drag a robot onto a target" if session.situation.mapped else "Click a cell"
            style, headline = "hidden", ""
            reason = f"{how}, or use the table. Nothing changes until you apply it."
        self._headline.text, self._reason.text = headline, reason
        self._headline.classes(replace=f"verdict {style}")
        self._buttons.visible = session.changed
        self._apply.enabled = bool(preview and preview.learning.success)
        self._once.enabled = bool(preview and preview.once.success)
        self._closest.visible = bool(preview and preview.alone.explanation.has_closest)
        self._notice.text = session.notice.message
        tone = "hidden" if not session.notice.message else "" if session.notice.success else "warn"
        self._notice.classes(replace=f"notice {tone}")


class Risk:
    """The figures and the curve, now and after the edit."""

    def __init__(self, session: EditSession) -> None:
        self._session = session
        with card("risk", "Reward and risk"):
            with box("figures") as self._figures:
                for text in ("", "Now", "After"):
                    ui.label(text).classes("head")
                self._cells = [(ui.label(name), ui.label(), ui.label()) for name in FIGURES]
            self._budget = ui.label().classes("hint")
            self._bar = ui.linear_progress(show_value=False, size="8px").props("rounded")
            self._curve = ui.html("", sanitize=False)

    def show(self) -> None:
        plan, preview = self._session.situation.plan, self._session.preview
        if not plan.parameters.revision:
            return
        after = preview.learning if preview and preview.learning.success else None
        self._figures.classes(replace=f"figures {'compared' * bool(after)}")
        for text_of, (_, now, then) in zip(FIGURES.values(), self._cells, strict=True):
            now.text = text_of(plan.assessment, plan.parameters)
            then.text = text_of(after.after, after.parameters) if after else ""
        used = plan.assessment.budget_used
        self._budget.text, self._bar.value = f"Risk budget: {used:.0%} used", min(used, 1.0)
        learned = after.parameters.values if after else None
        self._curve.content = curve_svg(plan.parameters.values, learned)


class RobotsPanel:
    """Who is unavailable, and taking robots out of service."""

    def __init__(self, session: EditSession) -> None:
        self._session = session
        with card("fleet", "Robots"):
            self._summary = ui.label().classes("reason")
            with box("buttons"):
                self._robot = ui.select([], label="Robot").props("dense outlined options-dense")
                self._toggle = button("Take out of service", self._on_toggle)

    def show(self) -> None:
        situation = self._session.situation
        world, out = situation.world, situation.plan.out_of_service
        states = dict.fromkeys(situation.round.problem.robots if situation.round else (), "ready")
        if world:
            states = dict(zip(world.robots, world.robot_states, strict=True))
        states |= dict.fromkeys(out, "out")
        if self._robot.options != list(states):
            self._robot.set_options(list(states))
        lines = [f"{list(states.values()).count(RobotState.READY)} of {len(states)} are ready."]
        for state, label in (
            ("repair", "In repair"),
            ("silent", "Silent"),
            ("out", "Out of service"),
        ):
            if names := [name for name in states if states[name] == state]:
                lines.append(f"{label}: {', '.join(names)}.")
        self._summary.text = " ".join(lines)
        self._toggle.enabled = bool(self._robot.value)
        self._toggle.text = (
            "Return to service" if self._robot.value in out else "Take out of service"
        )

    def _on_toggle(self) -> None:
        robot, out = self._robot.value, self._session.situation.plan.out_of_service
        self._session.command("set_robot_service", robot=robot, in_service=robot in out)


class Past:
    """The history of suggestions and parameters."""

    def __init__(self, session: EditSession) -> None:
        self._session, self._shown = session, History()
        with card("history", "History"):
            self._list = box("scrolls").props("tabindex=0")

    def show(self) -> None:
        if self._shown == (history := self._session.situation.history):
            return
        self._shown = history
        self._list.clear()
        for entry in history.entries:
            risk, clock = entry.parameters, time.strftime("%X", time.localtime(entry.time))
            what = str(entry.cause).capitalize()
            if entry.cause in SUGGESTIONS:
                what = f"Round {entry.round}: {spell(entry.assignments)}"
            with self._list, box("entry"):
                ui.label(f"{clock} · {what}").classes("what")
                ui.label(entry.message)
                values = f"α {risk.alpha:.3f} · β {risk.beta:.3f} · δ {risk.delta:.3f}"
                ui.label(f"{values} · revision {risk.revision}").classes("hint")
