"""The supervisor node: suggestions in, risk parameters out."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import Parameter

import irmrta_ros.msg as msg
from irmrta_ros.core import Bounds, RiskParameters, Status, Weights
from irmrta_ros.core.risk import DOMAINS
from irmrta_ros.domain.health import Health, verdict
from irmrta_ros.domain.limits import MAX_PENDING_REQUESTS
from irmrta_ros.domain.records import AllocatorState, History, Receipt, Reply, Revision, Suggestion
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import round_from, to_message
from irmrta_ros.nodes.graph import BACKLOG, SERVICE_QOS, SERVICES
from irmrta_ros.nodes.settings import SUPERVISOR
from irmrta_ros.nodes.waiter import Waiter
from irmrta_ros.storage.codec import build
from irmrta_ros.storage.database import StorageError, state_directory
from irmrta_ros.supervision.journal import Journal
from irmrta_ros.supervision.solving import LearningPolicy
from irmrta_ros.supervision.supervision import Change, Supervision

ROUND_WAIT = 2.0  # for a problem that is still on its way
CONFIRMATION_WAIT = 1.0  # for the allocator, beyond the time that a solve may take
ATTEMPTS = 4  # at a solve whose parameters keep changing under it
HISTORY_LENGTH = 30
HISTORY_PERIOD = 0.2


class Supervisor(BaseNode):
    """A shell around `Supervision`."""

    def __init__(self) -> None:
        super().__init__("supervisor", SUPERVISOR)
        journal = Journal(state_directory(self.settings["state_dir"], self.get_namespace()))
        self.cleanup.callback(journal.close)
        self._supervision = supervision = Supervision(
            journal, _values(self.settings), _policy(self.settings), time.time()
        )
        origin = "stored" if supervision.restored else "configured"
        self.get_logger().info(
            f"{origin} values are in force: {supervision.revision.values}, "
            f"revision {supervision.revision.revision}; journal {journal.path}"
        )
        self._waiter = Waiter(self)
        self._pending: list[Suggestion] = []
        self._published = Revision()
        self._history_writes = -1
        self._revisions = self.publisher("risk_parameters")
        self._history = self.publisher("history")
        self.listen("problem", self._on_problem, BACKLOG // 10)
        self.listen("allocation", self._on_allocation, BACKLOG)
        self.every(HISTORY_PERIOD, self._publish_history)
        self._revert("undo_parameters", supervision.undo)
        self._revert("reset_parameters", supervision.reset)
        self.create_service(
            SERVICES["suggest_allocation"],
            "suggest_allocation",
            self._on_suggestion,
            qos_profile=SERVICE_QOS,
            callback_group=ReentrantCallbackGroup(),  # others are served while one waits
        )
        self._publish()
        self._mirror()

    def health(self) -> Health:
        revision = self._supervision.revision
        return verdict(
            [] if self.count_publishers("allocation") else ["no allocator is heard"],
            **vars(revision.values),
            revision=revision.revision,
            pending_requests=len(self._pending),
            remembered_rounds=len(self._supervision.lessons),
        )

    def reconfigure(self, settings: dict[str, Any]) -> None:
        policy = _policy(settings)
        changed = {
            name: settings[name] for name in DOMAINS if settings[name] != self.settings[name]
        }
        if changed:
            self._supervision.set(
                replace(self._supervision.revision.values, **changed), time.time()
            )
            self._publish()
        self._supervision.policy = policy

    async def _on_suggestion(self, message: Any, response: Any) -> Any:
        refusal, request = self._supervision.refusal, build(Suggestion, message)
        if len(self._pending) >= MAX_PENDING_REQUESTS:
            reason = f"{MAX_PENDING_REQUESTS} requests are pending"
            return to_message(type(response), refusal(Status.BUSY, reason))
        self._pending.append(request)
        try:
            await self._waiter.until(lambda: self._first_with_its_id(request))
            reply = await self._answer(request)
        except Exception as error:
            self.note_fault(error, "suggest_allocation")
            storage = isinstance(error, StorageError)
            reply = refusal(Status.STORAGE_ERROR if storage else Status.INTERNAL_ERROR, str(error))
        self._pending = [other for other in self._pending if other is not request]
        self._waiter.check()
        return to_message(type(response), reply)

    def _first_with_its_id(self, request: Suggestion) -> bool:
        same = (other for other in self._pending if other.request_id == request.request_id)
        return not request.request_id or next(same) is request

    async def _answer(self, request: Suggestion) -> Reply:
        supervision = self._supervision
        await self._waiter.until(lambda: not supervision.rounds.expects(request.round), ROUND_WAIT)
        for _ in range(ATTEMPTS):
            job = supervision.prepare(request, time.time())
            if isinstance(job, Reply):
                return job
            solved = job.solve() if job.quick else await self._waiter.on_worker(job.solve)
            outcome = supervision.commit(job, *solved, time.time())
            if isinstance(outcome, Change):
                self._publish()
                return await self._confirmed(outcome)
            if outcome:
                return outcome
        return supervision.refusal(Status.BUSY, "other requests kept changing the parameters")

    async def _confirmed(self, change: Change) -> Reply:
        supervision, revision = self._supervision, change.reply.parameters.revision
        timeout = CONFIRMATION_WAIT + supervision.policy.deadline
        plan = await self._waiter.until(
            lambda: supervision.rounds.plan_since(revision),
            timeout if self.count_publishers("allocation") else 0.0,
        )
        self._mirror()
        try:
            return supervision.confirm(change, plan)
        except StorageError as error:  # the change itself is safe, and so is its first reply
            self.note_fault(error, "suggest_allocation")
            return change.reply

    def _revert(self, service: str, act: Callable[[str, float], Reply]) -> None:
        def handle(request: Any) -> Reply:
            reply = act(request.request_id, time.time())
            self._publish()
            self._mirror()
            return reply

        self.serve(service, handle)

    def failure(self, error: Exception, where: str) -> Receipt:
        return replace(super().failure(error, where), parameters=self._supervision.revision)

    def _on_problem(self, message: Any) -> None:
        self._supervision.rounds.add(round_from(message))
        self._waiter.check()

    def _on_allocation(self, message: Any) -> None:
        self._supervision.note(build(AllocatorState, message))
        self._waiter.check()

    def _publish(self) -> None:
        if self._supervision.revision != self._published:
            self._published = self._supervision.revision
            self._revisions.publish(to_message(msg.RiskParameters, self._published))

    def _mirror(self) -> None:
        """Make `ros2 param get` show the values in force."""
        values = vars(self._supervision.revision.values)
        if any(self.settings[name] != value for name, value in values.items()):
            self.settings |= values
            self.set_parameters_atomically([Parameter(n, value=v) for n, v in values.items()])

    def _publish_history(self) -> None:
        journal = self._supervision.journal
        if journal.writes != self._history_writes:
            self._history_writes = journal.writes
            self._history.publish(to_message(msg.History, History(journal.entries(HISTORY_LENGTH))))


def _values(settings: dict[str, Any]) -> RiskParameters:
    return RiskParameters(**{name: settings[name] for name in DOMAINS})


def _policy(settings: dict[str, Any]) -> LearningPolicy:
    bounds = {n: (settings[f"bounds.{n}_min"], settings[f"bounds.{n}_max"]) for n in DOMAINS}
    plain = "pin_cost", "memory", "centre", "deadline", "solver", "paper_depth"
    return LearningPolicy(
        weights=Weights(**{name: settings[f"weights.{name}"] for name in DOMAINS}),
        bounds=Bounds(**bounds),
        **{name: settings[name] for name in plain},
    )
