"""Brief ways to write pairs, and to drive the mission layer without ROS."""

import io
import os
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from types import SimpleNamespace

import pytest

from irmrta_ros.capture.model import CaptureModel
from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.cli.main import main
from irmrta_ros.core import RiskParameters
from irmrta_ros.dispatch.dispatcher import Dispatcher
from irmrta_ros.dispatch.planning import at_once
from irmrta_ros.dispatch.policy import DispatchPolicy
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain.records import Assignment, Suggestion
from irmrta_ros.supervision.habit_keeper import HabitKeeper
from irmrta_ros.supervision.journal import Journal
from irmrta_ros.supervision.solving import LearningPolicy, SuggestionJob
from irmrta_ros.supervision.supervision import Change, Supervision


def pairs(text):
    return tuple(Assignment(*word.split(":")) for word in text.split())


def irmrta(*arguments):
    """Run an offline verb in this process."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main([str(argument) for argument in arguments])
    return SimpleNamespace(code=code, out=out.getvalue(), err=err.getvalue())


def needs(present, what):
    if not present:
        (pytest.fail if os.environ.get("IRMRTA_TEST_ALL") else pytest.skip)(f"needs {what}")


PAPER = pairs("r10:t2 r9:t3 r8:t1")
BOLD = pairs("r10:t2 r9:t3 r8:t4")
CAUTIOUS = pairs("r10:t2 r9:t3")
SWAPPED = pairs("r10:t2 r9:t3 r5:t1")  # no parameters give it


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
        self.journal, self.keeper = Journal(self.folder), HabitKeeper()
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
        if syllabus := self.supervision.syllabus():
            self.supervision.adopt_habits(syllabus, self.keeper.learn(syllabus), self.now)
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
