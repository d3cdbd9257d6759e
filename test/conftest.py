import filecmp
import os
from pathlib import Path

import pytest
import scipy.optimize  # noqa: F401 (or each of mutmut's forks would spend seconds on it)

import irmrta_ros.core
from support.mission import AwkwardLoop
from support.reference import ROOT

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
os.environ["PYTHONFAULTHANDLER"] = "1"  # a node that crashes logs where


def pytest_sessionstart():
    installed, source = Path(irmrta_ros.core.__file__).parents[1], ROOT / "irmrta_ros"
    for path in source.glob("*/**/*.*"):
        if "__pycache__" in path.parts:
            continue
        twin = installed / path.relative_to(source)
        if not twin.exists() or not filecmp.cmp(path, twin):
            pytest.exit(f"{twin} is out of date: run `make test`, which installs first")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    """Show what the nodes of a failed test printed, as its folder is soon gone."""
    report = (yield).get_result()
    if report.failed and (rig := getattr(item, "funcargs", {}).get("rig")):
        for path in sorted(rig.folder.glob("*.log")):
            report.sections.append((path.name, path.read_text()[-4000:]))


@pytest.fixture(autouse=True)
def private_ros_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros_home"))


@pytest.fixture(autouse=True)
def closed_loops():
    """Left to the garbage collector, their databases might be closed from another thread."""
    yield
    while AwkwardLoop.made:
        AwkwardLoop.made.pop().close()


@pytest.fixture
def rig(tmp_path):
    from support.rig import Rig

    with Rig(tmp_path) as system:
        yield system


@pytest.fixture
def served(rig):
    """An allocator and a supervisor, with the paper's example under review as round 1."""
    from support.reference import appendix

    rig.start("allocator", "supervisor", review="hold")
    rig.plan()
    assert rig.client.submit(appendix()).round == 1
    rig.known_round()
    return rig
