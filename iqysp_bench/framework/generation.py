"""Seeded instances from a problem's generator, and its suites."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from .errors import InputError, PluginError, blaming, unknown
from .instance import Instance, altered, check_size
from .parameters import bind
from .problem import Problem


def labelled(instance: Instance, problem: Problem, name: str = "") -> Instance:
    """Return the instance, marked as one of `problem` and optionally renamed."""
    return altered(instance, problem=problem.name, name=name or instance.name)


def distinctly_named(problem: Problem, instances: Sequence[Instance]) -> list[Instance]:
    """Number the instances whose names repeat, since two files may share a name but two rows of a table may not."""
    named: dict[str, Instance] = {}
    for instance in instances:
        name, count = instance.name, 1
        while name in named:
            name = f"{instance.name} ({(count := count + 1)})"
        named[name] = labelled(instance, problem, name)
    return list(named.values())


def generate(problem: Problem, jobs: int, seed: int, options: Mapping[str, object] = {}, name: str = "") -> Instance:
    if not problem.generate:
        raise InputError(f"{problem.name} has no generator; give instance files")
    check_size(jobs)
    if seed < 0:
        raise InputError(f"the seed must not be negative, not {seed}")
    arguments = bind(problem.generate, options, f"the generator of {problem.name}")
    with blaming(problem.name):
        made = problem.generate(jobs, np.random.default_rng([seed, jobs]), **arguments)
    instance = made if isinstance(made, Instance) else Instance(made, jobs)
    return labelled(instance, problem, name or f"{problem.name}-{jobs}-s{seed}")


def suites(problem: Problem) -> Mapping[str, Callable[[], Iterable[Instance]]]:
    """Return the problem's suites. One that has only a generator gets `sample`."""
    if problem.suites or not problem.generate:
        return problem.suites
    return {"sample": lambda: (generate(problem, jobs, seed) for jobs in (10, 20, 50) for seed in (1, 2))}


def load_suite(problem: Problem, name: str | None = None) -> list[Instance]:
    offered = suites(problem)
    if not offered:
        raise InputError(f"{problem.name} has no suite and no generator; give instance files")
    if name is not None and name not in offered:
        raise InputError(f"{problem.name}: {unknown('suite', name, offered)}")
    with blaming(problem.name):
        instances = list(offered[name or next(iter(offered))]())
    if not all(isinstance(instance, Instance) for instance in instances):
        raise PluginError(f"a suite of {problem.name} must yield Instance(data, jobs), not bare data")
    return distinctly_named(problem, instances)
