"""One operator's edit: it is kept previewed, and holds the countdown for as long as it differs."""

import math
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, Protocol

from irmrta_ros.core import IrmrtaError, Status
from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.records import (
    AllocatorState,
    Assignment,
    Assignments,
    Receipt,
    Reply,
    Suggestion,
)
from irmrta_ros.editing.draft import Draft, NewTargetError
from irmrta_ros.editing.preview import DispatchView, Preview
from irmrta_ros.editing.wording import listed, question

# Seconds.
LEASE, RENEWAL = 4.0, 1.0
NEVER_BEGUN = 8.0  # for which a click that changes nothing holds the countdown
JOINS_WITHIN = 7.0  # for which a step waits for a round that has its target
DOUBLE_CLICK = 0.6
REACTION = 0.5  # a click this soon after a change was aimed at what was there before
CLICK_LASTS = 20.0
SHOWN_FOR = {True: 8.0, False: 25.0}  # good news, and bad
SLIP = 0.01  # by which the true chance may fall between a click and its sending
NOTHING = Receipt(True, "")
ASK_AGAIN = {Status.STALE_ROUND, Status.UNKNOWN_ROUND, Status.BUSY}
Step = Callable[[Draft], Draft]


class Calls(Protocol):
    """The system's services. A future fails with an IrmrtaError if no answer comes."""

    def suggest(self, request: Suggestion, once: bool) -> Future[Reply]: ...

    def command(self, service: str, **fields: Any) -> Future[Receipt]: ...


@dataclass(frozen=True)
class ApplyClick:
    """A click on one of the two ways to apply, with what the operator saw."""

    once: bool
    seen: Preview
    overrules: bool  # another operator's edit
    confirmed: bool = False


class EditSession:
    """Call `tick` regularly while the operator is there. Times are on a steady clock.

    If the ticks cease during an edit, the round waits for an approval; see `keep_review`.
    """

    def __init__(self, calls: Calls) -> None:
        self._calls, self.editor = calls, uuid.uuid4().hex
        self.view = DispatchView(AllocatorState(), DispatchStatus(), None)
        self.draft: Draft | None = None
        self.notice = NOTHING  # the last thing that the operator should be told
        self._preview: Preview | None = None
        self._apply_click: ApplyClick | None = None
        # Steps that wait for a round with their targets, and since when.
        self._put_off: list[tuple[Step, float]] = []
        self._running: dict[str, tuple[list[Future], Callable[..., None]]] = {}
        self._clicked_at: dict[str, float] = {}
        self._holding = ""  # the service whose hold is in force, until its release is answered
        self._under_way: Assignments = ()  # when the draft was last carried over
        self._now = self._touched_at = self._told_at = self._renew_at = self._ask_at = 0.0
        self._shifted_at = self._clicked_apply_at = -math.inf

    @property
    def open(self) -> bool:
        """Whether there is an edit, even if the latest round happens to agree with it."""
        return bool(self.draft and (self.draft.added or self.draft.removed))

    @property
    def holding(self) -> bool:
        """Whether the allocator may still hold the countdown for it."""
        return bool(self._holding)

    @property
    def changed(self) -> bool:
        """Whether there is an edit that differs from the allocation."""
        return bool(self.draft and self.draft.changed)

    @property
    def preview(self) -> Preview | None:
        """The preview of the edit, once that is known. It may be for the round before."""
        known, draft = self._preview, self.draft
        same = known and draft and set(known.draft.assignments) == set(draft.assignments)
        return known if same and self.changed else None

    @property
    def question(self) -> str:
        """What the operator has yet to confirm, if anything."""
        click = self._apply_click
        if not click or click.confirmed:
            return ""
        return question(click.seen, self._warn_below, click.overrules)

    @property
    def sending(self) -> bool:
        """Whether the edit has been applied, and is not answered yet."""
        return "suggest" in self._running or bool(self._apply_click and not self.question)

    @property
    def others_editing(self) -> bool:
        """Whether someone else's edit holds the countdown."""
        return any(editor != self.editor for editor in self.view.status.editors)

    def tick(self, view: DispatchView, now: float) -> None:
        """Take in the latest news, and the answers that have come."""
        if now - self._now > LEASE:  # a click must not act long after its page has gone
            self._apply_click = None
        self.view, self._now = view, now
        self._collect()
        if now - self._told_at > SHOWN_FOR[self.notice.success]:
            self.notice = NOTHING
        if self.draft and "suggest" not in self._running:
            self._carry_over(self.draft)
            self._take_put_off_steps()
        if not self.open and now - self._touched_at > NEVER_BEGUN:
            self.discard()
        self._hold()
        if self.draft and self.changed and "suggest" not in self._running:
            if self.sending and now - self._clicked_apply_at > CLICK_LASTS:
                self._apply_click = None
                self.tell("Your edit could not be checked in time. It is kept; apply it again.")
            elif self._fresh(self._preview):
                self._send_if_as_seen()
            elif now >= self._ask_at:
                self._request_preview(self.draft)

    def edit(self, step: Step = lambda draft: draft) -> None:
        """Begin an edit if there is none, and take one step."""
        frozen, plan = self.view.round, self.view.plan
        if "suggest" in self._running:
            self.tell("Your edit is being sent.")
            return
        if not self.draft and frozen:
            self.draft = Draft(frozen, plan.assignments)
            self._under_way = plan.under_way
        if not self.draft:
            return
        self._touched_at, before = self._now, self.draft
        try:
            self.draft = step(before)
        except NewTargetError:
            self._put_off.append((step, self._now))
            self.tell("That is new, so it joins the round first. One moment…", good=True)
        except IrmrtaError as error:
            self.tell(f"{error}.")
        if self.draft != before:
            # The notice of a change that has only just come stays, as it has not been read.
            if self._now - self._shifted_at >= REACTION:
                self.notice = NOTHING
            self._apply_click, self._shifted_at = None, -math.inf
        self._hold()

    def take_closest(self) -> None:
        """Replace the edit with the nearest allocation that can be learned."""
        if preview := self.preview:
            self.edit(lambda draft: draft.becoming(preview.alone.explanation.closest))

    def discard(self) -> None:
        """Drop the edit, and let the countdown run."""
        if "suggest" in self._running:
            self.tell("Your edit is being sent. Undo can take it back.")
            return
        if self.open:
            self.notice = NOTHING
        self.draft = self._apply_click = None
        self._put_off.clear()
        self._hold()

    def apply(self, once: bool) -> None:
        """Send the edit as it was previewed; or first raise the `question`."""
        if not (preview := self.preview) or self.sending:
            return
        if self._now - self._shifted_at < REACTION:
            self.tell("The plan changed just as you clicked. Look at it again.")
        else:
            self._apply_click, self._clicked_apply_at = (
                ApplyClick(once, preview, self.others_editing),
                self._now,
            )

    def answer(self, confirmed: bool) -> None:
        """Settle the `question`."""
        if self._apply_click and self.question:
            self._apply_click = replace(self._apply_click, confirmed=True) if confirmed else None
            self._clicked_apply_at = self._now

    def command(self, service: str, **fields: Any) -> None:
        """Call a service, unless this is the second click of two."""
        key = f"{service} {fields.get('robot', '')} {fields.get('name', '')}"
        recent = self._clicked_at.items()
        self._clicked_at = {k: at for k, at in recent if self._now - at < DOUBLE_CLICK}
        if key not in self._clicked_at and key not in self._running:
            self._clicked_at[key] = self._now
            self._running[key] = [self._calls.command(service, **fields)], self._on_receipt

    def hold_dispatch(self, held: bool) -> None:
        """For separate controls to hold and to resume: neither is the other's second click."""
        self._running["dispatch"] = (
            [self._calls.command("hold_dispatch", data=held)],
            self._on_receipt,
        )

    def tell(self, message: str, good: bool = False) -> None:
        """Set the notice."""
        self.notice, self._told_at = Receipt(good, message), self._now

    def _carry_over(self, draft: Draft) -> None:
        frozen, plan = self.view.round, self.view.plan
        if not frozen:
            return
        new, news = draft.on(frozen, plan.assignments), []
        gone_out = set(plan.under_way).difference(self._under_way)
        left = new.removed.intersection((*gone_out, *frozen.kept))
        left = left.difference(draft.redirected)
        self._under_way = plan.under_way
        if gone_out and self.open:
            cause = "Someone else approved the round" if plan.approved else "The round went out"
            news.append(f"{cause} during your edit.")
            new = new.after(gone_out)
        if left:
            news.append(f"{listed(sorted(left))} is under way; call it back if need be.")
            new = new.after(left)
        if replaced := new.replaced:
            names = ", ".join(replaced)
            news.append(f"Your edit of {names} is dropped, as that is a new task now.")
            new = new.forgetting(replaced)
        if new.impossible:
            news.append(f"Your edit has lost {listed(new.impossible)}, which can no longer go.")
            new = new.possible()
        fresh = sorted(set(new.assignments).difference(draft.assignments, plan.under_way))
        if fresh and self.open:
            news.append(f"Round {frozen.number} also proposes {listed(fresh)}.")
        if news:
            self.tell(" ".join(news))
        if _attempts(new) != _attempts(draft):
            self._shifted_at, self._apply_click = self._now, None
        self.draft = new

    def _take_put_off_steps(self) -> None:
        waiting, self._put_off = self._put_off, []
        for step, since in waiting:
            assert self.draft
            try:
                step(self.draft)
            except IrmrtaError as error:
                if isinstance(error, NewTargetError) and self._now - since < JOINS_WITHIN:
                    self._put_off.append((step, since))
                else:
                    self.tell(f"{error}.")
            else:
                self.edit(step)

    def _hold(self) -> None:
        """One call at a time, so that a release never overtakes a renewal."""
        wanted = "keep_review" if self.open else "hold_review" if self.draft else ""
        due = wanted != self._holding or (wanted and self._now >= self._renew_at)
        if not due or "hold" in self._running:
            return
        releasing = self._holding and wanted != self._holding and wanted != "keep_review"
        service, seconds = (self._holding, 0.0) if releasing else (wanted, LEASE)
        self._holding, self._renew_at = service, self._now + RENEWAL

        def answered(_: Receipt) -> None:
            self._holding = "" if releasing else service

        call = self._calls.command(service, editor=self.editor, round=0, seconds=seconds)
        self._running["hold"] = [call], answered

    @property
    def _warn_below(self) -> float:
        return self.view.status.warn_below

    def _fresh(self, preview: Preview | None) -> bool:
        revision = self.view.plan.parameters.revision
        return bool(preview and (preview.draft, preview.revision) == (self.draft, revision))

    def _request_preview(self, draft: Draft) -> None:
        if "preview" in self._running:
            return
        revision = self.view.plan.parameters.revision
        request = Suggestion(draft.assignments, draft.round.number, preview=True)
        forcing = replace(request, override=True)

        def keep(once: Reply, alone: Reply, overriding: Reply | None = None) -> None:
            if {once.status, alone.status} & ASK_AGAIN:
                self._ask_at = self._now + RENEWAL / 4
            elif alone.explanation.override_possible and not overriding:
                call = self._calls.suggest(forcing, False)
                self._running["preview"] = [call], lambda reply: keep(once, alone, reply)
            else:
                self._preview = Preview(draft, revision, once, alone, overriding)

        just_once = replace(forcing, past_rules=bool(draft.broken_rules))
        calls = [self._calls.suggest(just_once, True), self._calls.suggest(request, False)]
        self._running["preview"] = calls, keep

    def _send_if_as_seen(self) -> None:
        """Send the edit, if the latest preview is no worse than the one that was seen."""
        click, preview = self._apply_click, self._preview
        if not (click and preview):
            return
        if not preview.allows(click.once):
            self._apply_click = None
            self.tell((preview.learning if preview.once.success else preview.once).message)
        elif preview.chances[1] < click.seen.chances[1] - SLIP:
            self._apply_click = None
            self.tell("The plan has become riskier since you saw it. Look at it again.")
        elif not preview.draft.broken_rules.items() <= click.seen.draft.broken_rules.items():
            self._apply_click = replace(click, seen=preview, confirmed=False)
        elif not self.question and not click.confirmed and preview.alarming(self._warn_below):
            self._apply_click = replace(click, seen=preview)
        elif not self.question:
            draft = preview.draft
            override = bool(draft.redirected) if click.once else not preview.alone.success
            request = Suggestion(draft.assignments, draft.round.number, override=override)
            request = replace(request, past_rules=bool(draft.broken_rules))
            self._running["suggest"] = [self._calls.suggest(request, click.once)], self._on_reply

    def _collect(self) -> None:
        for kind, (futures, then) in list(self._running.items()):
            if not all(future.done() for future in futures):
                continue
            del self._running[kind]
            try:
                then(*(future.result() for future in futures))
            except IrmrtaError as error:
                self.tell(f"No answer: {error}." + " Your edit is kept." * self.open)
                if kind in ("preview", "suggest"):
                    self._apply_click = None

    def _on_receipt(self, receipt: Receipt) -> None:
        self.tell(receipt.message, receipt.success)

    def _on_reply(self, reply: Reply) -> None:
        if (
            reply.status == Status.STALE_ROUND
        ):  # the click stands, if the next round has these pairs
            self._preview = self._preview and replace(self._preview, revision=0)
            return
        self._apply_click = None
        if reply.success:
            self.discard()
        unsent = "Nobody has left on it. " if reply.success and not reply.followed else ""
        self.tell(unsent + reply.message, reply.followed)


def _attempts(draft: Draft) -> set[tuple[Assignment, int | None]]:
    """A draft's pairs, each with the ticket that tells its task from another of that name."""
    return {(pair, draft.round.notes.tickets.get(pair.target)) for pair in draft.assignments}
