import os
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from urllib.request import urlopen

import pytest

import reference
from rig import PATIENCE, eventually
from shorthand import PAPER

pytest.importorskip("launch_ros", reason="launch_ros comes only with a full ROS 2 install")


@contextmanager
def launched(rig, name, *arguments):
    command = ["ros2", "launch", "irmrta_ros", name, f"namespace:={rig.namespace}", *arguments]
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
