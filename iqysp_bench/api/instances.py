"""From what a caller names, to a problem and its instances."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Literal, TypeAlias

from ..files.instance_json import instance_document
from ..files.instances import DEFAULT_PROBLEM, implied_problem, read_instances, shared_options
from ..files.output import check_output, json_bytes, printable, write_file
from ..framework import generation, registry
from ..framework.errors import InputError, unknown
from ..framework.generation import distinctly_named, load_suite, suites
from ..framework.instance import Instance, altered
from ..framework.parameters import Parameter
from ..framework.problem import Problem

File: TypeAlias = str | PathLike[str]
Sources: TypeAlias = Instance | File | Iterable[Instance | File]


def read(path: File | None = None, problem: str | None = None, **options: object) -> Instance:
    """Read the `Instance` in a file.

    Parameters
    ----------
    path
        A JSON instance, or any other file that the problem's reader takes. It may be left out where an option
        names a file that stands alone.
    problem
        The name of the problem to read it as. By default it is the one that the file names, or that recognises the
        file, or whose flags are among `options`; failing those, `iqysp`.
    **options
        The reader's parameters, which `iqysp-bench list` shows. Of a file with several instances, `instance` picks
        one by its name, or by its number from 1.

    Examples
    --------
    >>> iq.write(iq.generate("flowshop", jobs=6), "shop.json")
    >>> iq.read("shop.json").size
    6
    >>> iq.read("shop.json", "flowshop-blocking").problem
    'flowshop-blocking'
    """
    if not (paths := sole_file(options) if path is None else [path]):
        raise InputError("there is no file to read: give its path")
    instances = _read(paths[0], problem, options)
    if len(instances) > 1:
        raise InputError(f"{paths[0]} holds {len(instances)} instances; pick one with --set instance=N, or use compare")
    return instances[0]


def sole_file(options: Mapping[str, object]) -> list[File]:
    """List the file among the options that can stand in for a main file, if there is one."""
    files = (options.get(name) for name, parameter in flags("read").items() if parameter.stands_alone)
    return [file for file in files if isinstance(file, str | PathLike)][:1]


def _read(path: File, problem: str | Problem | None, options: Mapping[str, object]) -> list[Instance]:
    return list(map(_printably_named, read_instances(Path(path), problem, options)))


def _printably_named(instance: Instance) -> Instance:
    """Escape an instance's name, which may be its file's and so hold any bytes."""
    name = printable(instance.name)
    return instance if name == instance.name else altered(instance, name=name)


def write(instance: Instance, path: File) -> None:
    """Write an instance as a JSON file, which `read` and the command line take.

    Parameters
    ----------
    instance
        An instance of a registered problem.
    path
        A name that ends in `.json`, in a folder that exists. A file of that name is replaced.

    Examples
    --------
    >>> iq.write(iq.generate("flowshop", jobs=6), "shop.json")
    >>> iq.read("shop.json").name
    'flowshop-6-s0'
    """
    check_output(path := Path(path), [".json"])
    write_file(path, json_bytes(document(instance)))


def destinations(instances: Sequence[Instance], output: Path) -> dict[Path, Instance]:
    """Choose each instance's file: `output`, or one in that folder, where no other instance may be overwritten."""
    if output.suffix and not output.is_dir():
        if len(instances) > 1:
            raise InputError(f"{output}: {len(instances)} instances need a folder, not a file")
        return {output: instances[0]}
    files: dict[Path, Instance] = {}
    for instance in instances:
        path = output / (re.sub(r"[/\\]", "_", printable(instance.name)) + ".json")
        if path in files or (path.is_file() and not _holds(path, instance)):
            raise InputError(f"{path} is taken by another instance, so nothing is written there; choose another folder")
        files[path] = instance
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: cannot make the folder: {error.strerror}") from None
    return files


def _holds(path: Path, instance: Instance) -> bool:
    try:
        return bool(json.loads(path.read_bytes()) == json.loads(json_bytes(document(instance))))
    except (json.JSONDecodeError, UnicodeDecodeError):
        return False


def document(instance: Instance) -> dict[str, object]:
    return instance_document(problem_of(instance), instance)


def generate(problem: str = DEFAULT_PROBLEM, *, jobs: int, seed: int = 0, **options: object) -> Instance:
    """Draw a random `Instance` from a problem's generator.

    Parameters
    ----------
    problem
        The name of a problem that offers `generate`.
    jobs
        The number of jobs, from 1 to 5,000.
    seed
        A whole number from 0. The same arguments give the same instance.
    **options
        The generator's parameters, which `iqysp-bench list` shows.

    Examples
    --------
    >>> shop = iq.generate("flowshop", jobs=6, seed=1, machines=3)
    >>> shop.name, shop.data.time.shape
    ('flowshop-6-s1', (6, 3))
    """
    return generation.generate(registry.find(Problem, problem), jobs, seed, options)


def generated(problem: str | None, jobs: int, seeds: range, options: Mapping[str, object]) -> list[Instance]:
    plugin = choose_problem(problem or implied_problem("generate", options))
    return [generation.generate(plugin, jobs, seed, options) for seed in seeds]


def flags(offer: Literal["read", "generate"]) -> dict[str, Parameter]:
    """Return the options of readers or of generators that have a flag, by name."""
    return {name: declared.parameter for name, declared in shared_options(offer).items() if declared.parameter.flag}


def problem_of(instance: Instance) -> Problem:
    if not instance.problem:
        raise InputError(f"instance {instance.name!r} names no problem: pass problem=... to Instance")
    return registry.find(Problem, instance.problem)


def choose_problem(name: str | None, suite: str | None = None) -> Problem:
    """Return the named problem, or else the first that has the suite, or else the default."""
    if name or not suite:
        return registry.find(Problem, name or DEFAULT_PROBLEM)
    problems = registry.registered(Problem).values()
    for problem in problems:
        if suite in suites(problem):
            return problem
    raise InputError(unknown("suite", suite, dict.fromkeys(known for p in problems for known in suites(p))))


def as_list(sources: Sources) -> list[Instance | File]:
    return [sources] if isinstance(sources, Instance | str | PathLike) else list(sources)


def read_all(sources: Sources, problem: str | Problem | None, options: Mapping[str, object]) -> list[Instance]:
    """Read the sources that are paths. A `Problem` reads with its own reader, so it need not be registered."""
    instances: list[Instance] = []
    for source in as_list(sources):
        instances += [_printably_named(source)] if isinstance(source, Instance) else _read(source, problem, options)
    return instances


def gather(
    sources: Sources, problem: str | None, suite: str | None, options: Mapping[str, object] = {}
) -> tuple[Problem, list[Instance]]:
    """Return the problem, and the instances given with the suite's. With neither, they are its default suite's."""
    given = as_list(sources) or [*sole_file(options)]
    instances = read_all(given, problem, options)
    plugin = problem_of(instances[0]) if instances and not problem else choose_problem(problem, suite)
    for instance in instances:
        if instance.problem != plugin.name and not problem:
            raise InputError(
                f"{instances[0].name} is of {plugin.name} but {instance.name} is of {instance.problem}; "
                "take one problem at a time, or choose one with -p"
            )
    if suite or not given:
        if options:
            raise InputError(f"a suite's instances are fixed, so {next(iter(options))} applies only to files")
        instances += load_suite(plugin, suite)
    return plugin, distinctly_named(plugin, instances)
