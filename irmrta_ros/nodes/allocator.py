"""The allocator node: worlds and risk parameters in, rounds out."""

import time
from collections.abc import Callable
from typing import Any

import irmrta_ros.msg as msg
from irmrta_ros.capture.model import RewardModel
from irmrta_ros.dispatch.dispatcher import Dispatcher, DispatchPolicy
from irmrta_ros.dispatch.health import allocator_health
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain.health import Health
from irmrta_ros.domain.records import AllocatorState, Receipt, Revision
from irmrta_ros.domain.round import Round
from irmrta_ros.domain.world import World
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import problem_from, round_message, to_message
from irmrta_ros.nodes.graph import BACKLOG
from irmrta_ros.nodes.markers import scene
from irmrta_ros.nodes.settings import ALLOCATOR, review_seconds
from irmrta_ros.storage.codec import build
from irmrta_ros.storage.database import state_directory

TICK = 0.05
MARKER_PERIOD = 0.1
ROBOTS_PER_MARKER_PERIOD = 25  # larger fleets are drawn less often


class Allocator(BaseNode):
    """A shell around `Dispatcher`."""

    def __init__(self) -> None:
        super().__init__("allocator", ALLOCATOR)
        store = AllocatorStore(state_directory(self.settings["state_dir"], self.get_namespace()))
        self.cleanup.callback(store.close)
        self._dispatcher = dispatcher = Dispatcher(store, _policy(self.settings))
        self._plan: AllocatorState | None = None
        self._round: Round | None = None
        self._markers_due = 0.0
        self._problems = self.publisher("problem")
        self._allocations = self.publisher("allocation")
        self._markers = self.publisher("markers")
        self.listen("world", self._on_world)
        self.listen("risk_parameters", self._on_parameters, BACKLOG)
        self.every(TICK, self._advance)
        self.every(MARKER_PERIOD, self._draw)

        now, command = time.monotonic, self._command
        command(
            "submit_problem",
            lambda r: dispatcher.submit(problem_from(r.problem), r.request_id, now()),
        )
        command("approve_round", lambda r: dispatcher.approve(r.round, r.revision, now()))
        command(
            "hold_review", lambda r: dispatcher.hold_review(r.editor, r.round, r.seconds, now())
        )
        command("hold_dispatch", lambda r: dispatcher.hold_dispatch(r.data))
        command("cancel_pair", lambda r: dispatcher.cancel(r.robot, r.target))
        command("set_robot_service", lambda r: dispatcher.set_service(r.robot, r.in_service))

    def health(self) -> Health:
        return allocator_health(self._plan or AllocatorState(), self.settings["warn_below"])

    def reconfigure(self, settings: dict[str, Any]) -> None:
        self._dispatcher.policy = _policy(settings)

    def _command(self, service: str, act: Callable[[Any], Receipt]) -> None:
        def handle(request: Any) -> Receipt:
            receipt = act(request)
            self.guarded(self._advance, service)()
            return receipt

        self.serve(service, handle)

    def _on_world(self, message: Any) -> None:
        self._dispatcher.availability.observe(build(World, message), time.monotonic())
        self._advance()

    def _on_parameters(self, message: Any) -> None:
        self._dispatcher.adopt(build(Revision, message))
        self._advance()

    def _advance(self) -> None:
        plan, latest = self._dispatcher.advance(time.monotonic()), self._dispatcher.round
        if latest and latest is not self._round:
            self._problems.publish(round_message(latest))
        if plan != self._plan:
            self._allocations.publish(to_message(msg.Allocation, plan))
        self._plan, self._round = plan, latest

    def _draw(self) -> None:
        world, now = self._dispatcher.availability.world, time.monotonic()
        if (
            world
            and self._plan
            and now >= self._markers_due
            and self._markers.get_subscription_count()
        ):
            self._markers.publish(scene(world, self._plan))
            self._markers_due = now + MARKER_PERIOD * (
                len(world.robots) // ROBOTS_PER_MARKER_PERIOD
            )


def _policy(settings: dict[str, Any]) -> DispatchPolicy:
    return DispatchPolicy(
        review=review_seconds(settings["review"]),
        world_timeout=settings["world_timeout"],
        strategy=settings["strategy"],
        deadline=settings["deadline"],
        model=RewardModel(settings["motion_cost"], settings["repair_weight"]),
    )
