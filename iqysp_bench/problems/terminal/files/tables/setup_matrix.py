"""A setup matrix from a spreadsheet: from the job of the row to the job of the column, matched by id."""

import re
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from itertools import islice, takewhile
from pathlib import Path

import numpy as np

from .....toolkit import Floats, FloatTable, InputError, at
from .....toolkit.readers import (
    MAX_TIME,
    SUMMARY_LABEL,
    IdFinder,
    InputTable,
    Line,
    Notation,
    Sheet,
    find_table,
    read_sheets,
    shown,
    split_unit,
    text_of,
    title_key,
    unit_of,
    visible_first,
)
from ..cargo import Cargo
from ..options import FileOptions

_FIRST_ROWS = 3
"""The first job's row may follow one of units and one of totals."""


def read_setups(cargo: Cargo, file: str | None, options: FileOptions) -> tuple[FloatTable | None, str]:
    """Return the matrix of this file, or else of another sheet of the job list, and the name of where it is."""
    with nullcontext() if file is None else at(f"setup file {file}"):
        sheets = cargo.other_sheets if file is None else read_sheets(Path(file), options.encoding)
        if not (table := _find_table(sheets, cargo.ids, required=file is not None)):
            return None, ""
        times = _matrix(table, cargo.ids, options.decimal)
    name = f"sheet {shown(table.sheet.name)}" if file is None else Path(file).name
    cargo.warnings += (f"setups from {name}: {warning}" for warning in table.warnings)
    return times, name


def _find_table(sheets: Sequence[Sheet], ids: Sequence[str], required: bool) -> InputTable | None:
    """Find the sheet whose header is job ids. One that is called "setup" must be such a sheet."""
    finder = IdFinder(ids)
    named = [sheet for sheet in sheets if "setup" in title_key(sheet.name)]
    least = 1 if named or required else max(2, len(ids) // 2)
    tables = visible_first([table for sheet in named or sheets if (table := find_table(sheet, finder.find, least))])
    if len(tables) > 1:
        names = " and ".join(shown(table.sheet.name) for table in tables[:2])
        raise InputError(f"sheets {names} both hold a setup matrix")
    if not tables and (named or required):
        raise InputError("found no setup matrix: its first row and its first column must hold the job ids")
    return tables[0] if tables else None


def _matrix(table: InputTable, ids: Sequence[str], decimal: str | None) -> FloatTable:
    """Rows and columns of anything but these jobs, such as totals, are passed over."""
    finder, notation = IdFinder(ids), table.notation(decimal)
    id_column = _id_column(table, finder)
    columns = _job_columns(table, id_column, ids, finder)
    unit = _unit(table, id_column, finder)
    setups = np.empty((len(ids), len(ids)))
    rows: dict[int, int] = {}
    read: list[Line] = []
    others: list[Line] = []
    for line in table.body():
        with at(table.place(line)):
            job = _enter(text_of(line.cells[id_column]), line.number, rows, finder)
        if job is not None:
            line.cells[columns[job]] = 0.0  # The diagonal is often blank or a dash.
            setups[job] = _times(table, line, columns, notation, unit)
        (others if job is None else read).append(line._replace(cells=line.cells[: id_column + 1]))
    if len(rows) < len(ids):
        for line in others:
            table.check(line, [id_column])
    _require_all(rows, ids, "row")
    table.warn([line for line in read if line.hidden], "hidden, but read")
    totals = [line for line in others if any(SUMMARY_LABEL.search(text_of(cell)) for cell in line.cells)]
    table.warn(totals, "passed over as a total or the like")
    table.warn_of_layout(read, set(columns))
    return setups


def _id_column(table: InputTable, finder: IdFinder) -> int:
    others = [index for index, title in enumerate(table.titles) if finder.find(title) is None]
    for line in islice(table.body(), _FIRST_ROWS):
        for index in others:
            if finder.find(text_of(line.cells[index])) is not None:
                return index
    return min(others, default=0)


def _job_columns(table: InputTable, id_column: int, ids: Sequence[str], finder: IdFinder) -> list[int]:
    places: dict[int, int] = {}
    with at(table.place(table.header)):
        for index, title in enumerate(table.titles):
            if index != id_column:
                _enter(title, index, places, finder)
    if len(places) < len(ids):
        table.check_header()
    with at(table.place(table.header)):
        _require_all(places, ids, "column")
    return [places[job] for job in range(len(ids))]


def _unit(table: InputTable, id_column: int, finder: IdFinder) -> float:
    """Return the matrix's unit in seconds, from the sheet's name, a title above, its corner or a row of units.

    A lone capital, as in "Block H", is no unit.
    """
    top = takewhile(lambda line: line.number < table.header.number, table.sheet.lines(table.delimiter))
    titles = [table.sheet.name, table.titles[id_column], *(text_of(cell) for line in top for cell in line.cells)]
    stated = {split_unit(title)[1]: title for title in titles if not re.search(r"(^|(?<!in) )[A-Z]$", title)}
    first = next(table.body(), None)
    if first and finder.find(text_of(first.cells[id_column])) is None:
        cells = [text_of(cell) for cell in first.cells[id_column:]]
        stated |= {} if any(map(str.isdigit, "".join(cells))) else {unit_of(cell): cell for cell in cells}
    units = {unit: text for unit, text in stated.items() if unit}
    if len(units) > 1:
        raise InputError(f"the setup matrix has several units: {' and '.join(map(shown, units.values()))}")
    table.warnings.extend(f"the unit is taken from {shown(text)}" for unit, text in units.items() if unit != 1)
    return next(iter(units), 1)


def _enter(text: str, place: int, places: dict[int, int], finder: IdFinder) -> int | None:
    if (job := finder.find(text)) is not None and places.setdefault(job, place) != place:
        raise InputError(f"job {shown(text)} comes twice")
    return job


def _require_all(places: dict[int, int], ids: Sequence[str], kind: str) -> None:
    if len(places) < len(ids):
        missing = next(job for number, job in enumerate(ids) if number not in places)
        raise InputError(f"the setup matrix has no {kind} for job {shown(missing)}")


def _times(table: InputTable, line: Line, columns: Sequence[int], notation: Notation, unit: float) -> Floats:
    cells = [line.cells[index] for index in columns]
    with suppress(ValueError):  # Most rows are plain numbers, and a matrix may have 25 million.
        times: Floats = np.array(list(map(float, cells))) * unit
        if times.min() >= 0 and times.max() <= MAX_TIME:  # noqa: SIM102
            if notation.reads_points_plainly or not any("." in cell for cell in cells if isinstance(cell, str)):
                return times
    table.check(line, columns)
    notation.learn(cells)
    times = np.empty(len(cells))
    for place, index in enumerate(columns):
        with at(table.place(line, index)):
            times[place] = notation.seconds(cells[place], unit)
    return times
