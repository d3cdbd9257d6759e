"""Lets a request wait, as a coroutine, while its side carries on with other work."""

import math
import types
from collections.abc import Callable, Coroutine, Generator
from concurrent.futures import Future
from typing import Any, TypeVar

Result = TypeVar("Result")


class Waiter:
    """Call `resume` regularly, and whenever something that is waited for may have happened.

    It is no event loop: time is whatever `clock` says, so a test or a simulation can set it.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._waiting: list[tuple[Coroutine[Any, Any, Any], Future[Any]]] = []

    def start(self, coroutine: Coroutine[Any, Any, Result]) -> Future[Result]:
        """Run a coroutine until it has to wait. The future gets its result, or its error."""
        future: Future[Result] = Future()
        self._run(coroutine, future)
        return future

    def resume(self) -> None:
        """Give each waiting coroutine a turn, the oldest first."""
        waiting, self._waiting = self._waiting, []
        for coroutine, future in waiting:
            self._run(coroutine, future)

    async def until(self, condition: Callable[[], Result], timeout: float = math.inf) -> Result:
        """The first true value of `condition`, or its false one after `timeout` seconds."""
        expiry = self._clock() + timeout
        while not (value := condition()) and self._clock() < expiry:
            await _next_turn()
        return value

    def _run(self, coroutine: Coroutine[Any, Any, Any], future: Future[Any]) -> None:
        try:
            coroutine.send(None)
        except StopIteration as finished:
            future.set_result(finished.value)
        except Exception as error:
            future.set_exception(error)
        else:
            self._waiting.append((coroutine, future))


@types.coroutine
def _next_turn() -> Generator[None, None, None]:
    yield
