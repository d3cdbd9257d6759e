"""The work at one task: by the user's action, or else by waiting out its duration."""

import math
from dataclasses import replace

from irmrta_ros.fleet.ports import Answer, Fate, Workshop
from irmrta_ros.fleet.store import Shift

RESEND = 1.0  # seconds
OVERRUN = 3.0  # times a task's duration before its work is cancelled
SHORTEST_LIMIT = 600.0  # seconds, as a task need not state a duration
LOST = Answer(Fate.FAILED, "its work_action has lost the goal; it may have been done")
OVERDUE = Answer(Fate.FAILED, "its work took too long")


class Work:
    """Its goal has one id for good, so a restarted bridge asks for the result, not for the work.

    Args:
        patience: Seconds for the server to take a goal, and to obey a cancel.
    """

    def __init__(
        self, shift: Shift, workshop: Workshop | None, patience: float, *, resumed: bool = False
    ) -> None:
        self.shift, self._workshop, self._patience = shift, workshop, patience
        self.note = ""
        self._resuming, self._due, self._asked_at = resumed, not resumed, -math.inf
        self._waiting_since: float | None = None
        self._cancelled_at: float | None = None

    @property
    def called_off(self) -> bool:
        """Whether it is being cancelled."""
        return self._cancelled_at is not None

    def disobeys(self, now: float) -> bool:
        """Whether a cancel has gone unheeded for too long."""
        return self._cancelled_at is not None and now - self._cancelled_at > self._patience

    def excuse(self) -> None:
        """Start the patience again, as the bridge has not been watching."""
        self._waiting_since = None

    def send(self, now: float) -> None:
        """Ask for the work, if that is due. Store `shift` before this."""
        due = self._due and now - self._asked_at >= RESEND
        if due and self._workshop and self._workshop.ready():
            self._workshop.start(self.shift.state, self.shift.goal_id, now)
            self._due, self._asked_at = False, now

    def advance(self, wanted: bool, now: float, time: float) -> Answer | None:
        """How it has ended, once it has: it has SUCCEEDED or FAILED, or was called off."""
        worked, duration = time - self.shift.began, self.shift.state.task.duration
        if not self._workshop:
            if not wanted:
                return Answer(Fate.UNKNOWN)
            return Answer(Fate.SUCCEEDED) if worked >= duration else None
        answer = self._hear(self._workshop, now)
        if answer.fate == Fate.SUCCEEDED:
            return answer
        overrun = worked > max(OVERRUN * duration, SHORTEST_LIMIT)
        if answer.fate == Fate.UNKNOWN and self.shift.accepted:
            return LOST
        if overrun or self.called_off or not wanted:
            return self._call_off(self._workshop, answer, overrun, now)
        if answer.fate == Fate.FAILED:
            return answer
        return self._wait(answer, now)

    def _hear(self, workshop: Workshop, now: float) -> Answer:
        if self._resuming:
            if not workshop.ready():
                return Answer(Fate.SENT)
            workshop.resume(self.shift.goal_id, now)
            self._resuming = False
        if self._due:
            return Answer(Fate.REJECTED)
        answer = workshop.answer(now)
        if answer.fate == Fate.ACCEPTED:
            self.shift, self.note = replace(self.shift, accepted=True), answer.text
        return answer

    def _wait(self, answer: Answer, now: float) -> Answer | None:
        if answer.fate in (Fate.REJECTED, Fate.UNKNOWN):
            self._due = True
        if self._waiting_since is None or self.shift.accepted:
            self._waiting_since = now
        if now - self._waiting_since > self._patience:
            return Answer(Fate.FAILED, f"its work_action took no goal in {self._patience:g} s")
        return None

    def _call_off(
        self, workshop: Workshop, answer: Answer, overrun: bool, now: float
    ) -> Answer | None:
        """Only its result tells whether the work was done all the same."""
        if self._cancelled_at is None:
            self._cancelled_at = now
        if answer.fate in (Fate.REJECTED, Fate.UNKNOWN, Fate.FAILED):
            return OVERDUE if overrun else Answer(Fate.UNKNOWN)
        if self.disobeys(now) and not workshop.ready():
            return LOST
        workshop.cancel(now)
        return None
