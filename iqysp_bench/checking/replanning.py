"""Planning anew from some time on: a plan is cut in two, the rest is solved alone, and the parts are checked as one."""

from dataclasses import replace

import numpy as np

from ..files.plans import Plan
from ..files.values import counted, in_series
from ..framework.errors import InputError, at, blaming
from ..framework.instance import Instance, altered, job_numbers
from ..framework.interpreting import allowed_choices, derived
from ..framework.numbers import plain, same
from ..framework.problem import Problem
from ..framework.report import Report
from ..framework.result import Result
from ..framework.running.checked import first_few, plan_fields, sequence_faults
from ..framework.sequences.choices import choice_of, item_of, items_of, job_of, jobs_of
from ..framework.sequences.precedence import in_order
from .plan import timed_rows

_NEEDS = "remainder", "schedule_from", "audit"


class Replanning:
    """`rest` is the instance to solve, and `start` is the former plan's order for it."""

    def __init__(self, problem: Problem, instance: Instance, plan: Plan, until: str) -> None:
        if not (problem.remainder and problem.schedule_from and problem.audit):
            lacking = [offer for offer in _NEEDS if not getattr(problem, offer)]
            raise InputError(f"{problem.name} cannot keep a part of a plan: it offers no {in_series(lacking)}")
        self._audit, self._schedule_from = problem.audit, problem.schedule_from
        with blaming(problem.name):
            self._problem, self._whole = problem, (whole := derived(problem, instance))
            former = timed_rows(plan, problem, whole)
            sequence, rows = jobs_of(list(former)).tolist(), list(former.values())
            with at(f"--keep-until {until}"):
                rest = problem.remainder(whole, sequence, rows, until)
            left = {job: place for place, job in enumerate(job_numbers(whole, rest.jobs).tolist())}
            self._kept = {item: row for item, row in former.items() if job_of(item) not in left}
            if faults := self._audit(whole, jobs_of(list(self._kept)).tolist(), list(self._kept.values()))[1]:
                raise InputError(f"{plan.source or 'the start'}: its past cannot be kept: {first_few(faults)}")
            self._former = self._schedule_from(whole, sequence, rows)
        self._former_jobs, self._changes = [whole.jobs[job] for job in sequence], rest.notes
        self.rest = altered(rest, name=whole.name, problem=whole.problem, notes=whole.notes)
        self.start = self._start({left[job_of(item)]: choice_of(item) for item in former if job_of(item) in left})

    def _start(self, choices: dict[int, int]) -> list[int]:
        """A job whose choice is no longer allowed takes the nearest that is."""
        allowed, items = allowed_choices(self._problem, self.rest), []
        for job in in_order(self.rest.graph, list(choices)):
            options = np.flatnonzero(allowed[job]).tolist() or [0]
            items.append(item_of(job, min(options, key=lambda option: abs(option - choices[job]))))
        return items

    def joined(self, rest: Result) -> Result:
        """Return the result for the whole instance. Its bounds hold for the plans that keep the same rows."""
        whole, result = self._whole, replace(rest, jobs=self._whole.size, measures={})
        if rest.objective is None:
            return result
        items = [*self._kept, *items_of(job_numbers(whole, rest.sequence), rest.choices or None).tolist()]
        sequence, rows = jobs_of(items).tolist(), [*self._kept.values(), *rest.schedule]
        with blaming(self._problem.name):
            objective, faults = self._audit(whole, sequence, rows)
            schedule = self._schedule_from(whole, sequence, rows)
        faults += sequence_faults(Instance(whole.data, whole.jobs), sequence)
        if not (same(objective, rest.objective) and same(objective, schedule.objective)):
            faults.append(f"the search gives {plain(rest.objective)}, but the whole plan {plain(objective)}")
        if faults:
            message = f"the result failed its check: {first_few(faults)}"
            return replace(result, status="error", message=message, objective=None, sequence=(), schedule=())
        return replace(result, **plan_fields(self._problem, whole, items, schedule))

    def explained(self, result: Result) -> Report:
        """Return the whole result's report, led by what has changed and what that costs."""
        if result.objective is None:
            return result.report
        former = self._former.objective
        change = result.objective - former
        cost = f"{plain(round(abs(change), 6))} {'more' if change > 0 else 'less'}"
        cost += f" ({change / former:+.1%})" if former > 0 else ""
        lines = [
            f"the former plan's {result.objective_name} was {plain(former)}; "
            f"this one's is {'the same' if same(result.objective, former) else cost}",
            f"kept {counted(len(self._kept), 'job')}, and planned {self.rest.size:,} anew{self._moves(result)}",
            *self._changes,
        ]
        figures = {"replanning": {"kept": len(self._kept), "former_objective": former, "summary": lines}}
        return replace(
            result.report, lines=[*lines, *result.report.lines], figures={**result.report.figures, **figures}
        )

    def _moves(self, result: Result) -> str:
        """Count the jobs that have another resource. In a schedule's rows, those are the whole numbers."""
        former = dict(zip(self._former_jobs, self._former.rows, strict=True))
        changed = [
            column
            for row in result.schedule
            for column, cell in row.items()
            if isinstance(cell, int) and cell != former[str(row["job"])].get(column, cell)
        ]
        moves = [f"{changed.count(column):,} have another {column}" for column in sorted(set(changed))]
        return f"; {in_series(moves)}" if moves else ""
