"""The allocator's side: worlds and guidance in, rounds out."""

import importlib
import math
from dataclasses import fields, replace
from pathlib import Path

from irmrta_ros.core import InputError, Problem, Strategy
from irmrta_ros.dispatch.dispatcher import Dispatcher
from irmrta_ros.dispatch.health import allocator_health
from irmrta_ros.dispatch.policy import DispatchPolicy
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain import Model, World
from irmrta_ros.domain.events import DispatchStatus, Event, EventKind
from irmrta_ros.domain.health import Health, Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import AllocatorState, Assignments, Receipt, Revision
from irmrta_ros.domain.round import named
from irmrta_ros.domain.worker import Worker, at_once
from irmrta_ros.domain.world import Outcome, OutcomeKind
from irmrta_ros.habits.guidance import Guidance
from irmrta_ros.system.models import make_model
from irmrta_ros.system.settings import review_seconds
from irmrta_ros.system.side import Host, Settings, Side

GUIDANCE_WAIT = 1.0  # seconds, after which risk parameters count without their guidance


class AllocatorSide(Side):
    """Wires a `Dispatcher` to its topics and services.

    Args:
        directory: For its store; with None, nothing is kept.
        worker: Runs the model and the allocation.
        model: The site's or the user's model that `settings` names, if it is made already.
    """

    publishes: tuple[str, ...] = "problem", "allocation", "dispatch_status", "events", "rules"
    period = 0.05

    def __init__(
        self,
        host: Host,
        settings: Settings,
        directory: Path | None,
        worker: Worker = at_once,
        model: Model | None = None,
    ) -> None:
        super().__init__(host, settings)
        policy = _policy(settings, make_model(settings, model))
        self.store = AllocatorStore(directory)
        self.cleanup.callback(self.store.close)
        self.dispatcher = dispatcher = Dispatcher(self.store, policy, worker)
        self.plan, self.status = AllocatorState(), DispatchStatus()
        self._advanced_at = -math.inf
        self._progress = Progress()
        self._bare_parameters: tuple[Revision, float] | None = None  # and when they came
        self.listens = {
            "world": self._on_world,
            "progress": self._on_progress,
            "outcomes": self._on_outcome,
            "guidance": self._on_guidance,
            "risk_parameters": self._on_parameters,
        }
        now = host.now
        self.serves = {
            "submit_problem": self._submit,
            "submit_detailed_problem": self._submit,
            "approve_round": lambda round, revision: dispatcher.approve(round, revision, now()),
            "hold_review": lambda editor, round, seconds: dispatcher.hold_review(
                editor, round, seconds, now()
            ),
            "keep_review": lambda editor, seconds, round=0: dispatcher.keep_review(
                editor, seconds, now()
            ),
            "hold_dispatch": lambda data: dispatcher.hold_dispatch(data),
            "stop_fleet": dispatcher.stop,
            "send_home": _refuse_home,
            "cancel_pair": dispatcher.cancel,
            "allow_pair": dispatcher.allow,
            "set_robot_service": dispatcher.set_service,
            "set_robot_service_home_first": _refuse_home_first,
        }

    def begin(self) -> None:
        if self.settings["look_ahead"] and self.settings["model"] != "site":
            self.host.log(Level.WARN, "look_ahead has no effect, as the model is not site.")
        super().begin()

    def tick(self) -> None:
        self._adopt_bare_parameters()
        if self.host.now() - self._advanced_at >= self.period / 2:  # each world advances it too
            self.advance()

    def advance(self) -> None:
        dispatcher, now = self.dispatcher, self.host.now()
        self.plan, self._advanced_at = dispatcher.advance(now), now
        if dispatcher.round:
            self.publish_if_new("problem", dispatcher.round)
        self.publish_if_new("allocation", self.plan)
        status = dispatcher.status(now)
        self.status = self._completed(status)
        self.publish_if_new("dispatch_status", self.status)
        self.publish_if_new("rules", dispatcher.rule_watch.listed)
        for event in dispatcher.take_events():
            self._tell(event)

    def health(self) -> Health:
        health = allocator_health(self.plan, self.status)
        if self.starting and not (self.plan.round or self.plan.held or self.status.alerts):
            return Health(Level.OK, "starting", health.values)
        return health

    def configure(self, changes: Settings) -> None:
        settings = self.settings | changes
        model = make_model(settings, self.dispatcher.fleet.policy.model)
        self.dispatcher.configure(_policy(settings, model))
        super().configure(changes)

    def _submit(self, problem: Problem, request_id: str = "") -> Receipt:
        return self.dispatcher.submit(problem, request_id, self.host.now())

    def _completed(self, status: DispatchStatus) -> DispatchStatus:
        """With what the dispatcher does not know."""
        fleet_alerts = () if self.plan.world_stale else self._progress.alerts
        return replace(status, alerts=fleet_alerts + status.alerts)

    def _on_world(self, world: World) -> None:
        self.dispatcher.watch_stop(world, self._progress, self.host.now())
        self.dispatcher.observe(world, self.host.now())
        self.advance()

    def _on_progress(self, progress: Progress) -> None:
        self._progress = progress

    def _on_outcome(self, outcome: Outcome) -> None:
        level = Level.WARN if outcome.kind == OutcomeKind.DAMAGED else Level.OK
        names = outcome.robot, outcome.target
        self._tell(Event(outcome.kind, f"{outcome}.", level, self.plan.round, *names))

    def _on_guidance(self, guidance: Guidance) -> None:
        self.dispatcher.adopt(guidance, self.host.now())
        self.advance()

    def _on_parameters(self, revision: Revision) -> None:
        self._bare_parameters = revision, self.host.now()

    def _adopt_bare_parameters(self) -> None:
        """A user's own supervisor may publish `risk_parameters`, and no `guidance`."""
        if not self._bare_parameters:
            return
        (revision, came_at), now = self._bare_parameters, self.host.now()
        if now - came_at <= GUIDANCE_WAIT:
            return
        self._bare_parameters = None
        if revision != self.plan.parameters and not self.host.count_publishers("guidance"):
            self.dispatcher.adopt(Guidance(revision, self._suggestion_behind(revision)), now)

    def _suggestion_behind(self, revision: Revision) -> Assignments:
        latest = self.dispatcher.round
        if not latest or latest.number != revision.round:
            return ()
        allocation = latest.allocate(revision.values, revision.pinned, self.settings["deadline"])
        return named(latest.problem, allocation.pairs)

    def _tell(self, event: Event) -> None:
        self.host.publish("events", replace(event, time=self.host.wall_time()))
        self.host.log(Level.OK if event.kind == EventKind.DAMAGED else event.level, event.message)


def _refuse_home_first(robot: str, in_service: bool) -> Receipt:
    raise InputError("robots have a home only on a site; leave out --home-first")


def _refuse_home(robot: str, target: str = "") -> Receipt:
    raise InputError("robots have a home only on a site")


def _policy(settings: Settings, model: Model) -> DispatchPolicy:
    if settings["strategy"] == Strategy.OPTIMAL:
        importlib.import_module("scipy.optimize")  # or that would eat the first round's deadline
    given = {item.name: settings[item.name] for item in fields(DispatchPolicy)}
    return DispatchPolicy(**given | {"model": model, "review": review_seconds(settings["review"])})
