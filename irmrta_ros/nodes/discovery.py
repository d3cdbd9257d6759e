"""The settings of the user's shell that decide how nodes find each other, and on which hosts."""

from collections.abc import Mapping
from importlib.metadata import distributions
from pathlib import Path

# Keeps a simulation on this host, whatever the user's shell has set for a robot.
LOCAL_RANGE = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
# Each of these reaches other hosts in spite of that range.
TO_UNSET = "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_SUPER_CLIENT", "ROS2_EASY_MODE"
# Fast DDS reads a profile that one of these variables names, and one in the working directory.
# Each has a new name and an old one.
PROFILE_VARIABLES = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
PROFILE_FILES = "DEFAULT_FASTDDS_PROFILES.xml", "DEFAULT_FASTRTPS_PROFILES.xml"
OUR_PROFILE = str(Path(__file__).with_name("fastdds.xml"))


def default_profile(environment: Mapping[str, str]) -> dict[str, str]:
    """The variable that gives Fast DDS our profile; none if the user has given it their own."""
    (new, old), (new_file, old_file) = PROFILE_VARIABLES, PROFILE_FILES
    # Jazzy (rclpy 7) knows only the old names. Kilted still reads the old variable, but warns.
    jazzy = any(rclpy.version.startswith("7.") for rclpy in distributions(name="rclpy"))
    read = (old, old_file) if jazzy else (new, old, new_file)
    if any(name in read for name in _users_profiles(environment)):
        return {}
    return {old if jazzy else new: OUR_PROFILE}


def leaks(environment: Mapping[str, str]) -> list[str]:
    """Why traffic may leave this host even with the range set, and those variables unset."""
    profiles = _users_profiles(environment)  # left in force, as ROS may not start without them
    if environment.get("CYCLONEDDS_URI"):
        profiles.append("CYCLONEDDS_URI")
    reasons = [f"{name} may name other hosts" for name in profiles]
    if "zenoh" in environment.get("RMW_IMPLEMENTATION", ""):
        reasons.append("rmw_zenoh goes by its router, and ignores the discovery range")
    return reasons


def notes(environment: Mapping[str, str]) -> list[str]:
    """What a user with this environment should know as a simulation starts."""
    texts = [f"A real fleet could hear this simulation: {reason}." for reason in leaks(environment)]
    if environment.get("ROS_DISCOVERY_SERVER"):
        texts.append(
            "ROS_DISCOVERY_SERVER is ignored, so that no real fleet hears this simulation. "
            "Unset it in any terminal that is to reach the simulation."
        )
    return texts


def _users_profiles(environment: Mapping[str, str]) -> list[str]:
    """The variables and files through which the user gives Fast DDS a profile."""
    found = [n for n in PROFILE_VARIABLES if environment.get(n, "") not in ("", OUR_PROFILE)]
    if environment.get("SKIP_DEFAULT_XML_FILE") != "1":
        found += [name for name in PROFILE_FILES if Path(name).is_file()]
    return found
