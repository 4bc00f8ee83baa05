"""Comparing algorithms, and reading a stored comparison."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from ..experiments.comparison import CutShort, Experiment, conduct
from ..experiments.store import Store
from ..experiments.traits import Traits, checked_keys, traits_of
from ..experiments.workers import open_workers
from ..files.best_known import best_known_values
from ..files.fronts import References, reference_fronts
from ..framework import registry
from ..framework.algorithm import Algorithm, Configuration, mismatch
from ..framework.budget import Budget
from ..framework.errors import InputError, unknown
from ..framework.instance import Instance, altered
from ..framework.objectives.figures import checked_objectives
from ..framework.problem import Problem
from ..reporting.comparison.fronts import analysed
from ..reporting.formats.stored import report_document
from ..reporting.progress import progress
from . import sizing
from .algorithms import Choices, configure_all
from .budgets import Limit, budget_of
from .instances import File, Sources, as_list, gather
from .results import Comparison

BestKnown: TypeAlias = Mapping[str, float] | File

log = logging.getLogger(__name__)

_PAPER = ("mip", "ga", "mjrha", "min-setup")
_GENERAL = ("auto", "iterated-greedy", "ga", "neh", "mjrha", "min-setup")
_FOR_FRONTS = ("auto", "nsga2")
_PAPER_JOBS = 15
_PROVER = "exact"
_PROOF_SECONDS = 120.0


class ComparisonCutShort(KeyboardInterrupt):
    """Ctrl-C during a comparison raises this, with the finished runs as its `comparison`."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__()
        self.comparison = comparison


def compare(
    instances: Sources = (),
    algorithms: Choices = (),
    *,
    problem: str | None = None,
    suite: str | None = None,
    options: Mapping[str, object] | None = None,
    time_limit: float | Limit | None = None,
    evaluations: int | Limit | None = None,
    runs: int = 1,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    store: File | None = None,
    retry_failed: bool = False,
    best_known: BestKnown | None = None,
    variation: float | None = None,
    objectives: Iterable[str] = (),
    reference_front: References | None = None,
    group_by: str | Iterable[str] = (),
    control: str | None = None,
) -> Comparison:
    """Run each algorithm on each instance with the same budget, and return the `Comparison`.

    Each run has one core and happens in a worker process. One that fails becomes a `Result` with the status `error`.

    Parameters
    ----------
    instances
        One or several instances or paths, all of one problem. Without these and `suite`, the problem's default suite.
    algorithms
        One or several, each as `solve` takes it, or a mapping from labels to them. `"ga:population_size=20|50"` gives
        one for each value. By default they are the paper's four where the problem has a MIP, no instance has over 15
        jobs and no times vary; `auto` for a range of sizes; and otherwise whichever fit of `auto`, `iterated-greedy`,
        `ga`, `neh`, `mjrha` and `min-setup`. For a front they are `auto` and `nsga2`.
    problem
        The name of the problem. By default it is that of the instances or the suite, or else `iqysp`.
    suite
        The name of a suite, whose instances join those given.
    options
        The reader's parameters, which apply only to paths. One that has a `sizing` also takes several values, such as
        `range(2, 9)`, to compare those sizes.
    time_limit
        The seconds for each run, or a function of the `Instance` that returns them. With neither this nor
        `evaluations`, it is 1.
    evaluations
        The most evaluations for each run, or such a function. With no time limit, the results are repeatable.
    runs
        How often each algorithm runs on each instance. A deterministic one runs once.
    seed
        The seed of the first run. Each further run takes the next number.
    workers
        The number of worker processes, up to one for each core.
    scheduler
        The address of a Dask scheduler, whose workers then do the runs.
    store
        The path of a SQLite file that keeps each run as it ends. A later call does only the runs that it lacks.
    retry_failed
        Whether to repeat the store's failed runs.
    best_known
        Best-known objectives, in place of the instances' own: a mapping from instance names, or a table's path.
    variation
        The fraction by which times vary, from 0 to 1. Runs are then judged by their mean on the same scenarios.
    objectives
        What to minimise, as for `solve`. Fronts are judged by their hypervolume and their IGD+.
    reference_front
        What fronts are held against, in place of the union of an instance's runs: one or several paths, or a mapping
        from instance names to paths or to rows of objectives.
    group_by
        One or several keys, whose values each get a row of the main table: `jobs`, an option of the reader, or a field
        or property of the instances' data that is a single number or word.
    control
        The label of the algorithm that every other is tested against.

    Examples
    --------
    >>> shops = [iq.generate("flowshop", jobs=8, seed=seed) for seed in range(3)]
    >>> comparison = iq.compare(shops, ["neh", "anneal"], evaluations=200, runs=2)
    >>> {row["algorithm"]: row["runs"] for row in comparison.summary}
    {'neh': 3, 'anneal': 6}
    """
    chosen = configure_all(algorithms)
    instances, options = as_list(instances), options or {}
    if options and any(isinstance(source, Instance) for source in instances):
        raise InputError(f"an Instance is already read, so {next(iter(options))} applies only to files")
    if sizes := sizing.combinations(options):
        subject, sized = sizing.gather_cases(instances, problem, suite, options, sizes)
        cases, chosen = [case.instance for case in sized], chosen or configure_all("auto")
        traits = {case.instance.name: traits_of(case.instance, {**options, **case.sizes}) for case in sized}
    else:
        subject, cases = gather(instances, problem, suite, options)
        traits = {case.name: traits_of(case, options) for case in cases}
    names, objectives = [case.name for case in cases], checked_objectives(subject, objectives)
    fronts = {} if reference_front is None else reference_fronts(reference_front, names, objectives)
    if objectives:
        cases = [altered(case, best_known=None) for case in cases]
    if best_known is not None:
        values = _best_known(best_known, names, objectives)
        cases = [altered(case, best_known=values.get(case.name, case.best_known)) for case in cases]
    budgets = [budget_of(case, time_limit, evaluations) for case in cases]
    aims = {"variation": variation, "objectives": objectives, "reference_fronts": fronts}
    experiment = _experiment(subject, cases, chosen, budgets, runs=runs, seed=seed, traits=traits, **aims)
    labels = [configuration.label for configuration in experiment.configurations]
    experiment = replace(experiment, view=_view(group_by, control, traits.values(), labels))

    opened, is_cut_short = Store(None if store is None else Path(store)), False
    with open_workers(workers, scheduler) as pool, progress("runs") as bar:
        try:
            record = conduct(experiment, opened, pool, retry=retry_failed, progress=bar.count)
        except CutShort as interruption:
            record, is_cut_short = interruption.record, True
    analysis = analysed(record)
    if sizes and not objectives:
        try:
            analysis.sizing = sizing.report(subject, sized, analysis)
            if analysis.is_finished:
                opened.keep_sizing(record.number, report_document(analysis.sizing))
        except InputError as error:
            log.warning("The report on sizes is not stored: %s", error)
        except KeyboardInterrupt:
            is_cut_short = True
    if is_cut_short:
        raise ComparisonCutShort(Comparison(analysis))
    return Comparison(analysis)


def report(
    store: File,
    comparison: int | None = None,
    *,
    best_known: BestKnown | None = None,
    reference_front: References | None = None,
    group_by: str | Iterable[str] = (),
    control: str | None = None,
) -> Comparison:
    """Return a stored `Comparison`, without running anything.

    Parameters
    ----------
    store
        The path that `compare` was given as its `store`.
    comparison
        Its number in the store, from 1. By default it is the one last run.
    best_known
        Best-known objectives for this report only: a mapping from instance names, or a table's path.
    reference_front
        Reference fronts for this report only, as `compare` takes them.
    group_by, control
        For this report only, in place of those that `compare` was given. `group_by="instance"` undoes a grouping.

    Examples
    --------
    >>> _ = iq.compare(iq.generate("flowshop", jobs=6), "neh", store="study.db")
    >>> [run.algorithm for run in iq.report("study.db").runs]
    ['neh']
    """
    opened = Store(Path(store), writing=False)
    if not (numbers := opened.comparisons()):
        raise InputError(f"{store}: the store holds no comparison yet")
    if comparison is not None and comparison not in numbers:
        raise InputError(f"{store}: there is no comparison {comparison}; they go from 1 to {max(numbers)}")
    number = comparison or numbers[-1]
    names, objectives = opened.instances(number), opened.record(number).settings.get("objectives", ())
    record = opened.record(number, best_known={} if best_known is None else _best_known(best_known, names, objectives))
    if reference_front is not None:
        fronts = reference_fronts(reference_front, names, objectives)
        record = replace(record, reference_fronts={**record.reference_fronts, **fronts})
    view = _view(group_by, control, record.traits.values(), record.settings["algorithms"])
    return Comparison(analysed(replace(record, settings={**record.settings, **view})))


def _view(
    group_by: str | Iterable[str], control: str | None, traits: Collection[Traits], labels: Sequence[str]
) -> dict[str, object]:
    """Return the settings that only shape the tables, as far as they are given."""
    view: dict[str, object] = {}
    if keys := [group_by] if isinstance(group_by, str) else list(group_by or ()):
        view["group_by"] = checked_keys(keys, traits)
    if control is not None:
        if control not in labels:
            raise InputError(f"the control: {unknown('label', control, labels)}")
        view["control"] = control
    return view


def _best_known(table: BestKnown, names: Sequence[str], objectives: Sequence[str]) -> dict[str, float]:
    if len(objectives) > 1:
        raise InputError("best-known values are for one objective; fronts are held against a reference front")
    return best_known_values(table, names)


def stored_comparisons(store: File) -> list[int]:
    """Return the numbers of a store's comparisons, ending with the one last run."""
    return Store(Path(store), writing=False).comparisons()


def _experiment(
    problem: Problem,
    instances: Sequence[Instance],
    algorithms: Sequence[Configuration],
    budgets: Sequence[Budget],
    **settings: Any,
) -> Experiment:
    """Plan the runs. Small instances with a MIP get the paper's algorithms by default, and proofs of their optima."""

    def fits(algorithm: str) -> bool:
        return not mismatch(registry.find(Algorithm, algorithm), problem, settings["objectives"])

    is_small = all(instance.size <= _PAPER_JOBS for instance in instances)
    is_own = not settings["objectives"]
    as_in_paper = not algorithms and problem.formulation and is_small and not settings["variation"] and is_own
    usual = _PAPER if as_in_paper else _FOR_FRONTS if len(settings["objectives"]) > 1 else _GENERAL
    algorithms = algorithms or configure_all([name for name in usual if fits(name)])
    experiment = Experiment(problem, instances, algorithms, budgets, **settings)
    if as_in_paper and fits(_PROVER):
        proof_budgets = [Budget(_PROOF_SECONDS)] * len(instances)
        proofs = Experiment(problem, instances, configure_all(_PROVER), proof_budgets, runs=1, seed=0)
        return replace(experiment, proofs=proofs)
    return experiment
