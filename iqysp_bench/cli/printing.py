"""Where the commands print. Markup is off, so users' text stays text; style with `rich.text.Text`."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from functools import cache
from pathlib import Path
from typing import TextIO

from rich.console import Console
from rich.text import Text
from typer import Exit

from ..api import interrupt_deferred
from ..api.outputs import printable, save_all
from ..reporting.formats import Table
from ..reporting.formats.console import render, shortened

BAD_INPUT = 2

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def show(*tables: Table) -> None:
    for table in tables:
        out.print(render(table))


def print_error(message: str) -> None:
    _to_stderr(Text.assemble(("error: ", "bold red"), printable(message)))


def warn(message: str) -> None:
    _to_stderr(Text(printable(message), "yellow"))


def inform(message: str) -> None:
    _to_stderr(Text(printable(message)))


def _to_stderr(text: Text) -> None:
    """A log on a full disk must not cost the work."""
    try:
        err.print(text, soft_wrap=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send what a failed stream still holds nowhere, or Python would fail on it again at exit."""
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def deliver(outputs: Sequence[Path], save: Callable[[Path], None], present: Callable[[], None]) -> None:
    """Save each output that can be saved, and print the outcome. A first Ctrl-C waits for all of it."""
    with interrupt_deferred():
        failures = save_all(outputs, save)
        try:
            present()
        finally:
            for failure in failures:
                print_error(failure)
    if failures:
        raise Exit(BAD_INPUT)


@contextmanager
def quiet_stdout() -> Iterator[None]:
    """Send what plugins and solvers print to standard error, which keeps `--json` one document."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


class WarningHandler(logging.Handler):
    """Each warning is shown once, though a comparison of sizes reads a file many times."""

    def __init__(self) -> None:
        super().__init__()
        self._warn_once = cache(warn)

    def emit(self, record: logging.LogRecord) -> None:
        self._warn_once(shortened(record.getMessage()))
