"""Work that Ctrl-C should not cut in half."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from .compiling.interrupts import raise_interrupt
from .execution import _on_interrupt as on_interrupt

__all__ = ["interrupt_deferred", "on_interrupt"]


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
