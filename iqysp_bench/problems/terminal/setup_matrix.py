"""A setup matrix from a spreadsheet: from the job of the row to the job of the column, matched by id."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...framework.arrays import Floats, FloatTable
from ...framework.errors import InputError
from ...framework.files.cells import Notation, text_of
from ...framework.files.table import Line, Sheet, Table, find_table, title_key
from ...framework.files.text import at
from ...framework.files.values import MAX_TIME, IdFinder, shown


def find_setup_table(sheets: Sequence[Sheet], ids: Sequence[str], required: bool) -> Table | None:
    """The sheet whose header is job ids. One that is called "setup" must be such a sheet."""
    finder = IdFinder(ids)
    named = [sheet for sheet in sheets if "setup" in title_key(sheet.name)]
    least = 1 if named or required else max(2, len(ids) // 2)
    tables = [table for sheet in named or sheets if (table := find_table(sheet, finder.find, least))]
    if len(tables) > 1:
        raise InputError(
            f"sheets {shown(tables[0].sheet.name)} and {shown(tables[1].sheet.name)} both hold a setup matrix"
        )
    if not tables and (named or required):
        raise InputError("found no setup matrix: its first row and its first column must hold the job ids")
    return tables[0] if tables else None


def read_setups(table: Table, ids: Sequence[str], decimal: str | None) -> FloatTable:
    """Rows and columns of anything but these jobs are passed over."""
    finder, notation = IdFinder(ids), table.notation(decimal)
    first_row = next(table.body(), table.header)
    strangers = [index for index, title in enumerate(table.titles) if finder.find(title) is None]
    id_column = next(
        (i for i in strangers if finder.find(text_of(first_row.cells[i])) is not None), min(strangers, default=0)
    )
    places: dict[int, int] = {}
    with at(table.place(table.header)):
        for index, title in enumerate(table.titles):
            if index != id_column:
                _enter(title, index, places, finder)
        _require_all(places, ids, "column")
    columns, setups = [places[job] for job in range(len(ids))], np.empty((len(ids), len(ids)))
    rows: dict[int, int] = {}
    for line in table.body():
        with at(table.place(line)):
            source = _enter(text_of(line.cells[id_column]), line.number, rows, finder)
        if source is not None:
            line.cells[columns[source]] = 0.0  # The diagonal is often blank or a dash.
            setups[source] = _times(table, line, columns, notation)
    _require_all(rows, ids, "row")
    return setups


def _enter(text: str, place: int, places: dict[int, int], finder: IdFinder) -> int | None:
    if (job := finder.find(text)) is not None and places.setdefault(job, place) != place:
        raise InputError(f"job {shown(text)} comes twice")
    return job


def _require_all(places: dict[int, int], ids: Sequence[str], kind: str) -> None:
    if len(places) < len(ids):
        missing = next(job for number, job in enumerate(ids) if number not in places)
        raise InputError(f"the setup matrix has no {kind} for job {shown(missing)}")


def _times(table: Table, line: Line, columns: Sequence[int], notation: Notation) -> Floats:
    cells = [line.cells[index] for index in columns]
    with suppress(ValueError):  # Most rows are plain numbers, and a matrix may have 25 million.
        times = np.array(list(map(float, cells)))
        if times.min() >= 0 and times.max() <= MAX_TIME:  # noqa: SIM102
            if notation.reads_points_plainly or not any("." in cell for cell in cells if isinstance(cell, str)):
                return times
    notation.learn(cells)
    times = np.empty(len(cells))
    for place, index in enumerate(columns):
        with at(table.place(line, index)):
            times[place] = notation.seconds(cells[place])
    return times
