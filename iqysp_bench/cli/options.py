"""The flags that mean the same in every command."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated, TypeAlias

from typer import Argument, Option

from ..api import InputError, Parameter, cores

Command: TypeAlias = Callable[..., None]

INPUT = "Instance data"
_MOST_DEFAULT_WORKERS = 8


def default_workers() -> int:
    """Return every core, up to a number that an ordinary machine has the memory for."""
    return min(cores(), _MOST_DEFAULT_WORKERS)


Files = Annotated[list[Path] | None, Argument(help="Instance files.", metavar="FILE", show_default=False)]
Plugins = Annotated[list[Path] | None, Option("--plugin", metavar="PATH", help="Load a plugin file. Repeatable.")]
ProblemName = Annotated[
    str | None, Option("-p", "--problem", help="By default, the one that the file or the flags imply.", metavar="NAME")
]
AlgorithmName = Annotated[
    str, Option("-a", "--algorithm", help="NAME, NAME:key=value,... or a file that tune wrote.", metavar="NAME")
]
TimeLimit = Annotated[float | None, Option(help="Seconds for one run.", metavar="S")]
Evaluations = Annotated[int | None, Option(help="Evaluations for one run.", min=1, metavar="N")]
Seed = Annotated[int, Option(help="Random seed.", min=0, metavar="N")]
Workers = Annotated[int | None, Option(help="Cores to use.", min=1, metavar="N")]
Variation = Annotated[float | None, Option(help="Times vary by this fraction, such as 0.2.", metavar="V")]
Objectives = Annotated[
    list[str] | None,
    Option("--objective", help="Minimise this measure. Give two or three for their front.", metavar="NAME"),
]
ReferenceFronts = Annotated[
    list[Path] | None,
    Option("--reference-front", help="Hold fronts against the points in this file. Repeatable.", metavar="FILE"),
]
Scheduler = Annotated[str | None, Option(help="Run on this Dask cluster.", metavar="ADDRESS")]
Suite = Annotated[str | None, Option(help="A built-in set of instances.", metavar="NAME")]
Store = Annotated[Path | None, Option(help="Keep the work in this SQLite file, and resume from it.", metavar="FILE")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="PATH", help="Write a file; the extension picks the format. Repeatable."),
]


_SET = Annotated[
    list[str] | None,
    Option(
        "--set",
        help="Any other option of the problem's reader or generator; the list command names them. Repeatable.",
        metavar="KEY=VALUE",
        rich_help_panel=INPUT,
    ),
]


def with_instance_flags(command: Command, declared: Mapping[str, Parameter], *, takes_ranges: bool = False) -> Command:
    """Give a command `--set`, and the flags that problems have declared. They reach it as its argument `options`."""
    own = [argument for argument in inspect.signature(command).parameters.values() if argument.name != "options"]
    flags = {f"option_{name}": _flag(parameter, takes_ranges) for name, parameter in declared.items()}

    @wraps(command)
    def gathering(settings: list[str] | None, **arguments: object) -> None:
        values = {name: arguments.pop(f"option_{name}") for name in declared}
        given = {name: _joined(value) for name, value in values.items() if value is not None}
        command(options=dict(map(_assignment, settings or ())) | given, **arguments)

    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in (flags | {"settings": _SET}).items()
    ]
    vars(gathering)["__signature__"] = inspect.Signature([*own, *added])
    gathering.__annotations__ = {**command.__annotations__, **flags, "settings": _SET}
    return gathering


def _flag(parameter: Parameter, takes_ranges: bool) -> object:
    """Make an option's flag. Its value stays text, since the reader that gets it knows its type and range."""
    name, _, placeholder = parameter.flag.partition(" ")
    is_repeatable = placeholder.endswith("...")
    meaning = f"{parameter.help[:1].upper()}{parameter.help[1:]}." if parameter.help else ""
    if is_repeatable:
        meaning += " Repeatable."
    if takes_ranges and parameter.sizing:
        meaning += " Give 2..8 or 2,4,6 to compare several."
    if not placeholder:
        return Annotated[bool | None, Option(name, help=meaning, rich_help_panel=INPUT)]
    option = Option(name, help=meaning, metavar=placeholder.rstrip("."), rich_help_panel=INPUT)
    return Annotated[list[str] | None, option] if is_repeatable else Annotated[str | None, option]


def _joined(value: object) -> object:
    """A reader takes a repeated flag as one text with commas."""
    return ",".join(value) if isinstance(value, list) else value


def _assignment(setting: str) -> tuple[str, object]:
    name, equals, value = setting.partition("=")
    if not equals:
        raise InputError(f"--set {setting}: expected KEY=VALUE")
    return name.strip(), value


def files_among(options: Mapping[str, object]) -> list[str]:
    """Any option may name a file."""
    return list(map(str, options.values()))
