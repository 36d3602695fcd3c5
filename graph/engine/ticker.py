"""Asking running programs to pause ten times a second.

Compiled code does not see Ctrl-C, and the cost of a step can change a thousandfold during a run. So a
thread raises a flag in each program, which then returns to Python after the step that it is in.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

SECONDS = 0.1

_running: dict[int, Any] = {}
_lock = threading.Lock()
_thread: threading.Thread | None = None


def _tick() -> None:
    global _thread
    while True:
        time.sleep(SECONDS)
        with _lock:
            if not _running:
                _thread = None
                return
            for program in _running.values():
                program.pause = True


@contextmanager
def pausing(program: Any) -> Iterator[None]:
    global _thread
    with _lock:
        _running[id(program)] = program
        if _thread is None or not _thread.is_alive():
            _thread = threading.Thread(target=_tick, name="battflow ticker", daemon=True)
            _thread.start()
    try:
        yield
    finally:
        with _lock:
            del _running[id(program)]
        program.pause = False
