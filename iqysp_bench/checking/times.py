"""Checks the times and claims of a plan whose order is known, and holds them against the decoder's own."""

import math
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

from ..files.plans import SHEET, Plan
from ..files.tables.cells import text_of
from ..files.values import IdFinder, listed, shown
from ..framework.errors import blaming
from ..framework.instance import Instance
from ..framework.interpreting import derived, interpret, is_greedy, schedule_of
from ..framework.numbers import exceeds, plain, same
from ..framework.problem import OFFERS, Problem
from ..framework.result import Result
from ..framework.running.checked import plan_fields
from ..framework.schedule import KEPT, Row
from ..framework.sequences.choices import jobs_of
from ..framework.sequences.feasibility import shown_score
from ..framework.sequences.precedence import broken_pairs
from ..framework.variation.forecast import forecasts


class Guess(str):
    """A note of `tidy_plan` on cells that it has filled, where other values might keep a rule that these break."""


def audit_decides(problem: Problem, instance: Instance) -> bool:
    """Tell whether the decoder may miss a plan, and the audit knows every rule: it is not another decoder's."""
    owner = problem
    while owner.base and owner.base.audit in (owner.audit, *getattr(owner.audit, "args", ())):
        owner = owner.base
    is_same = all(getattr(owner, name) is getattr(problem, name) for name, offer in OFFERS.items() if offer.is_decoder)
    return bool(problem.audit) and is_same and is_greedy(problem, instance)


def check_times(
    plan: Plan, problem: Problem, instance: Instance, sequence: list[int], decoded: Result
) -> tuple[float, list[str], list[str]]:
    """Return the plan's objective, the faults of its times and claims, and remarks on what was not checked."""
    objective, claims = math.inf if decoded.objective is None else decoded.objective, plan.claims
    faults: Sequence[str] = ()
    remarks = _passed_over(problem, plan.rows, decoded.schedule)
    has_times = is_timed(problem, plan.rows, decoded.schedule[0])
    if has_times and problem.audit:
        with blaming(f"the audit of {problem.name} cannot read this schedule"):
            objective, faults = problem.audit(instance, sequence, plan.rows)
    elif has_times and (difference := next(_differences(plan.rows, decoded.schedule), None)):
        remarks.append(f"its times were not checked, only its order, since {problem.name} has no audit ({difference})")
        if exceeds(claims.get("objective", objective), objective) and claims.get("status") != "optimal":
            claims = {**claims, "objective": None}  # Its own times may well end later.
    if (name := claims.get("name", problem.objective)) == problem.objective:
        faults = [*faults, *false_claims(claims, name, float(objective))]
    elif name in decoded.measures:
        faults = [*faults, *false_claims(claims, name, decoded.measures[name])]
    elif name in problem.measures and not decoded.measures:
        remarks.append(f"its {name} was not checked, since its schedule is not the decoder's")
    else:
        remarks.append(f"its {name} was not checked, since {problem.name} has no such measure")
    return float(objective), list(faults), remarks


def forecast_of(
    plan: Plan, problem: Problem, instance: Instance, items: list[int], decoded: Result, objective: float, cv: float
) -> tuple[dict[str, Any], list[str]]:
    """Return the forecast of a valid plan with this objective, and remarks on it."""
    if decoded.objective is None:
        return {}, ["it has no forecast, since the decoder's times for its order break a hard constraint"]
    forecast = forecasts(problem, instance, [items], cv)[0]
    pauses, remarks = _pauses(plan, problem, decoded, objective)
    return forecast._replace(outcomes=forecast.outcomes + pauses).to_dict(), remarks


def _pauses(plan: Plan, problem: Problem, decoded: Result, objective: float) -> tuple[float, list[str]]:
    """Return what the plan's own times add to the objective of its order, with a remark if they differ."""
    assert decoded.objective is not None
    pauses = 0 if same(objective, decoded.objective) else objective - decoded.objective
    is_audited = problem.audit and is_timed(problem, plan.rows, decoded.schedule[0])
    if not (is_audited and (pauses or has_other_numbers(plan.rows, decoded.schedule))):
        return pauses, []
    if pauses < 0:
        gain = f"its own times take {-pauses:.10g} off the {problem.objective} that the decoder gives its order"
        return pauses, [f"{gain}; the forecast takes as much off each scenario"]
    return pauses, [
        f"its pauses and slack add {pauses:.10g} to the {problem.objective} of its order; "
        "the forecast adds as much to each scenario, and lets them absorb no delay"
    ]


def lost_in_decoding(plan: Plan, problem: Problem, instance: Instance, items: list[int]) -> str:
    """A search starts from a plan's order, and a greedy decoder may give that worse times than the plan's own."""
    if not (problem.audit and plan.rows and audit_decides(problem, instance)):
        return ""
    with blaming(problem.name):
        instance = derived(problem, instance)
        decoded = plan_fields(problem, instance, items, schedule_of(problem, instance, items))["schedule"]
        if not is_timed(problem, plan.rows, decoded[0]):
            return ""
        own, faults = problem.audit(instance, jobs_of(items).tolist(), plan.rows)
        score = interpret(problem, instance.data, items)
    if faults or not exceeds(score, own):
        return ""
    lost = f"its own times give {plain(own)}, but as the decoder times its order it is {shown_score(score)}"
    return f"{lost}; the search starts from there, and may end worse than the plan"


def broken_practices(instance: Instance, sequence: Sequence[int]) -> Iterator[str]:
    """Yield a warning for each practice whose preferred pairs a sequence breaks."""
    for practice, pairs in instance.preferred.items():
        broken = broken_pairs(pairs, sequence, instance.size).tolist()
        above = {second: first for first, second in broken}
        if early := [f"{instance.jobs[job]} (before {instance.jobs[above[job]]})" for job in sequence if job in above]:
            yield f"the plan does not work {practice}; too early: {listed('job', early, most=None)}"


def _passed_over(problem: Problem, rows: Sequence[Row], own_rows: Sequence[Row]) -> list[str]:
    """Name the columns that hold something and have no say in the verdict."""
    own = {column for row in own_rows for column in row}
    filled = dict.fromkeys(column for row in rows for column, cell in row.items() if cell not in ("", None))
    others = [
        column for column in filled if column not in (*own, "order", SHEET, *KEPT, "choice" * bool(problem.choices))
    ]
    remarks = [f"passed over {listed('column', [shown(column) for column in others])}"] if others else []
    if others and own <= {"job", "choice"}:
        remarks[0] += f": {problem.name} has no schedule here, so any times were not checked, only the order"
    return remarks


def is_timed(problem: Problem, rows: Sequence[Row], model: Row) -> bool:
    """A list with none of the schedule's numbers is a bare sequence, whatever else it holds.

    Where the problem reads people's plans itself, the numbers of resources do not count.
    """
    kinds = float if problem.sequence_of or problem.tidy_plan else float | int
    columns = [column for column, cell in model.items() if isinstance(cell, kinds) and column != "choice"]
    return any(row.get(column) not in (None, "") for row in rows for column in columns)


def has_other_numbers(rows: Sequence[Row], own_rows: Sequence[Row], kinds: Any = float) -> bool:
    """Tell whether the plan differs from the problem's own schedule in a cell of these kinds. Times are floats."""
    given = [
        {"job": own["job"]}
        | {key: own[key] for key in own if isinstance(own[key], kinds) and row.get(key) not in ("", None)}
        for row, own in zip(rows, own_rows, strict=False)
    ]
    return any(_differences(rows, given))


def _differences(rows: Sequence[Row], expected: Sequence[Row]) -> Iterator[str]:
    """Hold a schedule against the problem's own for that sequence."""
    for row, model in zip(rows, expected, strict=True):
        for column, right in model.items():
            found = row.get(column)
            if isinstance(right, str):  # A spreadsheet makes a number of 0100182.
                is_equal = found is None or IdFinder([right]).find(text_of(found)) == 0
            elif isinstance(right, Real):
                is_equal = isinstance(found, int | float) and abs(found) < 1e300 and same(found, right)
            else:
                is_equal = True
            if not is_equal and column != "choice":
                yield f"job {model['job']!r}: {column} is {shown(found)}, but this sequence gives {right}"


def false_claims(claims: Mapping[str, Any], name: str, objective: float) -> Iterator[str]:
    stated, bound = claims.get("objective"), claims.get("lower_bound")
    if stated is not None and not (abs(stated) < 1e300 and same(stated, objective)):
        yield f"the file states the {name} {shown(stated)}, but it is {plain(objective)}"
    if bound is not None and not (-1e300 < bound <= objective or (abs(bound) < 1e300 and same(bound, objective))):
        yield f"the file states the lower bound {shown(bound)}, above the {name} {plain(objective)}"
    elif bound is not None and claims.get("status") == "optimal" and not same(bound, objective):
        yield f"the file says optimal, but its lower bound {shown(bound)} is below its {name}"
