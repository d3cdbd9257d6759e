"""The state that the plant would leave after many hours of hourly tasks, written at once."""

from contextlib import closing

from irmrta_ros.domain.requests import Request
from irmrta_ros.domain.tasks import Stage, Task, TaskState
from irmrta_ros.sites.task_store import TaskStore
from irmrta_ros.sites.usage import ACTIVITIES, PERIOD, Period, UsageLog
from irmrta_ros.storage.codec import to_json

HOUR, START = 3600.0, 1_767_225_600.0  # 2026-01-01
ROBOTS = "scout1", "scout2", "scout3", "rover1", "rover2", "tracked"
HAZARDS = "heat", "acid", "radiation", "forklifts", "wear"


def write_history(folder, hours, schedules):
    """Each of so many `schedules` has been done once an hour."""
    states = []
    for hour in range(hours):
        for number in range(schedules):
            task = Task(f"round-{number}", (24.4, 21.4), 80.0, "inspect", deadline=900, every=HOUR)
            added, robot = START + hour * HOUR, ROBOTS[(hour + number) % len(ROBOTS)]
            times = {"added": added, "starts": added, "due": added + 900, "closed": added + 60}
            states.append(TaskState(task, Stage.DONE, len(states) + 1, robot, **times))
    with closing(TaskStore(folder)) as store:
        store.save([(0, state) for state in states], (None, None), Request(), START)
        with store._database.transaction() as connection:
            statement = "UPDATE tasks SET opened_at = ?, closed_at = ? WHERE ticket = ?"
            connection.executemany(statement, [(s.added, s.closed, s.ticket) for s in states])
    seconds = {robot: dict.fromkeys(ACTIVITIES[:5], PERIOD / 5 + 1 / 3) for robot in ROBOTS}
    exposed, rates = dict.fromkeys(HAZARDS, 10 / 3), dict.fromkeys(HAZARDS, 1e-5)
    expected = {hazard: exposed[hazard] * rates[hazard] for hazard in HAZARDS}
    starts = (START + number * PERIOD for number in range(round(hours * HOUR / PERIOD)))
    periods = (
        Period(start, start + PERIOD - 1, seconds, exposed, expected, rates) for start in starts
    )
    with closing(UsageLog(folder)) as log, log._database.transaction() as connection:
        rows = [(period.began, period.ended, to_json(period)) for period in periods]
        connection.executemany("INSERT INTO periods VALUES (NULL, ?, ?, ?)", rows)
