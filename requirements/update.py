"""Write the lock files again: `python requirements/update.py`, with Python 3.11+ and uv."""

import re
import subprocess
from pathlib import Path

import tomllib

HERE = Path(__file__).parent


def requirements(distro: str) -> list[str]:
    """Everything needed to build, run and test the package on the wheels of `distro`."""
    pyproject = tomllib.loads((HERE.parent / "pyproject.toml").read_text())
    extras = pyproject["project"]["optional-dependencies"]
    wanted = [
        *pyproject["build-system"]["requires"],
        *pyproject["project"]["dependencies"],
        *extras["ros"],
        *extras["console"],
        *(HERE / "dev.in").read_text().splitlines(),
    ]
    if distro == "kilted":
        return wanted
    # The ros-jazzy-* wheels pin the plain ones to Jazzy. Its ament_cmake_ros is not split up yet,
    # and loads the test tools.
    wanted += [f"ros-jazzy-ament-cmake-{tool}" for tool in ("gmock", "gtest", "pytest")]
    wanted.append("ros-jazzy-python-cmake-module")
    renamed = (re.sub(r"^ros-(.*)~=[\d.]+", r"ros-jazzy-\1", line) for line in wanted)
    return [line.replace("ament-cmake-ros-core", "ament-cmake-ros") for line in renamed]


for distro in ("kilted", "jazzy"):
    command = "uv pip compile - --quiet --universal --python-version 3.10 --no-header --no-annotate"
    pins = subprocess.check_output(
        command.split(), input="\n".join(requirements(distro)), text=True
    )
    (HERE / f"{distro}.lock").write_text(f"# Written by update.py.\n{pins}")
