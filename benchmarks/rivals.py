"""Other ways to learn from corrections, with the interface of `habits.Learner`."""

from collections import defaultdict

import numpy as np

from irmrta_ros.core import Allocation, Problem, RiskParameters, allocate, infer
from irmrta_ros.core.problem import Pairs
from irmrta_ros.core.risk import Floats

STEPS = 0.95, 0.9, 0.85, 0.8, 0.75, 0.7
RATE = 0.1  # not tuned


class PapersRule:
    """The least change of the risk parameters, with an override where they cannot do it."""

    def __init__(self) -> None:
        self.parameters = RiskParameters()

    def allocate(self, problem: Problem) -> Allocation:
        return allocate(problem, self.parameters)

    def observe(self, problem: Problem, pairs: Pairs) -> None:
        self.parameters = infer(problem, pairs, self.parameters, override=True).parameters


class Perceptron(PapersRule):
    """A preference perceptron (Shivaswamy and Joachims, 2012), and the paper's rule for risk."""

    def __init__(self) -> None:
        super().__init__()
        self._weights: dict[object, float] = defaultdict(float)
        self._units: dict[str, float] = {}

    def allocate(self, problem: Problem) -> Allocation:
        return super().allocate(self._preferring(problem))

    def observe(self, problem: Problem, pairs: Pairs) -> None:
        proposed = self.allocate(problem).pairs
        if set(proposed) == set(pairs):
            return
        size = min(len(proposed), len(pairs))  # how many to send is for the budget
        for key, matrix in self._terms(problem).items():
            chosen, own = (
                matrix.take(problem.flat(some[:size])).sum() for some in (pairs, proposed)
            )
            self._weights[key] += RATE * (chosen - own)
        super().observe(self._preferring(problem), pairs)

    def _preferring(self, problem: Problem) -> Problem:
        terms = self._terms(problem).items()
        return problem.replace(preference=sum(self._weights[key] * matrix for key, matrix in terms))

    def _terms(self, problem: Problem) -> dict[object, Floats]:
        terms: dict[object, Floats] = {"hazard": problem.log_hazard}
        terms["reward"] = np.where(problem.allowed, problem.log_reward, 0.0)
        terms |= {step: problem.survival < step for step in STEPS}
        for name, values in problem.features.items():
            terms[name] = values / self._units.setdefault(name, values.std() or 1.0)
        robots = {name: np.array(problem.robots)[:, None] == name for name in problem.robots}
        kinds = {name: np.array(problem.kinds) == name for name in problem.kinds}
        terms |= robots | kinds | {(r, k): robots[r] & kinds[k] for r in robots for k in kinds}
        return {key: np.broadcast_to(values, problem.shape) for key, values in terms.items()}
