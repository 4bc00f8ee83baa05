"""Reading a plan: a result that `solve` wrote, or anyone's schedule or bare sequence."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..framework.errors import InputError, at
from ..framework.instance import MAX_JOBS, Instance
from ..framework.result import FORMAT
from ..framework.schedule import Row
from . import json_values as doc
from .tables.cells import Cell, Line, Notation, defect, text_of
from .tables.columns import Columns
from .tables.table import Sheet, Table, find_table, is_workbook, read_sheets, text_sheet, visible_first
from .tables.titles import CONTAINER_TITLES, SUMMARY_LABEL, split_unit, title_key, unit_of
from .text import read_text
from .values import IdFinder, listed

log = logging.getLogger(__name__)

_OWN_ID_TITLES = ("job", "container", "id")
_ID_TITLES = (*_OWN_ID_TITLES, *sorted(CONTAINER_TITLES))


@dataclass(frozen=True)
class Plan:
    sequence: list[str]
    rows: list[Row] = field(default_factory=list)
    """Times and resources, in sequence order; none for a bare sequence."""
    claims: dict[str, Any] = field(default_factory=dict)
    """The objective, bound and status that the file states."""
    contradictions: list[str] = field(default_factory=list)
    """Where the file disagrees with itself."""
    warnings: list[str] = field(default_factory=list)
    """What was assumed or left out."""
    choices: Sequence[object] = ()
    source: str = ""
    """The file, if it comes from one."""


def read_plan(path: Path, instance: Instance) -> Plan:
    with at(path):
        if is_workbook(path):
            plan = _from_sheets(read_sheets(path), instance)
        elif doc.looks_like_json(text := read_text(path)) or path.suffix.lower() == ".json":
            plan = plan_from_json(doc.parse_json(text))
        else:
            plan = _from_sheets([text_sheet(text)], instance)
    for warning in plan.warnings:
        log.warning("%s: %s", path, warning)
    return replace(plan, source=str(path))


def plan_from_json(document: Any) -> Plan:
    doc.check_format(document, FORMAT)
    document = document if isinstance(document, dict) else {"sequence": document}
    with at("schedule"):
        rows = doc.items(document.get("schedule") or [])
        if not all(isinstance(row, dict) and "job" in row for row in rows):
            raise InputError("each row must be an object with a `job`")
        timed = [doc.name(row["job"]) for row in rows]
    if not rows and "sequence" not in document:
        raise InputError("there is neither a `sequence` nor a `schedule`")
    with at("sequence"):
        sequence = [doc.name(job) for job in doc.items(document.get("sequence", timed))]
    claims = {"status": document.get("status")}
    claims |= {
        key: doc.field(document, key, doc.number)
        for key in ("objective", "lower_bound")
        if document.get(key) is not None
    }
    with at("choices"):
        choices = doc.items(document.get("choices") or [])
    if rows and timed != sequence:
        mismatch = "the schedule does not list the same jobs in the same order as the sequence"
        return Plan(sequence, claims=claims, contradictions=[mismatch], choices=choices)
    return Plan(sequence, rows, claims, choices=choices)


def _from_sheets(sheets: list[Sheet], instance: Instance) -> Plan:
    finder = IdFinder(instance.jobs)

    def meaning(title: str) -> str | None:
        key = title_key(title)
        return key if key in (*_ID_TITLES, "order") and title not in instance.jobs else None

    tables = [table for sheet in sheets if (table := find_table(sheet, meaning)) and _id_column(table) is not None]
    tables.sort(key=lambda table: set(map(title_key, table.titles)).isdisjoint(_OWN_ID_TITLES))
    tables = visible_first(tables)
    first_sheet = min(sheets, key=lambda sheet: sheet.hidden)
    if not tables:
        return _bare_sequence(first_sheet, finder)
    if tables[0].sheet.hidden and not first_sheet.hidden:
        bare = _bare_sequence(first_sheet, finder)
        if len(bare.sequence) == instance.size:
            return bare
    main, *lists = (_rows(table, finder, instance.size) for table in tables)
    if len(main) < instance.size == len(main) + sum(map(len, lists)):
        main, lists = _joined(tables, [main, *lists]), []
    sequence = [text_of(row["job"]) for row in main]
    by_job = dict(zip(sequence, main, strict=True))
    contradictions = [
        f"sheet {table.sheet.name!r} disagrees with sheet {tables[0].sheet.name!r} on job {text_of(row['job'])!r}"
        for table, rows in zip(tables[1:], lists, strict=False)
        for row in _with_resource(table, rows)
        if main and _disagrees(row, by_job.get(text_of(row["job"]), {}), main[0])
    ]
    return Plan(sequence, main, _summary(sheets), contradictions, tables[0].warnings)


def _joined(tables: Sequence[Table], lists: Sequence[list[Row]]) -> list[Row]:
    """A plan with a sheet for each crane."""
    return [row for table, rows in zip(tables, lists, strict=True) for row in _with_resource(table, rows)]


def _with_resource(table: Table, rows: list[Row]) -> list[Row]:
    """The rows of a sheet called "Crane 2" are that crane's."""
    named = re.fullmatch(r"(crane|truck)\W*(\d{1,9})", table.sheet.name.strip().casefold())
    return [{named[1]: float(named[2]), **row} for row in rows] if named else rows


def _disagrees(row: Row, original: Row, model: Row) -> bool:
    """A sheet is a copy if it has all the main one's columns, or is a work list, which has an order of its own."""
    if row.keys() >= {"order", "bay", "time"}:
        return any(row[column] != original.get(column) for column in row.keys() & model.keys() - {"order"})
    return row.keys() >= model.keys() and any(row[column] != original.get(column) for column in model)


def _id_column(table: Table) -> int | None:
    keys = [title_key(title) for title in table.titles]
    return next((keys.index(title) for title in _ID_TITLES if title in keys), None)


def _rows(table: Table, finder: IdFinder, jobs: int) -> list[Row]:
    """In the order of the `order` column, if there is one: people sort spreadsheets."""
    columns, id_column = Columns(table), _id_column(table) or 0
    names = [split_unit(title)[0] if title.endswith((")", "]")) else title for title in table.titles]
    keys = [re.sub(r"[\s-]+", "_", name.casefold()) for name in names]
    others = [column for column, key in enumerate(keys) if key and column != id_column]
    _keep_jobs(columns, id_column, finder, jobs)
    notation = columns.notation
    notation.learn(cell for column in others for cell in columns.cells(column))
    rows: list[dict[str, Cell]] = []
    for line in columns.lines:
        job = text_of(line.cells[id_column])
        if finder.find(job) is None:
            table.check(line, [id_column])
        with at(table.place(line, id_column)):
            rows.append({"job": doc.name(job)})
    for column in others:
        if keys[column] == "order":
            values: Sequence[Cell] = columns.values(column, notation.number)
        else:
            is_own_unit = bool(split_unit(names[column])[1])  # A plugin's `wait_min` is not converted.
            unit = 1 if is_own_unit else columns.unit(column)
            values = [_number(cell, notation, unit) for cell in columns.cells(column)]
        for row, value in zip(rows, values, strict=True):
            if keys[column] != "job":
                row[keys[column]] = value
    table.warn([line for line in columns.lines if line.hidden], "hidden, but read")
    table.warn_of_layout(columns.lines, range(len(keys)))
    return list(sorted(rows, key=lambda row: row.get("order", 0)))  # noqa: C413


def _keep_jobs(columns: Columns, id_column: int, finder: IdFinder, jobs: int) -> None:
    """Leave out units, totals, and hidden rows of other jobs. A job that this lost would be reported as missing."""

    def strangers() -> list[Line]:
        return [line for line in columns.lines if finder.find(text_of(line.cells[id_column])) is None]

    timed = {column for line in strangers() for column, cell in enumerate(line.cells) if unit_of(text_of(cell))}
    columns.take_units(sorted(timed - {id_column}))
    is_complete = len(columns.lines) - len(strangers()) == jobs
    summaries = [line for line in strangers() if _is_labelled(line) or (is_complete and line.cells[id_column] == "")]
    columns.pass_over(summaries, "passed over as a total or the like")
    columns.pass_over([line for line in strangers() if line.hidden], "hidden and no job of the instance, so left out")


def _is_labelled(line: Line) -> bool:
    return any(SUMMARY_LABEL.search(text_of(cell)) for cell in line.cells)


def _number(cell: Cell, notation: Notation, unit: float) -> Cell:
    """The audit reports a cell that it needs and cannot use."""
    try:
        return notation.seconds(cell, unit) if ":" in str(cell) else notation.number(cell) * unit
    except InputError:
        return cell


def _summary(sheets: list[Sheet]) -> dict[str, Any]:
    lines = (line.cells for sheet in sheets if sheet.name == "Summary" for line in sheet.lines(""))
    stated = {cells[0]: cells[1] for cells in lines if len(cells) > 1}
    numbers = {key: stated[key] for key in ("objective", "lower_bound") if isinstance(stated.get(key), float)}
    return {"status": stated.get("status"), **numbers}


def _bare_sequence(sheet: Sheet, finder: IdFinder) -> Plan:
    """Ids in a column or a row, split in whichever way finds the most jobs."""

    def is_job(cell: Cell) -> bool:
        return finder.find(text_of(cell)) is not None

    delimiters = [*sheet.delimiters, *([] if sheet.name else ["\x1f", " "])]
    readings = [_bare_lines(sheet, delimiter) for delimiter in delimiters]
    lines = max(readings, key=lambda lines: sum(is_job(cell) for line in lines for cell in line.cells))
    sequence, summaries = [], []
    for line in lines:
        if not is_job(line.cells[0]) and SUMMARY_LABEL.search(text_of(line.cells[0])):
            summaries.append(line.number)
            continue
        for cell in line.cells:
            if not is_job(cell) and (cause := defect(cell)):
                raise InputError(f"row {line.number}: a cell holds {cause}")
            sequence.append(text_of(cell))
    hidden = [line.number for line in lines if line.hidden]
    remarks = {"passed over as a total or the like": summaries, "hidden, but read": hidden}
    return Plan(sequence, warnings=[f"{listed('row', rows)}: {remark}" for remark, rows in remarks.items() if rows])


def _bare_lines(sheet: Sheet, delimiter: str) -> list[Line]:
    """Without their empty cells, and with a merged cell once."""
    lines, count = [], 0
    for line in sheet.lines(delimiter):
        own = (cell for column, cell in enumerate(line.cells) if cell != "" and column not in line.merged)
        if cells := [cell for cell in own if not re.match("sep=.?$", text_of(cell))]:
            lines.append(line._replace(cells=cells))
        if (count := count + len(cells)) > 2 * MAX_JOBS:
            raise InputError(f"there are more jobs than the limit of {MAX_JOBS:,}")
    return lines
