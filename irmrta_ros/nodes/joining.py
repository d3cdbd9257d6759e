"""A round travels on two topics, since Problem.msg was released without its details."""

import time
from collections.abc import Callable
from typing import Any

from irmrta_ros.domain.round import Round
from irmrta_ros.nodes.convert import round_from

KEPT = 16  # halves that wait for the other
PATIENCE = 1.0  # seconds before a released topic's message counts without its newer companion


class RoundJoiner:
    """Give it the messages of `problem` and `problem_details`, and it passes on whole rounds."""

    def __init__(self, deliver: Callable[[Round], None]) -> None:
        self._deliver = deliver
        self._problems: dict[int, Any] = {}
        self._details: dict[int, Any] = {}
        self._heard_at = 0.0

    def on_problem(self, message: Any) -> None:
        """Take a Problem.msg."""
        self._heard_at = time.monotonic()
        self._keep(self._problems, message)

    def on_details(self, message: Any) -> None:
        """Take a ProblemDetails.msg."""
        self._keep(self._details, message)

    def do_without_details(self) -> None:
        """Call this regularly while nothing publishes them, as with an older allocator."""
        while self._problems and time.monotonic() - self._heard_at > PATIENCE:
            self._deliver(round_from(self._problems.pop(next(iter(self._problems)))))

    def _keep(self, halves: dict[int, Any], message: Any) -> None:
        halves[message.round] = message
        if len(halves) > KEPT:
            del halves[next(iter(halves))]
        if message.round in self._problems and message.round in self._details:
            problem, details = self._problems[message.round], self._details[message.round]
            self._problems = {n: half for n, half in self._problems.items() if n > message.round}
            self._details = {n: half for n, half in self._details.items() if n > message.round}
            self._deliver(round_from(problem, details))
