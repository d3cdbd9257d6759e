"""The states of dispatch, and every way from one to another. docs/dispatch.md draws them."""

from irmrta_ros.core.result import Word


class State(Word):
    """How far the latest round has got."""

    IDLE = "idle"  # there is none yet
    PLANNING = "planning"  # its proposal is being worked out
    REVIEW = "review"  # the proposal is shown
    CLEARED = "cleared"  # it has consent, and waits only for a hold or a fault to end
    DISPATCHED = "dispatched"


class Trigger(Word):
    """What moves a round on."""

    WORK = "work"  # the world has changed, or offers more
    SUBMISSION = "submission"
    GUIDANCE = "guidance"  # new parameters, a suggestion or an undo
    OUTDATED = "outdated"  # the proposal is no longer true
    PLANNED = "planned"
    CONSENT = "consent"  # an approval, a suggestion, or the end of the countdown
    SENT = "sent"


TRANSITIONS: dict[tuple[State, Trigger], State] = {
    (State.IDLE, Trigger.WORK): State.PLANNING,
    (State.IDLE, Trigger.SUBMISSION): State.PLANNING,
    (State.PLANNING, Trigger.SUBMISSION): State.PLANNING,
    (State.PLANNING, Trigger.GUIDANCE): State.PLANNING,
    (State.PLANNING, Trigger.PLANNED): State.REVIEW,
    (State.REVIEW, Trigger.SUBMISSION): State.PLANNING,
    (State.REVIEW, Trigger.GUIDANCE): State.PLANNING,
    (State.REVIEW, Trigger.OUTDATED): State.PLANNING,
    (State.REVIEW, Trigger.CONSENT): State.CLEARED,
    (State.CLEARED, Trigger.SUBMISSION): State.PLANNING,
    (State.CLEARED, Trigger.GUIDANCE): State.PLANNING,
    (State.CLEARED, Trigger.OUTDATED): State.PLANNING,
    (State.CLEARED, Trigger.SENT): State.DISPATCHED,  # the only way that robots leave
    (State.DISPATCHED, Trigger.WORK): State.PLANNING,
    (State.DISPATCHED, Trigger.SUBMISSION): State.PLANNING,
    (State.DISPATCHED, Trigger.GUIDANCE): State.PLANNING,
}
AT_REST = State.IDLE, State.DISPATCHED
UNDER_REVIEW = State.REVIEW, State.CLEARED
