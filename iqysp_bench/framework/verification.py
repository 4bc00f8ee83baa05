"""Checks a plan against an instance, whoever made it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .algorithm import Algorithm, Configuration
from .audit import sequence_faults
from .errors import InputError, PluginError, blaming, unknown
from .execution import execute
from .files.values import IdFinder, shown
from .instance import Instance
from .numbers import plain, same
from .plans import Plan, read_plan
from .problem import Problem
from .result import gap
from .run import Budget
from .schedule import Row

_BOUNDS_ONLY = Configuration.of(Algorithm("verify", lambda run: None), {})


@dataclass(frozen=True)
class Verdict:
    faults: Sequence[str]
    objective: float | None = None
    lower_bound: float | None = None

    def to_dict(self) -> dict[str, object]:
        numbers = {"objective": self.objective, "lower_bound": self.lower_bound}
        return {
            "format": 1,
            "valid": not self.faults,
            "violations": self.faults,
            **{key: None if value is None else plain(value) for key, value in numbers.items()},
            "gap": gap(self.objective, self.lower_bound),
        }


def read_start(path: Path, instance: Instance) -> list[int]:
    """The sequence of a plan to start from."""
    sequence, faults = _job_numbers(read_plan(path, instance), instance)
    if faults := faults + sequence_faults(instance, sequence):
        raise InputError(f"{path}: {faults[0]}" + (f", and {len(faults) - 1} more; see verify" if faults[1:] else ""))
    return sequence


def verify(problem: Problem, instance: Instance, plan: Plan) -> Verdict:
    sequence, faults = _job_numbers(plan, instance)
    faults += plan.contradictions + sequence_faults(instance, sequence)
    if not len(plan.sequence) == len(sequence) == len(set(sequence)) == instance.size:
        return Verdict(faults)
    # A plan that breaks precedence still has times to check, and an objective.
    subject = Instance(instance.data, instance.jobs, problem=problem.name) if faults else instance
    ours = execute(problem, subject, _BOUNDS_ONLY, Budget(time_limit=20), start=sequence)
    if ours.objective is None:
        raise PluginError(f"{problem.name}: {ours.message}")
    objective = ours.objective
    if plan.rows and _is_timed(plan.rows[0], ours.schedule[0]):
        if problem.audit:
            with blaming(f"the audit of {problem.name} cannot read this schedule"):
                objective, broken = problem.audit(instance, sequence, plan.rows)
            faults += broken
        else:
            faults += _differences(plan.rows, ours.schedule)
    faults += _false_claims(plan, problem, float(objective))
    return Verdict(faults, float(objective), ours.lower_bound)


def _job_numbers(plan: Plan, instance: Instance) -> tuple[list[int], list[str]]:
    finder = IdFinder(instance.jobs)
    found = [(job, finder.find(job)) for job in plan.sequence]
    strangers = [job for job, number in found if number is None]
    # Suggestions are slow on long lists, and a few show what went wrong.
    faults = [unknown("job", job[:60], instance.jobs if count < 10 else ()) for count, job in enumerate(strangers)]
    return [number for _, number in found if number is not None], faults


def _is_timed(row: Row, model: Row) -> bool:
    """A list with none of the schedule's columns is a bare sequence, whatever else it holds."""
    return bool(row.keys() & model.keys() - {"job"})


def _differences(rows: Sequence[Row], expected: Sequence[Row]) -> Iterator[str]:
    """Without an audit, a schedule can only be held against the problem's own for that sequence."""
    for row, model in zip(rows, expected, strict=True):
        for column, right in model.items():
            found = row.get(column)
            equal = (
                same(found, right) if isinstance(found, int | float) and not isinstance(right, str) else found == right
            )
            if column != "job" and not equal:
                yield f"job {model['job']!r}: {column} is {shown(found)}, but this sequence gives {right}"


def _false_claims(plan: Plan, problem: Problem, objective: float) -> Iterator[str]:
    stated, bound = plan.claims.get("objective"), plan.claims.get("lower_bound")
    if stated is not None and not (abs(stated) < 1e300 and same(stated, objective)):
        yield f"the file states the {problem.objective} {shown(stated)}, but it is {plain(objective)}"
    if bound is not None and not (-1e300 < bound <= objective or (abs(bound) < 1e300 and same(bound, objective))):
        yield f"the file states the lower bound {shown(bound)}, above the {problem.objective} {plain(objective)}"
    elif bound is not None and plan.claims.get("status") == "optimal" and not same(bound, objective):
        yield f"the file says optimal, but its lower bound {shown(bound)} is below its {problem.objective}"
