"""Tuning an algorithm's parameters."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import get_args

from ..experiments.tuned import TuningCutShort, TuningUntested
from ..experiments.workers import open_workers
from ..files.fronts import References, reference_fronts
from ..framework.algorithm import Algorithm, require_fit
from ..framework.budget import Budget
from ..framework.errors import InputError, unknown
from ..framework.interruption import interrupt_deferred
from ..framework.objectives.figures import checked_objectives
from ..framework.variation.scenarios import require_variation
from ..reporting.indicators import Indicator
from ..reporting.progress import progress as progress_bar
from ..tuning import instances as sets
from ..tuning.campaign import Campaign
from ..tuning.space import Space
from .algorithms import Choice, resolve
from .instances import File, Sources, choose_problem, gather
from .tuned import Tuning

__all__ = ["TuningCutShort", "TuningUntested", "tune"]

EVALUATIONS = 4_000
_JOBS = 50


def tune(
    instances: Sources = (),
    algorithm: Choice | Iterable[Choice] = "ga",
    *,
    problem: str | None = None,
    suite: str | None = None,
    jobs: int | None = None,
    options: Mapping[str, object] | None = None,
    trials: int = 50,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    store: File | None = None,
    progress: Callable[[int, int], None] | None = None,
    objectives: Iterable[str] = (),
    indicator: Indicator = "hypervolume",
    reference_front: References | None = None,
    variation: float | None = None,
) -> Tuning:
    """Search an algorithm's parameters, test the best against the defaults on other instances, and return the `Tuning`.

    Parameters
    ----------
    instances
        Instances or paths, which are split into a training set and a test set. Without these and `suite`, both sets are
        generated; a problem that has no generator gives its default suite.
    algorithm
        The algorithm, as `solve` takes it, or a list of them to choose among. After a name and a colon, `key=value`
        fixes a parameter, and `key=low..high` or `key=a|b` sets its range.
    problem
        The name of the problem. By default it is that of the instances or the suite, or else `iqysp`.
    suite
        The name of a suite, whose instances join those given.
    jobs
        The number of jobs of each generated instance; by default 50.
    options
        The parameters of the generator, or of the reader of paths.
    trials
        The number of settings to try, counting those in the store.
    time_limit
        The seconds for each run.
    evaluations
        The most evaluations for each run. With neither this nor `time_limit`, it is 4,000.
    seed
        The seed of the instances or their split, the trials and the runs.
    workers
        The number of worker processes, up to one for each core.
    scheduler
        The address of a Dask scheduler, whose workers then do the runs.
    store
        The path of a SQLite file that keeps the Optuna study. The same call resumes it, also with wider ranges.
    progress
        A function to call as `progress(done, total)` after each trial, in place of the progress bar.
    objectives
        What the algorithm minimises, as for `solve`.
    indicator
        What fronts are judged by: `hypervolume` or `igd+`.
    reference_front
        What they are held against, as for `compare`. By default that is, for each instance, the union of a run of the
        algorithm's defaults and one of `auto`.
    variation
        How much the times vary, as for `solve`. A run then counts by its mean over scenarios.

    Raises
    ------
    RuntimeError
        If a run of the defaults, or of the test, fails.

    Examples
    --------
    >>> tuning = iq.tune(algorithm="ga", problem="flowshop", jobs=8, trials=2, evaluations=50)
    >>> result = iq.solve(iq.generate("flowshop", jobs=8), "ga", parameters=tuning.best_parameters, evaluations=50)
    >>> result.parameters == tuning.best_parameters
    True
    """
    # In a notebook, Optuna's own progress bar asks for widgets.
    with interrupt_deferred(), warnings.catch_warnings(action="ignore"):
        from ..tuning import tuner

    if trials < 1 or seed < 0:
        raise InputError("there must be at least one trial, and the seed must not be negative")
    if store is not None and re.search(r"[\ud800-\udfff]", str(Path(store).resolve())):
        raise InputError(f"{store}: Optuna cannot open a store whose full path is not UTF-8; choose another")
    choices = [algorithm] if isinstance(algorithm, str | PathLike | Algorithm) else algorithm
    space = Space(resolve(choice)[:2] for choice in choices)
    if trials < len(space.names):
        raise InputError(f"{len(space.names)} algorithms need at least as many trials, one for the defaults of each")
    origin: dict[str, object] = {"options": {name: str(value) for name, value in (options or {}).items()}}
    if instances or suite or not choose_problem(problem).generate:
        if jobs is not None:
            raise InputError("jobs sizes generated instances, so it does not go with files or a suite")
        subject, found = gather(instances, problem, suite, options or {})
        training, test = sets.split(subject, found, seed)
        origin |= {"generated": False, "suite": suite}
    else:
        subject = choose_problem(problem)
        training, test = sets.generated(subject, _JOBS if jobs is None else jobs, seed, options or {})
        origin |= {"generated": True, "suite": None}
    objectives = checked_objectives(subject, objectives)
    for candidate in space.candidates:
        require_fit(candidate.algorithm, subject, objectives)
    if variation is not None:
        require_variation(subject, variation, objectives)
    if indicator not in get_args(Indicator):
        raise InputError(unknown("indicator", indicator, get_args(Indicator)))
    names = [instance.name for instance in (*training, *test)]
    fronts = {} if reference_front is None else reference_fronts(reference_front, names, objectives)
    budget = Budget(time_limit, EVALUATIONS if time_limit is None and evaluations is None else evaluations)
    campaign = Campaign(
        subject, space, training, test, budget, seed, variation or None, objectives, indicator, fronts, origin
    )
    with open_workers(workers, scheduler) as pool, progress_bar("trials") as bar:
        try:
            outcome = tuner.tune(campaign, trials, pool, None if store is None else Path(store), progress or bar.count)
        except (TuningCutShort, TuningUntested) as unfinished:
            unfinished.tuning = Tuning(**vars(unfinished.tuning))
            raise
    return Tuning(**vars(outcome))
