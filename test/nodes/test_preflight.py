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


@pytest.mark.parametrize("name", discovery.PROFILE_VARIABLES)
def test_a_users_dds_profile_is_left_in_force(name):
    assert not discovery.default_profile({name: "robots.xml"})
    assert discovery.default_profile({name: ""})


@pytest.mark.parametrize("name", discovery.PROFILE_FILES)
def test_a_dds_profile_in_the_working_directory_is_the_users_too(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).touch()
    assert not discovery.default_profile({})
    assert discovery.leaks({}) == [f"{name} may name other hosts"]
    assert discovery.default_profile({"SKIP_DEFAULT_XML_FILE": "1"})
