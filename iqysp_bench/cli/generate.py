"""`generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..api.instances import choose_problem
from ..framework import generation
from ..framework.errors import InputError
from ..framework.files.output import check_output, json_bytes, write_file
from ..framework.instance_json import instance_document
from . import options as flag
from .console import err, print_json, quiet_stdout


def generate(
    problem: flag.ProblemName = None,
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
    regime: Annotated[
        str | None, Option(help="truck, balanced or crane.", metavar="NAME", rich_help_panel=flag.INPUT)
    ] = None,
    trucks: flag.Trucks = None,
    yard_time: flag.YardTime = None,
    settings: flag.Settings = None,
) -> None:
    """Write seeded random instances, or a suite's."""
    plugin = choose_problem(problem, suite)
    options = flag.instance_options(settings, regime=regime, trucks=trucks, yard_time=yard_time)
    if suite and (options or jobs is not None or count > 1):
        raise InputError("a suite's instances are fixed, so --suite takes no size, count or other option")
    with quiet_stdout():
        seeds, size = range(seed, seed + count), 20 if jobs is None else jobs
        instances = (
            generation.load_suite(plugin, suite)
            if suite
            else [generation.generate(plugin, size, s, options) for s in seeds]
        )
    for output in outputs or ():
        for instance in instances:
            path = _path(output, instance.name, len(instances))
            write_file(path, json_bytes(instance_document(plugin, instance)))
            err.print(f"wrote {path}", soft_wrap=True)
    if as_json or not outputs:
        documents = [instance_document(plugin, instance) for instance in instances]
        if len(documents) > 1 and not as_json:
            raise InputError(f"{len(documents)} instances need a folder: pass -o FOLDER")
        print_json(documents if len(documents) > 1 else documents[0])


def _path(output: Path, name: str, count: int) -> Path:
    if output.suffix and not output.is_dir():
        check_output(output, [".json"])
        if count > 1:
            raise InputError(f"{output}: {count} instances need a folder, not a file")
        return output
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: cannot make the folder: {error.strerror}") from None
    return output / f"{name.replace('/', '_')}.json"
