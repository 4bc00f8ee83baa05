"""The flags that mean the same in every command."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from typer import Argument, Option

from ..api import InputError, cores
from ..api.catalogue import load_plugins
from .printing import quiet_stdout

Command: TypeAlias = Callable[..., None]

INPUT = "Instance data"
_MOST_DEFAULT_WORKERS = 8


def _load_plugins(paths: list[Path] | None) -> list[Path] | None:
    with quiet_stdout():
        load_plugins(paths or ())
    return paths


def default_workers() -> int:
    """Every core, up to a number that an ordinary machine has the memory for."""
    return min(cores(), _MOST_DEFAULT_WORKERS)


Files = Annotated[list[Path] | None, Argument(help="Instance files.", metavar="[FILE]...", show_default=False)]
Plugins = Annotated[
    list[Path] | None,
    Option("--plugin", metavar="PATH", help="Load a plugin file. Repeatable.", callback=_load_plugins),
]
ProblemName = Annotated[
    str | None, Option("-p", "--problem", help="Overrides the file's own.", show_default="iqysp", metavar="NAME")
]
AlgorithmName = Annotated[
    str, Option("-a", "--algorithm", help="NAME, NAME:key=value,... or a file that tune wrote.", metavar="NAME")
]
TimeLimit = Annotated[float | None, Option(help="Seconds for one run.", metavar="S")]
Evaluations = Annotated[int | None, Option(help="Evaluations for one run.", min=1, metavar="N")]
Seed = Annotated[int, Option(help="Random seed.", min=0, metavar="N")]
Workers = Annotated[int | None, Option(help="Cores to use.", min=1, metavar="N")]
Variation = Annotated[float | None, Option(help="Times vary by this fraction, such as 0.2.", metavar="V")]
Scheduler = Annotated[str | None, Option(help="Run on this Dask cluster.", metavar="ADDRESS")]
Suite = Annotated[str | None, Option(help="A built-in set of instances.", metavar="NAME")]
Store = Annotated[Path | None, Option(help="Keep the work in this SQLite file, and resume from it.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="PATH", help="Write a file; the extension picks the format. Repeatable."),
]


def instance_flag(kind: Any, meaning: str, metavar: str, *names: str, default: str | bool = True) -> object:
    return Annotated[
        kind | None, Option(*names, help=meaning, metavar=metavar, show_default=default, rich_help_panel=INPUT)
    ]


FLEET = {
    "cranes": instance_flag(int, "Quay cranes; this selects iqysp-ship.", "N"),
    "trucks": instance_flag(int, "Yard trucks.", "N"),
    "yard_time": instance_flag(float, "Seconds to stack a container.", "S"),
}
READER = {
    **FLEET,
    "bay_time": instance_flag(float, "Crane setup per bay moved.", "S", default="10, or with --cranes 5"),
    "row_time": instance_flag(float, "Crane setup per row moved.", "S", default="4"),
    "setup": instance_flag(Path, "A setup matrix for a job list, matched by id.", "PATH"),
    "port": instance_flag(
        list[str], "Discharge this port's boxes. Repeatable.", "CODE", default="a bay plan's next port"
    ),
    "times": instance_flag(Path, "A table of crane_time, travel_time or block by container id.", "FILE"),
    "default_crane_time": instance_flag(float, "For containers that have none.", "S", "--crane-time", default="110"),
    "default_travel_time": instance_flag(float, "For containers that have none.", "S", "--travel-time", default="200"),
}
_SET = instance_flag(
    list[str], "Any other option of the problem's reader or generator; see `list`. Repeatable.", "KEY=VALUE", "--set"
)


def with_instance_flags(flags: Mapping[str, object]) -> Callable[[Command], Command]:
    """Gives a command these flags and `--set`. Those that the user sets reach it as its argument `options`."""
    annotations = {**flags, "settings": _SET}

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(settings: list[str] | None, **arguments: object) -> None:
            given = {name: _joined(value) for name in flags if (value := arguments.pop(name)) is not None}
            command(options=dict(map(_assignment, settings or ())) | given, **arguments)

        own = [argument for argument in inspect.signature(command).parameters.values() if argument.name != "options"]
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in annotations.items()
        ]
        vars(gathering)["__signature__"] = inspect.Signature([*own, *added])
        gathering.__annotations__ = {**command.__annotations__, **annotations}
        return gathering

    return decorate


def _joined(value: object) -> object:
    """A reader takes a repeated flag as one text with commas."""
    return ",".join(value) if isinstance(value, list) else value


def _assignment(setting: str) -> tuple[str, object]:
    name, equals, value = setting.partition("=")
    if not equals:
        raise InputError(f"--set {setting}: expected KEY=VALUE")
    return name.strip(), value


def files_among(options: Mapping[str, object]) -> list[Path]:
    return [value for value in options.values() if isinstance(value, Path)]
