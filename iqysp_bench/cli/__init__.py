"""The command line. This module imports nothing until `main` is ready for Ctrl-C."""

import os
import sys

INTERRUPTED = 130


def main() -> None:
    try:
        _load()
        from .program import run

        run()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _load() -> None:
    """Import the program. Ctrl-C ends the process at once, since an import may report it as an error, or drop it."""
    import signal

    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: os._exit(INTERRUPTED))
        try:
            from . import program  # noqa: F401
        finally:
            signal.signal(signal.SIGINT, handler)
