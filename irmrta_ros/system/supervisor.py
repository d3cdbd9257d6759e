"""The supervisor's side: suggestions in, guidance out."""

from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from irmrta_ros.core import RiskParameters, Status, Weights
from irmrta_ros.core.risk import DOMAINS
from irmrta_ros.domain.events import DispatchStatus
from irmrta_ros.domain.health import Health, Level, verdict
from irmrta_ros.domain.limits import MAX_PENDING_REQUESTS
from irmrta_ros.domain.records import AllocatorState, History, Receipt, Reply, Suggestion
from irmrta_ros.domain.round import Round
from irmrta_ros.domain.rules import Rule, RuleList
from irmrta_ros.domain.worker import Worker, at_once
from irmrta_ros.storage.database import StorageError
from irmrta_ros.supervision.habit_trainer import HabitTrainer, Learned, TrainingSet
from irmrta_ros.supervision.journal import Journal
from irmrta_ros.supervision.solving import LearningPolicy, Solved, SuggestionJob
from irmrta_ros.supervision.supervision import Change, Supervision
from irmrta_ros.system.settings import bounds_of
from irmrta_ros.system.side import Host, Settings, Side
from irmrta_ros.system.waiter import Waiter

ROUND_WAIT = 2.0  # seconds, for a round that may be on its way
DISCOVERY_WAIT = 8.0  # more, if it surely is, or if the allocator may not have been found yet
CONFIRMATION_WAIT = 1.0  # for the allocator, beyond the time that a solve may take
RULE_WAIT = 5.0  # for the allocator to look at a new rule
ATTEMPTS = 4  # at a solve whose parameters keep changing under it
HISTORY_LENGTH = 30


class SupervisorSide(Side):
    """Wires a `Supervision` to its topics and services.

    Args:
        directory: For its journal; with None, nothing is kept.
        solver: Solves suggestions, perhaps several at a time.
        learner: Learns habits.
    """

    publishes = "guidance", "risk_parameters", "history", "habits"
    period = 0.1

    def __init__(
        self,
        host: Host,
        settings: Settings,
        directory: Path | None,
        solver: Worker = at_once,
        learner: Worker = at_once,
    ) -> None:
        super().__init__(host, settings)
        configured = RiskParameters(**{name: settings[name] for name in DOMAINS})
        policy, wall_time = _policy(settings), host.wall_time
        self.journal = Journal(directory)
        self.cleanup.callback(self.journal.close)
        self.journal.limit = settings["journal_limit"]
        self.supervision = supervision = Supervision(self.journal, configured, policy, wall_time())
        self._solver, self._learner, self._waiter = solver, learner, Waiter(host.now)
        self._pending: list[Suggestion] = []
        self._unconfirmed = 0  # suggestions that the allocator has yet to answer
        self._trainer = HabitTrainer()
        self._training: tuple[TrainingSet, Future[Learned]] | None = None
        self._history, self._history_writes = History(), -1
        self._begun = False
        self.listens = {
            "problem": self._on_round,
            "allocation": self._on_allocation,
            "dispatch_status": self._on_status,
            "rules": self._on_rules,
        }
        self.serves = {
            "suggest_allocation": partial(self._suggest, once=False),
            "suggest_once": partial(self._suggest, once=True),
            "suggest_past_rules": partial(self._suggest, once=True, past_rules=True),
            "undo_parameters": lambda request_id="": supervision.undo(request_id, wall_time()),
            "reset_parameters": lambda request_id="": supervision.reset(request_id, wall_time()),
            "forget_habit": lambda name, request_id="": supervision.forget(
                name, request_id, wall_time()
            ),
            "add_rule": lambda rule, request_id="": self._waiter.start(
                self._add_rule(rule, request_id)
            ),
            "remove_rule": lambda name, request_id="": supervision.remove_rule(
                name, request_id, wall_time()
            ),
            "refuse_offer": lambda rule, request_id="": supervision.rules.refuse(rule),
        }
        self._log_start()

    def begin(self) -> None:
        self._begun = True
        super().begin()

    def tick(self) -> None:
        self.advance()
        if self.journal.writes != self._history_writes:
            self._history_writes = self.journal.writes
            self._history = History(self.journal.entries(HISTORY_LENGTH))
        self.publish_if_new("history", self._history)

    def advance(self) -> None:
        self._publish_guidance()
        self._waiter.resume()
        if not self._unconfirmed:  # or a newer revision could overtake the suggestion's
            self._learn_habits()
            self._publish_guidance()
            self.publish_if_new("habits", self.supervision.habits())

    def health(self) -> Health:
        supervision = self.supervision
        heard = self.starting or self.host.count_publishers("allocation")
        alone = [] if heard else ["no allocator is heard"]
        return verdict(
            alone + self.journal.warnings(),
            **vars(supervision.revision.values),
            revision=supervision.revision.revision,
            pending_requests=len(self._pending),
            remembered_rounds=len(supervision.lessons),
        )

    def configure(self, changes: Settings) -> None:
        supervision, policy = self.supervision, _policy(self.settings | changes)
        if risk_changes := {name: changes[name] for name in DOMAINS if name in changes}:
            values = replace(supervision.revision.values, **risk_changes)
            supervision.revisions.set(values, self.host.wall_time())
            self._publish_guidance()
        super().configure(changes)
        supervision.policy, self.journal.limit = policy, self.settings["journal_limit"]

    def refusal(self, error: Exception) -> Receipt:
        return replace(super().refusal(error), parameters=self.supervision.revision)

    # What the allocator tells it

    def _on_round(self, frozen: Round) -> None:
        self.supervision.add_round(frozen)
        self._waiter.resume()

    def _on_allocation(self, plan: AllocatorState) -> None:
        self.supervision.note(plan)
        if plan.approved or self._pending:
            self.advance()

    def _on_status(self, status: DispatchStatus) -> None:
        if status.withdrawn:
            self.supervision.rounds.last_withdrawn = status.round

    def _on_rules(self, listed: RuleList) -> None:
        self.supervision.rules.listed, self.supervision.rules.heard = listed, True
        self._waiter.resume()

    async def _add_rule(self, rule: Rule, request_id: str) -> Reply:
        """The reply waits for the allocator, which alone knows what the rule leaves undone."""
        rules, until = self.supervision.rules, self._waiter.until
        await until(lambda: rules.listed.robots or not self.starting, ROUND_WAIT)  # for the names
        reply = self.supervision.add_rule(rule, request_id, self.host.wall_time())
        self._publish_guidance()
        patience = RULE_WAIT if self.host.count_publishers("rules") else 0.0
        await until(lambda: rules.warning(rule) is not None, patience)
        warning = rules.warning(rule)
        if warning is None:
            return replace(reply, message=f"{reply.message} The allocator has not checked it yet.")
        return replace(reply, message=f"{reply.message} But {warning}.") if warning else reply

    # A suggestion's course

    def _suggest(self, once: bool, **fields: Any) -> Future[Reply]:
        return self._waiter.start(self._in_turn(Suggestion(**fields), once))

    async def _in_turn(self, request: Suggestion, once: bool) -> Reply:
        """A request that is sent twice waits for its first copy, and then gets the same reply."""
        refusal = self.supervision.refusal
        if len(self._pending) >= MAX_PENDING_REQUESTS:
            return refusal(Status.BUSY, f"{MAX_PENDING_REQUESTS} requests are pending")
        self._pending.append(request)
        try:
            await self._waiter.until(lambda: self._first_with_its_id(request))
            return await self._answer(request, once)
        except Exception as error:
            self.host.note_fault(error, "suggestion")
            storage = isinstance(error, StorageError)
            return refusal(Status.STORAGE_ERROR if storage else Status.INTERNAL_ERROR, str(error))
        finally:
            self._pending = [other for other in self._pending if other is not request]

    def _first_with_its_id(self, request: Suggestion) -> bool:
        same = (other for other in self._pending if other.request_id == request.request_id)
        return not request.request_id or next(same) is request

    async def _answer(self, request: Suggestion, once: bool) -> Reply:
        supervision, number = self.supervision, request.round
        await self._wait_for_round(number)
        for _ in range(ATTEMPTS):
            job = supervision.prepare(request, self.host.wall_time(), once=once, number=number)
            if isinstance(job, Reply):
                return job
            number, solved = job.round.number, await self._solve(job)
            outcome = supervision.commit(job, solved, self.host.wall_time())
            if isinstance(outcome, Change):
                return await self._confirm(outcome)
            if outcome:
                return outcome
        return supervision.refusal(Status.BUSY, "other requests kept changing the parameters")

    async def _wait_for_round(self, number: int) -> None:
        """An operator may hear of a round before this side does, above all just after a start."""
        rounds, until = self.supervision.rounds, self._waiter.until

        def surely_coming() -> bool:
            return rounds.behind or (self.starting and not rounds.plan)

        await until(lambda: not rounds.expects(number), ROUND_WAIT)
        await until(lambda: not (rounds.expects(number) and surely_coming()), DISCOVERY_WAIT)

    async def _solve(self, job: SuggestionJob) -> Solved:
        if job.quick:
            return job.solve()
        solving = self._solver(job.solve)
        await self._waiter.until(solving.done)
        return solving.result()

    async def _confirm(self, change: Change) -> Reply:
        supervision, rounds = self.supervision, self.supervision.rounds
        self._publish_guidance()
        timeout = CONFIRMATION_WAIT + supervision.policy.deadline
        self._unconfirmed += 1
        try:
            plan = await self._waiter.until(
                lambda: rounds.answer_to(change.reply.parameters),
                timeout if self.host.count_publishers("allocation") else 0.0,
            )
            if plan:  # a new round's details tell whether it has withdrawn this one
                await self._wait_for_round(plan.round)
            return supervision.confirm(change, plan, self.host.wall_time())
        except StorageError as error:  # the change itself is safe, and so is its first reply
            self.host.note_fault(error, "suggestion")
            return change.reply
        finally:
            self._unconfirmed -= 1
            self._publish_guidance()

    # What it tells the others

    def _learn_habits(self) -> None:
        """Take in what the learner has found, and give it what is left to learn."""
        supervision, wall_time = self.supervision, self.host.wall_time()
        supervision.drop_unwanted_habits(wall_time)
        if self._training and self._training[1].done():
            trained_on, finished = self._training
            current = supervision.training_set()
            # The learner's error is raised, and so shown, on every call until the lessons change.
            retry = finished.exception() and not (current and current.key == trained_on.key)
            if supervision.wants(trained_on) and not retry:
                supervision.training.adopt(trained_on, finished.result(), wall_time)
            self._training = None
        if not self._training and (training_set := supervision.training_set()):
            self._training = training_set, self._learner(partial(self._trainer.learn, training_set))

    def _publish_guidance(self) -> None:
        guidance = self.supervision.revisions.guidance
        if self._begun and guidance.parameters != self._published.get("risk_parameters"):
            self.host.publish("guidance", guidance)
            self.publish_if_new("risk_parameters", guidance.parameters)

    def _log_start(self) -> None:
        revisions, revision = self.supervision.revisions, self.supervision.revision
        self.host.log(
            Level.OK,
            f"{'stored' if revisions.restored else 'configured'} values are in force: "
            f"{revision.values}, revision {revision.revision}, "
            f"{self.supervision.restored_lessons} remembered rounds; journal {self.journal.path}",
        )
        if revisions.warning:
            self.host.log(Level.WARN, revisions.warning)


def _policy(settings: Settings) -> LearningPolicy:
    plain = "pin_cost", "memory", "centre", "deadline", "solver", "paper_depth", "learning"
    return LearningPolicy(
        weights=Weights(**{name: settings[f"weights.{name}"] for name in DOMAINS}),
        bounds=bounds_of(settings),
        **{name: settings[name] for name in plain},
    )
