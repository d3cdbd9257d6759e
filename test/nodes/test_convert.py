from dataclasses import fields, replace

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from irmrta_ros import msg, srv
from irmrta_ros.core import Assessment, InputError, Status
from irmrta_ros.dispatch.states import State
from irmrta_ros.domain import events, records
from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.round import digest
from irmrta_ros.domain.rules import Effect, Rule, RuleList
from irmrta_ros.domain.tasks import Task, TaskState
from irmrta_ros.domain.world import OutcomeKind, RobotState, World
from irmrta_ros.habits import Habit, Preference
from irmrta_ros.habits.guidance import Guidance, Habits
from irmrta_ros.nodes.convert import (
    problem_from,
    round_from,
    round_messages,
    to_message,
)
from irmrta_ros.storage.codec import build
from irmrta_ros.system.election import Presence
from support import reference
from support.mission import Mission
from support.pairs import SWAPPED

Response = srv.SuggestAllocation.Response


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


def test_records_survive_the_wire(tmp_path):
    mission = Mission(tmp_path)
    plan, world, frozen = mission.observe(), mission.simulation.world(), mission.dispatcher.round
    plan = replace(plan, round=np.int64(1), held=np.True_, review_remaining=np.float32(2))
    assert build(records.AllocatorState, over_the_wire(to_message(msg.Allocation, plan))) == plan
    np.testing.assert_equal(
        vars(build(World, over_the_wire(to_message(msg.World, world)))), vars(world)
    )
    detailed = {"features": {"a": np.eye(10, 4), "b": np.ones((10, 4))}, "kinds": [*"wxyz"]}
    detailed |= {"min_intact": 0.3, "preference": np.eye(10, 4), "idle_survival": {"r2": 0.9}}
    frozen = replace(frozen, problem=frozen.problem.replace(**detailed))
    details, problem = map(over_the_wire, round_messages(frozen))
    heard = round_from(problem, details)
    assert (digest(heard.problem), heard.notes) == (digest(frozen.problem), frozen.notes)
    mission.submit(reference.appendix())
    reply = mission.suggest(SWAPPED)
    assert build(records.Reply, over_the_wire(to_message(Response, reply))) == reply


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (records.AllocatorState, msg.Allocation),
        (records.Revision, msg.RiskParameters),
        (records.Pick, msg.Pick),
        (records.WaitingTarget, msg.Waiting),
        (records.Entry, msg.HistoryEntry),
        (records.NamedBlocker, msg.Blocker),
        (records.NamedExplanation, msg.Explanation),
        (records.Suggestion, srv.SuggestAllocation.Request),
        (records.Reply, Response),
        (Assessment, msg.Assessment),
        (Guidance, msg.Guidance),
        (Habits, msg.Habits),
        (Rule, msg.Rule),
        (RuleList, msg.RuleList),
        (Preference, msg.Taste),
        (Habit, msg.Habit),
        (events.Event, msg.Event),
        (events.DispatchStatus, msg.DispatchStatus),
    ],
)
def test_a_record_has_its_messages_fields(record, message):
    named = [name for name in message.get_fields_and_field_types() if name != "values"]
    own = [item.name for item in fields(record)]
    if record is records.Suggestion:
        own.remove("past_rules")  # which is told by the name of the service
    assert own[: len(named)] == named
    assert own == named or "values" in message.get_fields_and_field_types()


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (Task("a", (1.0, 2.0), 3.0, values={"shelf": "=7", "tool": "clé"}), msg.Task),
        (Progress(clock_speed=300.0), msg.Progress),
        (Guidance(rules=(Rule("first", kinds=("leak",)),), past_rules=True), msg.Guidance),
        (Habits(offers=(Rule("never", ("ant",), battery_below=0.5),)), msg.Habits),
        (TaskState(Task("a", (1.0, 2.0), 3.0), closed=12.5), msg.TaskState),
        (events.DispatchStatus(tickets={"a": 4}, coming_home=("ant",)), msg.DispatchStatus),
        (Progress(tickets={"ant": 4}), msg.Progress),
        (Presence("allocator", "b", 1.0, outranked=("a",)), msg.Presence),
    ],
)
def test_what_a_message_has_no_field_for_travels_in_its_values(record, message):
    assert build(type(record), over_the_wire(to_message(message, record))) == record


@pytest.mark.parametrize(
    ("words", "message", "prefix"),
    [
        (Status, Response, "STATUS_"),
        (records.Cause, msg.RiskParameters, "CAUSE_"),
        (records.Phase, msg.Allocation, "STATE_"),
        (records.Basis, msg.Pick, "BASIS_"),
        (records.WaitReason, msg.Waiting, "REASON_"),
        (events.EventKind, msg.Event, "KIND_"),
        (Effect, msg.Rule, "EFFECT_"),
        (State, msg.DispatchStatus, "STATE_"),
        (RobotState, msg.World, "ROBOT_"),
        (OutcomeKind, msg.Outcome, "KIND_"),
    ],
)
def test_words_are_the_messages_constants(words, message, prefix):
    constants = {name: getattr(message, name) for name in dir(message) if name.startswith(prefix)}
    constants = {name: value for name, value in constants.items() if "__" not in name}
    assert constants == {prefix + word.name: word.value for word in words}


def test_a_matrix_of_the_wrong_length_is_named():
    with pytest.raises(InputError, match="rewards has 1 numbers, not 1 x 2"):
        problem_from(msg.Problem(robots=["a"], targets=["b", "c"], rewards=[1.0]))


def test_every_field_is_commented():
    for path in [*reference.ROOT.glob("msg/*.msg"), *reference.ROOT.glob("srv/*.srv")]:
        for line in path.read_text().splitlines():
            assert line in ("", "---") or "# " in line, f"{path.name}: {line}"


@pytest.mark.parametrize("text", ["-1", "NaN", "1e308", "fast", '"fast"', "[1]", "", "9" * 400])
def test_a_bad_clock_speed_is_named(text):
    message = msg.Progress(values=[msg.NamedValue(name="clock_speed", value=text)])
    with pytest.raises(InputError, match="clock_speed must be"):
        build(Progress, message)
