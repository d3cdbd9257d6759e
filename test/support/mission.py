"""The real sides in one loop, with short ways for a test to drive them."""

from concurrent.futures import Future
from dataclasses import replace

from irmrta_ros.capture.scenario import Scenario
from irmrta_ros.capture.simulation import Simulation
from irmrta_ros.domain.records import Assignment, Suggestion
from irmrta_ros.domain.worker import at_once
from irmrta_ros.storage.database import StorageError
from irmrta_ros.system import settings
from irmrta_ros.system.allocator import AllocatorSide
from irmrta_ros.system.fleet import FleetSide
from irmrta_ros.system.loop import Loop
from irmrta_ros.system.supervisor import SupervisorSide


class SlowWorker:
    """Does nothing until it is told to, unless it is `prompt`."""

    def __init__(self, prompt=False):
        self.jobs, self.prompt = [], prompt

    def __call__(self, work):
        self.jobs.append((work, future := Future()))
        while self.prompt and self.work():
            pass
        return future

    def work(self):
        """Do the oldest job, and say whether there was one."""
        if not self.jobs:
            return False
        work, future = self.jobs.pop(0)
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)
        return True


class AwkwardLoop(Loop):
    """As awkward as a network and a node: topics can be late, and a failed write is survived."""

    made = []  # noqa: RUF012 (conftest.py closes them after each test)

    def __init__(self):
        super().__init__()
        self.made.append(self)
        self.late_topics, self._late, self.faults = set(), [], []
        self.clock_offset = 0.0  # of the fleet's clock

    def publish(self, topic, record):
        if topic == "progress":
            record = replace(record, time=record.time + self.clock_offset)
        if topic in self.late_topics:
            self._late.append((topic, record))
        else:
            super().publish(topic, record)

    def catch_up(self):
        """Deliver what is late, and say whether there was any."""
        late, self._late = self._late, []
        for topic, record in late:
            super().publish(topic, record)
            self.deliver()
        return bool(late)

    def note_fault(self, error, where):
        if not isinstance(error, StorageError):
            raise error
        self.faults.append(error)


class Mission:
    """An allocator and a supervisor. The fleet reports, and habits are learned, when a test says.

    `dispatch` are the allocator's parameters, and `learning` the supervisor's.
    """

    def __init__(self, folder, review=0.0, seed=0, dispatch=None, worker=at_once, **learning):
        self.folder, self.worker, self.learner = folder, worker, SlowWorker()
        self.solver = SlowWorker(prompt=True)
        self.allocating = settings.defaults(settings.ALLOCATOR) | {"review": review}
        self.allocating |= dispatch or {}
        self.supervising = settings.defaults(settings.SUPERVISOR) | as_parameters(**learning)
        self.loop, self.events = AwkwardLoop(), []
        self.loop.watchers.append(lambda topic, x: topic == "events" and self.events.append(x))
        self.allocator = self.supervisor = None
        self.fleet = self.loop.join(self.make_fleet(seed))
        self.restart_supervisor()
        self.restart_allocator()

    now = property(lambda self: self.loop.time)
    plan = property(lambda self: self.allocator.plan)
    status = property(lambda self: self.allocator.status)
    dispatcher = property(lambda self: self.allocator.dispatcher)
    store = property(lambda self: self.allocator.store)
    supervision = property(lambda self: self.supervisor.supervision)
    journal = property(lambda self: self.supervisor.journal)
    model = None

    def make_fleet(self, seed):
        self.simulation = Simulation(Scenario(), seed)
        return FleetSide(self.loop, settings.defaults(settings.SIMULATOR), self.follow)

    def make_allocator(self):
        return AllocatorSide(self.loop, self.allocating, self.folder, self.worker, self.model)

    def follow(self, under_way, number):
        self.simulation.follow(under_way, number)

    def world(self):
        return self.simulation.world()

    def restart_allocator(self):
        if self.allocator in self.loop.sides:
            self.loop.remove(self.allocator)
        self.allocator = self.make_allocator()
        self.loop.join(self.allocator)

    def restart_supervisor(self, **changes):
        if self.supervisor in self.loop.sides:
            self.loop.remove(self.supervisor)
        self.supervising |= as_parameters(**changes)
        self.learner.jobs.clear()
        self.supervisor = SupervisorSide(
            self.loop, self.supervising, self.folder, self.solver, self.learner
        )
        self.loop.join(self.supervisor)

    def configure(self, **changes):
        self.allocating |= changes
        self.allocator.configure(changes)

    def sync(self, after=0.0):
        """Let both sides do what is due, and return the allocation."""
        self.loop.time += after
        guidance = self.loop.latest.get("guidance")
        self.supervisor.advance()
        self.loop.deliver()
        if self.loop.latest.get("guidance") is guidance:  # or the allocator has just advanced
            self.allocator.advance()
            self.loop.deliver()
        return self.plan

    def observe(self, after=0.0, **changes):
        self.loop.time += after
        self.supervisor.advance()
        self.fleet.report(replace(self.world(), **changes), (), None)
        self.loop.deliver()
        return self.plan

    def submit(self, problem, request_id=""):
        self.sync()
        self.loop.call("submit_problem", problem=problem, request_id=request_id)
        return self.plan

    def approve(self):
        self.loop.call("approve_round", round=0, revision=0)
        return self.plan

    def set(self, **values):
        self.supervisor.configure(values)
        return self.sync()

    def learn(self):
        self.sync()
        while self.learner.work():
            self.sync()
        return self.plan

    def undo(self):
        self.loop.call("undo_parameters")
        return self.plan

    def add_rule(self, rule, **options):
        return self.reply_to(self.loop.call("add_rule", rule=rule, **options))

    def suggest(self, assignments, once=False, past_rules=False, **options):
        pairs = tuple(Assignment(*pair) for pair in assignments)
        service = Suggestion(past_rules=past_rules).service(once)
        return self.reply_to(self.loop.call(service, assignments=pairs, **options))

    def reply_to(self, call):
        """Let as much time pass as a reply takes."""
        if not isinstance(call, Future):
            return call
        while not call.done():
            self.sync(0.5)
        return call.result()

    def told(self, words):
        return [event for event in self.events if words in event.message]


def as_parameters(bounds=None, weights=None, **others):
    """The supervisor's parameters, with bounds and weights given as the library's records."""
    for name, (low, high) in vars(bounds).items() if bounds else ():
        others |= {f"bounds.{name}_min": low, f"bounds.{name}_max": high}
    for name, weight in vars(weights).items() if weights else ():
        others[f"weights.{name}"] = weight
    return others


def fail_writes(owner, failing=True):
    """Make SQLite itself refuse the writes of a journal or an allocator's store."""
    owner._database._connection.execute(f"PRAGMA query_only={failing:d}")
