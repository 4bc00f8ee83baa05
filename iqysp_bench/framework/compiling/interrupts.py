"""Ctrl-C while numba compiles."""

import _thread
import threading
import traceback
from types import FrameType

_RETRY_SECONDS = 0.01


def raise_interrupt(_: int, frame: FrameType | None) -> None:
    """Like Python's own handler, but it waits for llvmlite, whose callbacks would print the exception and drop it."""
    modules = (str(caller.f_globals.get("__name__")) for caller, _ in traceback.walk_stack(frame))
    if not any(module.startswith("llvmlite.binding") for module in modules):
        raise KeyboardInterrupt
    threading.Timer(_RETRY_SECONDS, _thread.interrupt_main).start()
