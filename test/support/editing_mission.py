"""An operator's edit, against the real dispatch and supervision in simulated time."""

from concurrent.futures import Future

from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.worker import at_once
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import EditSession
from support.mission import Mission


class EditingMission(Mission):
    def __init__(self, folder, review=1, **options):
        super().__init__(folder, review=review, **options)
        self.answers = Answers(self)
        self.session = EditSession(self.answers)
        self.run(0.1)

    def view(self):
        return DispatchView(self.plan, self.status, self.dispatcher.round)

    def attend(self):
        self.session.tick(self.view(), self.now)

    def run(self, seconds, attended=True):
        for _ in range(round(10 * seconds)):
            self.observe(after=0.1)
            self.answers.settle()
            if attended:
                self.attend()

    def edit(self, robot, target):
        self.session.edit(
            lambda d: d.assigning(robot, target) if robot else d.without(target=target)
        )
        self.run(0.5)

    def new_round(self, robot="r2"):
        number = self.plan.round
        self.dispatcher.set_service(robot, False)
        self.run(6)
        assert self.plan.round > number


class Answers:
    """A supervisor that is `down` fails every call. A `slow` one answers when it no longer is."""

    def __init__(self, mission):
        self.mission, self._asked = mission, []
        self.down = self.slow = False

    def suggest(self, request, once):
        self._asked.append((future := Future(), dict(vars(request)), once))
        self.settle()
        return future

    def settle(self):
        while self._asked and not self.slow:
            future, fields, once = self._asked.pop(0)
            if self.down:
                future.set_exception(IrmrtaError("the supervisor is not heard"))
            else:
                assignments = fields.pop("assignments")
                future.set_result(self.mission.suggest(assignments, once=once, **fields))

    def command(self, service, **fields):
        return at_once(lambda: self.mission.loop.call(service, **fields))
