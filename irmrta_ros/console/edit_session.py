"""One browser's edit and commands. Calls run off the event loop, which all browsers share."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nicegui import background_tasks, run

from irmrta_ros.console.situation import Situation, observe
from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.draft import Draft
from irmrta_ros.domain.records import Receipt, Reply, Suggestion, spell
from irmrta_ros.nodes.client import Client, new_id

LEASE, RENEWAL = 3.0, 1.0  # seconds; a closed tab stops renewing its hold
ABANDONED, NEVER_BEGUN = 120.0, 15.0  # seconds without a change
DOUBLE_CLICK = 0.6


@dataclass(frozen=True)
class Preview:
    """What a draft would do under one revision."""

    draft: Draft
    revision: int
    once: Reply
    alone: Reply  # learning, by parameters alone
    overriding: Reply | None = None

    @property
    def learning(self) -> Reply:
        """The reply that "Apply and learn" would get."""
        return self.overriding if self.overriding and self.overriding.success else self.alone


class EditSession:
    """Call `tick` regularly. `notice` is the last thing that the operator should be told."""

    def __init__(self, client: Client) -> None:
        self._client, self._editor = client, new_id()
        self.situation: Situation = observe(client)
        self.draft: Draft | None = None
        self.notice = Receipt(True, "")
        self._preview: Preview | None = None
        self._touched_at = self._renew_at = 0.0
        self._running: set[str] = set()
        self._clicked_at: dict[str, float] = {}

    @property
    def changed(self) -> bool:
        """Whether there is an edit that differs from the allocation."""
        return bool(self.draft and self.draft.changed)

    @property
    def preview(self) -> Preview | None:
        """The preview of the edit as it stands, once that is known."""
        known, revision = self._preview, self.situation.plan.parameters.revision
        fresh = known and (known.draft, known.revision) == (self.draft, revision)
        return known if fresh and self.changed else None

    def tick(self) -> None:
        """Take in the latest news; keep the edit previewed and its round held."""
        self.situation, now = observe(self._client), time.monotonic()
        if not self.draft or "suggest" in self._running:
            return
        if now - self._touched_at > (ABANDONED if self.changed else NEVER_BEGUN):
            self._drop(f"Nothing was edited for {ABANDONED:g} s.")
            return
        self._carry_over(self.draft)
        if now >= self._renew_at:
            self._renew_at = now + RENEWAL
            self._start("hold", partial(self._hold, self.draft.round.number, LEASE))
        if self.changed and not self.preview:
            revision = self.situation.plan.parameters.revision
            self._start("preview", partial(self._look_ahead, self.draft, revision))

    def _carry_over(self, draft: Draft) -> None:
        frozen, base = self.situation.round, self.situation.plan.assignments
        if not frozen or (frozen, base) == (draft.round, draft.base):
            return
        self.draft, self._renew_at = draft.on(frozen, base), 0.0
        if draft.changed:
            news = f"Someone else changed round {frozen.number}."
            if frozen is not draft.round:
                news = f"Round {frozen.number} replaced round {draft.round.number}."
            lost = self.draft.impossible
            rest = f", without {spell(lost)}" if lost else ""
            self.notice = Receipt(False, f"{news} Your edit was carried over{rest}.")

    def edit(self, step: Callable[[Draft], Draft] = lambda draft: draft) -> None:
        """Begin an edit if there is none, and take one step."""
        frozen, plan = self.situation.round, self.situation.plan
        if not frozen or "suggest" in self._running:
            self.notice = Receipt(False, "There is no round to edit just now.")
            return
        self.draft = self.draft or Draft(frozen, plan.assignments)
        self._touched_at = time.monotonic()
        try:
            self.draft, self.notice = step(self.draft), Receipt(True, "")
        except IrmrtaError as error:
            self.notice = Receipt(False, f"{error}.")

    def take_closest(self) -> None:
        """Replace the edit with the nearest allocation that can be learned."""
        if preview := self.preview:
            self.edit(lambda draft: draft.becoming(preview.alone.explanation.closest))

    def discard(self) -> None:
        """Drop the edit, and let the countdown run."""
        if self.draft:
            self._start("release", partial(self._hold, self.draft.round.number, 0.0))
        self.draft, self._renew_at = None, 0.0

    def apply(self, once: bool) -> None:
        """Send the edit as it was previewed."""
        if preview := self.preview:
            draft = preview.draft
            override = bool(draft.redirected) if once else not preview.alone.success
            request = Suggestion(draft.assignments, draft.round.number, override=override)
            self._start("suggest", partial(self._client.suggest, request, once=once))

    def command(self, service: str, **fields: Any) -> None:
        """Call a service, unless this is the second click of two."""
        now, key = time.monotonic(), f"{service} {fields.get('robot', '')}"
        if now - self._clicked_at.get(key, -DOUBLE_CLICK) >= DOUBLE_CLICK:
            self._clicked_at[key] = now
            self._start(key, partial(self._client.command, service, **fields))

    def _drop(self, reason: str) -> None:
        if reason and self.changed:
            self.notice = Receipt(False, f"{reason} Your edit was discarded, and not sent.")
        self.discard()

    def _hold(self, number: int, seconds: float) -> None:
        self._client.command("hold_review", editor=self._editor, round=number, seconds=seconds)

    def _look_ahead(self, draft: Draft, revision: int) -> Preview:
        request = Suggestion(draft.assignments, draft.round.number, preview=True)
        forcing = replace(request, override=True)
        once, alone = self._client.suggest(forcing, once=True), self._client.suggest(request)
        overriding = self._client.suggest(forcing) if alone.explanation.override_possible else None
        return Preview(draft, revision, once, alone, overriding)

    def _start(self, kind: str, call: Callable[[], object]) -> None:
        """Make a blocking call, unless one of its kind is under way."""

        async def finish() -> None:
            try:
                self._receive(await run.io_bound(call))
            except IrmrtaError as error:
                self.notice = Receipt(False, f"No answer: {error}.")
            finally:
                self._running.discard(kind)

        if kind not in self._running:
            self._running.add(kind)
            background_tasks.create(finish(), name=kind)

    def _receive(self, answer: object) -> None:
        if isinstance(answer, Preview):
            self._preview = answer
        elif isinstance(answer, Reply | Receipt):
            self.notice = Receipt(answer.success, answer.message)
            if isinstance(answer, Reply) and answer.success:
                self.discard()
