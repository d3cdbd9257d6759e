"""What a habit can be about. A preference is a weighted sum of such terms."""

from dataclasses import dataclass

import numpy as np

from irmrta_ros.core.result import Word
from irmrta_ros.core.risk import Floats
from irmrta_ros.habits.table import PairTable


class Form(Word):
    """How a term is worked out for a pair."""

    REWARD = "reward"  # its logarithm
    SAFETY = "safety"  # minus the logarithm of the hazard
    WORTH = "worth"  # the reward itself, less the knot
    SURVIVAL = "survival"  # the chance itself, less the knot
    RISKY = "risky"  # 1 if the survival is below the knot
    FEATURE = "feature"  # less the knot, which is its mean
    ABOVE = "above"  # by how much the feature exceeds the knot
    BEYOND = "beyond"  # 1 if it exceeds the knot
    BELOW = "below"  # 1 if it is under the knot
    LOWEST = "lowest"  # 1 if no other robot has less of it for that target
    FEATURE_FOR_KIND = "feature_for_kind"
    ROBOT = "robot"
    KIND = "kind"
    ROBOT_FOR_KIND = "robot_for_kind"


# These only reweigh what greedy weighs already, so they never withhold a pair.
REWEIGHING = Form.REWARD, Form.SAFETY, Form.WORTH, Form.SURVIVAL
# These are 1 for a pair that meets a condition, and otherwise 0.
CONDITIONS = Form.RISKY, Form.BEYOND, Form.BELOW, Form.ROBOT, Form.KIND, Form.ROBOT_FOR_KIND


@dataclass(frozen=True)
class Term:
    """Fields that its form has no use for are empty."""

    form: Form
    feature: str = ""
    robot: str = ""
    kind: str = ""
    knot: float = 0.0

    def values(self, pairs: PairTable) -> Floats:
        """The term for each pair; 0 where the feature, robot or kind is not there."""
        values = self._shape(pairs)
        if self.robot:
            values = values * pairs.is_robot(self.robot)
        if self.kind:
            values = values * pairs.is_kind(self.kind)
        return values

    def _shape(self, pairs: PairTable) -> np.ndarray:
        match self.form:
            case Form.REWARD:
                return pairs.log_reward
            case Form.SAFETY:
                return -pairs.log_hazard
            case Form.WORTH:
                return np.exp(pairs.log_reward) - self.knot
            case Form.SURVIVAL:
                return pairs.survival - self.knot
            case Form.RISKY:
                return pairs.survival < self.knot
            case Form.FEATURE | Form.FEATURE_FOR_KIND:
                offset = pairs.feature(self.feature) - self.knot
                return np.where(np.isnan(offset), 0.0, offset)
            case Form.ABOVE:
                return np.fmax(pairs.feature(self.feature) - self.knot, 0.0)
            case Form.BEYOND:
                return pairs.feature(self.feature) > self.knot
            case Form.BELOW:
                return pairs.feature(self.feature) < self.knot
            case Form.LOWEST:
                return pairs.is_lowest(self.feature)
        return np.ones(1, bool)
