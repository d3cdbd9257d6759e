"""Threads for a node's slow work."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any


class WorkerThreads:
    """A `Worker`. Unlike a ThreadPoolExecutor, it never keeps the process alive."""

    def __init__(self, on_done: Callable[[], None], threads: int) -> None:
        self._on_done: Callable[[], None] | None = on_done
        self._closing = threading.Lock()
        self._queue: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        for _ in range(threads):
            threading.Thread(target=self._run, name="worker", daemon=True).start()

    def __call__(self, work: Callable[[], Any]) -> Future[Any]:
        future: Future[Any] = Future()
        self._queue.put((work, future))
        return future

    def close(self) -> None:
        """Call `on_done` no more."""
        with self._closing:
            self._on_done = None

    def _run(self) -> None:
        while True:
            work, future = self._queue.get()
            if not future.set_running_or_notify_cancel():
                continue
            try:
                future.set_result(work())
            except BaseException as error:  # a user's model may even call sys.exit
                future.set_exception(error)
            with self._closing:
                if self._on_done:
                    self._on_done()
