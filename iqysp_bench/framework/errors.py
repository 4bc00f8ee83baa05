"""The errors that users see, and helpers that make them precise."""

import difflib
import sysconfig
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

_LIBRARIES = (str(Path(__file__).parents[1]), sysconfig.get_path("stdlib"), "<frozen")


class InputError(ValueError):
    """This `ValueError` is raised for bad input or usage. Its message names the place and the cause.

    Examples
    --------
    >>> try:
    ...     iq.generate("flowshop", jobs=6, machines=0)
    ... except iq.InputError as error:
    ...     print(error)
    the generator of flowshop: machines must be a whole number from 1 to 1,000, not 0
    """


class PluginError(InputError):
    """A plugin cannot be loaded, compiled or used as it is written."""


class RunFailed(RuntimeError):
    """A run failed where the work cannot go on without it."""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Return a message for an unknown name, with the nearest known one if it looks like a misspelling."""
    choices = list(known)
    lowered = {choice.lower(): choice for choice in choices}
    if close := difflib.get_close_matches(str(name).lower(), lowered, n=1):
        return f"unknown {kind} {name!r}; did you mean {lowered[close[0]]!r}?"
    if 0 < len(choices) <= 20:
        return f"unknown {kind} {name!r}; choose from {', '.join(choices)}"
    return f"unknown {kind} {name!r}"


def place_of(function: object) -> str:
    """Return the file and line of a function. A wrapper says, as `written_at`, where the code that it calls is."""
    if isinstance(place := getattr(function, "written_at", None), str):
        return place
    code = getattr(getattr(function, "py_func", function), "__code__", None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else repr(function)


def explain(error: BaseException) -> str:
    """Describe a plugin's exception in one line, which points at the deepest line that its author wrote."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: SyntaxError: {error.msg}"
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(_LIBRARIES)]
    frames = [f for f in frames if "site-packages" not in f.filename] or frames
    return f"{frames[-1].filename}, line {frames[-1].lineno}: {cause}" if frames else cause


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put the place in front of any `InputError` from within."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


@contextmanager
def blaming(plugin: str) -> Iterator[None]:
    """Turn any unexpected exception from a call into a plugin into a `PluginError`, with the plugin's line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise PluginError(f"{plugin}: {explain(error)}") from error
