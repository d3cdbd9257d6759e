"""Slow work goes to a worker, so that commands are answered meanwhile."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

Worker = Callable[[Callable[[], Any]], Future[Any]]


def at_once(work: Callable[[], Any]) -> Future[Any]:
    """A worker that does the work before it returns, on the caller's thread."""
    future: Future[Any] = Future()
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)
    return future
