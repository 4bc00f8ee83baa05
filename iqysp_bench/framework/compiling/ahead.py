"""Compiling on spare cores. Children put kernels into the disk cache, while their parent compiles the problem."""

import gc
import logging
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, cast

import numba

from .. import clock
from ..processes.child import Child
from .jit import Kernel, announce, load

_MOST_CHILDREN = 3
_WATCH_SECONDS = 0.01


class Ahead:
    """What a built-in algorithm's `prepare` returns: the kernels that a run is likely to call, the surest first.

    Whichever no child has begun by its first call is compiled in the parent, so a child's failure costs only time.
    """

    def __init__(self, *kernels: Callable[..., Any]) -> None:
        self._kernels = cast(tuple[Kernel, ...], kernels)
        self._feeders: list[threading.Thread] = []
        self._is_over: Callable[[], bool] = lambda: False

    def start(self) -> None:
        """Only if the first is missing: those that no run has needed would start children every time."""
        if not (self._kernels and self._kernels[0].awaits_caching()):
            return
        announce()
        missing = deque(kernel for kernel in self._kernels if kernel.awaits_caching())
        spare_cores = numba.config.NUMBA_NUM_THREADS - 1
        for _ in range(min(spare_cores, len(missing), _MOST_CHILDREN)):
            feeder = threading.Thread(target=self._feed, args=[missing], daemon=True)
            feeder.start()
            self._feeders.append(feeder)

    def end_when(self, is_over: Callable[[], bool]) -> None:
        self._is_over = is_over

    def close(self) -> None:
        self.end_when(lambda: True)
        with clock.stopped():
            for feeder in self._feeders:
                feeder.join()

    def _feed(self, missing: deque[Kernel]) -> None:
        with suppress(OSError, IndexError):  # No process can be started, or no kernel is left.
            child = Child()
            try:
                is_working = self._call(child, _set_up)
                while is_working:
                    is_working = self._compile(child, missing.popleft())
            finally:
                child.kill()

    def _compile(self, child: Child, kernel: Kernel) -> bool:
        if kernel.compiled or not kernel.claim.acquire(blocking=False):
            return True
        try:
            return self._call(child, _load, kernel.function.__module__, kernel.function.__name__)
        finally:
            kernel.claim.release()

    def _call(self, child: Child, function: Callable[..., None], *arguments: str) -> bool:
        """Tell whether it returned in time."""
        child.send(function, *arguments)
        while not self._is_over():
            if message := child.receive(_WATCH_SECONDS):
                return message.kind == "returned"
        return False


def _set_up() -> None:
    gc.disable()
    logging.disable()  # The parent has given the notice.


def _load(module: str, name: str) -> None:
    load(getattr(import_module(module), name))
