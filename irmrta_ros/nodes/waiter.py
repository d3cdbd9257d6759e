"""Lets a service callback wait, as a coroutine, while the executor carries on with other work."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from rclpy.task import Future

from irmrta_ros.nodes.base import BaseNode

Result = TypeVar("Result")
WORKERS = 4
TIMEOUT_CHECK = 0.05


class Waiter:
    """Conditions that coroutines wait on. Call `check` when one may have become true."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._waits: list[tuple[Callable[[], Any], float, Future]] = []
        self._workers = ThreadPoolExecutor(WORKERS, thread_name_prefix="solver")
        node.cleanup.callback(self._workers.shutdown, cancel_futures=True)
        self._wake = node.create_guard_condition(self.check)
        node.every(TIMEOUT_CHECK, self.check)

    async def until(self, condition: Callable[[], Result], timeout: float = math.inf) -> Result:
        """The first true value of `condition`, or its false one after `timeout` seconds."""
        if value := condition():
            return value
        future: Any = Future(executor=self._node.executor)
        self._waits.append((condition, time.monotonic() + timeout, future))
        return await future

    async def on_worker(self, work: Callable[[], Result]) -> Result:
        """Run `work` on another thread."""
        running = self._workers.submit(work)
        running.add_done_callback(lambda _: self._wake.trigger())
        await self.until(running.done)
        return running.result()

    def check(self) -> None:
        """Resume the coroutines whose wait is over."""
        waits, self._waits = self._waits, []
        for condition, expiry, future in waits:
            if (value := condition()) or time.monotonic() >= expiry:
                future.set_result(value)
                self._wake.trigger()  # or the executor may sleep before it resumes it
            else:
                self._waits.append((condition, expiry, future))
