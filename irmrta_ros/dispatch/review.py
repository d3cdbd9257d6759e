"""The window in which an operator can look at a proposal before it is dispatched."""

import math

from irmrta_ros.domain.limits import MAX_PENDING_REQUESTS


class Review:
    """A countdown that stands still while anyone edits, or while it is told to."""

    def __init__(self, seconds: float, now: float) -> None:
        self.remaining = seconds  # inf waits for an approval
        self._counted_at = now
        self._editors: dict[str, float] = {}  # when each one's hold lapses

    @property
    def editing(self) -> bool:
        """Whether an edit holds the countdown."""
        return bool(self._editors)

    @property
    def shown(self) -> float:
        """The countdown as Allocation.msg gives it."""
        return float(math.ceil(self.remaining)) if self.remaining < math.inf else -1.0

    def advance(self, now: float, paused: bool) -> None:
        """Count the time since the last call, less any that an edit covered."""
        if not paused:
            resumed_at = max([self._counted_at, *self._editors.values()])
            self.remaining = max(0.0, self.remaining - max(0.0, now - resumed_at))
        self._counted_at = now
        self._editors = {editor: until for editor, until in self._editors.items() if until > now}

    def hold(self, editor: str, until: float) -> None:
        """Start, renew or (with a time that has passed) end one editor's hold."""
        if editor in self._editors or len(self._editors) < MAX_PENDING_REQUESTS:
            self._editors[editor] = until

    def end(self) -> None:
        """Make the proposal due now."""
        self.remaining = 0.0
        self._editors.clear()
