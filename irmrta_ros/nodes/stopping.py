"""SIGINT and SIGTERM as a request to stop."""

import atexit
import signal
from collections.abc import Callable


def stop_on_signals() -> Callable[[], bool]:
    """A function that tells whether either signal has come."""
    received: dict[int, object] = {}
    for number in (signal.SIGINT, signal.SIGTERM):
        # This handler takes no lock and runs no Python, so a second signal cannot interrupt it.
        signal.signal(number, received.__setitem__)
        # `ros2 launch` repeats a Ctrl-C, perhaps after Python has dropped its handlers.
        atexit.register(signal.signal, number, signal.SIG_IGN)
    return lambda: bool(received)
