"""The commands as one program, and how it ends. Commands parse, call and print; each has a module of its own."""

import _thread
import argparse
import atexit
import gc
import io
import logging
import os
import signal
import sys
import threading
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import typer

from ..api import InputError, RunFailed
from ..api.catalogue import load_plugins
from ..api.instances import flags
from ..reporting import progress
from . import catalogue, compare, generate, plugins, solve, tune
from .optional_file import OptionalFileCommand
from .options import with_instance_flags
from .printing import BAD_INPUT, WarningHandler, discard, err, print_error, quiet_stdout

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_RETRY_SECONDS = 0.01


def program() -> typer.Typer:
    """Build the commands, with the flags of the problems that are registered by now."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options_of_all)
    reading = partial(with_instance_flags, declared=flags("read"))
    add = app.command(cls=OptionalFileCommand)
    add(reading(solve.solve))
    add(reading(compare.compare, takes_ranges=True))
    add(reading(tune.tune))
    add(compare.report)
    add(reading(solve.verify))
    add(reading(solve.pick))
    add(with_instance_flags(generate.generate, flags("generate")))
    app.command("list")(catalogue.catalogue)
    app.command()(plugins.new)
    add(reading(plugins.check))
    return app


def _plugin_files() -> list[Path]:
    """Find them before the arguments are parsed, since a plugin may bring flags of its own."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--plugin", action="append", nargs="?", default=[])
    return [Path(path) for path in parser.parse_known_args()[0].plugin if path]


def _print_version(asked: bool) -> None:
    if asked:
        print(metadata.version("iqysp-bench"))
        raise typer.Exit


def _options_of_all(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_print_version)] = False,
) -> None:
    """Solve, compare and tune permutation scheduling problems."""


def run() -> None:
    _set_up()
    try:
        try:
            with quiet_stdout():
                load_plugins(_plugin_files())
            program()(prog_name="iqysp-bench")
        finally:
            sys.stdout.flush()
    except Exception as error:
        if _follows_interrupt(error):
            raise KeyboardInterrupt from None
        if not isinstance(error, InputError | RunFailed | OSError):
            raise
        _report(error)
        sys.exit(1 if isinstance(error, RunFailed) else BAD_INPUT)


def _set_up() -> None:
    # Importing and compiling make many objects and little garbage, and at exit there is no need to look for any.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    atexit.register(_keep_exit_status)
    sys.unraisablehook = _on_unraisable
    logging.getLogger("iqysp_bench").addHandler(WarningHandler())
    progress.terminal = err
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # It was closed, and the next file to be opened would take its place.
            setattr(sys, name, open(os.devnull, "r+"))  # noqa: PTH123, SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # An id need not be in the terminal's code page.


def _keep_exit_status() -> None:
    """Python ends by the signal if the last string that it ran, such as a dataclass's code, met a Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exec("")


def _on_unraisable(report: Any) -> None:
    """Repeat a Ctrl-C that struck a finaliser, where Python would print it and carry on."""
    if isinstance(report.exc_value, KeyboardInterrupt):
        retry = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
        retry.daemon = True
        retry.start()
    elif not isinstance(report.exc_value, OSError):  # A writer that met a full disk fails again as it is dropped.
        sys.__unraisablehook__(report)


def _follows_interrupt(error: BaseException | None) -> bool:
    """Tell whether an error is a Ctrl-C that a library, half imported, has reported as something else."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None and type(error) is KeyboardInterrupt


def _report(error: Exception) -> None:
    if not isinstance(error, OSError):
        print_error(str(error))
        return
    try:
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout)
    if not isinstance(error, BrokenPipeError):
        print_error(f"{error.filename or 'cannot finish the output'}: {error.strerror or error}")
