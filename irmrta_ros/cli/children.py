"""`irmrta` verbs as child processes."""

import subprocess
import sys
from pathlib import Path
from typing import Any

STOP_WAIT = 10.0


class Children:
    """Processes by verb, which end with the `with` block."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Children":
        return self

    def __exit__(self, *_: object) -> None:
        for child in self.running.values():
            child.terminate()
        for child in self.running.values():
            try:
                child.wait(STOP_WAIT)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()

    def start(self, arguments: list[str], prefix: tuple[str, ...] = (), **options: Any) -> None:
        """Run `irmrta` with these arguments, the first of which is the verb."""
        # From another folder, since a checkout in the working directory would hide the install.
        self.running[arguments[0]] = subprocess.Popen(
            [*prefix, sys.executable, "-m", "irmrta_ros.cli", *arguments],
            cwd=self._folder,
            stdin=subprocess.DEVNULL,
            **options,
        )

    def death(self) -> str:
        """A message if one of them has ended."""
        for verb, child in self.running.items():
            if child.poll() is not None:
                return f"the {verb} has stopped (exit code {child.returncode})"
        return ""
