"""Solving one instance."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from ..algorithms.auto import AUTO
from ..checking import plan as plans
from ..checking.replanning import Replanning
from ..files.instances import declared_problem
from ..files.plans import Plan, plan_from_json, read_plan
from ..framework.budget import Budget
from ..framework.errors import InputError, at, blaming
from ..framework.instance import Instance, altered
from ..framework.interpreting import derived
from ..framework.numbers import exceeds
from ..framework.objectives.figures import checked_objectives, score_of
from ..framework.problem import Problem
from ..framework.report import checked_report
from ..framework.result import Result as Record
from ..framework.result import gap
from ..framework.run import Run
from ..framework.running.checked import Interrupted, baseline_plans, named_objective
from ..framework.running.varied import varied_run
from ..framework.variation.scenarios import require_variation
from ..reporting.formats.cells import number, percent
from ..reporting.progress import progress
from ..reporting.schedule.tables import standing
from .algorithms import Choice, configure
from .instances import File, problem_of, read
from .results import Result

__all__ = ["Interrupted", "problem_of_plan", "solve"]

AnyPlan: TypeAlias = Iterable[str] | Mapping[str, int] | Result | File

log = logging.getLogger(__name__)


def solve(
    instance: Instance | File,
    algorithm: Choice = "auto",
    *,
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: AnyPlan | None = None,
    variation: float | None = None,
    objectives: Iterable[str] = (),
    keep_until: float | str | datetime | None = None,
) -> Result:
    """Run one algorithm on one instance, and return its checked `Result`.

    The result of `auto` is never worse than the problem's baselines. Any other algorithm's has a note if it is.
    A run that fails gives a result with the status `error`.

    Parameters
    ----------
    instance
        An `Instance`, or the path of a file that `read` takes without options.
    algorithm
        A name that `iqysp-bench list` shows; a name with parameters, as in `"ga:population_size=20"`; the path of a
        `.json` file that `tune` wrote; or an `Algorithm`.
    parameters
        Values for the algorithm's parameters, by name. They override those that come with `algorithm`.
    time_limit
        The seconds to search for; loading and compiling do not count. With neither this nor `evaluations`, it is 10.
    evaluations
        The most evaluations to spend. The run ends at whichever limit comes first, or once it has a proof.
    seed
        The seed of all random numbers. With one worker and only `evaluations`, the same seed gives the same result.
    workers
        The most threads that the algorithm may use.
    start
        A plan to start from, as `verify` takes it. The result is never worse than its order as the decoder times it.
    variation
        The fraction by which times vary, from 0 to 1. The run then seeks the least mean, and forecasts its plan.
    objectives
        What to minimise: the names of the problem's objective or its measures. Two or three ask for their `front`.
    keep_until
        A time: the jobs that the timed plan `start` begins before it stay as they are, and the rest are planned anew
        from then, for the instance as it is now. The problem must offer `remainder`, as a ship does.

    Raises
    ------
    InputError
        If an argument or a file is bad, or the algorithm does not fit the problem.
    KeyboardInterrupt
        At Ctrl-C during the search. Its `result` is the best so far.

    Examples
    --------
    >>> shop = iq.generate("flowshop", jobs=6)
    >>> result = iq.solve(shop)
    >>> result.status, result.objective
    ('optimal', 544.0)
    >>> iq.solve(shop, "ga", parameters={"population_size": 20}, evaluations=100, start=result).objective
    544.0
    >>> len(iq.solve(shop, objectives=["makespan", "flow-time"]).front)
    4
    """
    problem = problem_of(instance := as_instance(instance))
    objectives = checked_objectives(problem, objectives)
    if objectives:
        instance = altered(instance, best_known=None)
    configuration = configure(algorithm, parameters or {})
    budget = Budget(time_limit, evaluations)
    if variation is not None:
        require_variation(problem, variation, objectives)
    plan, whole, replanning = None if start is None else as_plan(start, instance), instance, None
    if keep_until is None:
        first = plans.start_of(plan, problem, instance) if plan else None
    elif not plan or objectives:
        raise InputError("--keep-until needs the plan to keep as --start, and goes with no other --objective")
    else:
        replanning = Replanning(problem, instance, plan, str(keep_until))
        instance, first = replanning.rest, replanning.start

    def reported(record: Record) -> Result:
        result = with_report(problem, whole, replanning.joined(record) if replanning else record, baselines)
        return replace(result, report=replanning.explained(result)) if replanning else result

    with progress("solving") as bar:
        usual = baseline_plans(problem, instance, objectives)
        baselines = {name: objective for name, (objective, _) in usual.items()}
        falls_back = configuration.algorithm is AUTO
        if usual and falls_back:
            first = _best_start(problem, instance, first, usual.values(), variation, objectives)
        try:
            result = varied_run(
                problem,
                instance,
                configuration,
                budget,
                seed=seed,
                variation=variation,
                baselines={name: items for name, (_, items) in usual.items()},
                falls_back=falls_back,
                objectives=objectives,
                workers=workers,
                start=first,
                watch=lambda run: bar.follow(lambda: _progress_line(run)),
            )
        except Interrupted as interruption:
            raise Interrupted(reported(interruption.result)) from None
    return reported(result)


def _best_start(
    problem: Problem,
    instance: Instance,
    given: list[int] | None,
    baselines: Iterable[tuple[float, list[int]]],
    variation: float | None,
    objectives: Sequence[str],
) -> list[int]:
    """Choose the user's start unless a baseline is better. If times vary it stays, since it may have the least mean."""
    least, baseline = min(baselines)
    if given is None:
        return baseline
    with blaming(problem.name):
        is_kept = variation or score_of(problem, derived(problem, instance).data, given, objectives) <= least
    return given if is_kept else baseline


def with_report(problem: Problem, instance: Instance, record: Record, baselines: Mapping[str, float]) -> Result:
    """Add the baselines, with a note if the best of them beats the plan, and the problem's own report."""
    result = Result.of(replace(record, baselines={} if record.front else baselines))
    own, usual = standing(result)
    if own is not None and usual and exceeds(own, min(usual.values())):
        note = f"the {next(iter(usual))} baseline is better than this plan; `auto` never returns a worse one"
        result = replace(result, notes=[*result.notes, note])
    if not problem.report or result.objective is None or result.front:
        return result
    try:
        return replace(
            result, report=checked_report(problem.report, derived(problem, instance), _as_own(problem, result))
        )
    except InputError as error:  # The plan is worth more than its report.
        return replace(result, notes=[*result.notes, f"the report of {problem.name} is left out: {error}"])


def _as_own(problem: Problem, result: Result) -> Result:
    """Return the result in terms of the problem's own objective, which is all that its `report` knows."""
    if result.objective_name == problem.objective:
        return result
    own = {"objective": result.measures[problem.objective], **named_objective(problem, problem.objective)}
    return replace(result, status="feasible", lower_bound=None, bounds={}, baselines={}, variation={}, **own)


def problem_of_plan(file: Path, plan: AnyPlan) -> str | None:
    """Return the problem that a saved result names, which `solve -p` may have made another than its instance file's."""
    planned = plan.problem if isinstance(plan, Result) else None
    if isinstance(plan, str | PathLike):
        with at(plan):
            planned = declared_problem(Path(plan))
    with at(file):
        own = declared_problem(file) if planned else None
    if own and own != planned:
        log.warning("The plan is for %s, and is checked as that; %s says %s. -p chooses.", planned, file, own)
    return planned


def as_instance(instance: Instance | File) -> Instance:
    if isinstance(instance, str | PathLike):
        return read(instance)
    if not isinstance(instance, Instance):
        raise InputError(f"expected a path, or Instance(data, jobs, problem=...), not {type(instance).__name__}")
    return instance


def as_plan(plan: AnyPlan, instance: Instance) -> Plan:
    if isinstance(plan, Result):
        return plan_from_json(plan.to_dict())
    spells_ids = isinstance(plan, str) and sorted(plan) == sorted(instance.jobs)
    if isinstance(plan, str | PathLike) and not spells_ids:
        return read_plan(Path(plan), instance)
    if isinstance(plan, Mapping) and problem_of(instance).choices:
        return Plan([str(job) for job in plan], choices=list(plan.values()))
    if isinstance(plan, Mapping) or not isinstance(plan, Iterable):
        raise InputError(f"a plan is job ids, a Result or a path, not {type(plan).__name__}")
    return Plan([str(job) for job in plan])


def _progress_line(run: Run) -> tuple[float, str]:
    if run.archive:
        return run.progress, f"{len(run.archive.front.points):,} points"
    best, bound = (value if math.isfinite(value) else None for value in (run.objective, run.lower_bound))
    return run.progress, f"best {number(best, 8)}  bound {number(bound, 8)}  gap {percent(gap(best, bound))}%"
