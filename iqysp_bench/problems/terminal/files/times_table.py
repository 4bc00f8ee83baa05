"""`--times`: the yard's table of crane times, drives, blocks and a variant's extras, by container id."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ....toolkit import InputError
from ....toolkit.readers import Columns, IdFinder, Line, counted, listed, read_sheets, shown, text_of, valid_name
from .extra_columns import find_extra_columns, read_extra
from .job_titles import find_job_table, misspelling, titled_columns

_TIMES = ("crane_time", "travel_time")
_KINDS = (*_TIMES, "block")


class Times(NamedTuple):
    values: dict[str, list[Any]]
    """By kind of column, and by job; None where the table says nothing."""
    extras: dict[str, list[float]]
    """These are the columns that a variant asks for, with NaN in each gap."""
    note: str
    warnings: list[str]


def read_times(path: Path, ids: Sequence[str], decimal: str | None, encoding: str | None) -> Times:
    table = find_job_table(read_sheets(path, encoding, any_length=True), {}, needed=["container"])
    kinds, columns = titled_columns(table, settled=[]), Columns(table, decimal)
    taken = [column for kind, column in kinds.items() if kind in ("container", *_KINDS)]
    extra_columns = find_extra_columns(columns, taken, may_be_elsewhere=False)
    present = [kind for kind in _KINDS if kind in kinds]
    for kind in [kind for kind in _KINDS if kind not in kinds]:
        if title := misspelling(table, kind, [column for column in columns.unused() if column not in kinds.values()]):
            table.warnings.append(f"column {shown(title)}: passed over; if it is the {kind}, give it that title")
    if "container" not in kinds or not (present or extra_columns):
        table.check_header()
        needs = "the column container, and one or more of crane_time, travel_time and block"
        raise InputError(f"{table.place(table.header)}: the table needs {needs}")
    timed = [kinds[kind] for kind in _TIMES if kind in kinds]
    columns.take_units(timed, extra_columns.values())
    lines, rows = _lines_by_job(columns, kinds["container"], ids), len(columns.lines)
    columns.lines = list(lines.values())
    columns.notation.learn(cell for column in timed for cell in columns.cells(column))
    values = {}
    for kind in present:
        seconds = partial(columns.notation.seconds, unit=columns.unit(kinds[kind]))
        cells = columns.values_or_gaps(
            kinds[kind], seconds if kind in _TIMES else lambda cell: valid_name(text_of(cell))
        )
        values[kind] = list(map(dict(zip(lines, cells, strict=True)).get, range(len(ids))))
    extras = {}
    for name, column in extra_columns.items():
        by_job = dict(zip(lines, read_extra(columns, name, column, may_have_gaps=True), strict=True))
        extras[name] = [by_job.get(job, math.nan) for job in range(len(ids))]
    table.warn([line for line in columns.lines if line.hidden], "hidden, but read")
    table.warn_of_layout(columns.lines, columns.used)
    if missing := [shown(job) for number, job in enumerate(ids) if number not in lines]:
        table.warnings.append(f"it has no row for {listed('container', missing)}")
    note = f"read {', '.join([*present, *extras])} of {counted(len(lines), 'container')} from {path.name}"
    note += f"; passed over {counted(rows - len(lines), 'other row')}" if rows > len(lines) else ""
    return Times(values, extras, note, table.warnings)


def _lines_by_job(columns: Columns, id_column: int, ids: Sequence[str]) -> dict[int, Line]:
    """The table may be of more boxes than this port's."""
    finder = IdFinder(ids)
    lines: dict[int, Line] = {}
    for line in columns.lines:
        job = finder.find(text_of(line.cells[id_column]))
        if job is not None and lines.setdefault(job, line).cells != line.cells:
            raise columns.refusal(
                line, id_column, f"duplicate id {shown(ids[job])}: row {lines[job].number} has it too"
            )
    if not lines:
        for line in columns.lines:
            columns.table.check(line, [id_column])
        raise InputError(f"none of its ids is that of a container to plan, such as {shown(ids[0])}")
    return lines
