"""The command line. Commands parse, call and print; each lives in a module of its own."""

import atexit
import gc
import io
import logging
import sys
from importlib import metadata
from typing import Annotated

import typer

from ..api import InputError, RunFailed
from ..reporting import progress
from . import catalogue, compare, generate, plugins, solve, tune
from .printing import INTERRUPTED, WarningHandler, err, print_error

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _command in (solve.solve, compare.compare, tune.tune, compare.report, solve.verify, generate.generate):
    app.command()(_command)
app.command("list")(catalogue.catalogue)
app.command()(plugins.new)
app.command()(plugins.check)


def _print_version(asked: bool) -> None:
    if asked:
        print(metadata.version("iqysp-bench"))
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_print_version)] = False,
) -> None:
    """Solve, compare and tune permutation scheduling problems."""


def main() -> None:
    # Importing and compiling make many objects and little garbage, and at exit there is no need to look for any.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    logging.getLogger("iqysp_bench").addHandler(WarningHandler())
    progress.terminal = err
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # An id need not be in the terminal's code page.
    try:
        app(prog_name="iqysp-bench")
    except (InputError, RunFailed) as error:
        print_error(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
