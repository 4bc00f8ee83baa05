"""The clock of all runs. It stands still while code is loaded or compiled, which holds up the whole process."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

listeners: list[Callable[[bool], None]] = []
"""Each is told whether the clock runs, whenever that changes."""

_stopping = threading.RLock()
_state: tuple[float, float | None] = 0.0, None
"""It holds the seconds that the clock has stood, and its reading if it stands now. No thread sees half a change."""


def now() -> float:
    lost, reading = _state
    return time.perf_counter() - lost if reading is None else reading


def is_running() -> bool:
    return _state[1] is None


@contextmanager
def stopped() -> Iterator[None]:
    """Stop the clock within the block. Such blocks may nest."""
    global _state
    with _stopping:
        if not is_running():
            yield
            return
        reading = now()
        try:
            _state = 0.0, reading
            _tell_listeners()
            yield
        finally:
            _state = time.perf_counter() - reading, None
            _tell_listeners()


def wait() -> None:
    """Wait until the clock runs, so that no thread searches for free."""
    if not is_running():
        with _stopping:
            pass


def _tell_listeners() -> None:
    for listener in listeners:
        listener(is_running())
