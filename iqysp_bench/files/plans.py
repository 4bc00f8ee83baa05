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
from .tables.table import (
    InputTable,
    Sheet,
    column_letter,
    find_table,
    is_workbook,
    read_sheets,
    text_sheet,
    visible_first,
)
from .tables.titles import CONTAINER_TITLES, SUMMARY_LABEL, phrases, split_unit, title_key, unit_of
from .text import read_text
from .values import IdFinder, listed, shown

log = logging.getLogger(__name__)

_OWN_ID_TITLES = ("job", "container", "id")
_ID_TITLES = (*_OWN_ID_TITLES, *sorted(CONTAINER_TITLES), "unit")
_NUMBER = "- no nr num number"
_ORDER_TITLES = (
    {"order"},
    phrases("- work move job lift plan planned load loading discharge disch", "order seq sequence", _NUMBER)
    | phrases("reihenfolge folge volgorde ordre orden ordem secuencia sequenza 顺序 作业顺序"),
    phrases("step move rank", _NUMBER) | phrases("lift", "no nr num number"),
    phrases("- s sl sr serial line item lfd", "no nr num number") | phrases("n sn nº item index 序号"),
)
"""These titles go from the most telling to the least. The last two kinds count only over numbers."""
_SURE_RANKS = 2
_CLAIMED_NUMBERS = ("objective", "lower_bound")

SHEET = "sheet name"
"""The key under which a row has its sheet's name, if several sheets hold tables. No title's key has a space."""


class Clock(float):
    """Seconds that were written with a colon, and so may be a time of day."""

    text: str


@dataclass(frozen=True)
class Plan:
    sequence: list[str]
    rows: list[Row] = field(default_factory=list)
    """A row for each job of `sequence`; none for a bare sequence. A stated order is under the key `order`."""
    claims: dict[str, Any] = field(default_factory=dict)
    """The objective, bound and status that the file states, and the objective's name if it is not the usual one."""
    contradictions: list[str] = field(default_factory=list)
    """Each says where the file disagrees with itself."""
    warnings: list[str] = field(default_factory=list)
    """Each says what was assumed or left out."""
    choices: Sequence[Any] = ()
    source: str = ""
    """This names the file, if the plan comes from one."""
    states_sequence: bool = False
    """It is true if the file gives the sequence apart from the rows, as a result does."""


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
    if objectives := doc.field(document, "objectives", lambda names: list(map(doc.name, doc.items(names or [])))):
        claims["name"] = objectives[0]
    for key in _CLAIMED_NUMBERS:
        if document.get(key) is not None:
            claims[key] = doc.field(document, key, doc.number)
    with at("choices"):
        choices = doc.items(document.get("choices") or [])
    if rows and timed != sequence:
        mismatch = "the schedule does not list the same jobs in the same order as the sequence"
        return Plan(sequence, claims=claims, contradictions=[mismatch], choices=choices)
    if "sequence" in document:
        rows = [{"order": place, **row} for place, row in enumerate(rows, 1)]
        return Plan(sequence, rows, claims, choices=choices, states_sequence=True)
    numeric = [key for key in rows[0] if all(isinstance(row.get(key), int | float) for row in rows)]
    if not choices and (keys := _order_titles(numeric)):
        rows = sorted(({"order" if key == keys[0] else key: row[key] for key in row} for row in rows), key=_order)
    return Plan([doc.name(row["job"]) for row in rows], rows, claims, choices=choices)


def is_numbered(rows: Sequence[Row]) -> bool:
    """Tell whether each row has a place of its own in the plan's order."""
    return len({row["order"] for row in rows if isinstance(row.get("order"), int | float)}) == len(rows)


def _order(row: Row) -> float | str:
    return row.get("order", 0)


def _order_rank(title: str) -> int | None:
    key = "no" if title == "#" else title_key(title)
    if len(words := re.findall(r"[^\W_]+", title.casefold())) > 1 and {"seq", "sequence"} & {*words[-2:]}:
        key = "sequence"  # Whatever it is the sequence of.
    return next((rank for rank, keys in enumerate(_ORDER_TITLES) if key in keys), None)


def _order_titles(titles: Sequence[str]) -> list[str]:
    """Return those that may give the order, the most telling first."""
    ranks = {title: rank for title in titles if (rank := _order_rank(title)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def _from_sheets(sheets: list[Sheet], instance: Instance) -> Plan:
    finder = IdFinder(instance.jobs)

    def meaning(title: str) -> str | None:
        key = title_key(title)
        return key if key in (*_ID_TITLES, "order") and title not in instance.jobs else None

    found = (find_table(sheet, meaning) for sheet in sheets)
    tables = [table for table in found if table and table.first_of(_ID_TITLES) is not None]
    tables.sort(key=lambda table: table.first_of(_OWN_ID_TITLES) is None)
    tables = visible_first(tables)
    shown_sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if not tables:
        return _bare_lists(shown_sheets, finder, instance.size)
    if tables[0].sheet.hidden and not shown_sheets[0].hidden:
        bare = _bare_sequence(shown_sheets[0], finder)
        if len(bare.sequence) == instance.size:
            return bare
    return replace(_from_tables(tables, finder, instance.size), claims=_summary(sheets))


def _from_tables(tables: Sequence[InputTable], finder: IdFinder, jobs: int) -> Plan:
    """Read the first table. Each further one continues it, or is a copy that must agree with it, or is passed over."""
    main, *lists = (
        [{**row, SHEET: table.sheet.name} if tables[1:] else row for row in _rows(table, finder, jobs)]
        for table in tables
    )
    warnings = tables[0].warnings
    contradictions: list[str] = []
    for table, rows in zip(tables[1:], lists, strict=True):
        name = table.sheet.name
        if _continues(main, rows, finder):
            main += rows
            warnings += (f"sheet {shown(name)}, {warning}" for warning in table.warnings)
        elif main and rows and (copies := _as_copies(rows, name, main[0])):
            by_job = {row["job"]: row for row in main}
            contradictions += (
                f"sheet {name!r} disagrees with sheet {tables[0].sheet.name!r} on job {row['job']!r}"
                for row in copies
                if any(cell != by_job.get(row["job"], {}).get(column) for column, cell in row.items())
            )
        elif rows:
            warnings.append(f"sheet {shown(name)}: passed over")
    if is_numbered(main):
        main.sort(key=_order)
    return Plan([text_of(row["job"]) for row in main], main, contradictions=contradictions, warnings=warnings)


def _continues(main: Sequence[Row], rows: Sequence[Row], finder: IdFinder) -> bool:
    """A further sheet is part of the plan if most of its jobs are new."""
    had, found = ({finder.find(text_of(row["job"])) for row in part} - {None} for part in (main, rows))
    return len(found - had) > len(found & had)


def _as_copies(rows: Sequence[Row], sheet: str, model: Row) -> list[Row]:
    """Return the cells that must be as on the main sheet, or none if these rows are no copy of its rows.

    A copy has all the main sheet's columns, or is one resource's list, with an order and a time of its own.
    A sheet called "Machine 2" holds the rows that have 2 in the column `machine`.
    """
    named = re.fullmatch(r"([^\W\d]+)\W*(\d{1,9})", sheet.strip().casefold())
    implied: Row = {named[1]: float(named[2])} if named and named[1] in model else {}
    columns = model.keys() - {SHEET}
    if implied and not rows[0].keys() >= columns:
        columns = (columns & {*rows[0], *implied}) - {"order", "time"}
    elif not rows[0].keys() >= columns:
        return []
    return [{column: {**implied, **row}[column] for column in columns} for row in rows]


def _rows(table: InputTable, finder: IdFinder, jobs: int) -> list[Row]:
    """People sort spreadsheets, so a column that gives the order comes before the order of the rows."""
    columns, id_column = Columns(table), table.first_of(_ID_TITLES) or 0
    names = [split_unit(title)[0] if title.endswith((")", "]")) else title for title in table.titles]
    others = [column for column, name in enumerate(names) if name and column != id_column]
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
    order_column, taken = _order_column(columns, others), {"job", "order"}
    for column in others:
        key = re.sub(r"[\s-]+", "_", names[column].casefold())
        key += f"_({column_letter(column)})" if key in taken else ""
        taken.add(key)
        if column == order_column:
            key = "order"
            values: Sequence[Cell] = columns.values(column, notation.number)
        else:
            is_own_unit = bool(split_unit(names[column])[1])  # A plugin's `wait_min` is not converted.
            unit = 1 if is_own_unit else columns.unit(column)
            values = [_number(cell, notation, unit) for cell in columns.cells(column)]
        for row, value in zip(rows, values, strict=True):
            row[key] = value
    if untitled := [column for column in columns.unused() if not table.titles[column]]:
        table.warnings.append(f"{columns.described(untitled)}: no title, so passed over")
    table.warn([line for line in columns.lines if line.hidden], "hidden, but read")
    table.warn_of_layout(columns.lines, range(len(names)))
    ordered: list[Row] = sorted(rows, key=_order)
    if order_column is not None and ordered != rows and title_key(names[order_column]) != "order":
        table.warnings.append(f"column {table.label(order_column)}: read as the order of the jobs")
    return ordered


def _order_column(columns: Columns, among: Sequence[int]) -> int | None:
    """A "Move" may as well be a kind of move, such as "DSCH", or a code that all rows share."""
    titles = columns.table.titles
    for title in _order_titles([titles[column] for column in among]):
        cells = [cell for cell in columns.cells(titles.index(title)) if cell != ""]
        numbers = {cell for cell in cells if isinstance(_number(cell, columns.notation, 1), float | int)}
        if len(numbers) > 1 or (cells and _order_rank(title) in range(_SURE_RANKS)):
            return titles.index(title)
    return None


def _keep_jobs(columns: Columns, id_column: int, finder: IdFinder, jobs: int) -> None:
    """Leave out units, totals, and hidden rows of other jobs. A job that this lost would be reported as missing."""

    def other_lines() -> list[Line]:
        return [line for line in columns.lines if finder.find(text_of(line.cells[id_column])) is None]

    timed = {column for line in other_lines() for column, cell in enumerate(line.cells) if unit_of(text_of(cell))}
    columns.take_units(sorted(timed - {id_column}))
    is_complete = len(columns.lines) - len(other_lines()) == jobs
    summaries = [line for line in other_lines() if _is_labelled(line) or (is_complete and line.cells[id_column] == "")]
    columns.pass_over(summaries, "passed over as a total or the like")
    columns.pass_over([line for line in other_lines() if line.hidden], "hidden and no job of the instance, so left out")


def _is_labelled(line: Line) -> bool:
    return any(SUMMARY_LABEL.search(text_of(cell)) for cell in line.cells)


def _number(cell: Cell, notation: Notation, unit: float) -> Cell:
    """Read a cell as a number if it is one. The audit reports a cell that it needs and cannot use."""
    try:
        if ":" not in str(cell):
            return notation.number(cell) * unit
        clock = Clock(notation.seconds(cell, unit))
    except InputError:
        return cell
    clock.text = str(cell)
    return clock


def _summary(sheets: list[Sheet]) -> dict[str, Any]:
    lines = (line.cells for sheet in sheets if sheet.name == "Summary" for line in sheet.lines(""))
    stated = {cells[0]: cells[1] for cells in lines if len(cells) > 1}
    numbers = {key: stated[key] for key in _CLAIMED_NUMBERS if isinstance(stated.get(key), float)}
    return {"status": stated.get("status"), **numbers}


def _bare_lists(sheets: Sequence[Sheet], finder: IdFinder, jobs: int) -> Plan:
    """Read the first sheet that has ids, and the sheets that continue it."""
    rows: list[Row] = []
    parts: dict[str, Plan] = {}
    for sheet in sheets:
        if len(rows) < jobs:
            part = _bare_sequence(sheet, finder)
            if _continues(rows, more := [{"job": job, SHEET: sheet.name} for job in part.sequence], finder):
                rows += more
                parts[sheet.name] = part
    if len(parts) < 2:
        return next(iter(parts.values()), None) or _bare_sequence(sheets[0], finder)
    warnings = [f"sheet {shown(name)}, {warning}" for name, part in parts.items() for warning in part.warnings]
    return Plan([text_of(row["job"]) for row in rows], rows, warnings=warnings)


def _bare_sequence(sheet: Sheet, finder: IdFinder) -> Plan:
    """Read ids in a column or a row, split in whichever way finds the most jobs.

    Lists that stand side by side, each under a heading, are read one after the other, with their headings.
    """

    def is_job(cell: Cell) -> bool:
        return finder.find(text_of(cell)) is not None

    delimiters = [*sheet.delimiters, *([] if sheet.name else ["\x1f", " "])]
    readings = [_bare_lines(sheet, delimiter) for delimiter in delimiters]
    lines = max(readings, key=lambda lines: sum(is_job(cell) for line in lines for cell in line.cells))
    found, summaries = [], []
    for line in lines:
        cells = [(column, cell) for column, cell in enumerate(line.cells) if cell != ""]
        if not is_job(first := cells[0][1]) and SUMMARY_LABEL.search(text_of(first)):
            summaries.append(line.number)
            continue
        for column, cell in cells:
            if not is_job(cell) and (cause := defect(cell)):
                raise InputError(f"row {line.number}: a cell holds {cause}")
            found.append((column, text_of(cell)))
    if lines and sum(cell != "" for cell in lines[0].cells) > 1 and not any(map(is_job, lines[0].cells)):
        found.sort(key=lambda entry: entry[0])
    sequence = [job for _, job in found]
    hidden = [line.number for line in lines if line.hidden]
    remarks = {"passed over as a total or the like": summaries, "hidden, but read": hidden}
    warnings = [f"{listed('row', rows, most=None)}: {remark}" for remark, rows in remarks.items() if rows]
    return Plan(sequence, warnings=warnings)


def _bare_lines(sheet: Sheet, delimiter: str) -> list[Line]:
    """Return the rows that hold something, with a merged cell once."""
    lines, count = [], 0
    for line in sheet.lines(delimiter):
        cells = [
            "" if column in line.merged or re.match("sep=.?$", text_of(cell)) else cell
            for column, cell in enumerate(line.cells)
        ]
        if filled := sum(cell != "" for cell in cells):
            lines.append(line._replace(cells=cells))
        if (count := count + filled) > 2 * MAX_JOBS:
            raise InputError(f"there are more jobs than the limit of {MAX_JOBS:,}")
    return lines
