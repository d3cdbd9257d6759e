import os
import subprocess
import sys

import pytest

from irmrta_ros.core import InputError
from irmrta_ros.files.parameter_file import file_parameters
from irmrta_ros.nodes import discovery, preflight

GOOD = {"namespace": "/a/b", "log_level": "INFO", "console": "false", "port": "8080"}
FILE = """
/**: {ros__parameters: {review: hold, bounds: {delta_min: 0.5}}}
a: {allocator: {ros__parameters: {review: 3}}}
/b/allocator: {ros__parameters: {review: soon}}
"""


@pytest.mark.parametrize(
    "wrong", [{"namespace": "my fleet"}, {"log_level": "loud"}, {"port": "x", "console": "True"}]
)
def test_a_wrong_argument_is_named(wrong):
    preflight.check_arguments(GOOD)
    with pytest.raises(InputError, match=next(iter(wrong))):
        preflight.check_arguments(GOOD | wrong)


def test_a_parameter_file_is_read_for_each_node_and_checked(tmp_path):
    (path := tmp_path / "p.yaml").write_text(FILE)
    assert file_parameters(path, "a", "allocator") == {
        "review": 3,
        "bounds.delta_min": 0.5,
    }
    assert file_parameters(path, "", "allocator")["review"] == "hold"
    with pytest.raises(InputError, match="review must be"):
        preflight.check_parameters("allocator", file_parameters(path, "/b", "allocator"))
    with pytest.raises(InputError, match=r"none\.yaml"):
        preflight.check_parameters("fleet_bridge", {"fleet_file": "none.yaml"})


@pytest.mark.parametrize(
    ("environment", "words"),
    [
        ({"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, "ignores the discovery range"),
        ({"CYCLONEDDS_URI": "robots.xml"}, "CYCLONEDDS_URI may name other hosts"),
    ],
)
def test_a_simulation_that_a_real_fleet_could_hear_says_so(environment, words):
    (note,) = discovery.notes(environment)
    assert words in note and not discovery.notes({"RMW_IMPLEMENTATION": "rmw_fastrtps_cpp"})


def test_our_own_dds_profile_is_no_cause_for_a_note():
    assert not discovery.notes(discovery.default_profile({}))


@pytest.mark.parametrize("name", discovery.PROFILE_VARIABLES + discovery.PROFILE_FILES)
def test_our_dds_profile_gives_way_to_just_those_that_fast_dds_reads(name, tmp_path, monkeypatch):
    """Fast DDS shows that it has read a profile by complaining of what is in it."""
    monkeypatch.chdir(tmp_path)
    for variable in discovery.PROFILE_VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    (tmp_path / name).write_text("<profiles><unheard_of/></profiles>")
    if name in discovery.PROFILE_VARIABLES:
        monkeypatch.setenv(name, str(tmp_path / name))
    program = "import rclpy; rclpy.init(); rclpy.create_node('probe').destroy_node()"
    probe = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    read = b"XMLPARSER" in probe.stdout + probe.stderr
    assert bool(discovery.default_profile(os.environ)) != read
    assert discovery.leaks(os.environ) == [f"{name} may name other hosts"]


def test_an_empty_variable_or_a_skipped_file_is_no_dds_profile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert discovery.default_profile(dict.fromkeys(discovery.PROFILE_VARIABLES, ""))
    for name in discovery.PROFILE_FILES:
        (tmp_path / name).touch()
    assert not discovery.default_profile({})
    assert discovery.default_profile({"SKIP_DEFAULT_XML_FILE": "1"})
