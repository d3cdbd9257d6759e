"""The environment variables that decide how nodes find each other, and on which hosts."""

from collections.abc import Mapping
from pathlib import Path

# Keeps a simulation on this host, whatever the user's shell has set for a robot.
LOCAL_RANGE = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
# Each of these reaches other hosts in spite of that range.
TO_UNSET = "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_SUPER_CLIENT", "ROS2_EASY_MODE"
# Each names settings that may do so too. They are left alone, as ROS may not start without them.
FAST_DDS_PROFILES = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
PROFILES = *FAST_DDS_PROFILES, "CYCLONEDDS_URI"
OUR_PROFILE = str(Path(__file__).with_name("fastdds.xml"))


def default_profile(environment: Mapping[str, str]) -> dict[str, str]:
    """The variable that gives Fast DDS our profile; none if the user has given it their own."""
    if any(environment.get(name) for name in FAST_DDS_PROFILES):
        return {}
    return {"FASTDDS_DEFAULT_PROFILES_FILE": OUR_PROFILE}


def leaks(environment: Mapping[str, str]) -> list[str]:
    """Why traffic may leave this host even with the range set, and those variables unset."""
    theirs = [name for name in PROFILES if environment.get(name, "") not in ("", OUR_PROFILE)]
    reasons = [f"{name} may name other hosts" for name in theirs]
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
