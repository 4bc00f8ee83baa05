"""One result as a file."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...files.output import json_bytes
from ...framework.errors import InputError
from ...framework.problem import Problem
from ...framework.result import Result
from ..formats.documents import DOCUMENTS, csv_file, document
from ..formats.figures import PICTURES, Plot
from ..formats.grid import Grid, clock
from ..formats.workbook import Rows, as_numbers, workbook
from ..quay import tables as quay
from ..quay.charts import charts as quay_charts
from ..usage import by_resource
from . import spread, tables
from .gantt import gantt

SUFFIXES = (".json", ".csv", ".xlsx", *DOCUMENTS)


def content(result: Result, suffix: str) -> bytes | Iterable[bytes]:
    if suffix == ".json":
        return json_bytes(result.to_dict())
    if result.objective is None:
        raise InputError(f"there is no schedule to save: {result}")
    if suffix == ".csv":
        header, *rows = tables.work_list(result)
        return csv_file([header, *rows], names=(cell for row in rows for cell in row if isinstance(cell, str)))
    if suffix == ".xlsx":
        return _workbook(result)
    parts: list[Grid | Plot] = [tables.summary(result), *charts(result, required=suffix in PICTURES)]
    if result.bays:
        lists = Grid("Work lists", notes=["The time is h:mm:ss from the start: of the lift, or of a truck's handover."])
        parts += quay.cranes(result), tables.bounds(result), lists, *quay.work_list_grids(result)
    else:
        parts += tables.bounds(result), tables.utilisation(result), tables.schedule(result)
    return document(suffix, _title(result), parts)


def check_drawable(problem: Problem, paths: Sequence[Path]) -> None:
    if not problem.schedule and any(path.suffix.lower() in PICTURES for path in paths):
        raise InputError(f"{problem.name} offers no schedule, so there is no chart to draw")


def charts(result: Result, *, required: bool) -> list[Plot]:
    is_timed = any(row.keys() - {"job", "choice"} for row in result.schedule[:1])
    if required and not is_timed:
        raise InputError("there is no chart to draw: that takes a result of `solve`, of a problem with a `schedule`")
    title, histogram = _title(result), spread.plots(result, partial(tables.amount, result))
    if not is_timed:
        return histogram
    timeline = quay_charts(title, result) if result.bays else gantt(title, result.activities, result.job_ids)
    return [*timeline, *histogram]


def _title(result: Result) -> str:
    when = " at nominal times" if result.variation.get("cv") else ""
    return f"{result.instance}: {result.objective_name} {tables.amount(result, result.objective)}{when}"


def _workbook(result: Result) -> bytes:
    lists = quay.work_lists(result) if result.bays else _work_lists(result)
    return workbook([("Schedule", tables.work_list(result)), *lists.items(), ("Summary", _summary(result))])


def _summary(result: Result) -> Rows:
    facts = ("instance", "problem", "algorithm", "seed", "status", "objective", "lower_bound", "gap")
    rows: list[Sequence[Any]] = [
        ["result", "value"],
        *([fact, getattr(result, fact)] for fact in facts),
        *result.baselines.items(),
        *([f"variation {name}", value] for name, value in result.variation.items() if name != "baselines"),
        *([line] for line in tables.baselines(result)[:1]),
    ]
    if result.bays:
        cranes = quay.cranes(result)
        rows += [["h:mm", clock(result.objective or 0)], [], cranes.columns, *as_numbers(cranes), []]
        rows += ([note.replace(" (h:mm)", "")] for note in cranes.notes)
    return [*rows, *([note] for note in result.notes)]


def _work_lists(result: Result) -> dict[str, list[list[Any]]]:
    """For each resource that gets only some of the jobs."""
    header, *rows = tables.work_list(result)
    by_job, resources = dict(zip(result.sequence, rows, strict=True)), by_resource(result.activities)
    lists = {}
    for position, (name, work) in enumerate(resources.items()):
        jobs = {result.job_ids[activity.job] for activity in work}
        if len(jobs) < len(rows) or (position and len(resources) == 2):
            lists[name.capitalize()] = [header, *sorted(by_job[job] for job in jobs)]
    return lists
