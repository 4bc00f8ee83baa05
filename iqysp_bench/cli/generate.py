"""`generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..api import InputError
from ..api import instances as api
from . import options as flag
from .printing import err, print_json, quiet_stdout

_JOBS = 20


@flag.with_instance_flags({"regime": flag.instance_flag(str, "truck, balanced or crane.", "NAME"), **flag.FLEET})
def generate(
    options: dict[str, object],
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
) -> None:
    """Write seeded random instances, or a suite's."""
    if suite and (options or jobs is not None or count > 1):
        raise InputError("a suite's instances are fixed, so --suite takes no size, count or other option")
    with quiet_stdout():
        if suite:
            _, instances = api.gather((), problem, suite)
        else:
            instances = api.generated(problem, _JOBS if jobs is None else jobs, range(seed, seed + count), options)
    for output in outputs or ():
        for instance in instances:
            api.write(instance, path := _path(output, instance.name, len(instances)))
            err.print(f"wrote {path}", soft_wrap=True)
    if as_json or not outputs:
        documents = list(map(api.document, instances))
        if len(documents) > 1 and not as_json:
            raise InputError(f"{len(documents)} instances need a folder: pass -o FOLDER")
        print_json(documents if len(documents) > 1 else documents[0])


def _path(output: Path, name: str, count: int) -> Path:
    if output.suffix and not output.is_dir():
        if count > 1:
            raise InputError(f"{output}: {count} instances need a folder, not a file")
        return output
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: cannot make the folder: {error.strerror}") from None
    return output / f"{name.replace('/', '_')}.json"
