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
        # Editors whose changes would be lost. Their holds outlast a review, and a lapse.
        self.keepers = keepers or {}
        self.pairs: frozenset[Assignment] = frozenset()  # those not under way yet
        self.editors: dict[str, float] = {}  # when each one's hold lapses
        self.earlier: dict[int, frozenset[Assignment]] = {}  # by withdrawn round; see `withdraw`
        self.restarts = 0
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
        """Whether it will end by itself."""
        return self.seconds < math.inf and not (self.editors or self.keepers)

    @property
    def editing(self) -> tuple[str, ...]:
        """Those whose edits hold the countdown."""
        present = (keeper for keeper, until in self.keepers.items() if until > self._counted_at)
        return tuple(dict.fromkeys((*self.editors, *present)))

    @property
    def deserted(self) -> bool:
        """Whether an editor has gone without a word, so that only an approval will do."""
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
        """As Allocation.msg gives it."""
        if self.consented:
            return 0.0
        endless = self._remaining == math.inf or self.deserted
        return -1.0 if endless else float(math.ceil(self._remaining))

    def restart(self, seconds: float) -> None:
        """Take back any consent, and count from the start."""
        self.seconds = self._remaining = seconds
        self.consented = False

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
        """Note that the round shown is being replaced. Its countdown goes on, but not a consent.

        A late approval of it covers the pairs that it had throughout, unless they got `riskier`.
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
