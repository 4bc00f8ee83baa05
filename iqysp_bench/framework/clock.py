"""The clock of all runs. It stands still while a kernel is loaded or compiled, which holds up the whole process."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_stopping = threading.Lock()
_state: tuple[float, float | None] = 0.0, None
"""The seconds that it has stood, and its reading if it stands now. One value, so that no thread sees half a change."""


def now() -> float:
    lost, reading = _state
    return time.perf_counter() - lost if reading is None else reading


@contextmanager
def stopped() -> Iterator[None]:
    global _state
    with _stopping:
        reading = now()
        try:
            _state = 0.0, reading
            yield
        finally:
            _state = time.perf_counter() - reading, None


def wait() -> None:
    """Until the clock runs, so that no thread searches for free."""
    with _stopping:
        pass
