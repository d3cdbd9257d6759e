"""The window in which an operator can look at a proposal, and what their consent covers."""

import math
from collections.abc import Iterable

from irmrta_ros.domain.limits import MAX_KEPT_ROUNDS, MAX_PENDING_REQUESTS
from irmrta_ros.domain.records import Assignment


class Review:
    """One review lasts through the rounds that replace each other, until one is dispatched.

    Only `pairs` may go out, once it has `consented` or `expired`. Adding a pair starts it again.
    """

    def __init__(self, seconds: float, now: float, keepers: dict[str, float] | None = None) -> None:
        # A keeper is an editor with unsent changes. Its hold carries over to the next review; and
        # if the hold lapses, only an approval sends the round. The values are times of lapsing.
        self.keepers = keepers or {}
        self.pairs: frozenset[Assignment] = frozenset()  # those not under way yet
        self.editors: dict[str, float] = {}  # when each one's hold lapses
        self.earlier: dict[int, frozenset[Assignment]] = {}  # by withdrawn round; see `withdraw`
        self.restarts = 0
        self._tickets: dict[str, int] = {}  # of the tasks, in the last round that had each
        self._first: frozenset[Assignment] | None = None
        self._first_of_round: frozenset[Assignment] | None = None
        self.began_at = self._counted_at = now
        self.restart(seconds)

    @property
    def expired(self) -> bool:
        """Whether the countdown has run out."""
        return not (self._remaining or self.editors or self.keepers)

    @property
    def running(self) -> bool:
        """Whether the countdown will run out with no operator's help."""
        return self.seconds < math.inf and not (self.editors or self.keepers)

    @property
    def editing(self) -> tuple[str, ...]:
        """The editors whose edits hold the countdown."""
        present = (keeper for keeper, until in self.keepers.items() if until > self._counted_at)
        return tuple(dict.fromkeys((*self.editors, *present)))

    @property
    def deserted(self) -> bool:
        """Whether an editor has vanished with an edit open, so that only an approval will do."""
        return any(until <= self._counted_at for until in self.keepers.values())

    @property
    def added(self) -> frozenset[Assignment]:
        """The pairs that were not in the first proposal."""
        return self.pairs.difference(self._first or ())

    @property
    def revised(self) -> frozenset[Assignment]:
        """The pairs that were not in this round's first proposal."""
        return self.pairs.difference(self._first_of_round or ())

    @property
    def countdown(self) -> float:
        """The whole seconds that are left; -1 if it takes an approval."""
        if self.consented:
            return 0.0
        endless = self._remaining == math.inf or self.deserted
        return -1.0 if endless else float(math.ceil(self._remaining))

    def restart(self, seconds: float) -> None:
        """Take back any consent, and count from the start."""
        self.seconds = self._remaining = seconds
        self.consented = False

    def track_tickets(self, tickets: dict[str, int]) -> None:
        """Take in a new round's attempts. What was shown of an earlier one counts for nothing."""
        replaced = {task for task, new in tickets.items() if self._tickets.get(task, new) != new}
        self._tickets |= tickets

        def remaining(pairs: frozenset[Assignment]) -> frozenset[Assignment]:
            return frozenset(pair for pair in pairs if pair.target not in replaced)

        if replaced:
            self.pairs = remaining(self.pairs)
            self._first = self._first and remaining(self._first)
            self.earlier = {number: remaining(pairs) for number, pairs in self.earlier.items()}

    def show(self, pairs: Iterable[Assignment]) -> None:
        """Put a proposal's new pairs before the operator."""
        before, self.pairs = self.pairs, frozenset(pairs)
        if not self.pairs <= before:
            self.restart(self.seconds)
            self.restarts += self._first is not None
        if self._first is None:
            self._first = self.pairs
        if self._first_of_round is None:
            self._first_of_round = self.pairs

    def withdraw(self, number: int, riskier: bool) -> None:
        """Note that the round shown is being replaced. The countdown goes on; a consent does not.

        An approval of that round may still arrive. It will cover the pairs that the round showed
        from start to end, which `earlier` keeps; or none, if they have become `riskier`.
        """
        if self.consented:
            self.restart(self.seconds)
        self.earlier[number], self._first_of_round = self.pairs - self.revised, None
        if riskier:
            self.earlier = dict.fromkeys(self.earlier, frozenset())
        if len(self.earlier) > MAX_KEPT_ROUNDS:
            del self.earlier[next(iter(self.earlier))]

    def consent(self, pairs: Iterable[Assignment]) -> None:
        """Let these pairs go, and no others."""
        self.pairs, self.consented = frozenset(pairs), True
        self.editors.clear()
        if self.pairs:
            self.keepers = {
                k: until for k, until in self.keepers.items() if until > self._counted_at
            }

    def hold(self, editor: str, until: float) -> None:
        """Start, renew or (with a time that has passed) end one editor's hold."""
        if editor in self.editors or len(self.editors) < MAX_PENDING_REQUESTS:
            self.editors[editor] = until

    def keep(self, editor: str, until: float | None) -> None:
        """Start, renew or (with None) end a keeper's hold."""
        self.editors.pop(editor, None)
        if until is None:
            self.keepers.pop(editor, None)
        elif editor in self.keepers or len(self.keepers) < MAX_PENDING_REQUESTS:
            self.keepers[editor] = until

    def count(self, now: float, paused: bool) -> None:
        """Count the time since the last call, less any that an edit covered."""
        if not (paused or self.keepers):
            resumed_at = max([self._counted_at, *self.editors.values()])
            elapsed = max(0.0, now - resumed_at)
            self._remaining = max(0.0, self._remaining - elapsed)
        self._counted_at = now
        self.editors = {editor: until for editor, until in self.editors.items() if until > now}
