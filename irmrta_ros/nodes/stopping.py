"""SIGINT and SIGTERM as a request to stop."""

import atexit
import signal
import threading


def stop_on_signals() -> threading.Event:
    """An event that either signal sets. Poll it: a handler that met a held lock would hang."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
        # `ros2 launch` repeats a Ctrl-C, perhaps after Python has dropped its handlers.
        atexit.register(signal.signal, number, signal.SIG_IGN)
    return stopping
