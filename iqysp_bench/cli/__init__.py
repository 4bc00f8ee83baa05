"""The command line. Commands parse, call and print; each lives in a module of its own."""

import logging
import sys
from importlib import metadata
from typing import Annotated

import typer

from ..framework.errors import InputError
from .console import WarningHandler, print_error

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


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
    logging.getLogger("iqysp_bench").addHandler(WarningHandler())
    try:
        app(prog_name="iqysp-bench")
    except InputError as error:
        print_error(str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
