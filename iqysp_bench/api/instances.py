"""From what a caller names, to a problem and its instances."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from ..framework import registry
from ..framework.errors import InputError, unknown
from ..framework.generation import distinctly_named, load_suite, suites
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..framework.reading import DEFAULT_PROBLEM, read_instances

File: TypeAlias = str | PathLike[str]
Sources: TypeAlias = Instance | File | Iterable[Instance | File]


def problem_of(instance: Instance) -> Problem:
    if not instance.problem:
        raise InputError(f"instance {instance.name!r} names no problem: pass problem=... to Instance")
    return registry.find(Problem, instance.problem)


def choose_problem(name: str | None, suite: str | None = None) -> Problem:
    """The named problem, or else the first that has the suite."""
    if name or not suite:
        return registry.find(Problem, name or DEFAULT_PROBLEM)
    problems = registry.registered(Problem).values()
    for problem in problems:
        if suite in suites(problem):
            return problem
    raise InputError(unknown("suite", suite, dict.fromkeys(known for p in problems for known in suites(p))))


def gather(
    sources: Sources, problem: str | None, suite: str | None, options: Mapping[str, object] = {}
) -> tuple[Problem, list[Instance]]:
    """The instances given, and the suite's. With neither, the problem's default suite."""
    instances: list[Instance] = []
    given = [sources] if isinstance(sources, Instance | str | PathLike) else list(sources)
    for source in given:
        instances += [source] if isinstance(source, Instance) else read_instances(Path(source), problem, options)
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
