"""Comparing sizes of a resource. A reader's option whose `Parameter` has a `sizing` takes a range, such as 2..8."""

import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from ..files.instances import shared_options
from ..files.values import counted
from ..framework.arrays import Ints
from ..framework.errors import InputError
from ..framework.generation import labelled
from ..framework.instance import Instance, job_numbers
from ..framework.interpreting import derived, interpret, schedule_of
from ..framework.problem import Problem
from ..framework.report import Report, checked_report
from ..framework.result import Result
from ..framework.running.checked import choice_faults, plan_fields, sequence_faults
from ..framework.sequences.choices import items_of, jobs_of
from ..framework.sequences.feasibility import is_infeasible
from ..framework.variation.forecast import forecasts
from ..reporting.comparison.analysis import Analysis, judged
from .instances import Sources, gather

Sizes: TypeAlias = dict[str, int]
"""Each option that has a range gets one value from it."""

log = logging.getLogger(__name__)

_MOST_SIZES, _MOST_COMBINATIONS = 200, 1000
_objective = attrgetter("objective")


class Case(NamedTuple):
    instance: Instance
    source: str
    """The instance had this name before it got its sizes."""
    sizes: Sizes


class _Plan(NamedTuple):
    objective: float
    """Where times vary, the objective is the forecast's mean."""
    items: Ints
    forecast: Mapping[str, object]


def combinations(options: Mapping[str, object]) -> list[Sizes]:
    """Return every combination of the ranges among the options, smallest first; none if there is no range."""
    names = sorted(name for name, declared in shared_options("read").items() if declared.parameter.sizing)
    ranges = {name: found for name in names if (found := _sizes(name, options.get(name)))}
    if (count := math.prod(map(len, ranges.values()))) > _MOST_COMBINATIONS:
        raise InputError(
            f"{count:,} combinations of --{' and --'.join(ranges)} are past the limit of {_MOST_COMBINATIONS:,}"
        )
    return [dict(zip(ranges, sizes, strict=True)) for sizes in product(*ranges.values())] if ranges else []


def _sizes(name: str, given: object) -> list[int]:
    """Read `2..8`, `2,4,6` or a collection. A single number is left to the reader."""
    is_collection = isinstance(given, Iterable) and not isinstance(given, str)
    text = ",".join(map(str, given)) if isinstance(given, Iterable) and is_collection else str(given)
    if not (is_collection or "," in text or ".." in text):
        return []
    found: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})(?:\.\.(\d{1,9}))?\s*", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            expected = "a number, a rising range such as 2..8, or a list such as 2,4,6"
            raise InputError(f"--{name} {text}: expected {expected}")
        found.update(range(int(match[1]), int(match[2] or match[1]) + 1)[: _MOST_SIZES + 1])
    if len(found) > _MOST_SIZES:
        raise InputError(f"--{name} {text}: past the limit of {_MOST_SIZES} sizes")
    return sorted(found)


def gather_cases(
    files: Sources, problem: str | None, suite: str | None, options: Mapping[str, object], sizings: Sequence[Sizes]
) -> tuple[Problem, list[Case]]:
    """Read each file once for each combination of sizes."""
    gathered = [gather(files, problem, suite, {**options, **sizes}) for sizes in sizings]
    plugin = gathered[0][0]
    return plugin, [
        Case(labelled(instance, plugin, f"{instance.name}, {_described(sizes)}"), instance.name, sizes)
        for variants in zip(*(instances for _, instances in gathered), strict=True)
        for sizes, instance in zip(sizings, variants, strict=True)
    ]


def _described(sizes: Sizes) -> str:
    return " and ".join(counted(size, name.removesuffix("s")) for name, size in sizes.items())


def report(problem: Problem, cases: Sequence[Case], analysis: Analysis) -> Report:
    sizing = shared_options("read", problem)[next(iter(cases[0].sizes))].parameter.sizing
    try:
        return checked_report(sizing, _best_results(problem, cases, analysis)) if sizing else Report()
    except InputError as error:  # The runs are worth more than their report.
        log.warning("The report on sizes is left out: %s", error)
        return Report()


def _best_results(problem: Problem, cases: Sequence[Case], analysis: Analysis) -> Iterator[tuple[Instance, Result]]:
    """Yield each case's best plan of any run. A smaller case's better plan competes too, so more seldom loses."""
    best: dict[str, Result] = {}
    for run in map(judged, analysis.record.runs):
        if run.objective is not None and run.objective <= (best.get(run.instance, run).objective or 0):
            best[run.instance] = run
    bounds = {case.name: case.bound for case in analysis.cases}
    earlier: list[tuple[Case, _Plan]] = []
    for case in (case for case in cases if case.instance.name in best):
        instance, run = case.instance, best[case.instance.name]
        items = items_of(job_numbers(instance, run.sequence), run.choices or None)
        plan = _Plan(run.objective or 0, items, run.variation if analysis.variation else {})
        smaller = min([plan, *(theirs for other, theirs in earlier if _is_within(other, case))], key=_objective)
        if smaller is not plan:
            plan = min(plan, _replayed(problem, instance, smaller.items, analysis.variation), key=_objective)
        earlier.append((case, plan))
        run = replace(run, lower_bound=bounds[instance.name], variation=plan.forecast, objective_name=problem.objective)
        yield instance, replace(run, **_outcome(problem, instance, plan.items))


def _is_within(smaller: Case, larger: Case) -> bool:
    return smaller.source == larger.source and all(size <= larger.sizes[name] for name, size in smaller.sizes.items())


def _replayed(problem: Problem, instance: Instance, items: Ints, variation: float) -> _Plan:
    if choice_faults(problem, instance, items) or sequence_faults(instance, jobs_of(items).tolist()):
        return _Plan(math.inf, items, {})
    objective = interpret(problem, derived(problem, instance).data, items)
    if not variation or is_infeasible(objective):
        return _Plan(objective, items, {})
    forecast = forecasts(problem, instance, [items], variation)[0].to_dict()
    return _Plan(math.inf if forecast["mean"] is None else forecast["mean"], items, forecast)


def _outcome(problem: Problem, instance: Instance, items: Ints) -> dict[str, Any]:
    instance = derived(problem, instance)
    schedule = schedule_of(problem, instance, items)
    objective = schedule.objective if schedule else interpret(problem, instance.data, items)
    return {"objective": objective, **plan_fields(problem, instance, items, schedule)}
