"""`generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..api import InputError
from ..api import instances as api
from . import options as flag
from .printing import deliver, inform, print_json, quiet_stdout

_JOBS = 20


def generate(
    options: dict[str, object],
    problem: Annotated[
        str | None, Option("-p", "--problem", help="By default iqysp, or the one that the flags imply.", metavar="NAME")
    ] = None,
    jobs: Annotated[int | None, Option(help="Jobs in an instance.", show_default="20", metavar="N")] = None,
    count: Annotated[int, Option(help="Instances, with consecutive seeds.", min=1, metavar="N")] = 1,
    seed: flag.Seed = 0,
    suite: flag.Suite = None,
    outputs: Annotated[
        list[Path] | None,
        Option("-o", "--output", metavar="PATH", help="A .json file, or a folder.", show_default="standard output"),
    ] = None,
    as_json: flag.Json = False,
    plugins: flag.Plugins = None,
) -> None:
    """Write seeded random instances, or a suite's."""
    if suite and (options or jobs is not None or count > 1):
        raise InputError("a suite's instances are fixed, so --suite takes no size, count or other option")
    with quiet_stdout():
        if suite:
            _, instances = api.gather((), problem, suite)
        else:
            instances = api.generated(problem, _JOBS if jobs is None else jobs, range(seed, seed + count), options)
    if len(instances) > 1 and not (outputs or as_json):
        raise InputError(f"{len(instances)} instances need a folder: pass -o FOLDER")

    def save(output: Path) -> None:
        for path, instance in api.destinations(instances, output).items():
            api.write(instance, path)
            inform(f"wrote {path}")

    def present() -> None:
        if as_json or not outputs:
            documents = list(map(api.document, instances))
            print_json(documents if len(documents) > 1 else documents[0])

    deliver(outputs or (), save, present)
