"""One result as tables and files."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

from ..framework.files.output import json_bytes
from ..framework.result import Result
from .documents import DOCUMENTS, csv_file, document
from .figures import Plot
from .gantt import gantt
from .grid import Best, Grid, number, percent, seconds
from .usage import busy_time, by_resource, horizon

SUFFIXES = (".json", ".csv", ".xlsx", *DOCUMENTS)


def content(result: Result, ids: Sequence[str], objective: str, suffix: str) -> bytes | Iterable[bytes]:
    """`ids` are the instance's, and `objective` is what its problem calls the objective."""
    if suffix == ".json":
        return json_bytes(result.to_dict())
    if suffix == ".csv":
        return csv_file(_rows(result), ids)
    if suffix == ".xlsx":
        return _workbook(result, ids)
    title = f"{result.instance}: {objective} {number(result.objective, 10)}"
    parts: list[Grid | Plot] = [summary(result, objective), *gantt(title, result.activities, ids)]
    return document(
        suffix, title, [*parts, bounds(result), utilisation(result, horizon(result, objective) or 1), schedule(result)]
    )


def summary(result: Result, objective: str) -> Grid:
    lines = [
        f"{objective} {number(result.objective, 10)}, "
        + ("proved optimal" if result.status == "optimal" else "feasible")
    ]
    if result.gap:
        lines[0] += f", at most {percent(result.gap)}% above the optimum"
    if result.limited_by:
        lines.append(f"limited by: {result.limited_by} (going by the highest bound)")
    effort = f"{result.evaluations:,} evaluations in {seconds(result.seconds)} s"
    lines.append(f"{result.label}: {effort}, after {seconds(result.loading_seconds)} s of loading")
    return Grid(f"{result.instance} ({result.problem}, {result.jobs:,} jobs)", [], [], [*lines, *result.notes])


def bounds(result: Result) -> Grid:
    top = max(result.bounds.values(), default=None)
    rows = [[name, (Best if value == top else str)(number(value, 10))] for name, value in result.bounds.items()]
    return Grid("Lower bounds", ["bound", "value"], rows)


def utilisation(result: Result, end: float) -> Grid:
    busy = {name: busy_time(work, name, end) for name, work in by_resource(result.activities).items()}
    rows = [[name, number(time, 10), percent(time / end, 1)] for name, time in busy.items()]
    return Grid("Utilisation", ["resource", "busy", "%"], rows, [f"Of the time from 0 to {number(end, 10)}."])


def schedule(result: Result, most: int | None = None) -> Grid:
    """With `most`, a longer schedule shows only its two ends."""
    header, *rows = _rows(result)
    cells = [[cell if isinstance(cell, str) else number(cell, 10) for cell in row] for row in rows]
    if most is None or len(cells) <= most:
        return Grid("Schedule", header, cells, words=2)
    cells[most // 2 : -(most // 2)] = [["...", *[""] * (len(header) - 1)]]
    return Grid("Schedule", header, cells, ["For all of it: --full, or -o with .csv, .xlsx or .html."], words=2)


def _rows(result: Result) -> list[list[Any]]:
    columns = list(dict.fromkeys(column for row in result.schedule for column in row))
    return [
        ["order", *columns],
        *([order, *(row.get(c, "") for c in columns)] for order, row in enumerate(result.schedule, 1)),
    ]


def _workbook(result: Result, ids: Sequence[str]) -> bytes:
    """The whole order, then a work list for each resource that gets only some of the jobs."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    header, *rows = _rows(result)
    _add_sheet(book, "Schedule", [header, *rows])
    by_job = dict(zip(result.sequence, rows, strict=True))
    resources = by_resource(result.activities)
    for position, (name, work) in enumerate(resources.items()):
        jobs = {ids[activity.job] for activity in work}
        if len(jobs) < len(rows) or (position and len(resources) == 2):
            _add_sheet(book, name.capitalize(), [header, *sorted(by_job[job] for job in jobs)])
    facts = ("instance", "problem", "algorithm", "seed", "status", "objective", "lower_bound", "gap")
    _add_sheet(book, "Summary", [["result", "value"], *([fact, getattr(result, fact)] for fact in facts)])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[Any]]) -> None:
    from openpyxl.styles import Font

    sheet = book.create_sheet(title.translate(dict.fromkeys(map(ord, "[]:*?/\\'"), "_"))[:28])
    for row_number, row in enumerate(rows, 1):
        for column_number, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column_number, value)
            if isinstance(value, str):  # Or "=A1" would be a formula, and "007" a number once edited.
                cell.data_type, cell.number_format = "s", "@"
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = 15
    sheet.freeze_panes = "A2"
