"""The rules of dispatch, between real nodes."""

import json

import pytest

from irmrta_ros import msg
from irmrta_ros.core import Problem, RiskParameters, Status
from irmrta_ros.domain.records import Revision, Suggestion
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import TOPICS
from support import reference
from support.pairs import CAUTIOUS, PAPER, pairs
from support.rig import PATIENCE, Rig, eventually


def test_approve_shows_a_proposal_that_has_gained_a_pair(served):
    served.set_parameter("supervisor", "delta", 0.5)
    served.plan(lambda plan: len(plan.assignments) == 4)
    for arguments in (["--round", 1], []):
        refused = served.run("approve", *arguments)
        assert refused.returncode == 1 and "has gained r7:t4" in refused.stdout
        served.set_parameter("supervisor", "delta", 0.8)
        served.plan(lambda plan: len(plan.assignments) == 3)
        assert "r7" not in served.run("status").stdout.partition("\n")[0]
        served.set_parameter("supervisor", "delta", 0.5)
        assert served.plan(lambda plan: len(plan.assignments) == 4).under_way == ()
    served.run("status")
    assert served.run("approve").returncode == 0
    assert len(served.plan(lambda plan: plan.approved).under_way) == 4


def test_once_call_back_and_allow_by_command_line(served):
    assert "Later rounds are not affected" in served.run("suggest", "r1:t4", "--once").stdout
    assert served.plan(lambda plan: plan.under_way).parameters.values == RiskParameters()
    served.run("cancel", "r1")
    assert "Called back: r1:t4" in served.run("status").stdout
    assert served.run("allow", "r1").stdout == "r1:t4 may be proposed again.\n"
    assert "Round 1 sends r1:t4" in served.log("allocator")


def test_the_floor_and_the_details_of_a_file_reach_the_supervisor(rig, tmp_path):
    rig.start("allocator", "supervisor", min_intact=0.5, review="hold")
    problem = {"rewards": [[5, 4, 3]], "survival": [[0.9, 0.65, 0.45]], "min_intact": 0.7}
    problem |= {"kinds": ["leak", "leak", "survey"], "features": {"distance": [[1, 2, 3]]}}
    (path := tmp_path / "problem.json").write_text(json.dumps(problem))
    watcher = rig.connect(["problem"])
    assert rig.run("submit", path).returncode == 0
    assert rig.run("suggest", "r1:t2", "--override").stdout.startswith("below_floor")
    heard = eventually(lambda: watcher.latest.get("problem")).problem
    assert (heard.features["distance"].tolist(), heard.kinds[2]) == ([[1, 2, 3]], "survey")
    rig.client.submit(Problem(problem["rewards"], problem["survival"]))
    suggestions = [Suggestion(pairs(f"r1:t{n}"), 2, override=True) for n in (3, 2)]
    statuses = [rig.client.suggest(request).status for request in suggestions]
    assert statuses == [Status.BELOW_FLOOR, Status.OVERRIDDEN]
    assert (
        "Floor: 50.0%; the true chance that no robot is damaged is now 65.0%"
        in rig.run("status").stdout
    )


def test_a_users_own_model(rig, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(reference.ROOT / "examples"))
    watcher = rig.connect(["problem"])
    rig.start(
        "simulator", "allocator", "supervisor", model="patrol_model:Patrol", speed=0, review=0
    )
    assert rig.plan(lambda plan: plan.under_way)
    problem = eventually(lambda: watcher.latest.get("problem")).problem
    out_of_range = problem.features["distance"] > 25
    assert out_of_range.any() and ((problem.rewards == 0) == out_of_range).all()
    assert set(problem.kinds) <= {"large", "small"}


@pytest.mark.parametrize(
    ("model", "named"),
    [("nowhere:Model", "No module named 'nowhere'"), ("builtins:dict", "no method estimate")],
)
def test_a_model_that_cannot_be_used_stops_the_allocator(rig, model, named):
    rig.start("allocator", model=model)
    assert rig.children.running["allocator"].wait(PATIENCE) == 2 and named in rig.log("allocator")


def test_a_second_allocator_and_supervisor_stop_and_leave_the_fleet_as_it_was(served, tmp_path):
    served.client.command("approve_round")
    heard = served.plan(lambda plan: plan.under_way)
    with Rig(tmp_path / "second") as second:
        second.namespace = served.namespace
        second.start("allocator", "supervisor", review=0, beta=2)
        for node, child in second.children.running.items():
            assert child.wait(PATIENCE) == 3 and f"another {node} is running" in second.log(node)
    # If discovery was slow, they have spoken, and the first two must correct them.
    served.plan(lambda plan: plan.parameters == heard.parameters)
    assert served.client.command("hold_dispatch", data=True).success
    assert served.plan(lambda plan: plan.held).under_way == heard.under_way


def test_the_first_allocator_warns_of_a_second_that_it_hears(served):
    # A real one may stop before the first has discovered it, so this one keeps speaking.
    kind, qos = TOPICS["presence"].kind, TOPICS["presence"].qos()
    rival = served.client.node.create_publisher(kind, "presence", qos)

    def warned():
        rival.publish(kind(role="allocator", instance="", uptime=0.0))
        return "a second allocator" in served.log("allocator")

    assert eventually(warned)


def test_parameters_from_a_program_that_knows_only_the_released_topic(rig):
    topic = TOPICS["risk_parameters"]
    publisher = rig.client.node.create_publisher(topic.kind, "risk_parameters", topic.qos())
    rig.start("allocator", review="hold")
    publisher.publish(to_message(msg.RiskParameters, Revision(1, 1, 0.8, 1, "configured")))
    rig.plan()
    rig.client.submit(reference.appendix())
    assert rig.plan(lambda plan: plan.round).assignments == PAPER
    publisher.publish(to_message(msg.RiskParameters, Revision(0.75, 1, 0.8, 2, "suggestion", 1)))
    assert rig.plan(lambda plan: plan.under_way).under_way == CAUTIOUS
