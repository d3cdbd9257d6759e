"""Risk-aware task allocation and its inverse. Needs NumPy and SciPy only."""

from irmrta_ros.core.allocation import Allocation, Assessment, allocate, assess
from irmrta_ros.core.errors import InputError, IrmrtaError
from irmrta_ros.core.inverse import infer
from irmrta_ros.core.problem import Problem
from irmrta_ros.core.result import Inference, Status
from irmrta_ros.core.risk import Bounds, RiskParameters, Weights, prelec

__all__ = [
    "Allocation",
    "Assessment",
    "Bounds",
    "Inference",
    "InputError",
    "IrmrtaError",
    "Problem",
    "RiskParameters",
    "Status",
    "Weights",
    "allocate",
    "assess",
    "infer",
    "prelec",
]
