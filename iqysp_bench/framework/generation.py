"""Seeded instances from a problem's generator, and its suites."""

import copy
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from .errors import InputError, PluginError, explain, unknown
from .instance import Instance, check_size
from .parameters import bind
from .problem import Problem


def labelled(instance: Instance, problem: Problem, name: str = "") -> Instance:
    """The instance, marked as one of `problem` and optionally renamed, without validating it again."""
    marked = copy.copy(instance)
    vars(marked).update(problem=problem.name, name=name or instance.name)
    return marked


def generate(problem: Problem, jobs: int, seed: int, options: Mapping[str, object] = {}, name: str = "") -> Instance:
    if not problem.generate:
        raise InputError(f"{problem.name} has no generator; give instance files")
    check_size(jobs)
    if seed < 0:
        raise InputError(f"the seed must not be negative, not {seed}")
    arguments = bind(problem.generate, options, f"the generator of {problem.name}")
    try:
        made = problem.generate(jobs, np.random.default_rng([seed, jobs]), **arguments)
    except InputError:
        raise
    except Exception as error:
        raise PluginError(f"{problem.name}: {explain(error)}") from error
    instance = made if isinstance(made, Instance) else Instance(made, jobs)
    return labelled(instance, problem, name or f"{problem.name}-{jobs}-s{seed}")


def suites(problem: Problem) -> Mapping[str, Callable[[], Iterable[Instance]]]:
    """The problem's suites. One that has only a generator gets `sample`."""
    if problem.suites or not problem.generate:
        return problem.suites
    return {"sample": lambda: (generate(problem, jobs, seed) for jobs in (10, 20, 50) for seed in (1, 2))}


def load_suite(problem: Problem, name: str | None = None) -> list[Instance]:
    offered = suites(problem)
    if not offered:
        raise InputError(f"{problem.name} has no suite and no generator; give instance files")
    if name is not None and name not in offered:
        raise InputError(f"{problem.name}: {unknown('suite', name, offered)}")
    return [labelled(instance, problem) for instance in offered[name or next(iter(offered))]()]
