"""Fleet sizing: `compare FILE --trucks 2..8`."""

import re
from collections.abc import Iterable, Mapping, Sequence

from ..framework.arrays import Ints
from ..framework.errors import InputError
from ..framework.generation import labelled
from ..framework.instance import Instance, job_numbers
from ..framework.problem import Problem, schedule_of
from ..framework.result import Result
from ..framework.schedule import job_rows
from ..framework.sequences.choices import items_of, jobs_of
from ..problems.terminal.schedules import CRANE
from ..reporting.comparison.analysis import Analysis, FleetSize
from ..reporting.schedule.usage import busy_time
from .instances import Sources, gather

_MOST_SIZES = 200


def sizes(given: object) -> list[int]:
    """From `2..8`, `2,4,6` or a collection. A single number is left to the reader."""
    is_collection = isinstance(given, Iterable) and not isinstance(given, str)
    text = ",".join(map(str, given)) if isinstance(given, Iterable) and is_collection else str(given)
    if not (is_collection or "," in text or ".." in text):
        return []
    found: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})(?:\.\.(\d{1,9}))?\s*", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise InputError(
                f"--trucks {text}: expected a number, a rising range such as 2..8, or a list such as 2,4,6"
            )
        found.update(range(int(match[1]), int(match[2] or match[1]) + 1)[: _MOST_SIZES + 1])
    if len(found) > _MOST_SIZES:
        raise InputError(f"--trucks {text}: past the limit of {_MOST_SIZES} fleet sizes")
    return sorted(found)


def gather_fleets(
    files: Sources, problem: str | None, suite: str | None, options: Mapping[str, object], fleets: Sequence[int]
) -> tuple[Problem, list[Instance]]:
    gathered = [gather(files, problem, suite, {**options, "trucks": trucks}) for trucks in fleets]
    plugin = gathered[0][0]
    if not (plugin.schedule and hasattr(gathered[0][1][0].data, "trucks")):
        raise InputError(f"fleet sizes can be compared for the terminal problems, not for {plugin.name}")
    return plugin, [
        labelled(instance, plugin, f"{instance.name}, {trucks} truck{'s' * (trucks > 1)}")
        for variants in zip(*(instances for _, instances in gathered), strict=True)
        for trucks, instance in zip(fleets, variants, strict=True)
    ]


def figures(problem: Problem, instances: Sequence[Instance], analysis: Analysis) -> list[FleetSize]:
    """For each fleet, the best schedule of any run. A smaller fleet's order competes too, so more trucks never lose."""
    best: dict[str, Result] = {}
    for run in analysis.record.runs:
        if run.objective is not None and run.objective <= (best.get(run.instance, run).objective or 0):
            best[run.instance] = run
    bounds, found = {case.name: case.bound for case in analysis.cases}, []
    orders: dict[str, list[Ints]] = {}
    for instance in (instance for instance in instances if instance.name in best):
        file, run = instance.name.rpartition(", ")[0], best[instance.name]
        rivals = [items_of(job_numbers(instance, run.sequence), run.choices or None), *orders.get(file, [])]
        timed = [(schedule, order) for order in rivals if (schedule := schedule_of(problem, instance, order))]
        if not timed:
            continue
        schedule, order = min(timed, key=lambda pair: pair[0].objective)
        orders[file] = [order]
        end = max(
            float(row.get("completion", row.get("end", 0))) for row in job_rows(schedule, jobs_of(order).tolist())
        )
        idle = end - busy_time(schedule.activities, CRANE, end)
        found.append(
            FleetSize(
                instance=instance.name,
                trucks=instance.data.trucks,
                makespan=schedule.objective,
                lower_bound=bounds[instance.name],
                crane_idle=idle,
                idle_share=idle / (end or 1),
            )
        )
    return found
