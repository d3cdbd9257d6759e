"""Risk-aware task allocation and its inverse. Needs NumPy and SciPy only."""

from irmrta_ros.core.allocation import Allocation, Assessment, Strategy, allocate, assess
from irmrta_ros.core.errors import InputError, IrmrtaError
from irmrta_ros.core.inverse import infer
from irmrta_ros.core.many import infer_many
from irmrta_ros.core.problem import Problem
from irmrta_ros.core.result import Blocker, Explanation, Inference, Obstacle, Status
from irmrta_ros.core.risk import Bounds, RiskParameters, Weights, prelec

__all__ = [
    "Allocation",
    "Assessment",
    "Blocker",
    "Bounds",
    "Explanation",
    "Inference",
    "InputError",
    "IrmrtaError",
    "Obstacle",
    "Problem",
    "RiskParameters",
    "Status",
    "Strategy",
    "Weights",
    "allocate",
    "assess",
    "infer",
    "infer_many",
    "prelec",
]
