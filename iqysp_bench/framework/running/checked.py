"""The only way from a run to a `Result`: a check that runs nothing compiled and trusts no algorithm."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..algorithm import Configuration
from ..arrays import Order
from ..budget import Budget
from ..errors import PluginError, blaming, explain, place_of
from ..fingerprints.origins import is_own
from ..instance import Instance
from ..interpreting import allowed_choices, derived, interpret, is_greedy, items_from, schedule_of
from ..numbers import exceeds, plain, same
from ..objectives.figures import checked_figures, measures_of, score_of
from ..problem import Problem
from ..result import Result
from ..run import Run
from ..schedule import Activity, Schedule, job_rows
from ..sequences.choices import choices_of, job_of, jobs_of
from ..sequences.feasibility import is_feasible, shown_score, violation
from ..sequences.precedence import broken_pairs, in_order
from .execution import execute

NO_SEQUENCE = "the algorithm found no sequence"

_TRACE_POINTS = 200
_FAULTS_SHOWN = 3
_NO_TIMES = "no times or chart: the base's schedule does not fit this decoder, so give the variant a `schedule`"
_HIDDEN_CONSTRAINT = ". If rounding error has hidden a constraint, return the sum of them all at the step's end"
_GREEDY = "The greedy decoder reaches nothing better, but it does not reach every schedule."


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped a run. `result` is the checked best so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def checked_run(
    problem: Problem, instance: Instance, configuration: Configuration, budget: Budget, seed: int = 0, **options: Any
) -> Result:
    """Run an algorithm, with the `options` of `execute`. One that crashes, or fails the check, gives an `error`."""
    run = execute(problem, instance, configuration, budget, seed=seed, **options)
    result = concluded(run, configuration, seed)
    if run.interrupted:
        raise Interrupted(result)
    return result


def concluded(run: Run, configuration: Configuration, seed: int) -> Result:
    result = replace(
        Result.blank(run.problem.name, run.instance, configuration, seed),
        objectives=() if run.unaimed is run.problem else run.objectives,
        message=run.failure,
        evaluations=run.evaluations,
        seconds=run.seconds,
        loading_seconds=run.loading_seconds,
        notes=(*run.instance.notes, *_compiling(run)),
        **named_objective(run.problem, run.problem.objective),
    )
    try:
        return result if run.failure else _checked(run, result)
    except Exception as error:
        return replace(result, message=explain(error))


def named_objective(problem: Problem, name: str) -> dict[str, Any]:
    """Return the fields of a `Result` that say how to show an objective."""
    return {"objective_name": name, "in_seconds": problem.times_in_seconds and name == "makespan"}


def _compiling(run: Run) -> list[str]:
    note = f"numba took {run.compiling_seconds:.2f} s for the algorithm's own code, which counts as loading"
    return [note] if run.compiling_seconds else []


def _checked(run: Run, result: Result) -> Result:
    """A search says nothing of the schedules that a decoder misses, so then only the problem's bounds count."""
    problem = run.unaimed
    if run.archive and run.archive.front.sequences:
        run.replace_best(run.archive.front.sequences[0])
    doubts = [f"Nothing is proved: {doubt}." for doubt in run.stepper.doubts]
    bounds_prove = callable(problem.greedy) and any(bound.value >= run.cutoff for bound in run.own_bounds.values())
    if is_greedy(problem, run.instance) and not bounds_prove:
        doubts = [_GREEDY]
    if run.archive and run.archive.is_thinned:
        doubts.insert(0, f"The front has been thinned out, since it has room for {run.archive.room:,} points.")
        run.explanation = run.explanation or doubts[0]
    bounds = list((run.own_bounds if doubts else run.bounds).values())
    finite = [bound for bound in bounds if math.isfinite(bound.value)]
    limit = max((bound for bound in finite if bound.resource), key=lambda bound: bound.value, default=None)
    is_proved = run.proved and not doubts
    known = replace(
        result,
        lower_bound=max((bound.value for bound in finite), default=None),
        bounds={bound.name: bound.value for bound in finite},
        limited_by=limit.resource if limit else "",
        message="" if is_proved else doubts[0] if run.proved else run.explanation,
    )
    if (items := run.incumbent) is None or not run.feasible:
        return _unsolved(run, known) if not is_proved else _infeasible(run, result)
    planned, faults = with_plan(known, problem, run.instance, items, run.objective)
    faults += _front_faults(run)
    for bound in run.bounds.values():
        if exceeds(bound.value, run.objective):
            faults.append(f"bound {bound.name!r} is {plain(bound.value)}, above the objective {plain(run.objective)}")
    if faults:
        return replace(result, message=f"the result failed its check: {first_few(faults)}")
    return replace(
        planned,
        status="optimal" if is_proved else "feasible",
        lower_bound=run.objective if is_proved and not run.archive else known.lower_bound,
        trace=[*run.trace[: -1 : len(run.trace) // _TRACE_POINTS + 1], run.trace[-1]],
        front=_points(run),
    )


def with_plan(
    result: Result, problem: Problem, instance: Instance, items: Order, objective: float
) -> tuple[Result, list[str]]:
    """Return the result with a plan, and the plan's faults. `objective` is in the first of the result's objectives."""
    data, own = instance.data, objective
    if faults := _order_faults(problem, instance, items):
        return result, faults
    if result.objectives:
        if faults := point_faults(problem, instance, items, {result.objectives[0]: objective}):
            return result, faults
        own = interpret(problem, data, items)
    schedule, faults = examine(problem, instance, items, own)
    if faults:
        return result, faults
    measures, notes = measures_of(problem, data, items, own)
    notes = [*result.notes, *[_NO_TIMES] * bool(problem.schedule and not schedule), *notes]
    plan = plan_fields(problem, instance, items, schedule)
    return replace(result, objective=objective, measures=measures, notes=notes, **plan), []


def point_faults(problem: Problem, instance: Instance, items: Order, figures: Mapping[str, float]) -> list[str]:
    """Hold a sequence's figures, and its hard constraints, against plain Python."""
    if faults := _order_faults(problem, instance, items):
        return faults
    found = checked_figures(problem, instance.data, items, [problem.objective, *figures])
    if not is_feasible(own := found[problem.objective]):
        return [f"{place_of(problem.step or problem.decode)}: in plain Python a sequence is {shown_score(own)}"]
    return [
        f"its {name} is given as {shown_score(figure)}, but plain Python gives {shown_score(found[name])}"
        for name, figure in figures.items()
        if not same(figure, found[name])
    ]


def _front_faults(run: Run) -> list[str]:
    """Return the faults of the first point that has any."""
    for point, items in zip(*run.archive.front, strict=True) if run.archive else ():
        if faults := point_faults(run.unaimed, run.instance, items, dict(zip(run.objectives, point, strict=True))):
            return [f"a point of the front: {fault}" for fault in faults]
    return []


def _points(run: Run) -> Sequence[dict[str, Any]]:
    if not run.archive:
        return ()
    points, sequences, *choices = run.front
    columns = {"objectives": points, "sequence": np.array(run.instance.jobs, dtype=object)[sequences]}
    columns |= {"choices": choices[0]} if choices else {}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def plan_fields(problem: Problem, instance: Instance, items: Order, schedule: Schedule | None) -> dict[str, Any]:
    """Return the fields of a `Result` that describe its plan."""
    sequence, ids = jobs_of(items).tolist(), instance.jobs
    choices = choices_of(items).tolist() if problem.choices else []
    heads: list[dict[str, Any]] = [{"job": ids[job]} for job in sequence]
    for head, choice in zip(heads, () if problem.sequence_of else choices, strict=False):
        head["choice"] = choice
    rows = job_rows(schedule, sequence) if schedule else [{}] * len(sequence)
    return {
        "sequence": [ids[job] for job in sequence],
        "choices": choices or (),
        "schedule": [{**head, **row} for head, row in zip(heads, rows, strict=True)],
        "job_ids": ids,
        "activities": schedule.activities if schedule else (),
    }


def _unsolved(run: Run, known: Result) -> Result:
    cause = NO_SEQUENCE
    if run.incumbent is not None:
        cause = "no feasible sequence was found, and none is proved impossible"
        if run.objective < math.inf:
            cause += f"; the nearest breaks the constraints by {violation(run.objective):.10g}"
    return replace(known, status="no-solution", message=f"{cause}. {known.message}" if known.message else cause)


def _infeasible(run: Run, result: Result) -> Result:
    """Plain Python must at least agree on the sequence that came nearest."""
    items, data = run.incumbent, run.instance.data
    if items is not None and all(is_feasible(score_of(run.unaimed, data, items, [name])) for name in run.objectives):
        place = place_of(run.problem.step or run.problem.decode)
        return replace(result, message=f"{place}: compiled, a sequence is infeasible that is not in plain Python")
    prover = next(name for name, bound in run.bounds.items() if bound.value == math.inf)
    return replace(
        result, status="infeasible", message=f"proved infeasible by {prover}: no sequence keeps the constraints"
    )


def baseline_plans(
    problem: Problem, instance: Instance, objectives: Sequence[str] = ()
) -> dict[str, tuple[float, list[int]]]:
    """Return the objective and the items of those that are feasible, once their precedence is repaired."""
    if not problem.baselines:
        return {}
    plans = {}
    with blaming(problem.name):
        instance = derived(problem, instance)
        for name, start in problem.baselines(instance).items():
            given = items_from(problem, start).tolist()
            if sorted(jobs_of(given)) != list(range(instance.size)):
                raise PluginError(f"{place_of(problem.baselines)}: {name!r} must hold each job once")
            items = {job_of(item): item for item in given}
            repaired = [items[job] for job in in_order(instance.graph, list(items))]
            if faults := choice_faults(problem, instance, repaired):
                raise PluginError(f"{place_of(problem.baselines)}: {name!r}: {first_few(faults)}")
            plans[name] = score_of(problem, instance.data, repaired, objectives), repaired
    return {name: plan for name, plan in plans.items() if is_feasible(plan[0])}


def first_few(faults: Sequence[str]) -> str:
    more = len(faults) - _FAULTS_SHOWN
    return "; ".join(faults[:_FAULTS_SHOWN]) + (f"; and {more} more" if more > 0 else "")


def sequence_faults(instance: Instance, sequence: Sequence[int]) -> list[str]:
    """Return missing and repeated jobs, and broken precedence."""
    ids, counts = instance.jobs, Counter(sequence)
    faults = [f"job {ids[job]!r} is missing" for job in range(instance.size) if job not in counts]
    faults += [f"job {ids[job]!r} comes {count} times" for job, count in counts.items() if count > 1]
    broken = broken_pairs(instance.precedence, sequence, instance.size)
    return faults + [f"job {ids[a]!r} must come before job {ids[b]!r}" for a, b in broken]


def choice_faults(problem: Problem, instance: Instance, items: Order) -> list[str]:
    if not problem.choices:
        return []
    allowed = allowed_choices(problem, instance)
    return [
        f"job {instance.jobs[job]!r} cannot take the choice {choice}, only {np.flatnonzero(allowed[job]).tolist()}"
        for job, choice in zip(jobs_of(items), choices_of(items), strict=True)
        if not (0 <= choice < allowed.shape[1] and allowed[job, choice])
    ]


def _order_faults(problem: Problem, instance: Instance, items: Order) -> list[str]:
    return sequence_faults(instance, jobs_of(items).tolist()) or choice_faults(problem, instance, items)


def examine(problem: Problem, instance: Instance, items: Order, objective: float) -> tuple[Schedule | None, list[str]]:
    """Return the sequence's schedule, if the problem offers one, and all that is wrong with it or with `objective`."""
    sequence = jobs_of(items).tolist()
    if faults := _order_faults(problem, instance, items):
        return None, faults
    schedule = schedule_of(problem, instance, items)
    witnesses = {}
    if schedule:
        witnesses["its schedule"] = schedule.objective
        faults += _overlaps(instance, schedule.activities)
        if problem.audit:
            witnesses["the audit"], faults_found = problem.audit(instance, sequence, job_rows(schedule, sequence))
            faults += faults_found
    if not (schedule and is_own(problem.step) and is_own(problem.value)) or problem.decode:
        witnesses["plain Python"] = interpret(problem, instance.data, items)
    for witness, value in witnesses.items():
        if not same(value, objective):
            decoder = place_of(problem.step or problem.decode)
            fault = f"{decoder}: the decoder gives {shown_score(objective)}, but {witness} gives {shown_score(value)}"
            faults.append(fault + _HIDDEN_CONSTRAINT * (violation(value) > 0))
    return schedule, faults


def _overlaps(instance: Instance, activities: Sequence[Activity]) -> Iterator[str]:
    lasting = sorted((a.resource, a.start, a.end, a.job) for a in activities if not same(a.start, a.end))
    for resource, start, end, job in lasting:
        if end < start:
            yield f"{resource} ends job {instance.jobs[job]!r} before it starts"
    for (resource, _, end, job), (other, start, _, following) in pairwise(lasting):
        if resource == other and exceeds(end, start):
            yield f"{resource} has jobs {instance.jobs[job]!r} and {instance.jobs[following]!r} at once"
