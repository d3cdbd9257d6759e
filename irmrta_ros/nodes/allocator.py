"""The allocator node: worlds and guidance in, rounds out."""

import importlib
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.qos import QoSProfile

import irmrta_ros.msg as msg
from irmrta_ros.core import Strategy
from irmrta_ros.dispatch.dispatcher import Dispatcher
from irmrta_ros.dispatch.health import allocator_health
from irmrta_ros.dispatch.policy import DispatchPolicy
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain import Model, World
from irmrta_ros.domain.events import DispatchStatus, Event, EventKind
from irmrta_ros.domain.health import Health, Level
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.records import AllocatorState, Receipt, Revision
from irmrta_ros.domain.round import Round, named
from irmrta_ros.domain.world import Outcome, OutcomeKind
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.habits.guidance import Guidance
from irmrta_ros.nodes.convert import details_message, problem_from, round_message, to_message
from irmrta_ros.nodes.graph import BACKLOG
from irmrta_ros.nodes.joining import PATIENCE
from irmrta_ros.nodes.rviz import viewer
from irmrta_ros.nodes.singleton import SingletonNode
from irmrta_ros.nodes.site_service import SiteService
from irmrta_ros.nodes.worker import WorkerThread
from irmrta_ros.storage.codec import build
from irmrta_ros.storage.folders import state_directory
from irmrta_ros.system.models import make_model
from irmrta_ros.system.settings import ALLOCATOR, review_seconds

TICK = 0.05
LONG_LISTS = "assignments", "picks", "waiting"
PUBLISHED = "problem", "problem_details", "allocation", "dispatch_status", "events"


class Allocator(SingletonNode):
    """A shell around `Dispatcher`."""

    def __init__(self) -> None:
        super().__init__("allocator", ALLOCATOR, own_topic="allocation")
        directory = state_directory(self.settings["state_dir"], self.get_namespace())
        store = AllocatorStore(directory)
        self.cleanup.callback(store.close)
        wake = self.create_guard_condition(self.guarded(self._advance, "planning"))
        worker = WorkerThread(wake.trigger)
        self.cleanup.callback(worker.close)
        on_site = self.settings["model"] == "site"
        self._site = SiteService(self, directory, worker) if on_site else None
        model = make_model(self.settings, self._site.coordinator.model if self._site else None)
        self._dispatcher = Dispatcher(store, _policy(self.settings, model), worker)
        self._plan, self._status = AllocatorState(), DispatchStatus()
        self._message: Any = None  # of `_plan`
        self._fleet_alerts: tuple[Event, ...] = ()
        self._round: Round | None = None
        self._unguided_since = 0.0
        self._commands: dict[str, Callable[[Any], Receipt]] = {}
        self._unguided: Any = None  # parameters from a publisher that gives no guidance

    def begin(self) -> None:
        self._out = {topic: self.publisher(topic) for topic in PUBLISHED}
        self.listen("world", self._on_world)
        self.listen("progress", self._on_progress)
        self.listen("guidance", self._on_guidance, BACKLOG)
        self.listen("risk_parameters", self._on_parameters, BACKLOG)
        self.every(TICK, self._tick)
        # Not latched: what happened before this node began is no news.
        self.subscribe(msg.Outcome, "outcomes", self._on_outcome, QoSProfile(depth=1000))
        self._viewer = viewer.Viewer(self, self._commands)
        self.every(viewer.PERIOD, self._draw)
        self._serve_commands()
        if self._site:
            self._site.begin(self._dispatcher, self._command)
        self._advance()

    def repeat(self) -> None:
        self._round, self._plan, self._status = None, AllocatorState(), DispatchStatus()
        self._advance()

    def own_health(self) -> Health:
        if self.starting and not (self._plan.round or self._plan.held or self._status.alerts):
            return Health(Level.OK, "starting")
        return allocator_health(self._plan, self._status)

    def reconfigure(self, settings: dict[str, Any]) -> None:
        model = make_model(settings, self._dispatcher.fleet.policy.model)
        self._dispatcher.configure(_policy(settings, model))

    def _serve_commands(self) -> None:
        dispatcher, now, command = self._dispatcher, time.monotonic, self._command

        def submit(request: Any) -> Receipt:
            problem = problem_from(request.problem, getattr(request, "details", None))
            return dispatcher.submit(problem, request.request_id, now())

        command("submit_problem", submit)
        command("submit_detailed_problem", submit)
        command("approve_round", lambda r: dispatcher.approve(r.round, r.revision, now()))
        command(
            "hold_review", lambda r: dispatcher.hold_review(r.editor, r.round, r.seconds, now())
        )
        command("keep_review", lambda r: dispatcher.keep_review(r.editor, r.seconds, now()))
        command("hold_dispatch", lambda r: dispatcher.hold_dispatch(r.data))
        command("cancel_pair", lambda r: dispatcher.cancel(r.robot, r.target))
        command("allow_pair", lambda r: dispatcher.allow(r.robot, r.target))
        command("set_robot_service", lambda r: dispatcher.set_service(r.robot, r.in_service))

    def _command(self, service: str, act: Callable[[Any], Receipt]) -> None:
        def handle(request: Any) -> Receipt:
            receipt = act(request)
            self.guarded(self._advance, service)()
            return receipt

        self._commands[service] = handle
        self.serve(service, handle)

    def _on_world(self, message: Any) -> None:
        (self._site or self._dispatcher).observe(build(World, message), time.monotonic())
        self._advance()

    def _on_progress(self, message: Any) -> None:
        progress = build(Progress, message)
        self._fleet_alerts = progress.alerts
        if self._site:
            self._site.report(progress)

    def _on_outcome(self, message: Any) -> None:
        outcome = build(Outcome, message)
        if not (self._site and outcome.kind == OutcomeKind.CAPTURED):  # the queue tells that
            level = Level.WARN if outcome.kind == OutcomeKind.DAMAGED else Level.OK
            event = Event(outcome.kind, f"{outcome}.", level, self._plan.round, outcome.robot)
            self._tell(replace(event, target=outcome.target))

    def _tell(self, event: Event) -> None:
        self._out["events"].publish(to_message(msg.Event, replace(event, time=time.time())))
        self.log(Level.OK if event.kind == EventKind.DAMAGED else event.level, event.message)

    def _on_guidance(self, message: Any) -> None:
        self._dispatcher.adopt(build(Guidance, message), time.monotonic())
        self._advance()

    def _on_parameters(self, message: Any) -> None:
        self._unguided, self._unguided_since = message, time.monotonic()

    def _tick(self) -> None:
        if self._unguided and time.monotonic() - self._unguided_since > PATIENCE:
            message, self._unguided = self._unguided, None
            revision = build(Revision, message)
            if revision != self._plan.parameters and not self.count_publishers("guidance"):
                self._dispatcher.adopt(
                    Guidance(revision, self._implied_by(revision)), time.monotonic()
                )
        self._advance()

    def _implied_by(self, revision: Revision) -> Any:
        """The suggestion behind parameters that came with no guidance."""
        latest = self._dispatcher.round
        if not latest or latest.number != revision.round:
            return ()
        allocation = latest.allocate(revision.values, revision.pinned, self.settings["deadline"])
        return named(latest.problem, allocation.pairs)

    def _advance(self) -> None:
        dispatcher, now = self._dispatcher, time.monotonic()
        plan, latest = dispatcher.advance(now), dispatcher.round
        if latest and latest is not self._round:
            fields = {"round": latest.number, "withdrawn": latest.withdrawn}
            self._out["problem_details"].publish(details_message(latest.problem, **fields))
            self._out["problem"].publish(round_message(latest))
        if plan != self._plan:
            self._publish_plan(plan)
        status, events = dispatcher.status(now), dispatcher.take_events()
        if not plan.world_stale:
            status = replace(status, alerts=self._fleet_alerts + status.alerts)
        if self._site:
            status = replace(status, alerts=status.alerts + self._site.alerts())
            events = self._site.take_events() + events
        if status != self._status:
            self._out["dispatch_status"].publish(to_message(msg.DispatchStatus, status))
        self._round, self._plan, self._status = latest, plan, status
        for event in events:
            self._tell(event)
        if self._site:
            self._site.follow(plan)

    def _publish_plan(self, plan: AllocatorState) -> None:
        """The long lists seldom change, and converting them is most of the work."""
        same = [name for name in LONG_LISTS if getattr(plan, name) is getattr(self._plan, name)]
        reused = {name: getattr(self._message, name) for name in same if getattr(plan, name)}
        self._message = to_message(msg.Allocation, plan, **reused)
        self._out["allocation"].publish(self._message)

    def _draw(self) -> None:
        view = DispatchView(self._plan, self._status, self._round)
        routes = self._site.routes if self._site else None
        self._viewer.draw(self._dispatcher.fleet.world, view, routes)


def _policy(settings: dict[str, Any], model: Model) -> DispatchPolicy:
    if settings["strategy"] == Strategy.OPTIMAL:
        importlib.import_module("scipy.optimize")  # or that would eat the first round's deadline
    plain = "world_timeout", "strategy", "deadline", "min_intact", "warn_below", "stuck_after"
    review = review_seconds(settings["review"])
    return DispatchPolicy(model, review, **{name: settings[name] for name in plain})
