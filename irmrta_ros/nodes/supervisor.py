"""The supervisor node: suggestions in, risk parameters out."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import Parameter

import irmrta_ros.msg as msg
from irmrta_ros.core import RiskParameters, Status, Weights
from irmrta_ros.core.risk import DOMAINS
from irmrta_ros.domain.health import Health, verdict
from irmrta_ros.domain.limits import MAX_PENDING_REQUESTS
from irmrta_ros.domain.records import AllocatorState, History, Receipt, Reply, Revision, Suggestion
from irmrta_ros.domain.round import Round
from irmrta_ros.habits.guidance import Habits
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import BACKLOG, SERVICE_QOS, SERVICES
from irmrta_ros.nodes.joining import RoundJoiner
from irmrta_ros.nodes.singleton import SingletonNode
from irmrta_ros.nodes.waiter import Waiter
from irmrta_ros.nodes.worker import WorkerThread
from irmrta_ros.storage.codec import build
from irmrta_ros.storage.database import StorageError
from irmrta_ros.storage.folders import state_directory
from irmrta_ros.supervision.habit_trainer import HabitTrainer, Learned, TrainingSet
from irmrta_ros.supervision.journal import Journal
from irmrta_ros.supervision.solving import LearningPolicy
from irmrta_ros.supervision.supervision import Change, Supervision
from irmrta_ros.system.settings import SUPERVISOR, bounds_of

ROUND_WAIT = 2.0  # for a problem that is still on its way
CONFIRMATION_WAIT = 1.0  # for the allocator, beyond the time that a solve may take
ATTEMPTS = 4  # at a solve whose parameters keep changing under it
HISTORY_LENGTH = 30
HISTORY_PERIOD = 0.2
PUBLISHED = "guidance", "risk_parameters", "history", "habits"


class Supervisor(SingletonNode):
    """A shell around `Supervision`."""

    def __init__(self) -> None:
        super().__init__("supervisor", SUPERVISOR, own_topic="risk_parameters")
        journal = Journal(state_directory(self.settings["state_dir"], self.get_namespace()))
        self.cleanup.callback(journal.close)
        journal.limit = self.settings["journal_limit"]
        self._supervision = supervision = Supervision(
            journal, _values(self.settings), _policy(self.settings), time.time()
        )
        origin = "stored" if supervision.revisions.restored else "configured"
        self.get_logger().info(
            f"{origin} values are in force: {supervision.revision.values}, "
            f"revision {supervision.revision.revision}, "
            f"{supervision.restored_lessons} remembered rounds; journal {journal.path}"
        )
        if supervision.revisions.warning:
            self.get_logger().warning(supervision.revisions.warning)
        self._waiter = Waiter(self)
        self._joiner = RoundJoiner(self._on_round)
        self._pending: list[Suggestion] = []
        self._published = Revision()
        self._history_writes = -1
        self._unconfirmed = 0  # suggestions that the allocator has yet to answer
        self._keeper, self._habits = HabitTrainer(), Habits(settled=False)
        self._studying: tuple[TrainingSet, Future[Learned]] | None = None
        wake = self.create_guard_condition(self.guarded(self._learn_habits, "habits"))
        self._worker = WorkerThread(wake.trigger)
        self.cleanup.callback(self._worker.close)
        self._mirror()

    def begin(self) -> None:
        self._out = {topic: self.publisher(topic) for topic in PUBLISHED}
        self.listen("problem", self._joiner.on_problem, BACKLOG // 10)
        self.listen("problem_details", self._joiner.on_details, BACKLOG // 10)
        self.listen("allocation", self._on_allocation, BACKLOG)
        self.listen("dispatch_status", self._on_status)
        self.every(HISTORY_PERIOD, self._tick)
        supervision = self._supervision
        self._change("undo_parameters", lambda r: supervision.undo(r.request_id, time.time()))
        self._change("reset_parameters", lambda r: supervision.reset(r.request_id, time.time()))
        self._change(
            "forget_habit", lambda r: supervision.forget(r.name, r.request_id, time.time())
        )
        self._offer("suggest_allocation", once=False)
        self._offer("suggest_once", once=True)
        self._publish()

    def repeat(self) -> None:
        self._published, self._history_writes = Revision(), -1
        self._publish()

    def own_health(self) -> Health:
        supervision = self._supervision
        heard = self.starting or self.count_publishers("allocation")
        alone = [] if heard else ["no allocator is heard"]
        return verdict(
            alone + supervision.journal.warnings(),
            **vars(supervision.revision.values),
            revision=supervision.revision.revision,
            pending_requests=len(self._pending),
            remembered_rounds=len(supervision.lessons),
        )

    def reconfigure(self, settings: dict[str, Any]) -> None:
        supervision, policy = self._supervision, _policy(settings)
        changed = {
            name: settings[name] for name in DOMAINS if settings[name] != self.settings[name]
        }
        if changed:
            supervision.revisions.set(replace(supervision.revision.values, **changed), time.time())
            self._publish()
        supervision.policy, supervision.journal.limit = policy, settings["journal_limit"]

    def _offer(self, service: str, once: bool) -> None:
        async def respond(message: Any, response: Any) -> Any:
            return to_message(type(response), await self._in_turn(build(Suggestion, message), once))

        group = ReentrantCallbackGroup()  # others are served while one waits
        kind = SERVICES[service]
        self.create_service(kind, service, respond, qos_profile=SERVICE_QOS, callback_group=group)

    async def _in_turn(self, request: Suggestion, once: bool) -> Reply:
        refusal = self._supervision.refusal
        if len(self._pending) >= MAX_PENDING_REQUESTS:
            return refusal(Status.BUSY, f"{MAX_PENDING_REQUESTS} requests are pending")
        self._pending.append(request)
        try:
            await self._waiter.until(lambda: self._first_with_its_id(request))
            reply = await self._answer(request, once)
        except Exception as error:
            self.note_fault(error, "suggestion")
            storage = isinstance(error, StorageError)
            reply = refusal(Status.STORAGE_ERROR if storage else Status.INTERNAL_ERROR, str(error))
        self._pending = [other for other in self._pending if other is not request]
        self._waiter.check()
        return reply

    def _first_with_its_id(self, request: Suggestion) -> bool:
        same = (other for other in self._pending if other.request_id == request.request_id)
        return not request.request_id or next(same) is request

    async def _answer(self, request: Suggestion, once: bool) -> Reply:
        supervision, number = self._supervision, request.round
        await self._waiter.until(lambda: not supervision.rounds.expects(number), ROUND_WAIT)
        for _ in range(ATTEMPTS):
            job = supervision.prepare(request, time.time(), once=once, number=number)
            if isinstance(job, Reply):
                return job
            number = job.round.number
            solved = job.solve() if job.quick else await self._waiter.on_worker(job.solve)
            outcome = supervision.commit(job, solved, time.time())
            if isinstance(outcome, Change):
                self._publish()
                self._unconfirmed += 1
                try:
                    return await self._confirmed(outcome)
                finally:
                    self._unconfirmed -= 1
                    self.guarded(self._learn_habits, "habits")()
            if outcome:
                return outcome
        return supervision.refusal(Status.BUSY, "other requests kept changing the parameters")

    async def _confirmed(self, change: Change) -> Reply:
        supervision, rounds = self._supervision, self._supervision.rounds
        timeout = CONFIRMATION_WAIT + supervision.policy.deadline
        plan = await self._waiter.until(
            lambda: rounds.answer_to(change.reply.parameters),
            timeout if self.count_publishers("allocation") else 0.0,
        )
        if plan:  # a new round's details tell whether it has withdrawn this one
            await self._waiter.until(lambda: not rounds.expects(plan.round), ROUND_WAIT)
        try:
            return supervision.confirm(change, plan, time.time())
        except StorageError as error:  # the change itself is safe, and so is its first reply
            self.note_fault(error, "suggestion")
            return change.reply
        finally:
            self._publish()
            self._mirror()

    def _change(self, service: str, act: Callable[[Any], Reply]) -> None:
        def handle(request: Any) -> Reply:
            reply = act(request)
            self.guarded(self._learn_habits, "habits")()
            self._publish()
            self._mirror()
            return reply

        self.serve(service, handle)

    def failure(self, error: Exception, where: str) -> Receipt:
        return replace(super().failure(error, where), parameters=self._supervision.revision)

    def _on_round(self, frozen: Round) -> None:
        self._supervision.add_round(frozen)
        self._waiter.check()

    def _on_status(self, message: Any) -> None:
        if message.withdrawn:
            self._supervision.rounds.last_withdrawn = message.round

    def _on_allocation(self, message: Any) -> None:
        plan = build(AllocatorState, message)
        self._supervision.note(plan)
        self._waiter.check()
        if plan.approved:
            self._learn_habits()

    def _learn_habits(self) -> None:
        """Take in what the worker has learned, and give it what is left."""
        supervision = self._supervision
        if self._unconfirmed:  # a newer revision could overtake the suggestion's on the topic
            return
        supervision.drop_unwanted_habits(time.time())
        if self._studying and self._studying[1].done():
            studied, finished = self._studying
            current = supervision.training_set()
            # An error stays, and shows, until the lessons change.
            retry = finished.exception() and not (current and current.key == studied.key)
            if supervision.wants(studied) and not retry:
                supervision.adopt_habits(studied, finished.result(), time.time())
            self._studying = None
        if not self._studying and (training_set := supervision.training_set()):
            self._studying = training_set, self._worker(partial(self._keeper.learn, training_set))
        self._publish()
        self._mirror()
        if self.begun and (habits := supervision.habits()) != self._habits:
            self._habits = habits
            self._out["habits"].publish(to_message(msg.Habits, habits))

    def _publish(self) -> None:
        guidance = self._supervision.revisions.guidance
        if self.begun and guidance.parameters != self._published:
            self._published = guidance.parameters
            message = to_message(msg.Guidance, guidance)
            self._out["guidance"].publish(message)
            self._out["risk_parameters"].publish(message.parameters)

    def _mirror(self) -> None:
        """Make `ros2 param get` show the values in force."""
        values = vars(self._supervision.revision.values)
        if any(self.settings[name] != value for name, value in values.items()):
            self.settings |= values
            self.set_parameters_atomically([Parameter(n, value=v) for n, v in values.items()])

    def _tick(self) -> None:
        if not self.count_publishers("problem_details"):
            self._joiner.do_without_details()
        journal = self._supervision.journal
        if journal.writes != self._history_writes:
            self._history_writes = journal.writes
            history = History(journal.entries(HISTORY_LENGTH))
            self._out["history"].publish(to_message(msg.History, history))
        self._learn_habits()


def _values(settings: dict[str, Any]) -> RiskParameters:
    return RiskParameters(**{name: settings[name] for name in DOMAINS})


def _policy(settings: dict[str, Any]) -> LearningPolicy:
    plain = "pin_cost", "memory", "centre", "deadline", "solver", "paper_depth", "learning"
    return LearningPolicy(
        weights=Weights(**{name: settings[f"weights.{name}"] for name in DOMAINS}),
        bounds=bounds_of(settings),
        **{name: settings[name] for name in plain},
    )
