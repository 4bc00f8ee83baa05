"""Reading a plan: a result that `solve` wrote, or anyone's schedule or bare sequence."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .errors import InputError
from .files import document as doc
from .files.cells import Cell, text_of
from .files.table import Sheet, Table, find_table, is_workbook, read_sheets, text_sheet, title_key
from .files.text import at, read_text
from .files.values import IdFinder
from .instance import MAX_JOBS, Instance
from .result import FORMAT
from .schedule import Row

_ID_TITLES = ("job", "container", "id")


@dataclass(frozen=True)
class Plan:
    sequence: list[str]
    rows: list[Row] = field(default_factory=list)
    """Times and resources, in sequence order; none for a bare sequence."""
    claims: dict[str, Any] = field(default_factory=dict)
    """The objective, bound and status that the file states."""
    contradictions: list[str] = field(default_factory=list)
    """Where the file disagrees with itself."""


def read_plan(path: Path, instance: Instance) -> Plan:
    with at(path):
        if is_workbook(path):
            return _from_sheets(read_sheets(path), instance)
        text = read_text(path)
        if path.suffix.lower() == ".json" or doc.looks_like_json(text):
            return _from_json(doc.parse_json(text))
        return _from_sheets([text_sheet(text)], instance)


def _from_json(document: Any) -> Plan:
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
    if rows and timed != sequence:
        return Plan(
            sequence, [], claims, ["the schedule does not list the same jobs in the same order as the sequence"]
        )
    return Plan(sequence, rows, claims)


def _from_sheets(sheets: list[Sheet], instance: Instance) -> Plan:
    finder = IdFinder(instance.jobs)

    def meaning(title: str) -> str | None:
        key = title_key(title)
        return key if key in (*_ID_TITLES, "order") and title not in instance.jobs else None

    tables = [table for sheet in sheets if (table := find_table(sheet, meaning)) and _id_column(table) is not None]
    if not tables:
        return Plan(_bare_sequence(sheets[0], finder))
    main, *lists = (_rows(table) for table in tables)
    sequence = [text_of(row["job"]) for row in main]
    by_job = dict(zip(sequence, main, strict=True))
    contradictions = (
        [
            f"sheet {table.sheet.name!r} disagrees with sheet {tables[0].sheet.name!r} on job {text_of(row['job'])!r}"
            for table, rows in zip(tables[1:], lists, strict=True)
            for row in rows
            if row.keys() == main[0].keys() and row != by_job.get(text_of(row["job"]))
        ]
        if main
        else []
    )
    return Plan(sequence, main, _summary(sheets), contradictions)


def _id_column(table: Table) -> int | None:
    keys = [title_key(title) for title in table.titles]
    return next((keys.index(title) for title in _ID_TITLES if title in keys), None)


def _rows(table: Table) -> list[Row]:
    """In the order of the `order` column, if there is one: people sort spreadsheets."""
    lines, notation, id_column = list(table.body()), table.notation(), _id_column(table)
    notation.learn(cell for line in lines for column, cell in enumerate(line.cells) if column != id_column)
    keys = [re.sub(r"[\s-]+", "_", title.casefold()) for title in table.titles]
    rows: list[dict[str, Cell]] = []
    for line in lines:
        row: dict[str, Cell] = {}
        rows.append(row)
        for column, cell in enumerate(line.cells):
            with at(table.place(line, column)):
                if column == id_column:
                    row["job"] = doc.name(text_of(cell))
                elif keys[column] == "order":
                    row["order"] = notation.number(cell)
                elif keys[column] != "job":
                    row[keys[column]] = cell
                    with suppress(InputError):  # The audit reports a cell that it needs and cannot use.
                        row[keys[column]] = notation.seconds(cell) if ":" in str(cell) else notation.number(cell)
    return list(sorted(rows, key=lambda row: row.get("order", 0)))  # noqa: C413


def _summary(sheets: list[Sheet]) -> dict[str, Any]:
    lines = (line.cells for sheet in sheets if sheet.name == "Summary" for line in sheet.lines(""))
    stated = {cells[0]: cells[1] for cells in lines if len(cells) > 1}
    numbers = {key: stated[key] for key in ("objective", "lower_bound") if isinstance(stated.get(key), float)}
    return {"status": stated.get("status"), **numbers}


def _bare_sequence(sheet: Sheet, finder: IdFinder) -> list[str]:
    """Ids in a column or a row, split in whichever way finds the most jobs."""
    readings = []
    for delimiter in [*sheet.delimiters, *([] if sheet.name else ["\x1f", " "])]:
        ids: list[str] = []
        for line in sheet.lines(delimiter):
            ids += (text_of(cell) for cell in line.cells if cell != "" and not re.match("sep=.?$", text_of(cell)))
            if len(ids) > 2 * MAX_JOBS:
                raise InputError(f"there are more jobs than the limit of {MAX_JOBS:,}")
        readings.append(ids)
    return max(readings, key=lambda ids: sum(finder.find(job) is not None for job in ids))
