"""What a release has fixed. Add to released/; never change what is there."""

import importlib
import json
import sqlite3
from collections import ChainMap
from contextlib import closing
from dataclasses import replace

import pytest

from irmrta_ros.core import InputError, Problem, RiskParameters
from irmrta_ros.dispatch.store import AllocatorStore
from irmrta_ros.domain.requests import Request
from irmrta_ros.domain.rules import Rule
from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.settings import convert
from irmrta_ros.files.site_file import read_site
from irmrta_ros.fleet.pace import Trip
from irmrta_ros.fleet.store import BridgeStore
from irmrta_ros.habits import Learner
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.reports.shift import read_shift
from irmrta_ros.sites.description import Simulated
from irmrta_ros.sites.file_tasks import follow_file
from irmrta_ros.sites.queue import TaskQueue
from irmrta_ros.sites.task_store import digest
from irmrta_ros.storage.database import StorageError
from irmrta_ros.storage.folders import simulation_directory, state_directory
from support import surface
from support.commands import irmrta
from support.mission import Mission
from support.pairs import BOLD, SWAPPED
from support.small_sites import SiteMission, floor
from support.surface import RELEASED, restore

FORMAT_1 = {
    "problems": "digest, header, rewards, survival",
    "revisions": "revision, undo_to, parameters",
    "entries": "*",
    "lessons": "number, problem, assignments, pinned",
}

FIRST_TASKS = (
    Task("a", (1.0, 2.0), 30.0),
    Task("b", (3.0, 4.0), 50.0, "leak", ("valve",), 5.0, 100.0),
    Task("c", (5.0, 6.0), 9.0),
)


def contents(path):
    with closing(sqlite3.connect(path)) as connection:
        tables = [
            connection.execute(f"SELECT {c} FROM {t}").fetchall() for t, c in FORMAT_1.items()
        ]
        return connection.execute("PRAGMA user_version").fetchone()[0], tables


def test_released_messages_keep_their_fields():
    recorded = (json.loads(path.read_text()) for path in RELEASED.glob("interfaces*.json"))
    for name, fields in ChainMap(*recorded).items():
        folder, kind, *part = name.split(".")
        kind = getattr(importlib.import_module(f"irmrta_ros.{folder}"), kind)
        found = (getattr(kind, *part) if part else kind).get_fields_and_field_types()
        assert " ".join(f"{key}:{spelt}" for key, spelt in found.items()) == fields


@pytest.mark.parametrize("part", surface.PARTS)
def test_all_that_was_released_is_still_offered(part):
    offered, released = dict(surface.PARTS[part]()), surface.released(part)
    assert released and {fact: offered.get(fact) for fact in released} == released


def test_stored_state_of_format_1_opens(tmp_path):
    restore(tmp_path, journal=1, allocator=1)
    mission = Mission(tmp_path)
    assert mission.suggest(BOLD, request_id="bold").distance == pytest.approx(0.378299, abs=1e-6)
    (lesson,) = mission.supervision.lessons
    assert set(lesson.assignments) == set(SWAPPED) and lesson.round.problem.rewards[0, 0] == 67
    assert len(mission.journal.entries()) == 3
    assert mission.dispatcher.submit(lesson.round.problem, "first", 0).round == 1
    assert [mission.supervision.undo("", 0) for _ in "12"][1].parameters.values == RiskParameters()
    assert (mission.store.orders.round, mission.sync().out_of_service) == (1, ("r1",))


def test_a_journal_of_format_2_opens_with_its_habits(tmp_path):
    restore(tmp_path, journal=2)
    mission = Mission(tmp_path, learning="habits")
    taste = mission.supervision.revisions.guidance.taste
    assert [habit.name for habit in taste.habits] == ["robot:old"]
    mission.learn()
    assert len(mission.supervision.lessons) == 6
    assert mission.supervision.revisions.guidance.taste == taste
    assert mission.add_rule(Rule("never", ("old",))).success
    assert [mission.supervision.undo("", 0).success for _ in "12"] == [True, True]


def test_tasks_and_a_learner_of_format_1_open(tmp_path):
    restore(tmp_path, tasks=1)
    queue = TaskQueue(tmp_path, attempts=3)
    assert (queue.open["b"].due, queue.open["b"].failed_by) == (107, ("ant",))
    assert queue.value == 30 and queue.store.request("first")
    assert queue.repeated("second", "c").message == "Cancelled c."
    assert (tmp_path / "tasks.format1.sqlite3").exists() and len(queue.closed) == 2
    assert queue.repeated("first", FIRST_TASKS).message == "Added 3 tasks."
    learner = Learner.load(RELEASED / "learner-1.npz")
    learner.observe(Problem([[9], [7]], [[0.95], [0.95]], robots=["ant", "bee"]), [(1, 0)])
    assert len(learner.belief.rounds) == 5 and learner.habits


def test_a_task_that_format_1_took_from_the_site_file_follows_that_file(tmp_path):
    restore(tmp_path, tasks=1)
    queue, task = TaskQueue(tmp_path, attempts=3), FIRST_TASKS[1]
    queue.remember(Request("site file: b", digest((task,)), "Added b."))
    assert not follow_file(queue, [task]) and follow_file(queue, [replace(task, every=60)])
    assert follow_file(queue, []) and not queue.open


def test_tasks_of_format_1_are_reported_as_they_are_and_once_migrated(tmp_path):
    restore(tmp_path, tasks=1, journal=2)
    before = (tmp_path / "tasks.sqlite3").read_bytes()
    shift = read_shift(tmp_path)
    assert [task.result for task in shift.tasks] == ["done", "cancelled", "open"]
    assert shift.corrections and (tmp_path / "tasks.sqlite3").read_bytes() == before
    TaskQueue(tmp_path, attempts=3)
    assert read_shift(tmp_path) == shift


@pytest.mark.parametrize(("time", "left"), [(3.0, 100), (50.0, 57), (0.0, 100), (1.8e9, 100)])
def test_tasks_of_format_1_keep_their_time_whichever_clock_the_fleet_has_now(tmp_path, time, left):
    restore(tmp_path, tasks=1)
    queue = TaskQueue(tmp_path, attempts=3)
    queue.read_clock(time, now=0.0, wall_time=1.8e9)
    assert not queue.expire() and queue.open["b"].due - time == left


def test_the_migration_keeps_every_row_and_a_copy(tmp_path):
    restore(tmp_path, journal=1)
    path, older_copy = tmp_path / "journal.sqlite3", tmp_path / "journal.format1.sqlite3"
    older_copy.write_text("not to be overwritten")
    _, rows = before = contents(path)
    assert irmrta("history", "--state-dir", tmp_path).out.count("Revision") == 3
    assert contents(path) == before
    Mission(tmp_path).restart_supervisor()
    assert contents(path) == (3, rows)
    assert contents(tmp_path / "journal.format1-2.sqlite3") == before
    assert len(list(tmp_path.glob("journal.format*"))) == 2
    assert older_copy.read_text() == "not to be overwritten"


def test_a_migration_that_fails_halfway_changes_nothing(tmp_path):
    restore(tmp_path, journal=1)
    with closing(sqlite3.connect(path := tmp_path / "journal.sqlite3")) as connection:
        connection.execute("CREATE TABLE lessons_1 (in_the_way)")
        schema = connection.execute("SELECT sql FROM sqlite_master").fetchall()
        before = contents(path)
        with pytest.raises(StorageError, match="journal"):
            Mission(tmp_path)
        assert connection.execute("SELECT sql FROM sqlite_master").fetchall() == schema
    assert contents(path) == before and not list(tmp_path.glob("journal.format*"))


@pytest.mark.parametrize("fleet_ran_first", [False, True])
def test_the_simulation_starts_from_a_copy_of_format_1_and_shares_nothing(fleet_ran_first):
    (shared := state_directory("", "")).mkdir(parents=True)
    restore(shared, journal=1, allocator=1)
    before = contents(shared / "journal.sqlite3")
    if fleet_ran_first:
        Mission(shared).supervision.reset("", 0)
    own = simulation_directory("", "capture")
    assert contents(own / "journal.sqlite3") == before
    entries = irmrta("history").out
    Mission(own).supervision.reset("", 0)
    assert irmrta("history").out == entries
    assert irmrta("history", "--simulation", "capture").out.count("Revision") == 4
    assert simulation_directory("", "capture") == own != simulation_directory("", "site")


def test_a_bridge_s_memory_of_format_1_opens(tmp_path):
    restore(tmp_path, bridge=1)
    memory = BridgeStore(tmp_path).memory
    assert (memory.driving[0].navigator, memory.captured) == ("bee/navigate_to_pose", ("crate",))
    assert (memory.shifts[0].state.ticket, memory.attempts[0].message) == (7, "no grip")


def test_a_site_s_state_of_version_0_3_opens(tmp_path):
    restore(tmp_path, allocator="1b", journal=3, tasks=3, usage=1)
    shift = read_shift(tmp_path)
    assert [task.name for task in shift.tasks if task.result == "done"] == ["gauge", "door"]
    assert len(shift.corrections) == 2 and shift.hazards[0].exposed > 0
    with closing(AllocatorStore(tmp_path)) as store:
        assert [(area.name, area.rate) for area in store.orders.areas] == [
            ("aisle", 0),
            ("oil", 1 / 14400),
        ]
    mission = SiteMission(tmp_path, read_site(RELEASED / "site-1b.yaml"), learning="habits")
    mission.run(2)
    assert mission.status.stopped and mission.plan.out_of_service == ("ant",)
    assert mission.supervision.revisions.guidance.rules[0].kinds == ("leak",)
    assert Rule("never", ("ant",)) in mission.journal.refused and mission.supervision.lessons
    assert (mission.task("pump").task.every, mission.task("round").task.urgent) == (7200, True)


def test_files_of_version_0_3_open(tmp_path):
    site = read_site(RELEASED / "site-1b.yaml").description
    ant, bee = site.robots
    assert (site.margin, site.extra_risk, site.keepout_zones[0].name) == (0.2, 0.03, "pit")
    assert (ant.radius, ant.speed, ant.charge_time, bee.exposure) == (0.3, 1, 600, {"heat": 0.25})
    assert site.rules == (Rule("never", ("scout",), hazard="heat"),)
    learner = Learner.load(RELEASED / "learner-2.npz")
    assert [item.approved for item in learner.belief.rounds] == [False] * 4 + [True]
    problem = Problem([[9], [7]], [[0.95], [0.95]], robots=["ant", "bee"])
    assert learner.allocate(problem).pairs == ((1, 0),)
    restore(tmp_path, bridge="1b")
    memory = BridgeStore(tmp_path).memory
    assert (memory.trips, memory.in_percent) == ((Trip("ant", 1.0, 0.8, 3.5),), ("bee",))
    assert memory.shifts[0].began_wall_time == 1.8e9 and memory.corrections[0].pose[0] == 0.5


@pytest.mark.parametrize("every", [0.5, 1e12])
def test_an_arrival_is_not_held_to_the_limits_of_a_schedule(every):
    arrival = {"name": "leak", "at": ["1", "2"], "value": "9", "every": str(every)}
    assert convert(Simulated, {"arrivals": [arrival]}).arrivals[0].every == every


def test_a_hazard_that_is_everywhere_may_have_any_radius():
    hazard = convert(Hazard, {"name": "wear", "rate": "1e-5", "circle": ["0", "0", "1e30"]})
    assert hazard.layer(floor(), None).all()


@pytest.mark.parametrize("wrong", [{"every": "0"}, {"every": "-1"}, {"value": "0"}])
def test_an_arrival_is_still_checked(wrong):
    arrival = {"name": "leak", "at": ["1", "2"], "value": "9"} | wrong
    with pytest.raises(InputError, match=f"{next(iter(wrong))} must be"):
        convert(Simulated, {"arrivals": [arrival]})
