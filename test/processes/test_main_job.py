import json
import os
import signal
import subprocess
import time
from functools import partial
from urllib.request import urlopen

import pytest
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from irmrta_ros.core import Status
from irmrta_ros.domain.records import Phase, Suggestion
from irmrta_ros.domain.world import OutcomeKind
from irmrta_ros.storage.codec import plain
from support import reference
from support.pairs import BOLD, CAUTIOUS, PAPER, SWAPPED, pairs
from support.rig import IRMRTA, PATIENCE, Rig, eventually


def test_a_dropped_pair_changes_what_the_fleet_does(rig):
    rig.start("simulator", "allocator", "supervisor", review="hold", speed=0)
    proposal = rig.plan(lambda plan: plan.state == Phase.PROPOSED)
    suggestion, dropped = proposal.assignments[:-1], proposal.assignments[-1]
    assert rig.run("suggest", *suggestion).returncode == 0

    learned = rig.until("risk_parameters", lambda risk: risk.revision == 2)
    plan = rig.plan(lambda plan: plan.parameters == learned)
    assert (plan.round, set(plan.assignments)) == (proposal.round, set(suggestion))
    world = rig.until("world", lambda world: any(world.robot_targets))
    following = {pair for pair in zip(world.robots, world.robot_targets, strict=True) if pair[1]}
    assert following == set(suggestion) and dropped not in following

    assert rig.set_parameter("simulator", "speed", 50).successful
    captures = lambda: {(o.robot, o.target) for o in rig.outcomes if o.kind == OutcomeKind.CAPTURED}  # noqa: E731
    assert eventually(lambda: captures() == set(suggestion))
    assert rig.plan(lambda plan: plan.round > proposal.round).parameters == learned


def test_the_papers_example_by_command_line(rig):
    rig.start("allocator", "supervisor", review="hold")
    assert "r10:t2 r9:t3 r8:t1" in rig.run("submit", reference.APPENDIX).stdout
    assert json.loads(rig.run("status", "--json").stdout)["assignments"] == plain(PAPER)
    assert rig.run("approve").returncode == 0
    assert rig.plan(lambda plan: plan.approved).under_way == PAPER
    reply = json.loads(rig.run("suggest", *BOLD, "--json").stdout)
    assert reply["followed"] and reply["distance"] == pytest.approx(0.3783, abs=5e-5)
    assert rig.plan(lambda plan: plan.parameters.revision == 2).assignments == BOLD
    refused = rig.run("suggest", "r99:t1")
    assert refused.returncode == 1 and "unknown robot 'r99'" in refused.stdout


def test_a_refusal_and_an_override_by_command_line(served):
    why = json.loads(served.run("suggest", *SWAPPED, "--json").stdout)["explanation"]
    assert (why["cause"], why["closest"]) == ("outranked", plain(CAUTIOUS))
    assert "pinned      r5:t1" in served.run("suggest", *SWAPPED, "--override").stdout
    assert set(served.plan(lambda plan: plan.under_way).under_way) == set(SWAPPED)


def test_the_strategy_is_a_parameter(served):
    assert served.set_parameter("allocator", "strategy", "optimal").successful
    for node in ("allocator", "supervisor"):
        assert served.set_parameter(node, "deadline", 20).successful
    served.client.submit(reference.appendix())
    assert len(served.plan(lambda plan: plan.round == 2).assignments) == 4
    assert served.client.suggest(Suggestion(pairs("r10:t3"), round=2)).followed


def test_ros_parameters_and_revisions_stay_in_step(served):
    assert served.set_parameter("supervisor", "alpha", 2).successful
    assert served.plan(lambda plan: plan.parameters.revision == 2).parameters.alpha == 2.0
    assert "outside its bounds" in served.set_parameter("supervisor", "alpha", 50.0).reason
    assert not served.set_parameter("supervisor", "delta", "high").successful
    reply = served.client.suggest(Suggestion(BOLD))
    (alpha,) = served.call(GetParameters, "supervisor/get_parameters", names=["alpha"]).values
    assert (reply.parameters.revision, alpha.double_value) == (3, reply.parameters.alpha)
    described = served.call(DescribeParameters, "supervisor/describe_parameters", names=["delta"])
    assert described.descriptors[0].description and described.descriptors[0].floating_point_range


def test_two_namespaces_side_by_side(served, tmp_path):
    with Rig(tmp_path / "other") as other:
        other.start("allocator", "supervisor", alpha=0.75, beta=1)
        other.plan()
        other.client.submit(reference.appendix())
        assert served.client.suggest(Suggestion(BOLD)).status == Status.ACCEPTED
        assert other.plan(lambda plan: plan.round).assignments == CAUTIOUS
        assert "alpha=0.75" in other.log("supervisor")


@pytest.mark.parametrize("ticks", [[], [100, 5]], ids=["absent", "rewound, then paused"])
def test_reviews_run_out_whatever_the_clock_does(rig, ticks):
    clock = rig.client.node.create_publisher(Clock, "/clock", 10)
    rig.start("allocator", "supervisor", review=0.3, use_sim_time=True)
    rig.plan()
    eventually(lambda: clock.get_subscription_count() >= 2)
    rig.client.submit(reference.appendix())
    for second in ticks:
        message = Clock()
        message.clock.sec = second
        clock.publish(message)
    assert rig.plan(lambda plan: plan.state == Phase.DISPATCHED).under_way == PAPER


def test_markers_are_repeated_and_every_node_stops_cleanly(rig):
    scenes = []
    rig.client.node.create_subscription(MarkerArray, "markers", scenes.append, 1)
    rig.start("simulator", "allocator", "supervisor", speed=0)
    urlopen(rig.console()).close()
    eventually(lambda: len(scenes) > 2 and len(rig.client.health) == 3)
    for number, (name, child) in enumerate(rig.children.running.items()):
        send = partial(child.send_signal, [signal.SIGTERM, signal.SIGINT][number % 2])
        eventually(lambda send=send, child=child: send() or child.poll() is not None)  # repeatedly
        assert child.returncode == 0 and "Traceback" not in rig.log(name)


def test_no_repeat_of_a_signal_can_kill_a_node_that_is_stopping(rig):
    rig.start("simulator", speed=0)
    eventually(lambda: rig.client.health)
    child, give_up_at = rig.children.running["simulator"], time.monotonic() + PATIENCE
    while child.poll() is None and time.monotonic() < give_up_at:
        child.terminate()  # with no pause, to hit every moment of its shutdown
    assert child.returncode == 0


@pytest.mark.parametrize(
    ("node", "parameter", "named"),
    [
        ("allocator", {"review": "soon"}, "review must be"),
        ("supervisor", {"delta": 1.5}, "delta must be"),
    ],
)
def test_a_bad_parameter_stops_a_node_with_its_name(rig, node, parameter, named):
    rig.start(node, **parameter)
    assert rig.children.running[node].wait(PATIENCE) == 2
    assert named in rig.log(node) and "Traceback" not in rig.log(node)


@pytest.mark.parametrize(
    "verb", [["status"], ["approve"], ["suggest", "a:b"], ["submit", reference.APPENDIX]]
)
def test_verbs_say_when_nothing_is_running(verb):
    command = [IRMRTA, *verb, "--namespace", "nowhere", "--timeout", "0.2"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 3 and "no system is running" in result.stderr


def test_the_demo_runs_its_rounds_from_inside_the_checkout(rig):
    command = [IRMRTA, "demo", "--headless", "--rounds", "3", "--speed", "20", "--review", "0"]
    command += ["--namespace", rig.namespace]
    output = subprocess.check_output(command, text=True, timeout=60, cwd=reference.ROOT)
    assert "Round 3 dispatched" in output and "Stopped after 3 rounds" in output


def test_the_demo_keeps_to_this_host_whatever_discovery_server_is_set(rig, monkeypatch):
    monkeypatch.setenv("ROS_DISCOVERY_SERVER", "127.0.0.1:1")
    rig.spawn("demo", "--headless", "--namespace", rig.namespace)
    assert rig.plan(lambda plan: plan.round)  # heard by a client that knows of no server
    assert "ROS_DISCOVERY_SERVER is ignored" in rig.log("demo")


def test_the_demo_with_a_simulated_supervisor(rig):
    command = [IRMRTA, "demo", "--headless", "--rounds", "8", "--speed", "20", "--review", "hold"]
    command += ["--simulated-supervisor", "--memory", "20", "--centre", "--seed", "3"]
    output = subprocess.check_output(
        [*command, "--namespace", rig.namespace], text=True, timeout=90
    )
    assert "The simulated supervisor wants" in output and "(suggestion): alpha" in output


def test_ctrl_c_stops_the_demo_and_its_nodes(rig):
    command = [IRMRTA, "demo", "--port", "0", "--namespace", rig.namespace, "--review", "hold"]
    command += ["--params-file", reference.ROOT / "config/parameters.yaml"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as demo:
        try:
            assert rig.plan(lambda plan: plan.round).review_remaining == -1
            second = subprocess.run(command, timeout=PATIENCE, **pipes)
        finally:
            os.killpg(demo.pid, signal.SIGINT)
        output, _ = demo.communicate(timeout=PATIENCE)
    assert demo.returncode == 0 and "Traceback" not in output
    assert "running here already" in second.stdout
    # A helper that Python starts ends just after the console.
    with pytest.raises(ProcessLookupError):
        eventually(lambda: os.killpg(demo.pid, 0))


def test_the_demo_can_wait_for_its_operator_with_no_false_alarm(rig):
    rig.spawn("demo", "--headless", "--wait", "--review", "0", "--namespace", rig.namespace)
    assert rig.plan(lambda plan: plan.round).review_remaining == -1
    places = rig.until("world").target_positions
    assert rig.run("status").returncode == 0
    assert (rig.until("world").target_positions == places).all() and "WARN" not in rig.log("demo")
    assert rig.client.command("approve_round").success
    rig.until("world", lambda world: (world.target_positions[0] != places[0]).any())
