"""The supervisor node."""

from collections.abc import Callable
from typing import Any

from rclpy.parameter import Parameter

from irmrta_ros.domain.records import AllocatorState
from irmrta_ros.nodes.joining import RoundJoiner
from irmrta_ros.nodes.side_node import SideNode
from irmrta_ros.storage.codec import build
from irmrta_ros.system.settings import SUPERVISOR
from irmrta_ros.system.supervisor import SupervisorSide

SOLVERS = 4  # threads


class Supervisor(SideNode):
    """Hosts the supervisor's side."""

    side: SupervisorSide

    def __init__(self) -> None:
        super().__init__("supervisor", SUPERVISOR, own_topic="risk_parameters")
        solver, learner = self.worker(SOLVERS), self.worker()
        self.host(SupervisorSide(self, self.settings, self.state_directory(), solver, learner))
        self._joiner = RoundJoiner(self.side.listens["problem"])
        self._mirror_parameters()

    def receive(self, topic: str, handler: Callable[[Any], None]) -> None:
        if topic == "problem":
            self.listen("problem", self._joiner.on_problem)
            self.listen("problem_details", self._joiner.on_details)
        elif topic == "allocation":
            self.listen(topic, lambda message: handler(_plan_from(message)))
        else:
            super().receive(topic, handler)

    def tick(self) -> None:
        if not self.count_publishers("problem_details"):
            self._joiner.do_without_details()
        self._mirror_parameters()
        super().tick()

    async def answer(self, service: str, request: Any) -> Any:
        reply = await super().answer(service, request)
        self._mirror_parameters()
        return reply

    def _mirror_parameters(self) -> None:
        """Make `ros2 param get` show the values in force."""
        values = vars(self.side.supervision.revision.values)
        if any(self.settings[name] != value for name, value in values.items()):
            self.settings |= values
            self.set_parameters_atomically([Parameter(n, value=v) for n, v in values.items()])


def _plan_from(message: Any) -> AllocatorState:
    """Without the reasons, which are slow to read. Only an approval's picks are learned from."""
    message.waiting = []
    if not message.approved:
        message.picks = []
    return build(AllocatorState, message)
