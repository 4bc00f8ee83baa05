"""Keeps the compiling of an author's own numba code off the clock, as the project's is."""

import threading
import time
from contextlib import ExitStack
from typing import Any

from numba.core import event

from .. import clock


class AuthorsCompiling(event.Listener):  # type: ignore[misc]
    """Stops the clock while a thread holds numba's lock, which it takes to compile and to load from its cache."""

    def __init__(self) -> None:
        self.seconds = 0.0
        """They leave out the project's own kernels, which have stopped the clock before they take the lock."""
        self._own = threading.local()

    def listening(self) -> Any:
        return event.install_listener("numba:compiler_lock", self)

    def on_start(self, _: object) -> None:
        is_authors, stop = clock.is_running(), ExitStack()
        vars(self._own).setdefault("stops", []).append(stop)
        stop.enter_context(clock.stopped())
        if is_authors:
            stop.callback(self._count, since=time.perf_counter())

    def on_end(self, _: object) -> None:
        if stops := vars(self._own).get("stops"):  # Another thread may have taken the lock before the listening began.
            stops.pop().close()

    def _count(self, since: float) -> None:
        self.seconds += time.perf_counter() - since
