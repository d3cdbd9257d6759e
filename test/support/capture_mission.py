"""The capture study in closed loop: a simulated supervisor reviews each of its rounds."""

import math
from typing import NamedTuple

from irmrta_ros.capture.scenario import Robots, Scenario, Targets
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import allocate
from irmrta_ros.dispatch.freezing import passing_over
from irmrta_ros.domain.records import Phase
from irmrta_ros.domain.round import named
from irmrta_ros.system import settings
from irmrta_ros.system.fleet import SimulatorSide
from support.mission import Mission

# Short, quick waves. Robots are often busy or in repair, so rounds are far from tidy.
BRISK = Scenario(
    robots=Robots(speed=6, repair_time=5), targets=Targets(period=10, speed=(1.6, 2.4))
)
SPEED, TICK = 10.0, 0.05
PATIENCE = 60.0  # seconds with no proposal, in which 60 waves go by


class Reviewed(NamedTuple):
    """A round, with the true chances of no damage in the proposal and in the choice."""

    corrected: bool
    proposed: float
    chosen: float


class CaptureMission(Mission):
    """The simulator runs by itself, and each proposal waits for its review."""

    def __init__(self, seed, **learning):
        super().__init__(None, math.inf, seed, **learning)

    def make_fleet(self, seed):
        parameters = settings.defaults(settings.SIMULATOR) | {"speed": SPEED}
        return SimulatorSide(self.loop, parameters, Simulation(BRISK, seed))

    def next_proposal(self):
        for _ in range(round(PATIENCE / TICK)):
            self.loop.step(TICK)
            if self.learn().state == Phase.PROPOSED and not self.status.withdrawn:
                return self.plan
        raise AssertionError(f"the fleet is idle under {self.plan.parameters.values}")

    def reviews(self, supervisor, length):
        """Of the next proposals. Like the allocator, it passes over pairs that never fit."""
        reviews, risk = [], supervisor.parameters
        for _ in range(length):
            plan, frozen = self.next_proposal(), self.dispatcher.round
            own = supervisor.scored(frozen.problem.replace(preference=None))
            pairs = allocate(passing_over(own, risk), risk).pairs
            corrected = set(named(own, pairs)) != set(plan.assignments)
            if corrected:
                reply = self.suggest(named(own, pairs), round=frozen.number, override=True)
                assert reply.success, reply.message
            else:
                self.approve()
            chances = plan.assessment.true_intact, math.exp(-own.hazard(pairs))
            reviews.append(Reviewed(corrected, *chances))
        return reviews
