"""The round, the totals, the controls and the alerts."""

from collections import deque
from collections.abc import Callable

from nicegui import ui

from irmrta_ros.console.panels.parts import Question, box, button, heading
from irmrta_ros.console.panels.report import ReportForm
from irmrta_ros.console.situation import Situation
from irmrta_ros.console.state import PageState
from irmrta_ros.domain.records import AllocatorState, Phase
from irmrta_ros.editing.wording import round_state

REMEMBERED = 5  # refreshes; a click on Approve is meant for what stood there a moment before
RESET = "This forgets the habits and all else that was learned. Undo can bring it back."
OVERRULE = "Someone is editing this round. Approving sends the proposal without their changes."


class Header:
    def __init__(self, page: PageState, show_help: Callable[[], object]) -> None:
        self._page = page
        self._shown: deque[AllocatorState] = deque(maxlen=REMEMBERED)
        self._meant = AllocatorState()
        reset = Question(
            "Reset?", "Forget it all", lambda: page.session.command("reset_parameters")
        )
        self._overrule = Question("Approve all the same?", "Approve anyway", self._approve_meant)
        report = ReportForm(page)
        with box("top", "header"):
            self._round = heading(classes="round", level=1)
            self._state = ui.label().classes("phase")
            self._totals = ui.label().classes("totals")
            with box("buttons"):
                self._approve = button("Approve", self._on_approve, "main")
                self._hold = button("Hold dispatch", self._on_hold)
                button("Undo", lambda: page.session.command("undo_parameters"))
                button("Reset", lambda: reset.ask(RESET))
                self._report = button("Report", report.open)
                button("Help", show_help)
            button("Stop all", lambda: page.session.command("stop_fleet"), "danger stop")
        self._alerts = ui.label().props("role=alert")

    def show(self) -> None:
        situation, session = self._page.situation, self._page.session
        plan, alerts = situation.plan, situation.alerts
        self._shown.append(plan)
        self._round.text = f"Round {plan.round}" if plan.round else "No round yet"
        state = "Starting…" if situation.starting else round_state(plan)
        self._state.text = "Out of date" if situation.stale else _stop_state(situation) or state
        self._report.visible = bool(situation.site)
        self._totals.text = _totals(situation)
        waiting = plan.state == Phase.PROPOSED and not (plan.held or situation.stale)
        self._approve.enabled = waiting and not session.changed
        resume = "Resume" if situation.status.stopped else "Resume dispatch"
        self._hold.text = resume if plan.held else "Hold dispatch"
        self._alerts.text = "\n".join(f"⚠ {text}" for _, text in alerts)
        self._alerts.classes(replace=f"alerts {alerts[0][0].name.lower() if alerts else 'hidden'}")

    def _on_approve(self) -> None:
        proposals = (plan for plan in self._shown if plan.state == Phase.PROPOSED)
        self._meant = next(proposals, self._shown[-1])
        if self._page.session.others_editing:
            self._overrule.ask(OVERRULE)
        else:
            self._approve_meant()

    def _approve_meant(self) -> None:
        number, revision = self._meant.round, self._meant.parameters.revision
        if not self._page.session.changed:
            self._page.session.discard()
        self._page.session.command("approve_round", round=number, revision=revision)

    def _on_hold(self) -> None:
        self._page.session.command("hold_dispatch", data=not self._shown[0].held)


def _stop_state(situation: Situation) -> str:
    confirmed, unconfirmed = situation.status.confirmed, situation.status.unconfirmed
    if not situation.status.stopped:
        return ""
    word = "Stopping" if unconfirmed or not confirmed else "Stopped"
    return f"{word}: {len(confirmed)} of {len(confirmed) + len(unconfirmed)} have confirmed"


def _totals(situation: Situation) -> str:
    world, tasks = situation.world, situation.tasks
    if not world:
        return ""
    if situation.site:
        missed = tasks.failed + tasks.expired
        return f"{tasks.done} done · {missed} failed or expired · {world.damaged} damaged"
    return f"{world.captured} captured · {world.escaped} escaped · {world.damaged} damaged"
