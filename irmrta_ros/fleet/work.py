"""The work at one task: by the user's action, or else by waiting out its duration."""

import math
from dataclasses import replace

from irmrta_ros.fleet.ports import GoalReport, GoalState, TaskExecutor
from irmrta_ros.fleet.store import WorkRecord

RESEND = 1.0  # seconds
OVERRUN = 3.0  # times a task's duration before its work is cancelled
SHORTEST_LIMIT = 600.0  # seconds, as a task need not state a duration
LOST = GoalReport(GoalState.FAILED, "its work_action has lost the goal; it may have been done")


class Work:
    """A robot's work at a task. Its goal keeps one id, so a restart never asks for it twice.

    Args:
        patience: Seconds for the server to take a goal, and to obey a cancel.
    """

    def __init__(
        self,
        record: WorkRecord,
        task_executor: TaskExecutor | None,
        patience: float,
        *,
        resumed: bool = False,
    ) -> None:
        self.record, self._task_executor, self._patience = record, task_executor, patience
        self.note = ""
        self.failure = ""  # once set, the work is cancelled, and has failed for this reason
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
        """Ask for the work, if that is due. Store `record` before this."""
        due = self._due and now - self._asked_at >= RESEND
        if due and self._task_executor and self._task_executor.ready():
            self._task_executor.start(self.record.state, self.record.goal_id, now)
            self._due, self._asked_at = False, now

    def advance(self, wanted: bool, now: float, time: float) -> GoalReport | None:
        """How it has ended, once it has: it has SUCCEEDED or FAILED, or was called off."""
        worked, duration = time - self.record.began, self.record.state.task.duration
        if not self._task_executor:
            if not wanted:
                return GoalReport(GoalState.UNKNOWN)
            if worked >= duration:
                return GoalReport(GoalState.SUCCEEDED)
            return GoalReport(GoalState.FAILED, self.failure) if self.failure else None
        answer = self._hear(self._task_executor, now)
        if answer.state == GoalState.SUCCEEDED:
            return answer
        if worked > max(OVERRUN * duration, SHORTEST_LIMIT):
            self.failure = "its work took too long"
        if answer.state == GoalState.UNKNOWN and self.record.accepted:
            return LOST
        if self.failure or self.called_off or not wanted:
            return self._call_off(self._task_executor, answer, now)
        if answer.state == GoalState.FAILED:
            return answer
        return self._wait(answer, now)

    def _hear(self, task_executor: TaskExecutor, now: float) -> GoalReport:
        if self._resuming:
            if not task_executor.ready():
                return GoalReport(GoalState.SENT)
            task_executor.resume(self.record.goal_id, now)
            self._resuming = False
        if self._due:
            return GoalReport(GoalState.REJECTED)
        answer = task_executor.answer(now)
        if answer.state == GoalState.ACCEPTED:
            self.record, self.note = replace(self.record, accepted=True), answer.text
        return answer

    def _wait(self, answer: GoalReport, now: float) -> GoalReport | None:
        if answer.state in (GoalState.REJECTED, GoalState.UNKNOWN):
            self._due = True
        if self._waiting_since is None or self.record.accepted:
            self._waiting_since = now
        if now - self._waiting_since > self._patience:
            return GoalReport(
                GoalState.FAILED, f"its work_action took no goal in {self._patience:g} s"
            )
        return None

    def _call_off(
        self, task_executor: TaskExecutor, answer: GoalReport, now: float
    ) -> GoalReport | None:
        """Only its result tells whether the work was done all the same."""
        if self._cancelled_at is None:
            self._cancelled_at = now
        if answer.state in (GoalState.REJECTED, GoalState.UNKNOWN, GoalState.FAILED):
            return GoalReport(GoalState.FAILED if self.failure else GoalState.UNKNOWN, self.failure)
        if self.disobeys(now) and not task_executor.ready():
            return LOST
        task_executor.cancel(now)
        return None
