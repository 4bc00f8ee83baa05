"""Where the commands print. Markup is off, so users' text stays text; style with `rich.text.Text`."""

import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from rich.console import Console
from rich.text import Text

from ..reporting.formats.console import render
from ..reporting.formats.grid import Grid

INTERRUPTED = 130

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def show(*grids: Grid) -> None:
    for grid in grids:
        out.print(render(grid))


def print_error(message: str) -> None:
    err.print(Text.assemble(("error: ", "bold red"), message), soft_wrap=True)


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
    """Each warning once, though fleet sizing reads a file many times."""

    def __init__(self) -> None:
        super().__init__()
        self._given: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._given:
            self._given.add(message)
            err.print(message, style="yellow", soft_wrap=True)
