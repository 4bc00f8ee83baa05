"""Solving one instance, and verifying anyone's plan for it."""

import logging
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from ..algorithms.auto import AUTO
from ..checking import plan as plans
from ..files.instances import declared_problem
from ..files.plans import Plan, plan_from_json, read_plan
from ..framework.errors import InputError, at, blaming
from ..framework.instance import Instance
from ..framework.interpreting import derived, interpret
from ..framework.numbers import exceeds
from ..framework.problem import Problem
from ..framework.report import checked_report
from ..framework.result import Result as Record
from ..framework.result import gap
from ..framework.run import Budget, Run
from ..framework.running.checked import Interrupted, baseline_plans
from ..framework.running.varied import varied_run
from ..framework.variation.scenarios import require_variation
from ..reporting.formats.cells import number, percent
from ..reporting.progress import progress
from ..reporting.schedule.tables import standing
from .algorithms import Choice, configure
from .instances import File, problem_of, read
from .results import Result, Verdict

__all__ = ["Interrupted", "problem_of_plan", "solve", "verify"]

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
) -> Result:
    """Run one algorithm, for 10 s unless a limit is given. The result is never worse than the plan `start`.

    The result of `auto` is never worse than the problem's baselines. Any other algorithm's has a note if it is.
    With a `variation`, it seeks the least mean when times vary by that fraction, and forecasts its plan.
    """
    instance = _as_instance(instance)
    problem = problem_of(instance)
    configuration = configure(algorithm, parameters or {})
    budget = Budget(time_limit, evaluations)
    if variation is not None:
        require_variation(problem, variation)
    first = None if start is None else plans.start_of(_as_plan(start, instance), problem, instance)
    with progress("solving") as bar:
        usual = baseline_plans(problem, instance)
        baselines = {name: objective for name, (objective, _) in usual.items()}
        falls_back = configuration.algorithm is AUTO
        if usual and falls_back:
            first = _best_start(problem, instance, first, usual.values(), variation)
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
                workers=workers,
                start=first,
                watch=lambda run: bar.follow(lambda: _standing(run)),
            )
        except Interrupted as interruption:
            raise Interrupted(_presented(problem, instance, interruption.result, baselines)) from None
    return _presented(problem, instance, result, baselines)


def _best_start(
    problem: Problem,
    instance: Instance,
    given: list[int] | None,
    baselines: Iterable[tuple[float, list[int]]],
    variation: float | None,
) -> list[int]:
    """The user's start gives way to a better baseline, unless times vary: it may then still have the least mean."""
    least, baseline = min(baselines)
    if given is None:
        return baseline
    with blaming(problem.name):
        is_kept = variation or interpret(problem, derived(problem, instance).data, given) <= least
    return given if is_kept else baseline


def _presented(problem: Problem, instance: Instance, record: Record, baselines: Mapping[str, float]) -> Result:
    """Add the baselines, with a note if the best of them beats the plan, and the problem's own report."""
    result = Result.of(replace(record, baselines=baselines))
    own, usual = standing(result)
    if own is not None and usual and exceeds(own, min(usual.values())):
        note = f"the {next(iter(usual))} baseline is better than this plan; `auto` never returns a worse one"
        result = replace(result, notes=[*result.notes, note])
    if not problem.report or result.objective is None:
        return result
    try:
        return replace(result, report=checked_report(problem.report, derived(problem, instance), result))
    except InputError as error:  # The plan is worth more than its report.
        return replace(result, notes=[*result.notes, f"the report of {problem.name} is left out: {error}"])


def verify(instance: Instance | File, plan: AnyPlan, *, variation: float | None = None) -> Verdict:
    """The `objective` and the `faults` of a plan: job ids, a `Result`, or a file with a schedule or a sequence.

    Where jobs have choices, give a mapping from each id to its choice, in sequence order.
    With a `variation`, a valid plan gets a forecast for times that vary by that fraction.
    """
    if isinstance(instance, str | PathLike):
        instance = read(instance, problem_of_plan(Path(instance), plan))
    instance = _as_instance(instance)
    if variation is not None:
        require_variation(problem_of(instance), variation)
    return Verdict(**vars(plans.verify(problem_of(instance), instance, _as_plan(plan, instance), variation)))


def problem_of_plan(file: Path, plan: AnyPlan) -> str | None:
    """A result names its problem, which `solve -p` may have made another than its file's."""
    planned = plan.problem if isinstance(plan, Result) else None
    if isinstance(plan, str | PathLike):
        with at(plan):
            planned = declared_problem(Path(plan))
    with at(file):
        own = declared_problem(file) if planned else None
    if own and own != planned:
        log.warning("The plan is for %s, and is checked as that; %s says %s. -p chooses.", planned, file, own)
    return planned


def _as_instance(instance: Instance | File) -> Instance:
    if isinstance(instance, str | PathLike):
        return read(instance)
    if not isinstance(instance, Instance):
        raise InputError(f"expected a path, or Instance(data, jobs, problem=...), not {type(instance).__name__}")
    return instance


def _as_plan(plan: AnyPlan, instance: Instance) -> Plan:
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


def _standing(run: Run) -> tuple[float, str]:
    best, bound = (value if math.isfinite(value) else None for value in (run.objective, run.lower_bound))
    return run.progress, f"best {number(best, 8)}  bound {number(bound, 8)}  gap {percent(gap(best, bound))}%"
