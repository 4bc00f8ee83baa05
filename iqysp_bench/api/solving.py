"""Reading, generating and solving single instances."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from ..framework import generation, registry
from ..framework.configuring import Choice, configure
from ..framework.errors import InputError
from ..framework.execution import execute
from ..framework.instance import Instance, job_numbers
from ..framework.problem import Problem
from ..framework.reading import DEFAULT_PROBLEM, read_instances
from ..framework.result import Result
from ..framework.run import Budget
from .instances import File, problem_of


def read(path: File, problem: str | None = None, **options: object) -> Instance:
    """The instance in a file. `problem` overrides the file's own; `options` are the reader's, such as `trucks`."""
    instances = read_instances(Path(path), problem, options)
    if len(instances) > 1:
        raise InputError(f"{path} holds {len(instances)} instances; pick one with --set instance=N, or use compare")
    return instances[0]


def generate(problem: str = DEFAULT_PROBLEM, *, jobs: int, seed: int = 0, **options: object) -> Instance:
    """A random instance. `options` are the generator's, such as `trucks` and `regime`."""
    return generation.generate(registry.find(Problem, problem), jobs, seed, options)


def solve(
    instance: Instance | File,
    algorithm: Choice = "auto",
    *,
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: Sequence[str] | None = None,
) -> Result:
    """Run one algorithm, for 10 s unless a limit is given. `start` is job ids; the result is never worse."""
    if isinstance(instance, str | PathLike):
        instance = read(instance)
    elif not isinstance(instance, Instance):
        raise InputError(f"expected a path, or Instance(data, jobs, problem=...), not {type(instance).__name__}")
    return execute(
        problem_of(instance),
        instance,
        configure(algorithm, parameters or {}),
        Budget(time_limit, evaluations),
        seed=seed,
        workers=workers,
        start=None if start is None else job_numbers(instance, start).tolist(),
    )
