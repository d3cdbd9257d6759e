"""Brief ways to write pairs, and to drive the mission layer without ROS."""

from dataclasses import replace

from irmrta_ros.capture.model import CaptureModel
from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.core import RiskParameters
from irmrta_ros.dispatch.dispatcher import Dispatcher
from irmrta_ros.dispatch.policy import DispatchPolicy
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain.records import Assignment, Suggestion
from irmrta_ros.domain.worker import at_once
from irmrta_ros.supervision.habit_trainer import HabitTrainer
from irmrta_ros.supervision.journal import Journal
from irmrta_ros.supervision.solving import LearningPolicy, SuggestionJob
from irmrta_ros.supervision.supervision import Change, Supervision


class Mission:
    """A dispatcher and a supervision, wired as the topics wire them, on a clock of our own."""

    def __init__(self, folder, review=0.0, seed=0, dispatch=None, worker=at_once, **learning):
        self.folder, self.now, self.worker = folder, 0.0, worker
        self.dispatching = DispatchPolicy(CaptureModel(), review)
        self.dispatching = replace(self.dispatching, **(dispatch or {}))
        self.learning = LearningPolicy(**learning)
        self.simulation = Simulation(Scenario(), seed)
        self.store = self.journal = None
        self.events = []
        self.restart_supervisor()
        self.restart_allocator()

    def restart_allocator(self):
        if self.store:
            self.store.close()
        self.store = AllocatorStore(self.folder)
        self.dispatcher = Dispatcher(self.store, self.dispatching, self.worker)

    def restart_supervisor(self, configured=None):
        if self.journal:
            self.journal.close()
        self.journal, self.keeper = Journal(self.folder), HabitTrainer()
        self.supervision = Supervision(
            self.journal, configured or RiskParameters(), self.learning, 0
        )

    def configure(self, **changes):
        self.dispatching = replace(self.dispatching, **changes)
        self.dispatcher.configure(self.dispatching)

    def sync(self, after=0.0):
        self.now += after
        self.dispatcher.adopt(self.supervision.revisions.guidance, self.now)
        plan = self.dispatcher.advance(self.now)
        self.status = self.dispatcher.status(self.now)
        self.events += self.dispatcher.take_events()
        if self.dispatcher.round and self.supervision.rounds.find(0) is not self.dispatcher.round:
            self.supervision.add_round(self.dispatcher.round)
        if self.status.withdrawn:
            self.supervision.rounds.last_withdrawn = plan.round
        self.supervision.note(plan)
        if plan.round or not plan.world_stale:
            self.follow(plan)
        return plan

    def follow(self, plan):
        self.simulation.follow(plan.under_way, plan.round)

    def observe(self, after=0.0, **changes):
        self.now += after
        self.dispatcher.observe(replace(self.simulation.world(), **changes), self.now)
        return self.sync()

    def submit(self, problem, request_id=""):
        self.sync()
        self.dispatcher.submit(problem, request_id, self.now)
        return self.sync()

    def approve(self):
        self.dispatcher.approve(0, 0, self.now)
        return self.sync()

    def set(self, **values):
        self.supervision.revisions.set(replace(self.supervision.revision.values, **values), 0)
        return self.sync()

    def learn(self):
        if training_set := self.supervision.training_set():
            self.supervision.adopt_habits(training_set, self.keeper.learn(training_set), self.now)
        return self.sync()

    def undo(self):
        self.supervision.undo("", self.now)
        return self.sync()

    def suggest(self, assignments, once=False, **options):
        request = Suggestion(tuple(Assignment(*pair) for pair in assignments), **options)
        outcome = self.supervision.prepare(request, self.now, once=once)
        if isinstance(outcome, SuggestionJob):
            outcome = self.supervision.commit(outcome, outcome.solve(), self.now)
        if isinstance(outcome, Change):
            self.sync()
            self.sync()
            answer = self.supervision.rounds.answer_to(outcome.reply.parameters)
            outcome = self.supervision.confirm(outcome, answer, self.now)
        return outcome


def fail_writes(owner, failing=True):
    """Make SQLite itself refuse the writes of a journal or an allocator's store."""
    owner._database._connection.execute(f"PRAGMA query_only={failing:d}")
