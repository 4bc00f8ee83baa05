"""Fleet sizing: `compare FILE --trucks 2..8`, and for a ship `--cranes 2..5` too."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from ..checking.forecast import forecasts
from ..files.values import counted
from ..framework.arrays import Ints
from ..framework.errors import InputError
from ..framework.generation import labelled
from ..framework.instance import Instance, job_numbers
from ..framework.problem import Problem, interpret, schedule_of
from ..framework.result import Result
from ..framework.schedule import Schedule, job_rows
from ..framework.sequences.choices import items_of, jobs_of
from ..framework.sequences.feasibility import INFEASIBLE
from ..reporting.comparison.analysis import Analysis, FleetSize, judged
from ..reporting.usage import busy_time, by_resource
from .instances import Sources, gather

Fleet: TypeAlias = dict[str, int]
"""The reader's options that vary."""

_MOST_SIZES, _MOST_FLEETS = 200, 1000


class _Plan(NamedTuple):
    objective: float
    items: Ints
    instance: Instance
    forecast: Mapping[str, Any] | None


def among(options: Mapping[str, object]) -> list[Fleet]:
    """Every combination of the sizes, smallest first; none if no option is a range."""
    ranges = {kind: found for kind in ("cranes", "trucks") if (found := _sizes(kind, options.get(kind)))}
    fleets = [dict(zip(ranges, sizes, strict=True)) for sizes in product(*ranges.values())]
    if len(fleets) > _MOST_FLEETS:
        raise InputError(f"{len(fleets):,} pairs of --cranes and --trucks are past the limit of {_MOST_FLEETS:,}")
    return fleets if ranges else []


def _sizes(kind: str, given: object) -> list[int]:
    """From `2..8`, `2,4,6` or a collection. A single number is left to the reader."""
    is_collection = isinstance(given, Iterable) and not isinstance(given, str)
    text = ",".join(map(str, given)) if isinstance(given, Iterable) and is_collection else str(given)
    if not (is_collection or "," in text or ".." in text):
        return []
    found: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})(?:\.\.(\d{1,9}))?\s*", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            expected = "a number, a rising range such as 2..8, or a list such as 2,4,6"
            raise InputError(f"--{kind} {text}: expected {expected}")
        found.update(range(int(match[1]), int(match[2] or match[1]) + 1)[: _MOST_SIZES + 1])
    if len(found) > _MOST_SIZES:
        raise InputError(f"--{kind} {text}: past the limit of {_MOST_SIZES} fleet sizes")
    return sorted(found)


def gather_fleets(
    files: Sources, problem: str | None, suite: str | None, options: Mapping[str, object], fleets: Sequence[Fleet]
) -> tuple[Problem, list[Instance]]:
    gathered = [gather(files, problem, suite, {**options, **fleet}) for fleet in fleets]
    plugin = gathered[0][0]
    if not (plugin.schedule and hasattr(gathered[0][1][0].data, "trucks")):
        raise InputError(f"fleet sizes can be compared for the terminal problems, not for {plugin.name}")
    return plugin, [
        labelled(instance, plugin, f"{instance.name}, {_described(fleet)}")
        for variants in zip(*(instances for _, instances in gathered), strict=True)
        for fleet, instance in zip(fleets, variants, strict=True)
    ]


def _described(fleet: Fleet) -> str:
    return " and ".join(counted(size, kind.removesuffix("s")) for kind, size in fleet.items())


def figures(problem: Problem, instances: Sequence[Instance], analysis: Analysis) -> list[FleetSize]:
    """For each fleet, the best plan of any run. A smaller fleet's better plan competes too, so more seldom loses."""
    best: dict[str, Result] = {}
    for run in map(judged, analysis.record.runs):
        if run.objective is not None and run.objective <= (best.get(run.instance, run).objective or 0):
            best[run.instance] = run
    bounds, found = {case.name: case.bound for case in analysis.cases}, []
    plans: dict[str, list[_Plan]] = {}
    for instance in (instance for instance in instances if instance.name in best):
        run, earlier = best[instance.name], plans.setdefault(instance.name.rpartition(", ")[0], [])
        items = items_of(job_numbers(instance, run.sequence), run.choices or None)
        plan = _Plan(run.objective or 0, items, instance, run.variation if analysis.variation else None)
        smaller = min([plan, *(other for other in earlier if _fits(other.instance, instance))], key=_objective)
        if smaller is not plan:
            plan = min(plan, _replayed(problem, instance, smaller.items, analysis.variation), key=_objective)
        if schedule := schedule_of(problem, instance, plan.items):
            earlier.append(plan)
            found.append(_size(plan, schedule, bounds[instance.name]))
    return found


def _objective(plan: _Plan) -> float:
    return plan.objective


def _replayed(problem: Problem, instance: Instance, items: Ints, variation: float) -> _Plan:
    objective = interpret(problem, instance.data, items)
    if not variation or objective >= INFEASIBLE:
        return _Plan(objective, items, instance, None)
    forecast = forecasts(problem, instance, [items], variation)[0].to_dict()
    return _Plan(INFEASIBLE if forecast["mean"] is None else forecast["mean"], items, instance, forecast)


def _cranes(instance: Instance) -> int | None:
    return getattr(instance.data, "cranes", None)


def _fits(smaller: Instance, larger: Instance) -> bool:
    return bool(smaller.data.trucks <= larger.data.trucks and (_cranes(smaller) or 1) <= (_cranes(larger) or 1))


def _size(plan: _Plan, schedule: Schedule, bound: float | None) -> FleetSize:
    instance, rows = plan.instance, job_rows(schedule, jobs_of(plan.items).tolist())
    end = max(float(row.get("completion", row.get("end", 0))) for row in rows)
    work = by_resource([activity for activity in schedule.activities if activity.resource.startswith("crane")])
    idle = end - sum(busy_time(own, crane, end) for crane, own in work.items()) / (_cranes(instance) or 1)
    return FleetSize(
        instance=instance.name,
        trucks=instance.data.trucks,
        makespan=schedule.objective,
        lower_bound=bound,
        crane_idle=idle,
        idle_share=idle / (end or 1),
        cranes=_cranes(instance),
        variation=plan.forecast,
    )
