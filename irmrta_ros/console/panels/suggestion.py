"""What the edit would do, and the buttons that settle it."""

from nicegui import ui

from irmrta_ros.console.panels.parts import Question, box, button, card, write
from irmrta_ros.console.panels.rules import Offers
from irmrta_ros.console.state import PageState
from irmrta_ros.editing import wording

OTHERS = "Someone else is editing this round, and the countdown waits for them."


class Suggesting:
    def __init__(self, page: PageState) -> None:
        self._page = page
        self._risky = Question("Are you sure?", "Send it anyway", lambda: page.session.answer(True))
        self._risky.dialog.on_value_change(self._on_dialog)
        with card("suggestion", "Your suggestion").props("aria-live=polite"):
            self._others = ui.label(OTHERS).classes("notice warn")
            self._headline, self._reason = ui.label(), ui.label()
            self._later, self._effect = ui.label(), ui.label()
            self._odds = ui.label()
            with box("buttons") as self._buttons:
                self._learn = button("Apply and learn", lambda: page.session.apply(False), "main")
                self._once = button("Just this once", lambda: page.session.apply(True), "force")
                self._discard = button("Discard", lambda: page.session.discard())
                self._closest = button(
                    "Nearest learnable plan", lambda: page.session.take_closest(), "link"
                )
            self._notice, self._offers = ui.label(), Offers(page)

    def show(self) -> None:
        situation, session = self._page.situation, self._page.session
        preview, verdict = session.preview, self._verdict()
        self._others.visible = session.others_editing
        write(self._headline, verdict.headline, f"verdict {verdict.style}")
        write(self._reason, verdict.reason)
        learnable = bool(preview and preview.allows(once=False))
        write(self._later, f"If it learns: {verdict.later}" if learnable else verdict.later)
        edited = self._page.edited_timetable()
        write(self._effect, edited.message if edited and edited.success else "", "effect")
        odds = ""
        if preview and preview.once.success:
            odds = "Chance of no damage: {:.1%} → {:.1%}".format(*preview.chances)
        alarming = bool(preview and preview.alarming(situation.status.warn_below))
        write(self._odds, odds, "odds refused" if alarming else "odds")
        ready = not (session.sending or situation.stale)
        self._buttons.visible = session.open
        self._discard.enabled = not session.sending
        self._learn.enabled = ready and learnable
        self._once.enabled = ready and bool(preview and preview.allows(once=True))
        self._closest.visible = bool(preview and preview.alone.explanation.has_closest)
        notice = session.notice
        write(self._notice, notice.message, "notice" if notice.success else "notice warn")
        self._offers.show()
        if session.question:
            self._risky.ask(session.question)
        else:
            self._risky.dialog.close()

    def _on_dialog(self) -> None:
        if not self._risky.dialog.value:
            self._page.session.answer(False)

    def _verdict(self) -> wording.Verdict:
        situation, session = self._page.situation, self._page.session
        if session.preview:
            return wording.verdict(session.preview, situation.status.warn_below)
        if session.changed:
            return wording.Verdict("pending", "Checking…")
        if session.open:
            hint = f"{wording.AGREES} Approve the round, or discard the edit."
        else:
            how = "Click a cell" if situation.submitted else "Drag a robot onto a target"
            hint = f"{how}, or use the table. Nothing changes until you apply it."
        return wording.Verdict("", "", hint)
