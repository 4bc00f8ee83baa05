"""Comparing algorithms, and reading a stored comparison."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from ..framework import registry
from ..framework.algorithm import Algorithm, mismatch
from ..framework.configuring import Choice, configure_all
from ..framework.errors import InputError
from ..framework.experiments.comparing import Experiment, conduct
from ..framework.experiments.record import Record, Runs
from ..framework.experiments.store import Store
from ..framework.experiments.workers import open_workers
from ..framework.files.output import check_output, write_file
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..framework.run import Budget
from ..reporting import comparison_files, comparison_tables
from ..reporting.analysis import Analysis
from ..reporting.terminal import as_text
from .instances import File, Sources, gather

_PAPER = ("mip", "ga", "mjrha", "min-setup")
_GENERAL = ("auto", "iterated-greedy", "ga", "neh", "mjrha", "min-setup")
_PAPER_JOBS = 15
_PROVER = "exact"
_PROOF_SECONDS = 120.0
"""For each instance. The hardest of the paper suite needs about 30 s on a slow core."""


class Comparison:
    """Algorithms compared on instances. It prints as its summary table."""

    def __init__(self, record: Record) -> None:
        self._analysis = Analysis(record)

    @property
    def runs(self) -> Runs:
        """Each run's `Result`, without its schedule. They are read as you iterate."""
        return self._analysis.record.runs

    @property
    def summary(self) -> list[dict[str, Any]]:
        """A row per algorithm."""
        return [asdict(standing) for standing in self._analysis.standings]

    def save(self, path: File) -> None:
        """Write a report, in the format that the extension names."""
        check_output(path := Path(path), comparison_files.SUFFIXES)
        write_file(path, comparison_files.content(self._analysis, path.suffix.lower()))

    def __repr__(self) -> str:
        return as_text(comparison_tables.summary(self._analysis))


def compare(
    instances: Sources = (),
    algorithms: Choice | Iterable[Choice] = (),
    *,
    problem: str | None = None,
    suite: str | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    runs: int = 1,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    store: File | None = None,
) -> Comparison:
    """Run each algorithm on each instance, for 1 s unless a limit is given. With no instances, the default suite."""
    chosen = [algorithms] if isinstance(algorithms, str | PathLike | Algorithm) else list(algorithms)
    experiment = plan(*gather(instances, problem, suite), chosen, time_limit, evaluations, runs, seed)
    return Comparison(run_experiment(experiment, workers, scheduler, store))


def report(store: File, comparison: int | None = None) -> Comparison:
    """A stored comparison by its number; by default the one last run."""
    return Comparison(stored(Path(store), comparison)[0])


def plan(
    problem: Problem,
    instances: Sequence[Instance],
    algorithms: Sequence[Choice],
    time_limit: float | None,
    evaluations: int | None,
    runs: int,
    seed: int,
) -> Experiment:
    """Without algorithms: the paper's, with proved optima, where the problem has a MIP and the instances are small."""
    proofs = None
    if not algorithms:
        as_in_paper = problem.formulation and all(instance.size <= _PAPER_JOBS for instance in instances)
        algorithms = [name for name in (_PAPER if as_in_paper else _GENERAL) if _fits(name, problem)]
        if as_in_paper and _fits(_PROVER, problem):
            proofs = Experiment(problem, instances, configure_all([_PROVER]), Budget(_PROOF_SECONDS), runs=1, seed=0)
    budget = Budget(1.0 if time_limit is None and evaluations is None else time_limit, evaluations)
    return Experiment(problem, instances, configure_all(algorithms), budget, runs=runs, seed=seed, proofs=proofs)


def _fits(algorithm: str, problem: Problem) -> bool:
    return not mismatch(registry.find(Algorithm, algorithm), problem)


def run_experiment(
    experiment: Experiment,
    workers: int,
    scheduler: str | None,
    store: File | None,
    retry: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Record:
    opened = Store(None if store is None else Path(store))
    with open_workers(workers, scheduler) as pool:
        return conduct(experiment, opened, pool, retry, progress)


def stored(path: Path, number: int | None) -> tuple[Record, list[int]]:
    """The comparison, and the numbers of all in the store."""
    store = Store(path, writing=False)
    if not (numbers := store.comparisons()):
        raise InputError(f"{path}: the store holds no comparison yet")
    if number is not None and number not in numbers:
        raise InputError(f"{path}: there is no comparison {number}; they go from 1 to {max(numbers)}")
    return store.record(number or numbers[-1]), numbers
