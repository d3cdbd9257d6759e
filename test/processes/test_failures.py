import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from std_srvs.srv import SetBool

from irmrta_ros.core import Problem, Status
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Suggestion
from irmrta_ros.nodes import discovery
from irmrta_ros.nodes.graph import ANY, SERVICE_QOS, SERVICES
from support import reference
from support.pairs import BOLD, pairs
from support.rig import PATIENCE, Rig, eventually, reply_or_none


@pytest.mark.parametrize(
    "order", list(itertools.permutations(["allocator", "supervisor", "simulator"]))[::2]
)
def test_nodes_start_in_any_order(rig, order):
    for node in order:
        rig.start(node, review=0, speed=0)
        eventually(lambda node=node: node in rig.client.health)
    assert rig.until("world", lambda world: any(world.robot_targets)).round == 1


def test_restarts_keep_pairs_parameters_and_replies(rig):
    rig.start("simulator", "allocator", "supervisor", review="hold", speed=0)
    request = Suggestion(rig.known_round().assignments[:-1], 1, "once")
    reply = rig.client.suggest(request)
    rig.until("world", lambda world: any(world.robot_targets))
    rig.kill("allocator")
    rig.kill("supervisor")
    rig.start("allocator")
    waiting = rig.plan(lambda plan: not plan.round and not plan.world_stale)
    assert set(waiting.under_way) == set(request.assignments)
    rig.start("supervisor")
    plan = rig.plan(lambda plan: plan.round)
    assert (plan.round, plan.parameters) == (2, reply.parameters)
    assert rig.client.suggest(request) == reply
    assert "stored values are in force" in rig.log("supervisor")


@pytest.fixture
def node_process(rig, monkeypatch):
    """The /proc folder of a node that sets our DDS profile itself, and does not inherit it."""
    for name in discovery.PROFILE_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    rig.start("allocator")
    rig.until("allocation")
    return Path(f"/proc/{rig.children.running['allocator'].pid}")


def test_a_node_runs_without_the_type_lookup_of_fast_dds(node_process):
    """With it, a peer that is killed at the wrong moment leaves the node deaf to its successor."""
    threads = [path.read_text() for path in node_process.glob("task/*/comm")]
    assert any(name.startswith("dds.") for name in threads)
    assert not any(name.startswith("dds.tls") for name in threads)


def test_a_node_receives_by_udp_and_not_through_shared_memory(node_process):
    """A node that is frozen can lose its port there, which leaves it deaf for good."""
    threads = [path.read_text().strip() for path in node_process.glob("task/*/comm")]
    assert any(name.startswith("dds.udp.") for name in threads)
    assert not any(re.fullmatch(r"dds\.shm\.\d+", name) for name in threads)


def test_our_dds_profile_draws_no_warning(rig, node_process):
    assert "PROFILES_FILE" not in rig.log("allocator")


def test_a_server_that_is_only_half_matched_does_not_hide_the_real_one(served):
    """A best-effort server gets requests but cannot reply, like one killed as it started."""
    client, silent = served.client, served.connect(paused=True).node
    silent.create_service(SetBool, "hold_dispatch", lambda _, reply: reply, qos_profile=ANY)
    probe = silent.create_client(SetBool, "hold_dispatch")
    eventually(lambda: client.node.count_services("hold_dispatch") == 2)
    eventually(lambda: silent.count_services("hold_dispatch") == 2 and not probe.service_is_ready())
    client.timeout = 0.1
    assert client.command("hold_dispatch", data=True).success


def test_a_second_supervisor_on_one_journal_stops(served, tmp_path):
    with Rig(tmp_path / "second") as second:
        second.start("supervisor", state_dir=str(served.folder))
        assert second.children.running["supervisor"].wait(PATIENCE) == 3
        assert "in use by another node" in second.log("supervisor")
    assert served.client.suggest(Suggestion(BOLD)).followed


def test_the_control_verbs(served):
    for verb in ("hold", "resume", "approve", "cancel r9", "service r8 out"):
        assert served.run(*verb.split()).returncode == 0
    served.plan(lambda plan: plan.under_way == pairs("r10:t2"))
    assert served.run("service", "r8", "in").returncode == 0
    assert "did you mean 'r10'" in served.run("service", "r100", "out").stdout
    assert [served.run(verb).returncode for verb in ("undo", "reset", "undo")] == [1, 0, 0]


def test_a_low_true_chance_of_no_damage_is_a_warning(served):
    assert served.client.suggest(Suggestion(pairs("r1:t4"), override=True)).followed
    served.says("allocator", "is 41%, below 50%")


@pytest.mark.parametrize("second", ["simulator", "fleet_bridge"])
def test_a_second_fleet_stops(rig, tmp_path, second):
    rig.start("simulator", speed=0)
    rig.until("world")
    with Rig(tmp_path / "second") as other:
        other.namespace = rig.namespace
        other.start(second, fleet_file=str(reference.ROOT / "config/fleet.yaml"))
        assert other.children.running[second].wait(PATIENCE) == 3
        assert "another simulator is running" in other.log(second)
    assert rig.children.running["simulator"].poll() is None


def test_a_burst_of_requests_is_answered(served):
    kind = SERVICES["suggest_allocation"]
    client = served.client.node.create_client(kind, "suggest_allocation", qos_profile=SERVICE_QOS)
    eventually(lambda: reply_or_none(client, kind.Request(preview=True)))
    # Those within the limit wait a while for round 2, which never comes.
    futures = [client.call_async(kind.Request(round=2)) for _ in range(100)]
    eventually(lambda: all(future.done() for future in futures))
    assert {future.result().status for future in futures} <= {Status.UNKNOWN_ROUND, Status.BUSY}


def test_too_many_robots_are_refused(served):
    shape = limits.MAX_ROBOTS + 1, 1
    receipt = served.client.submit(Problem(np.ones(shape), np.ones(shape)))
    assert not receipt.success and f"limit of {limits.MAX_ROBOTS}" in receipt.message
