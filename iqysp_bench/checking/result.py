"""The only way from a run to a `Result`: a check that runs nothing compiled and trusts no algorithm."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..framework.algorithm import Configuration
from ..framework.errors import explain, place_of
from ..framework.execution import execute
from ..framework.instance import Instance
from ..framework.numbers import exceeds, plain, same
from ..framework.problem import Problem, interpret
from ..framework.result import Result
from ..framework.run import Budget, Run
from ..framework.schedule import Activity, Schedule, job_rows

_TRACE_POINTS = 200
_FAULTS_SHOWN = 3


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `result` is the checked best so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def checked_run(
    problem: Problem, instance: Instance, configuration: Configuration, budget: Budget, seed: int = 0, **options: Any
) -> Result:
    """Run an algorithm, with the `options` of `execute`. One that crashes, or fails the check, gives an `error`."""
    run = execute(problem, instance, configuration, budget, seed=seed, **options)
    result = replace(
        Result.blank(problem.name, instance, configuration, seed),
        message=run.failure,
        evaluations=run.evaluations,
        seconds=run.seconds,
        loading_seconds=run.loading_seconds,
        objective_name=problem.objective,
    )
    if not run.failure:
        try:
            result = _checked(run, result)
        except Exception as error:
            result = replace(result, message=explain(error))
    if run.interrupted:
        raise Interrupted(result)
    return result


def _checked(run: Run, result: Result) -> Result:
    bounds = [bound for bound in run.bounds.values() if math.isfinite(bound.value)]
    limit = max((bound for bound in bounds if bound.resource), key=lambda bound: bound.value, default=None)
    known = replace(
        result,
        lower_bound=run.lower_bound if bounds else None,
        bounds={bound.name: bound.value for bound in bounds},
        limited_by=limit.resource if limit else "",
    )
    if (best := run.best) is None:
        return replace(known, status="no-solution", message=run.explanation or "the algorithm found no sequence")
    sequence, ids = best.tolist(), run.instance.jobs
    schedule, faults = examine(run.problem, run.instance, sequence, run.objective)
    for bound in bounds:
        if exceeds(bound.value, run.objective):
            faults.append(f"bound {bound.name!r} is {plain(bound.value)}, above the objective {plain(run.objective)}")
    if faults:
        return replace(result, message=f"the result failed its check: {first_few(faults)}")
    rows = job_rows(schedule, sequence) if schedule else [{}] * len(sequence)
    return replace(
        known,
        status="optimal" if run.proved else "feasible",
        message="" if run.proved else run.explanation,
        objective=run.objective,
        lower_bound=run.objective if run.proved else known.lower_bound,
        trace=[*run.trace[: -1 : len(run.trace) // _TRACE_POINTS + 1], run.trace[-1]],
        sequence=[ids[job] for job in sequence],
        schedule=[{"job": ids[job], **row} for job, row in zip(sequence, rows, strict=True)],
        job_ids=ids,
        activities=schedule.activities if schedule else (),
    )


def first_few(faults: Sequence[str]) -> str:
    more = len(faults) - _FAULTS_SHOWN
    return "; ".join(faults[:_FAULTS_SHOWN]) + (f"; and {more} more" if more > 0 else "")


def sequence_faults(instance: Instance, sequence: Sequence[int]) -> list[str]:
    """Missing and repeated jobs, and broken precedence."""
    ids, counts = instance.jobs, Counter(sequence)
    faults = [f"job {ids[job]!r} is missing" for job in range(instance.size) if job not in counts]
    faults += [f"job {ids[job]!r} comes {count} times" for job, count in counts.items() if count > 1]
    place = np.full(instance.size, -1)
    place[list(sequence)] = range(len(sequence))
    first, second = place[instance.precedence].T
    broken = instance.precedence[(first > second) & (second >= 0)]
    return faults + [f"job {ids[a]!r} must come before job {ids[b]!r}" for a, b in broken]


def examine(
    problem: Problem, instance: Instance, sequence: Sequence[int], objective: float
) -> tuple[Schedule | None, list[str]]:
    """The sequence's schedule, if the problem offers one, and all that is wrong with it or with `objective`."""
    if faults := sequence_faults(instance, sequence):
        return None, faults
    schedule = problem.schedule(instance, sequence) if problem.schedule else None
    witnesses = {}
    if schedule:
        witnesses["its schedule"] = schedule.objective
        faults += _overlaps(instance, schedule.activities)
        if problem.audit:
            witnesses["the audit"], faults_found = problem.audit(instance, sequence, job_rows(schedule, sequence))
            faults += faults_found
    if problem.decode or not schedule:
        witnesses["plain Python"] = interpret(problem, instance.data, sequence)
    for witness, value in witnesses.items():
        if not same(value, objective):
            decoder = place_of(problem.step or problem.decode)
            faults.append(f"{decoder}: the decoder gives {plain(objective)}, but {witness} gives {plain(value)}")
    return schedule, faults


def _overlaps(instance: Instance, activities: Sequence[Activity]) -> Iterator[str]:
    lasting = sorted((a.resource, a.start, a.end, a.job) for a in activities if not same(a.start, a.end))
    for resource, start, end, job in lasting:
        if end < start:
            yield f"{resource} ends job {instance.jobs[job]!r} before it starts"
    for (resource, _, end, job), (other, start, _, following) in pairwise(lasting):
        if resource == other and exceeds(end, start):
            yield f"{resource} has jobs {instance.jobs[job]!r} and {instance.jobs[following]!r} at once"
