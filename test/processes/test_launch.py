import os
import re
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import urlopen

import pytest

from support import reference
from support.pairs import PAPER
from support.rig import PATIENCE, eventually

pytest.importorskip("launch_ros", reason="launch_ros comes only with a full ROS 2 install")

BOTH = """
from launch import LaunchDescription
from launch.actions import ExecuteProcess, IncludeLaunchDescription, SetEnvironmentVariable
from launch.substitutions import LaunchConfiguration
from launch_ros.substitutions import FindPackageShare

def include(name, **arguments):
    path = [FindPackageShare("irmrta_ros"), f"/launch/{name}.launch.py"]
    return IncludeLaunchDescription(path, launch_arguments=arguments.items())

def generate_launch_description():
    second = [LaunchConfiguration("namespace"), "_2"]
    leaked = LaunchConfiguration("use_sim_time", default="none")
    echo = ["echo $ROS_STATIC_PEERS ", leaked, " >seen"]
    return LaunchDescription([
        SetEnvironmentVariable("ROS_STATIC_PEERS", "127.0.0.1"),
        include("simulation"),
        include("site", namespace=second, params_file="quiet.yaml"),
        ExecuteProcess(cmd=[echo], shell=True),
    ])
"""


@contextmanager
def launched(rig, name, *arguments):
    file = [name] if "/" in name else ["irmrta_ros", name]
    command = ["ros2", "launch", *file, f"namespace:={rig.namespace}", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, start_new_session=True, cwd=rig.folder, **pipes) as launch:
        try:
            yield
        finally:
            os.killpg(launch.pid, signal.SIGINT)
            output, _ = launch.communicate(timeout=PATIENCE)
            print(output)
    assert launch.returncode == 0 and "Traceback" not in output and "has died" not in output


def test_simulation(rig):
    with launched(rig, "simulation.launch.py", "review:=0", "seed:=3", "speed:=5"):
        assert rig.until("world", lambda world: any(world.robot_targets)).round
        assert "proposed" not in [plan.state for plan in rig.plans]


def test_the_console(rig):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def page():
        with suppress(OSError):
            return urlopen(f"http://127.0.0.1:{port}").read().decode()

    with launched(rig, "simulation.launch.py", "console:=true", f"port:={port}"):
        assert eventually(lambda: "Round 1" in (page() or ""))


def test_the_fleet_bridge(rig):
    fleet = f"fleet_file:={reference.ROOT}/config/fleet.yaml"
    with launched(rig, "fleet.launch.py", fleet, "local_only:=true"):
        assert rig.until("world").robots == ("robot1", "robot2")


def test_fleet_and_ros2_service_call(rig):
    with launched(rig, "fleet.launch.py", "review:=hold", "local_only:=true"):
        rig.plan()
        rig.client.submit(reference.appendix())
        plan = rig.plan(lambda plan: plan.round)
        assert (plan.assignments, plan.review_remaining) == (PAPER, -1)
        command = ["ros2", "service", "call", f"{rig.namespace}/suggest_allocation"]
        command += ["irmrta_ros/srv/SuggestAllocation", "{assignments: [{robot: r10, target: t2}]}"]
        output = subprocess.check_output(command, text=True, timeout=PATIENCE, cwd=rig.folder)
        assert "status='accepted'" in output
        assert rig.plan(lambda plan: plan.under_way).under_way == PAPER[:1]


def test_the_site(rig):
    with launched(rig, "site.launch.py", "review:=0", "speed:=20"):
        assert rig.until("world", lambda world: world.captured).robots[0] == "scout1"
        assert "not being learned" not in rig.run("habits").stdout
    assert len(list(rig.folder.rglob("site-simulation/tasks.sqlite3"))) == 1


def run_to_its_end(rig, *arguments):
    command = ["ros2", "launch", "irmrta_ros", *arguments, f"namespace:={rig.namespace}"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60, cwd=rig.folder)
    return result.returncode, result.stdout + result.stderr


@pytest.mark.parametrize(
    ("name", "wrong", "cause"),
    [
        ("simulation", "review:=soon", "review must be"),
        ("fleet", "fleet_file:=none.yaml", "none.yaml"),
        ("site", "seed:=x", "seed must be"),
    ],
)
def test_a_wrong_argument_starts_nothing(rig, name, wrong, cause):
    code, output = run_to_its_end(rig, f"{name}.launch.py", wrong)
    assert code and cause in output and "process started" not in output


def test_a_node_that_cannot_start_ends_the_launch(rig):
    (rig.folder / "journal.sqlite3").write_text("not a database" * 100)
    arguments = f"state_dir:={rig.folder}", "use_respawn:=true"
    code, output = run_to_its_end(rig, "simulation.launch.py", *arguments)
    started = re.findall(r"started with pid \[(\d+)", output)
    assert code and "is damaged" in output and len(started) == 3
    assert not any(Path("/proc", pid).exists() for pid in started)


def test_two_includes_leak_nothing(rig):
    (rig.folder / "quiet.yaml").write_text("/**: {ros__parameters: {publish_clock: false}}")
    (path := rig.folder / "both.launch.py").write_text(BOTH)
    with launched(rig, str(path)):
        assert rig.until("world").robots[0] == "r1"
        assert eventually(lambda: rig.client.node.count_publishers(f"{rig.namespace}_2/tasks"))
        eventually(lambda: rig.client.node.count_publishers(f"{rig.namespace}_2/world"))
        assert rig.client.node.count_publishers("/clock") == 1
    assert (rig.folder / "seen").read_text() == "127.0.0.1 none\n"
