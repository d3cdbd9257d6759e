"""The pip build: it runs the CMake build that colcon runs, and packs what that installs."""

import importlib.util
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

ROS_BUILD_TOOLS = importlib.util.find_spec("rosidl_adapter")
# Without ROS wheels or a compiler the library and the offline verbs still install.
WITH_INTERFACES = bool(ROS_BUILD_TOOLS and shutil.which(os.environ.get("CXX", "c++")))


def cmake_install(work: Path) -> Path:
    """Build and install under `work`, and return the prefix installed to."""
    # In pip's isolated build the wheels are not under sys.prefix.
    ros_prefix = str(Path(ROS_BUILD_TOOLS.origin).parents[4])
    environment = os.environ | {
        "AMENT_PREFIX_PATH": ros_prefix,
        "CMAKE_PREFIX_PATH": ros_prefix,
        "PATH": os.pathsep.join([f"{ros_prefix}/bin", os.environ["PATH"]]),
    }
    build, prefix, marker = work / "cmake", work / "prefix", work / "ros_prefix"
    if not marker.exists() or marker.read_text() != ros_prefix:
        shutil.rmtree(work, ignore_errors=True)  # CMake's cache names the other environment
        work.mkdir(parents=True)
        marker.write_text(ros_prefix)
    shutil.rmtree(prefix, ignore_errors=True)
    options = {
        "CMAKE_BUILD_TYPE": "Release",
        "CMAKE_INSTALL_PREFIX": prefix,
        "Python3_EXECUTABLE": sys.executable,
        "BUILD_TESTING": "OFF",
        "PYTHON_ONLY": "ON",
    }
    run = partial(subprocess.run, env=environment, check=True)
    definitions = [f"-D{name}={value}" for name, value in options.items()]
    run(["cmake", "-S", ".", "-B", build, "-Wno-dev", *definitions])
    make = ["cmake", "--build", build, "--parallel", str(os.cpu_count() or 1)]
    # rosidl would generate the Python modules last, on one core. This only gives that a head start,
    # beside the other step that keeps just one core busy.
    with subprocess.Popen([*make, "--target", "irmrta_ros__py/fast"], env=environment):
        run([*make, "--target", "irmrta_ros__rosidl_generator_c"])
    run(make)
    run(["cmake", "--install", build])
    return prefix


def shared_files() -> list[tuple[str, list[str]]]:
    """Where CMake cannot run: the samples, and the marker by which the ament index finds them."""
    samples = [path for folder in ("config", "examples") for path in Path(folder).rglob("*.*")]
    return [
        ("share/ament_index/resource_index/packages", ["resource/irmrta_ros"]),
        ("share/irmrta_ros", ["package.xml"]),
        *((f"share/irmrta_ros/{p.parent}", [str(p)]) for p in samples if p.suffix != ".pyc"),
    ]


class BuildWithInterfaces(build_py):
    """Adds the generated `msg` and `srv` modules, their libraries and the ROS resources."""

    def run(self) -> None:
        package = Path(self.build_lib, "irmrta_ros")
        shutil.rmtree(package, ignore_errors=True)  # or deleted modules would be shipped
        super().run()
        if not WITH_INTERFACES:
            self.distribution.data_files = shared_files()
            return
        work = Path("build", f"cmake-{Path(sys.prefix).name}").resolve()
        prefix = cmake_install(work)
        (generated,) = prefix.glob("**/*-packages/irmrta_ros")
        shutil.copytree(
            generated, package, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__")
        )
        self.distribution.data_files = [
            (str(path.parent.relative_to(prefix)), [os.path.relpath(path)])
            for pattern in ("lib/*.so", "lib/irmrta_ros/*", "share/**/*")
            for path in prefix.glob(pattern)
            if path.is_file()
        ]


class PlatformDistribution(Distribution):
    """Tags the wheel for this platform when it holds compiled interfaces."""

    def has_ext_modules(self) -> bool:
        return WITH_INTERFACES


setup(cmdclass={"build_py": BuildWithInterfaces}, distclass=PlatformDistribution)
