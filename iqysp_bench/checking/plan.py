"""Checks a plan against an instance, whoever made it."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn

from ..files.plans import Plan, is_numbered
from ..files.values import IdFinder, shown
from ..framework.algorithm import Algorithm, Configuration
from ..framework.budget import Budget
from ..framework.errors import InputError, PluginError, at, blaming, unknown
from ..framework.instance import Instance, lenient
from ..framework.interpreting import advance, derived, interpret, items_from, schedule_of, start_state
from ..framework.numbers import plain
from ..framework.problem import Problem
from ..framework.result import Result, gap
from ..framework.running.checked import (
    checked_run,
    choice_faults,
    first_few,
    named_objective,
    plan_fields,
    sequence_faults,
)
from ..framework.schedule import KEPT, Row, is_kept
from ..framework.sequences.choices import MAX_CHOICES, choices_of, items_of, job_of, jobs_of
from ..framework.sequences.feasibility import is_infeasible, shown_score
from ..framework.sequences.precedence import in_order
from . import times
from .samples import unbounded

log = logging.getLogger(__name__)

_SECONDS = 20
"""This limits the run that finds the bounds, which take a quarter of it at most."""
VERIFYING = "verify"
"""The result of a verified plan has this as its algorithm."""
_BOUNDS_ONLY = Configuration.of(Algorithm(VERIFYING, lambda run: None, choices=True), {})


@dataclass(frozen=True)
class Verdict:
    faults: Sequence[str]
    objective: float | None = None
    lower_bound: float | None = None
    problem: str = field(default="", repr=False)
    instance: str = field(default="", repr=False)
    objective_name: str = field(default="", repr=False)
    notes: Sequence[str] = field(default=(), repr=False)
    variation: Mapping[str, Any] = field(default_factory=dict)
    """The forecast of a valid plan for times that vary, if one was asked for."""
    in_seconds: bool = field(default=False, repr=False)
    measures: Mapping[str, float] = field(default_factory=dict, repr=False)
    """They are those of the plan's order, so a plan with other times than its order gives has none."""
    result: Result | None = field(default=None, repr=False, compare=False)
    """Only a valid plan has one."""

    def to_dict(self) -> dict[str, object]:
        """Return the JSON document that `verify --json` prints."""
        numbers = {"objective": self.objective, "lower_bound": self.lower_bound}
        return {
            "format": 1,
            "valid": not self.faults,
            "violations": self.faults,
            **{key: None if value is None else plain(value) for key, value in numbers.items()},
            "gap": gap(self.objective, self.lower_bound),
            **({"measures": {name: plain(value) for name, value in self.measures.items()}} if self.measures else {}),
            **({"variation": self.variation} if self.variation else {}),
            "problem": self.problem,
            "instance": self.instance,
            "notes": self.notes,
        }


def start_of(plan: Plan, problem: Problem, instance: Instance) -> list[int]:
    """Return the items of a plan to start from. Where it breaks preferred pairs, jobs are held back."""
    items = {job_of(item): item for item in _stated_items(plan, problem, lenient(instance))}
    for warning in times.broken_practices(instance, list(items)):
        log.warning("%s: %s; the search starts from a mended order, and may end worse", _source(plan), warning)
    return [items[job] for job in in_order(instance.graph, list(items))]


def timed_rows(plan: Plan, problem: Problem, instance: Instance) -> dict[int, Row]:
    """Return the rows of a plan that was made for other conditions, by item and in order, each marked as kept."""
    instance = lenient(instance)
    with at(_source(plan)):
        tidy = _tidied(plan, problem, instance)
        marked = _sequenced(replace(tidy, rows=[{**row, **KEPT} for row in tidy.rows]), problem, instance)
        sequence, faults = _job_numbers(marked, instance)
        if faults := faults + plan.contradictions + sequence_faults(Instance(instance.data, instance.jobs), sequence):
            raise InputError(first_few(faults))
        if not marked.rows or (problem.choices and not marked.choices):
            raise InputError("to keep a part of a plan, it must have times")
    for warning in tidy.warnings[len(plan.warnings) :]:
        log.warning("%s: %s", _source(plan), warning)
    return dict(zip(items_of(sequence, marked.choices or None).tolist(), marked.rows, strict=True))


def _source(plan: Plan) -> str:
    return plan.source or "the start"


def _stated_items(plan: Plan, problem: Problem, instance: Instance) -> list[int]:
    with at(plan.source) if plan.source else nullcontext():
        if not plan.choices:
            known = len(plan.warnings)
            plan = _sequenced(_tidied(plan, problem, instance), problem, instance)
            for warning in plan.warnings[known:]:
                log.warning("%s: %s", _source(plan), warning)
    sequence, faults = _job_numbers(plan, instance)
    if not (faults := faults + _order_faults(plan, problem, instance, sequence)):
        sequence, faults = _items(plan, problem, instance, sequence)
    if faults:
        raise InputError(f"{plan.source or 'the start sequence is not valid'}: {first_few(faults)}")
    if loss := times.lost_in_decoding(plan, problem, instance, sequence):
        log.warning("%s: %s", _source(plan), loss)
    return sequence


def verify(problem: Problem, instance: Instance, plan: Plan, variation: float | None = None) -> Verdict:
    """Check a plan's jobs, order, choices and constraints, and then its times and what it claims."""
    as_written, unreadable = plan, []
    strict, instance = instance, lenient(instance)
    try:
        plan = _tidied(plan, problem, instance)
        plan = _sequenced(plan, problem, instance)
    except PluginError:
        raise
    except InputError as error:
        unreadable = [str(error)]
    sequence, faults = _job_numbers(plan, instance)
    faults += plan.contradictions + (unreadable or _order_faults(plan, problem, instance, sequence))
    verdict = Verdict(
        faults, problem=problem.name, instance=instance.name, objective_name=problem.objective, notes=instance.notes
    )
    verdict = _noted(verdict, plan, plan.warnings)
    if unreadable or not _is_complete(plan, sequence, instance):
        return verdict
    verdict = _noted(verdict, plan, [] if faults else list(times.broken_practices(strict, sequence)))
    if not faults and _needs_its_past(plan, problem, instance, sequence):
        return _with_past(verdict, plan, problem, instance, sequence)
    items, unusable = _items(plan, problem, instance, sequence)
    broken = [] if unusable else _broken_constraint(problem, instance, items)
    if unusable or (broken and not times.audit_decides(problem, instance)):
        return replace(verdict, faults=faults + unusable + broken)

    decoded = _decoded(problem, instance, items, is_valid=not faults, is_feasible=not broken)
    if problem.tidy_plan:
        plan = replace(plan, rows=_restored(plan.rows, as_written.rows, decoded.schedule))
    if broken and not times.is_timed(problem, plan.rows, decoded.schedule[0]):
        if faults or as_written.choices or not problem.sequence_of or decoded.status == "infeasible":
            return replace(verdict, faults=faults + broken)
        _refuse(plan, f"it has no times, and with the decoder's, {broken[0]}. Other times may do: give its own")
    if times.audit_decides(problem, instance) and times.has_other_numbers(plan.rows, decoded.schedule, float | int):
        decoded = replace(decoded, measures={})  # Even at the same times, other resources may give other figures.
    objective, wrong_times, remarks = times.check_times(plan, problem, instance, sequence, decoded)
    if wrong_times and not faults and (guesses := [note for note in plan.warnings if isinstance(note, times.Guess)]):
        _refuse(plan, f"{'; '.join(guesses)}. Then {first_few(wrong_times)}. Other values may do: give its own")
    faults = faults + wrong_times
    if variation is not None and not faults:
        forecast, remark = times.forecast_of(plan, problem, instance, items, decoded, objective, variation)
        verdict, remarks = replace(verdict, variation=forecast), remarks + remark
    verdict = _noted(verdict, plan, remarks)
    if not (faults or times.has_other_numbers(plan.rows, decoded.schedule)):
        verdict = replace(verdict, measures=decoded.measures)
    verdict = replace(
        verdict, faults=faults, objective=objective, lower_bound=decoded.lower_bound, in_seconds=decoded.in_seconds
    )
    return verdict if faults else _with_result(verdict, plan, problem, instance, items, decoded)


def _needs_its_past(plan: Plan, problem: Problem, instance: Instance, sequence: list[int]) -> bool:
    """Tell whether the plan has kept rows, and cannot be valid unless those are taken as past."""
    if not (problem.remainder and problem.audit and any(map(is_kept, plan.rows))):
        return False
    unmarked = [{column: cell for column, cell in row.items() if column not in KEPT} for row in plan.rows]
    with blaming(problem.name):
        return bool(problem.audit(instance, sequence, unmarked)[1])


def _with_past(verdict: Verdict, plan: Plan, problem: Problem, instance: Instance, sequence: list[int]) -> Verdict:
    """Neither the decoder nor the bounds know what was allowed when the kept rows were planned."""
    assert problem.audit
    with blaming(problem.name):
        objective, faults = problem.audit(instance, sequence, plan.rows)
    faults += times.false_claims(plan.claims, problem.objective, objective)
    kept = f"the rows marked as kept ({sum(map(is_kept, plan.rows)):,}) do not fit the instance as it is now"
    verdict = _noted(verdict, plan, [f"{kept}; they are taken as past, and there is no bound or forecast"])
    blank = Result.blank(problem.name, instance, _BOUNDS_ONLY, seed=0)
    blank = replace(blank, **named_objective(problem, problem.objective))
    verdict = replace(verdict, faults=faults, objective=objective, in_seconds=blank.in_seconds)
    items = items_of(sequence, plan.choices or None).tolist()
    return verdict if faults else _with_result(verdict, plan, problem, instance, items, blank)


def _with_result(
    verdict: Verdict, plan: Plan, problem: Problem, instance: Instance, items: list[int], decoded: Result
) -> Verdict:
    """Give a valid plan's verdict its result: at the plan's own times if the problem can draw those."""
    result = replace(
        decoded,
        label=Path(plan.source).name or "the plan",
        status="feasible",
        message="",
        notes=verdict.notes,
        variation=verdict.variation,
        seconds=0.0,
        loading_seconds=0.0,
        trace=(),
    )
    is_own = not decoded.schedule or any(map(is_kept, plan.rows))
    if not is_own and times.is_timed(problem, plan.rows, decoded.schedule[0]):
        is_own = decoded.objective is None or times.has_other_numbers(plan.rows, decoded.schedule, float | int)
    if is_own and problem.schedule_from:
        with blaming(problem.name):
            own = problem.schedule_from(derived(problem, instance), jobs_of(items).tolist(), plan.rows)
        fields = plan_fields(problem, instance, items, own)
        result = replace(result, objective=verdict.objective, measures=verdict.measures, **fields)
    elif is_own:
        remark = f"these are the decoder's times for the plan's order; its own give {plain(verdict.objective or 0)}"
        result = replace(result, notes=[remark, *result.notes])
    return replace(verdict, result=result)


def _refuse(plan: Plan, cause: str) -> NoReturn:
    raise InputError(f"{plan.source or 'the plan'} cannot be judged: {cause}")


def _noted(verdict: Verdict, plan: Plan, remarks: Sequence[str]) -> Verdict:
    source = f"{Path(plan.source).name}: " if plan.source else ""
    return replace(verdict, notes=[*verdict.notes, *(source + remark for remark in remarks)])


def _is_complete(plan: Plan, sequence: list[int], instance: Instance) -> bool:
    """Tell whether the plan has each job once, and nothing else."""
    return len(plan.sequence) == len(sequence) == len(set(sequence)) == instance.size


def _decoded(problem: Problem, instance: Instance, items: list[int], *, is_valid: bool, is_feasible: bool) -> Result:
    """Return the problem's own schedule of these items, with its bounds.

    One that breaks precedence has times too. So has one that is not feasible, but it has no objective.
    """
    if not is_valid:
        problem, instance = replace(problem, audit=None), Instance(instance.data, instance.jobs, problem=problem.name)
    result = checked_run(problem, instance, _BOUNDS_ONLY, Budget(_SECONDS), start=items)
    if result.status == "error" and not is_valid:  # It may have beaten a bound that counts the data's own precedence.
        result = checked_run(unbounded(problem), instance, _BOUNDS_ONLY, Budget(_SECONDS), start=items)
    if result.status == "error" or (is_feasible and result.objective is None):
        raise PluginError(f"{problem.name}: {result.message}")
    if is_feasible:
        return result
    with blaming(problem.name):
        instance = derived(problem, instance)
        return replace(result, **plan_fields(problem, instance, items, schedule_of(problem, instance, items)))


def _tidied(plan: Plan, problem: Problem, instance: Instance) -> Plan:
    """Put a person's plan into the problem's own terms, with a warning for all that this assumes."""
    rows: Sequence[Row] = plan.rows
    notes: Sequence[str] = []
    if problem.tidy_plan and plan.sequence and (rows or not (plan.choices or plan.contradictions)):
        rows = [{**row, "job": job} for job, row in zip(plan.sequence, rows or [{}] * len(plan.sequence), strict=True)]
        with blaming(problem.name):
            rows, notes = problem.tidy_plan(derived(problem, instance), rows)
        if plan.states_sequence and not problem.sequence_of and is_numbered(rows):
            rows = sorted(rows, key=lambda row: row["order"])
        plan = replace(plan, sequence=[str(row["job"]) for row in rows], rows=list(rows))
    if rows and all("order" in row for row in rows) and not (is_numbered(rows) or problem.sequence_of):
        notes = [*notes, "some jobs have the same number in the order, and go as their rows do"]
    return replace(plan, warnings=[*plan.warnings, *notes])


def _restored(rows: Sequence[Row], as_written: Sequence[Row], own_rows: Sequence[Row]) -> list[Row]:
    """A variant's own schedule may have a column, such as `start`, that its base's `tidy_plan` has renamed."""
    columns = {column for row in own_rows for column in row}
    written = {str(row["job"]): {column: row[column] for column in columns & row.keys()} for row in as_written}
    return [{**written.get(str(row["job"]), {}), **row} for row in rows]


def _order_faults(plan: Plan, problem: Problem, instance: Instance, sequence: list[int]) -> list[str]:
    """Rows that `sequence_of` could not put in order say nothing of precedence."""
    if problem.sequence_of and not _is_complete(plan, sequence, instance):
        instance = Instance(instance.data, instance.jobs)
    return sequence_faults(instance, sequence)


def _sequenced(plan: Plan, problem: Problem, instance: Instance) -> Plan:
    """Put the plan in the order, and give it the choices, that the problem finds in its rows."""
    jobs, _ = _job_numbers(plan, instance)
    if not (problem.sequence_of and plan.rows and _is_complete(plan, jobs, instance)):
        return plan
    with blaming(problem.name):
        items = items_from(problem, problem.sequence_of(instance, jobs, plan.rows))
    rows, sequence = dict(zip(jobs, plan.rows, strict=True)), jobs_of(items).tolist()
    ids, choices = [instance.jobs[job] for job in sequence], choices_of(items).tolist()
    return replace(plan, sequence=ids, rows=[rows[job] for job in sequence], choices=choices)


def _job_numbers(plan: Plan, instance: Instance) -> tuple[list[int], list[str]]:
    finder = IdFinder(instance.jobs)
    found = [(job, finder.find(job)) for job in plan.sequence]
    unknown_ids = [job for job, number in found if number is None]
    # Suggestions are slow on long lists, and a few show what went wrong.
    faults = [unknown("job", job[:60], instance.jobs if count < 10 else ()) for count, job in enumerate(unknown_ids)]
    return [number for _, number in found if number is not None], faults


def _items(plan: Plan, problem: Problem, instance: Instance, sequence: list[int]) -> tuple[list[int], list[str]]:
    """Return the jobs with their choices, from the plan's own list or else its column `choice`."""
    if not problem.choices:
        return sequence, []
    in_rows = [row["choice"] for row in plan.rows if "choice" in row]
    choices: Sequence[Any] = plan.choices or in_rows
    if len(choices) != len(sequence):
        return [], [f"{problem.name} needs a choice for each job: give `choices`, or a column `choice`"]
    if in_rows and in_rows != list(choices):
        return [], ["the schedule's choices are not those of `choices`"]
    for job, choice in zip(plan.sequence, choices, strict=True):
        if not (isinstance(choice, Real) and choice in range(MAX_CHOICES)):
            return [], [f"job {job!r}: a choice is a whole number from 0, not {shown(choice)}"]
    items = items_of(sequence, choices).tolist()
    return items, choice_faults(problem, instance, items)


def _broken_constraint(problem: Problem, instance: Instance, items: list[int]) -> list[str]:
    with blaming(problem.name):
        instance = derived(problem, instance)
        score = interpret(problem, instance.data, items)
    if not is_infeasible(score):
        return []
    fault = f"the sequence breaks a hard constraint: it is {shown_score(score)}"
    if problem.step:
        state, previous = start_state(problem, instance.data), -1
        for item in items[::-1] if problem.backward else items:
            if advance(problem, instance.data, state, previous, item):
                return [f"{fault}, first at job {instance.jobs[job_of(item)]!r}"]
            previous = job_of(item)
    return [fault]
