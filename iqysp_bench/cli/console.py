"""Where the commands print. Markup is off, so users' text stays text; style with `rich.text.Text`."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from ..framework.files.output import json_bytes
from ..reporting.grid import Grid
from ..reporting.terminal import render

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def print_json(document: object) -> None:
    sys.stdout.write(json_bytes(document).decode())


def show(*grids: Grid) -> None:
    for grid in grids:
        out.print(render(grid))


def print_error(message: str) -> None:
    err.print(Text.assemble(("error: ", "bold red"), message), soft_wrap=True)


def progress_bar(*columns: Any) -> Progress:
    """A bar on standard error that shows only in a terminal, and vanishes when done."""
    columns = columns or (MofNCompleteColumn(), TimeElapsedColumn())
    label = TextColumn("{task.description}", markup=False)
    return Progress(label, BarColumn(), *columns, console=err, transient=True, disable=not err.file.isatty())


@contextmanager
def counting(things: str) -> Iterator[Callable[[int, int], None]]:
    """A progress bar, and a function that takes how many things are done, and of how many."""
    with progress_bar() as bar:
        task = bar.add_task(things, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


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
    def emit(self, record: logging.LogRecord) -> None:
        err.print(record.getMessage(), style="yellow", soft_wrap=True)
