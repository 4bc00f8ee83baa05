"""The flags that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..framework import registry
from ..framework.errors import InputError
from ..framework.experiments.workers import cores
from .console import quiet_stdout


def _load_plugins(paths: list[Path] | None) -> list[Path] | None:
    with quiet_stdout():
        for path in paths or ():
            registry.load_file(path)
        registry.broken()
    return paths


def default_workers() -> int:
    """Every core, up to a number that an ordinary machine has the memory for."""
    return min(cores(), 8)


def given(**options: object) -> dict[str, object]:
    """The options that the user set."""
    return {name: value for name, value in options.items() if value is not None}


INPUT = "Instance data"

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
Scheduler = Annotated[str | None, Option(help="Run on this Dask cluster.", metavar="ADDRESS")]
Suite = Annotated[str | None, Option(help="A built-in set of instances.", metavar="NAME")]
Store = Annotated[Path | None, Option(help="Keep the work in this SQLite file, and resume from it.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Outputs = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="PATH", help="Write a file; the extension picks the format. Repeatable."),
]
Trucks = Annotated[int | None, Option(help="Yard trucks.", metavar="N", rich_help_panel=INPUT)]
YardTime = Annotated[float | None, Option(help="Seconds to stack a container.", metavar="S", rich_help_panel=INPUT)]
BayTime = Annotated[
    float | None, Option(help="Crane setup per bay moved.", show_default="10", metavar="S", rich_help_panel=INPUT)
]
RowTime = Annotated[
    float | None, Option(help="Crane setup per row moved.", show_default="4", metavar="S", rich_help_panel=INPUT)
]
SetupFile = Annotated[
    Path | None, Option("--setup", help="A setup matrix for a job list, matched by id.", rich_help_panel=INPUT)
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        help="Any other option of the problem's reader or generator; see `list`. Repeatable.",
        metavar="KEY=VALUE",
        rich_help_panel=INPUT,
    ),
]


def instance_options(settings: list[str] | None, **flags: object) -> dict[str, object]:
    """What goes to a problem's reader or generator."""
    options: dict[str, object] = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: expected KEY=VALUE")
        options[name.strip()] = value
    return options | given(**flags)
