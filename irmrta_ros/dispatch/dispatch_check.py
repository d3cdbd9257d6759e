"""What dispatching the latest round would do now. It is the last check before robots leave."""

import math

from irmrta_ros.core.problem import hazard_limit, total_hazard
from irmrta_ros.dispatch.availability import Names
from irmrta_ros.dispatch.fleet_state import FleetState
from irmrta_ros.dispatch.freezing import idle_chances
from irmrta_ros.dispatch.latest_round import LatestRound
from irmrta_ros.dispatch.policy import MOST_DRIFT
from irmrta_ros.domain.records import Assignment


class DispatchCheck:
    """Sorts a proposal's `reviewed` pairs, and those under way, by the latest world and estimate.

    Attributes:
        lost: The reviewed pairs that cannot go out any more, with the reasons.
        going: The others, with their survival.
        staying: The same for the pairs under way that would carry on.
    """

    def __init__(
        self, latest: LatestRound, reviewed: frozenset[Assignment], fleet: FleetState
    ) -> None:
        self._latest, self._fleet = latest, fleet
        # A submitted problem has its own figures, which the model has no say in.
        self._estimate = None if latest.submission else fleet.estimator.estimate
        picks = zip(latest.proposal.assignments, latest.proposal.picks, strict=True)
        self._shown = {pair: pick.survival for pair, pick in picks}
        assert latest.frozen
        known = fleet.estimator.estimate or latest.frozen
        self._ruling, self._excused = known.ruling.under(fleet.rules), latest.excused
        self.lost: dict[Assignment, str] = {}
        self.going: dict[Assignment, float] = {}
        for pair in filter(reviewed.__contains__, self._shown):
            if reason := self._why_not(pair):
                self.lost[pair] = reason
            else:
                self.going[pair] = self._chance(pair)
        standing = [pair for pair in self._shown if pair not in self.lost]
        taken = Names.of(standing)
        # A robot whose new pair is lost keeps the one that it has.
        stranded = {pair.robot for pair in self.lost}
        self.staying = {
            pair: self._shown[pair] if self.restates(pair) else chance
            for pair, chance in fleet.trips.chances.items()
            if pair in self._shown
            or not latest.governs(pair)
            or (pair.robot in stranded and not taken.touch(pair))
        }

    def restates(self, pair: Assignment) -> bool:
        """Whether a submitted problem gives a pair figures of its own, in place of the model's."""
        submission = self._latest.submission
        return bool(submission and pair in self._shown and submission.names.touch(pair))

    def shed_risk(self) -> None:
        """Count as lost the pairs that have worsened most, until the rest may go."""
        worst_first = sorted(self.going, key=lambda pair: self.going[pair] / self._shown[pair])
        for pair in worst_first:
            if self.why_too_risky():
                self.lost[pair] = "it has become too risky"
                del self.going[pair]

    def why_broken(self) -> str:
        """Why a pair that could go when it was proposed no longer can; empty if all can."""
        submission = self._latest.submission
        for pair, reason in self.lost.items():
            if not (submission and submission.foreign.touch(pair)):
                return f"{pair} cannot go, as {reason}"
        return ""

    def why_too_risky(self) -> str:
        """Why the pairs that could go may not; empty if they may."""
        assert self._latest.frozen
        if not self.going:
            return ""
        floor = max(self._fleet.policy.min_intact, self._latest.frozen.round.problem.min_intact)
        out = self.going | self.staying
        idle = idle_chances(self._fleet.idle_survival, out)
        if total_hazard([*out.values(), *idle]) > hazard_limit(floor):
            return "it would take the fleet below the floor"
        shown = math.prod(self._shown[pair] for pair in self.going)
        if math.prod(self.going.values()) < shown - MOST_DRIFT:
            return "it has become riskier than was shown"
        shown_for_all = self._latest.proposal.assessment.true_intact
        if idle and math.prod([*out.values(), *idle]) < shown_for_all - MOST_DRIFT:
            return "a robot that is out has come into more risk than was shown"
        return ""

    def _why_not(self, pair: Assignment) -> str:
        assert self._latest.frozen
        availability, tickets = self._fleet.availability, self._latest.frozen.fleet.tickets
        if reason := availability.why_not(pair):
            return reason
        if availability.tickets.get(pair.target) != tickets.get(pair.target):
            return "the task has been replaced"
        if reason := self._ruling.why_not(pair, self._excused.get(pair, ())):
            return reason
        return self._estimate.why_not(pair) if self._estimate else ""

    def _chance(self, pair: Assignment) -> float:
        shown = self._shown[pair]
        return self._estimate.chance(pair, shown) if self._estimate else shown
