"""One result as a file."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...files.output import json_bytes
from ...framework.errors import InputError
from ...framework.problem import Problem
from ...framework.report import Chart, Table
from ...framework.result import Result
from .. import fronts
from ..formats.cells import clock, written
from ..formats.documents import DOCUMENTS, csv_file, document
from ..formats.figures import PICTURES
from ..formats.grids import has_cells
from ..formats.workbook import Rows, as_numbers, workbook
from ..usage import by_resource
from . import spread, tables
from .gantt import gantt

SUFFIXES = (".json", ".csv", ".xlsx", *DOCUMENTS)


def content(result: Result, suffix: str) -> bytes | Iterable[bytes]:
    if suffix == ".json":
        return json_bytes(result.to_dict())
    if result.objective is None:
        raise InputError(f"there is no schedule to save: {result}")
    if result.front:
        return _front(result, suffix)
    if suffix == ".csv":
        header, *rows = tables.work_list(result)
        return csv_file([header, *rows], names=(cell for row in rows for cell in row if isinstance(cell, str)))
    if suffix == ".xlsx":
        return _workbook(result)
    parts: list[Table | Chart] = [tables.summary(result), *charts(result, required=suffix in PICTURES)]
    usual = [tables.bounds] if result.report.lists else [tables.bounds, tables.utilisation, tables.schedule]
    parts += *map(written, result.report.tables), *(table for make in usual if (table := make(result)).rows)
    lists = list(map(written, result.report.lists))
    return document(suffix, tables.title_of(result), parts, lists=lists, heading=_heading(result))


def _heading(result: Result) -> str:
    return result.report.heading or result.instance


def _front(result: Result, suffix: str) -> bytes | Iterable[bytes]:
    """A CSV file has each point's sequence too, and its choices, with spaces between."""
    header, *rows = fronts.rows(result)
    if suffix == ".csv":
        plans = [key for key in result.front[0] if key != "objectives"]
        for row, point in zip(rows, result.front, strict=True):
            row += (" ".join(map(str, point[key])) for key in plans)
        return csv_file([[*header, *plans], *rows], names=[*result.objectives, *result.sequence])
    summary = tables.summary(result)
    if suffix == ".xlsx":
        return workbook([("Front", [header, *rows]), ("Summary", [[line] for line in (summary.title, *summary.notes)])])
    chart = fronts.chart(result)
    return document(suffix, chart.title, [summary, chart, fronts.table(result)])


def check_drawable(problem: Problem, paths: Sequence[Path]) -> None:
    if not (problem.schedule or problem.report) and any(path.suffix.lower() in PICTURES for path in paths):
        raise InputError(f"{problem.name} offers no schedule, so there is no chart to draw")


def charts(result: Result, *, required: bool) -> list[Chart]:
    if result.front:
        return [fronts.chart(result)]
    drawn = result.report.charts
    if not drawn and any(row.keys() - {"job", "choice"} for row in result.schedule[:1]):
        drawn = gantt(tables.title_of(result), result.activities, result.job_ids)
    if required and not drawn:
        raise InputError("there is no chart to draw: that takes a result of `solve`, of a problem with a `schedule`")
    return [*drawn, *spread.charts(result, partial(tables.amount, result))]


def _workbook(result: Result) -> bytes:
    """Programs find the schedule on the first sheet. People, who get a problem's own lists, begin at the summary."""
    schedule, summary = ("Schedule", tables.work_list(result)), ("Summary", _summary(result))
    own = [(t.title, [t.columns, *t.rows] if t.columns else t) for t in result.report.lists if has_cells(t)]
    if own:
        return workbook([schedule, summary, *own], _heading(result), opening=1)
    return workbook([schedule, *_work_lists(result).items(), summary], _heading(result))


def _summary(result: Result) -> Rows:
    facts = ("instance", "problem", "algorithm", "seed", "status", "objective", "lower_bound", "gap")
    rows: list[Sequence[Any]] = [
        ["result", "value"],
        *([fact, getattr(result, fact)] for fact in facts),
        *result.measures.items(),
        *result.baselines.items(),
        *([f"variation {name}", value] for name, value in result.variation.items() if name != "baselines"),
        *[["h:mm", clock(result.objective or 0)]] * result.in_seconds,
        *([line] for line in (*tables.baselines(result)[:1], *result.report.lines)),
    ]
    for table in result.report.tables:
        rows += [[], table.columns, *as_numbers(table), [], *([note.replace(" (h:mm)", "")] for note in table.notes)]
    return [*rows, *([note] for note in result.notes)]


def _work_lists(result: Result) -> dict[str, list[list[Any]]]:
    """Return a work list for each resource that gets only some of the jobs."""
    header, *rows = tables.work_list(result)
    by_job, resources = dict(zip(result.sequence, rows, strict=True)), by_resource(result.activities)
    lists = {}
    for position, (name, work) in enumerate(resources.items()):
        jobs = {result.job_ids[activity.job] for activity in work}
        if len(jobs) < len(rows) or (position and len(resources) == 2):
            lists[name.capitalize()] = [header, *sorted(by_job[job] for job in jobs)]
    return lists
