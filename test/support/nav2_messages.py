"""Packages with the fields of those few Nav2 and tf2 interfaces that the bridge uses.

ROS 2's wheels lack them. They are built once, beside the checkout's other build products, and only
processes that are given `environment()` see them.
"""

import fcntl
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

OUTCOME = """
string behavior_tree
---
uint16 error_code
string error_msg
---
geometry_msgs/PoseStamped current_pose
builtin_interfaces/Duration navigation_time
builtin_interfaces/Duration estimated_time_remaining
int16 number_of_recoveries
float32 distance_remaining
"""
PACKAGES = {
    "tf2_msgs": {"msg/TFMessage.msg": "geometry_msgs/TransformStamped[] transforms\n"},
    "nav2_msgs": {
        "action/NavigateToPose.action": f"geometry_msgs/PoseStamped pose{OUTCOME}",
        "action/NavigateThroughPoses.action": (
            f"geometry_msgs/PoseStamped[] poses{OUTCOME}int16 number_of_poses_remaining\n"
        ),
    },
}
MANIFEST = """<package format="3"><name>{name}</name><version>0.0.0</version>
<description>A stand-in.</description><license>Apache-2.0</license>
<maintainer email="maintainers@irmrta.example">The irmrta_ros maintainers</maintainer>
<member_of_group>rosidl_interface_packages</member_of_group></package>
"""
# The wheels list include directories of the machine that built them, as in our own CMakeLists.txt.
CMAKE = """cmake_minimum_required(VERSION 3.20)
project({name})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
foreach(dependency action_msgs builtin_interfaces geometry_msgs service_msgs std_msgs
    unique_identifier_msgs)
  find_package(${{dependency}} REQUIRED)
  set_target_properties(${{dependency}}::${{dependency}}__rosidl_generator_py
    PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
endforeach()
rosidl_generate_interfaces({name} {files} DEPENDENCIES builtin_interfaces geometry_msgs)
set_target_properties({name}__rosidl_generator_py PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
ament_package()
"""
WORK = Path(__file__).resolve().parents[2] / "build" / f"stand-ins-{Path(sys.prefix).name}"
PREFIX = WORK / "install"


def environment() -> dict[str, str]:
    """The variables under which a process can import both packages. Real ones come first."""
    missing = [name for name in PACKAGES if not find_spec(name)]
    WORK.mkdir(parents=True, exist_ok=True)
    with (WORK / "COLCON_IGNORE").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        for name in missing:
            if not (WORK / f"{name}.built").exists():
                _build(name)
    paths = {"PYTHONPATH": PREFIX / "python", "LD_LIBRARY_PATH": PREFIX / "lib"}
    return {name: _before(name, path) for name, path in paths.items()}


def _before(variable: str, path: object) -> str:
    return os.pathsep.join(filter(None, [str(path), os.environ.get(variable)]))


def _build(name: str) -> None:
    source, files = WORK / name, PACKAGES[name]
    texts = files | {
        "package.xml": MANIFEST.format(name=name),
        "CMakeLists.txt": CMAKE.format(name=name, files=" ".join(files)),
    }
    for path, text in texts.items():
        (source / path).parent.mkdir(parents=True, exist_ok=True)
        (source / path).write_text(text)
    paths = {"AMENT_PREFIX_PATH": sys.prefix, "CMAKE_PREFIX_PATH": sys.prefix}
    paths["PATH"] = f"{sys.prefix}/bin"
    variables = os.environ | {key: _before(key, path) for key, path in paths.items()}
    options = [f"-DCMAKE_INSTALL_PREFIX={PREFIX}", f"-DPython3_EXECUTABLE={sys.executable}"]
    options += ["-DPYTHON_INSTALL_DIR=python", "-DBUILD_TESTING=OFF", "-Wno-dev"]
    build = WORK / f"{name}-build"
    for arguments in (
        ["-S", source, "-B", build, *options],
        ["--build", build, "--parallel", str(os.cpu_count())],
        ["--install", build],
    ):
        subprocess.run(["cmake", *arguments], env=variables, check=True, stdout=subprocess.DEVNULL)
    (WORK / f"{name}.built").touch()


if __name__ == "__main__":
    environment()
