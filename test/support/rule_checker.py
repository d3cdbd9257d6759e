"""The rules of dispatch, judged as an operator would: by what is published, and what was said."""

import math
import os

from hypothesis import HealthCheck, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from irmrta_ros.domain.records import Cause, Phase


class RuleChecker:
    """Call `see` with every allocation. It raises if a pair leaves that should not have."""

    def __init__(self, review):
        self.review = review
        self.held, self.out, self.called_back = False, set(), set()
        self.departures = 0
        self.restart()

    def restart(self):
        self.plan, self.under_way = None, set()
        self.shown = set()  # the proposed pairs that are not under way
        self.reviewed_for = 0.0  # unpaused seconds since a pair was last added
        self.consent = set()
        self._ended = set()  # those that were under way, and are still listed
        self.been_out = set()  # in the latest round
        self.editing_until, self._seen_at = -math.inf, None

    def see(self, plan, now, restored=()):
        """Return the pairs that have just left."""
        if self.plan and not self.plan.held and not self.plan.world_stale:
            self.reviewed_for += max(0.0, now - max(self._seen_at, self.editing_until))
        left = set(plan.under_way) - self.under_way - set(restored)
        if left:
            self._check_departure(left, plan, now)
        self._check_brakes(plan)
        self._ended = (self._ended | self.under_way) & set(plan.assignments)
        self.under_way = set(plan.under_way)
        if self.plan and plan.round != self.plan.round:
            self.been_out = set()
        if plan.state == Phase.PROPOSED:
            self._note_proposal(plan)
        else:
            self.shown = set()
            self.been_out |= self.under_way
        if left:
            self.consent = set()
        if not plan.editing:
            self.editing_until = -math.inf
        self.plan, self._seen_at = plan, now
        return left

    def note_guidance(self, guidance, suggested):
        """A suggestion consents to its own pairs, and an undo to those that had gone out."""
        if self.plan and guidance.parameters.round == self.plan.round:
            undone = guidance.parameters.cause == Cause.UNDO
            self.consent = set(self.been_out if undone else suggested)

    def _note_proposal(self, plan):
        kept = {(pick.robot, pick.target) for pick in plan.picks if pick.basis == "kept"}
        new = set(plan.assignments) - self.under_way
        added = new - kept - self._ended
        if not added <= self.shown:
            self.reviewed_for = 0.0
            if not added <= self.consent:
                self.consent = set()
        self.shown = new

    def _check_departure(self, left, plan, now):
        self.departures += len(left)
        counted_down = left <= self.shown and self.reviewed_for >= self.review - 1e-9
        assert left <= self.consent or counted_down or not self.review, f"unreviewed: {left}"
        assert not (self.held or plan.world_stale), f"{left} left through a hold"

    def _check_brakes(self, plan):
        assert plan.held == self.held
        assert self.called_back.isdisjoint(plan.under_way)
        assert self.out.isdisjoint(pair.robot for pair in plan.under_way)
        for names in zip(*plan.under_way, strict=True):
            assert len(set(names)) == len(names)


def explore(machine, seen, expected, steps, length):
    """Run a state machine for about so many steps, or IRMRTA_STEPS, until it has met `expected`.

    The machine counts its steps, and what it meets, in `seen`.
    """
    steps = int(os.environ.get("IRMRTA_STEPS", steps))
    options = settings(
        max_examples=40,
        stateful_step_count=length,
        deadline=None,
        database=None,
        phases=["generate"],  # shrinking takes minutes
        suppress_health_check=list(HealthCheck),
    )
    for number in range(steps // 200):
        run_state_machine_as_test(seed(number)(machine), settings=options)
        if seen["steps"] >= steps and all(seen[word] for word in expected):
            break
    print({str(word): times for word, times in seen.items()})
    assert [word for word in expected if not seen[word]] == []
