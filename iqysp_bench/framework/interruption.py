"""Ctrl-C: while numba compiles, and during work that it should not cut in half."""

import _thread
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_RETRY_SECONDS = 0.01


def raise_interrupt(_: int, frame: FrameType | None) -> None:
    """Raise `KeyboardInterrupt`, but not within llvmlite, whose callbacks would print the exception and drop it."""
    modules = (str(caller.f_globals.get("__name__")) for caller, _ in traceback.walk_stack(frame))
    if not any(module.startswith("llvmlite.binding") for module in modules):
        raise KeyboardInterrupt
    threading.Timer(_RETRY_SECONDS, _thread.interrupt_main).start()


@contextmanager
def on_interrupt(handler: Callable[..., None]) -> Iterator[None]:
    """Give Ctrl-C to `handler` within the block, unless the calling program has a handler of its own."""
    previous = signal.getsignal(signal.SIGINT)
    is_main = threading.current_thread() is threading.main_thread()
    ours = is_main and previous in (signal.default_int_handler, raise_interrupt)
    if ours:
        signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, previous)


@contextmanager
def interrupt_deferred() -> Iterator[None]:
    """Let the block finish before a first Ctrl-C is raised. A second one is raised at once."""
    is_pending = False

    def defer(*_: object) -> None:
        nonlocal is_pending
        is_pending = True
        signal.signal(signal.SIGINT, raise_interrupt)

    with on_interrupt(defer):
        yield
    if is_pending:
        raise KeyboardInterrupt
