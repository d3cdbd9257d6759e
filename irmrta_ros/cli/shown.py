"""The proposal that this user's terminal last showed, kept for `irmrta approve`."""

import os
import time
from argparse import Namespace
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from irmrta_ros.domain.records import AllocatorState, Assignments, Phase
from irmrta_ros.storage.codec import from_json, to_json
from irmrta_ros.storage.folders import state_directory

LIFETIME = 600.0  # seconds; by then an operator is going by something else


@dataclass(frozen=True)
class Shown:
    """A round and its pairs."""

    round: int
    assignments: Assignments
    tickets: dict[str, int] = field(default_factory=dict)  # the attempt at each task of a site


def remember(options: Namespace, plan: AllocatorState, tickets: dict[str, int]) -> None:
    """Note what has just been printed. The verbs can do without a ROS home."""
    if plan.state != Phase.PROPOSED:
        forget(options)
        return
    with suppress(OSError):
        _path(options).parent.mkdir(parents=True, exist_ok=True)
        _path(options).write_text(to_json(Shown(plan.round, plan.assignments, tickets)))


def recall(options: Namespace) -> Shown | None:
    """The proposal that was printed last, if that was lately."""
    with suppress(OSError, ValueError, TypeError):
        if time.time() - _path(options).stat().st_mtime < LIFETIME:
            return from_json(Shown, _path(options).read_text())
    return None


def forget(options: Namespace) -> None:
    """Forget the proposal that was printed, as it has been dealt with."""
    with suppress(OSError):
        _path(options).unlink()


def _path(options: Namespace) -> Path:
    name = f"shown-{os.environ.get('ROS_DOMAIN_ID') or 0}.json"
    return state_directory("", options.namespace) / name
