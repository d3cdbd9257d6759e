"""Obey at once, believe slowly: approvals alone move no parameter, and one correction little."""

from collections.abc import Sequence
from dataclasses import dataclass

from irmrta_ros.core import RiskParameters
from irmrta_ros.core.price import clip
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.budget import BudgetGrid
from irmrta_ros.habits.evidence import Evidence

# A correction that is the first in this many rounds moves alpha and the scale this far.
LONE_WINDOW, LONE_ALPHA, LONE_SCALE = 10, 0.07, 0.12
SAME_ALPHA = 0.03  # the median of the prior alone is this near to the start


@dataclass(frozen=True)
class Steps:
    """How far the risk parameters may follow their posterior."""

    grid: BudgetGrid
    start: RiskParameters
    anchor: RiskParameters  # those before the latest correction
    current: RiskParameters

    def towards(self, posterior: Floats, rounds: Sequence[Evidence]) -> RiskParameters:
        """The parameters to use after these rounds."""
        grid, anchor = self.grid, self.anchor
        places = [place for place, item in enumerate(rounds) if item.corrected]
        if not places:
            return self.current
        alpha = grid.middle_alpha(posterior)
        scale = grid.middle_scale(posterior, alpha)
        lone = not places[1:] or places[-1] - places[-2] >= LONE_WINDOW
        corrections = [rounds[place] for place in places]
        if lone or scale > self._ceiling(corrections, alpha):
            alpha = clip(alpha, anchor.alpha - LONE_ALPHA, anchor.alpha + LONE_ALPHA)
            scale = grid.middle_scale(posterior, alpha)
        if lone:
            scale = clip(scale, grid.scale(anchor) - LONE_SCALE, grid.scale(anchor) + LONE_SCALE)
        so_far = grid.scale(self.current)
        scale = min(scale, max(so_far, self._ceiling(corrections, alpha)))
        fitting = (grid.scale_needed(item, alpha) <= so_far for item in corrections)
        if not any(item.at_limit for item in corrections) and all(fitting):  # so it shows nothing
            if abs(alpha - self.current.alpha) < SAME_ALPHA:
                return self.current
            scale = so_far
        return grid.parameters(alpha, scale)

    def _ceiling(self, corrections: Sequence[Evidence], alpha: float) -> float:
        """The budget rises only a little past the start, or past what two corrections needed.

        It stays at the start until some correction has needed more.
        """
        start = self.grid.scale(self.start)
        needed = sorted(self.grid.scale_needed(item, alpha) for item in corrections)
        if needed[-1] <= start:
            return start
        return max([start, *needed[-2:-1]]) + LONE_SCALE
