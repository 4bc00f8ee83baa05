"""A setup matrix from a spreadsheet: from the job of the row to the job of the column, matched by id."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...framework.arrays import Floats, FloatTable
from ...framework.errors import InputError, unknown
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
    finder, notation = IdFinder(ids), table.notation(decimal)
    used = [index for index, title in enumerate(table.titles) if title]
    first = used[0] - 1 if finder.find(table.titles[used[0]]) is not None and len(used) == len(ids) else used[0]
    if first < 0:
        raise InputError(f"{table.place(table.header)}: the first column must hold the job ids, under an empty cell")
    columns = [index for index in used if index > first]
    targets: dict[int, None] = {}
    with at(table.place(table.header)):
        for index in columns:
            _enter(table.titles[index], targets, finder, ids)
        _require_all(targets, ids, "column")
    sources: dict[int, None] = {}
    setups, order = np.empty((len(ids), len(ids))), list(targets)
    for line in table.body():
        with at(table.place(line)):
            source = _enter(text_of(line.cells[first]), sources, finder, ids)
        line.cells[columns[order.index(source)]] = 0.0  # The diagonal is often blank or a dash.
        setups[source, order] = _times(table, line, columns, notation)
    _require_all(sources, ids, "row")
    return setups


def _enter(text: str, seen: dict[int, None], finder: IdFinder, ids: Sequence[str]) -> int:
    if (job := finder.find(text)) is None:
        raise InputError(unknown("job", text[:60], ids))
    if job in seen:
        raise InputError(f"job {shown(text)} comes twice")
    seen[job] = None
    return job


def _require_all(seen: dict[int, None], ids: Sequence[str], kind: str) -> None:
    if len(seen) < len(ids):
        missing = next(job for number, job in enumerate(ids) if number not in seen)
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
