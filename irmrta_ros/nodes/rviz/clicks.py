"""What a click on a menu's entry, or on a button, does to the round."""

import math
import time
from collections import deque
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from irmrta_ros.domain.records import Assignment, Phase
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import DOUBLE_CLICK, REACTION, EditSession

PATIENCE = 5.0  # seconds for which a click waits for a preview or a reply


class Command(IntEnum):
    """Each value is the id of a menu's entry."""

    NOBODY = 1
    APPLY = 2
    ONCE = 3
    CONFIRM = 4
    DISCARD = 5
    CALL_BACK = 6
    PAUSE = 7
    APPROVE = 8
    HOLD = 9
    RESUME = 10
    UNDO = 11


TITLES = {
    Command.NOBODY: "Nobody",
    Command.APPLY: "Apply",
    Command.ONCE: "Just this once",
    Command.CONFIRM: "Confirm the risk",
    Command.DISCARD: "Discard",
    Command.CALL_BACK: "Call back",
    Command.PAUSE: "Pause",
    Command.APPROVE: "Approve",
    Command.HOLD: "Hold",
    Command.RESUME: "Resume",
    Command.UNDO: "Undo",
}
APPLYING = Command.APPLY, Command.ONCE
UNDO_A_HOLD = Command.RESUME, Command.APPROVE
Choice = Command | str  # or the name of a robot


class _Click(NamedTuple):
    at: float
    choice: Choice
    target: str


class Clicks:
    """Nothing in RViz can be disabled, so a click may be refused, or have to wait.

    Args:
        view: Gives the round as it is now.
    """

    def __init__(
        self,
        session: EditSession,
        view: Callable[[], DispatchView],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._session, self._view, self._clock = session, view, clock
        self._waiting: deque[_Click] = deque(maxlen=100)
        self._last = _Click(-math.inf, "", "")
        self._meant: set[Assignment] | None = None  # by an Apply that waits for its preview
        self._proposal, self._proposed_at = (0, 0), 0.0  # its round and revision
        self._question, self._asked_at = "", 0.0
        self._overruling: tuple[int, int] | None = None  # the proposal that a warning was about
        self._held_at = -math.inf

    def add(self, choice: Choice, target: str = "") -> None:
        """Take in a click. One that stops something never waits behind others."""
        self.catch_up()
        before, click = self._last, _Click(self._clock(), choice, target)
        self._last = click
        if choice == Command.HOLD:
            self._held_at = click.at
            self._session.hold_dispatch(True)
        elif choice == Command.CALL_BACK:
            self._call_back(target)
        elif choice == Command.DISCARD:
            self._waiting.clear()
            self._meant = self._overruling = None
            self._session.discard()
        elif not self._repeats(click, before):
            self._waiting.append(click)
            self.work()

    def work(self) -> None:
        """Carry out the clicks that need wait no longer. Call this regularly."""
        session = self._session
        self.catch_up()
        while self._waiting:
            clicked_at, choice, target = self._waiting[0]
            unchecked = choice in APPLYING and session.changed and not session.preview
            pairs = set(session.draft.assignments if session.draft else ())
            if unchecked and self._meant is None:
                self._meant = pairs
            if self._meant is not None and self._meant != pairs:
                session.tell("The plan changed just as you clicked. Look at it again.")
            elif not (session.sending or unchecked):
                self._carry_out(choice, target, clicked_at)
            elif self._clock() - clicked_at > PATIENCE:
                session.tell("The supervisor has not answered, so your click did nothing.")
            else:
                return
            self._waiting.popleft()
            self._meant = None
            self.catch_up()

    def catch_up(self) -> None:
        """Take in the round as it is now: it may have changed since it was last drawn."""
        view, now = self._view(), self._clock()
        self._session.tick(view, now)
        if (proposal := (view.plan.round, view.plan.parameters.revision)) != self._proposal:
            self._proposal, self._proposed_at = proposal, now
        if self._session.question != self._question:
            self._question, self._asked_at = self._session.question, now

    def _repeats(self, click: _Click, before: _Click) -> bool:
        """Whether it is a double click, or an impatient one. Its answer would hide the first's."""
        same = (click.choice, click.target) == (before.choice, before.target)
        recent = click.at - before.at < DOUBLE_CLICK
        unanswered = bool(self._waiting) or self._session.sending
        return same and (recent or unanswered)

    def _call_back(self, target: str) -> None:
        session = self._session
        if robots := [pair.robot for pair in session.view.plan.under_way if pair.target == target]:
            session.command("cancel_pair", robot=robots[0], target=target)
        else:
            session.tell(f"No robot is under way to {target} any more.")

    def _carry_out(self, choice: Choice, target: str, clicked_at: float) -> None:
        session = self._session
        if choice != Command.CONFIRM:
            self._overruling = None
        if isinstance(choice, str):
            session.edit(lambda draft: draft.assigning(choice, target))
        elif choice == Command.NOBODY:
            session.edit(lambda draft: draft.without(target=target))
        elif choice in APPLYING:
            self._apply(once=choice == Command.ONCE)
        elif choice == Command.CONFIRM:
            self._confirm(clicked_at)
        elif choice == Command.PAUSE:
            session.edit()
        elif choice in UNDO_A_HOLD and clicked_at - self._held_at < REACTION:
            # Menus and buttons have a topic each, so this may have been clicked before the Hold.
            session.tell("Dispatch has just been held. Click again if you mean it to go on.")
        elif choice == Command.APPROVE:
            self._approve(clicked_at)
        elif choice == Command.RESUME:
            session.hold_dispatch(False)
        elif choice == Command.UNDO:
            session.command("undo_parameters")

    def _apply(self, once: bool) -> None:
        if preview := self._session.preview:
            self._session.apply(once or not preview.allows(once=False))
        else:
            self._session.tell("There is no edit to apply. Choose a robot from a target's menu.")

    def _confirm(self, clicked_at: float) -> None:
        session = self._session
        if not session.question and self._overruling != self._proposal:
            session.tell("There is nothing to confirm.")
        elif clicked_at - self._asked_at < REACTION:
            session.tell("You confirmed before the question was shown, so nothing was sent.")
        elif session.question:
            session.answer(True)
        else:
            self._send_approval()

    def _approve(self, clicked_at: float) -> None:
        session = self._session
        if session.view.plan.state != Phase.PROPOSED:
            session.tell("No round is waiting for approval.")
        elif clicked_at - self._proposed_at < REACTION:
            session.tell("The plan changed just as you clicked. Look at it again.")
        elif session.changed:
            session.tell("You have an edit. Apply it, or discard it first.")
        elif session.others_editing:
            self._overruling, self._asked_at = self._proposal, self._clock()
            session.tell("Someone is editing this round. To overrule them, Confirm the risk.")
        else:
            self._send_approval()

    def _send_approval(self) -> None:
        (number, revision), self._overruling = self._proposal, None
        self._session.discard()
        self._session.command("approve_round", round=number, revision=revision)
