"""`--times`: the yard's table of crane times, drives, blocks and a variant's extras, by container id."""

import math
from collections.abc import Sequence
from pathlib import Path

from .....toolkit import InputError, readers
from .....toolkit.readers import Columns, IdFinder, Line, counted, listed, shown, text_of, valid_name
from ..cargo import Cargo
from ..options import JOB_TIMES, FileOptions
from .extra_columns import find_extra_columns, read_extra
from .titles import find_job_table, misspelling, titled_columns

_KINDS = (*JOB_TIMES, "block")


def apply_times(cargo: Cargo, path: Path, options: FileOptions) -> None:
    """Each value in the table replaces the cargo's own. An empty cell replaces nothing."""
    table = find_job_table(readers.read_sheets(path, options.encoding, any_length=True), {}, needed=["container"])
    kinds, columns = titled_columns(table, settled=[]), Columns(table, options.decimal)
    taken = [column for kind, column in kinds.items() if kind in ("container", *_KINDS)]
    extra_columns = find_extra_columns(columns, taken, may_be_elsewhere=cargo.extras)
    present = [kind for kind in _KINDS if kind in kinds]
    for kind in [kind for kind in _KINDS if kind not in kinds]:
        if title := misspelling(table, kind, [column for column in columns.unused() if column not in kinds.values()]):
            table.warnings.append(f"column {shown(title)}: passed over; if it is the {kind}, give it that title")
    if "container" not in kinds or not (present or extra_columns):
        table.check_header()
        needs = "the column container, and one or more of crane_time, travel_time and block"
        raise InputError(f"{table.place(table.header)}: the table needs {needs}")
    timed = [kinds[kind] for kind in JOB_TIMES if kind in kinds]
    columns.take_units(timed, extra_columns.values())
    lines, rows = _lines_by_job(columns, kinds["container"], cargo.ids), len(columns.lines)
    columns.lines = list(lines.values())
    columns.notation.learn(cell for column in timed for cell in columns.cells(column))
    for kind in present:
        if kind in JOB_TIMES:
            cells = columns.times(kinds[kind], may_have_gaps=True)
        else:
            cells = columns.values_or_gaps(kinds[kind], lambda cell: valid_name(text_of(cell)))
        values = cargo.values.setdefault(kind, [None] * len(cargo.ids))
        for job, value in zip(lines, cells, strict=True):
            values[job] = values[job] if value is None else value
    for name, column in extra_columns.items():
        numbers = read_extra(columns, name, column, may_have_gaps=True)
        extras = cargo.extras.setdefault(name, [math.nan] * len(cargo.ids))
        for job, number in zip(lines, numbers, strict=True):
            extras[job] = extras[job] if math.isnan(number) else number
    table.warn([line for line in columns.lines if line.hidden], "hidden, but read")
    table.warn_of_layout(columns.lines, columns.used)
    if missing := [shown(job) for number, job in enumerate(cargo.ids) if number not in lines]:
        table.warnings.append(f"it has no row for {listed('container', missing, most=None)}")
    note = f"read {', '.join([*present, *extra_columns])} of {counted(len(lines), 'container')} from {path.name}"
    note += f"; passed over {counted(rows - len(lines), 'other row')}" if rows > len(lines) else ""
    cargo.notes.append(note)
    cargo.warnings += (f"{path.name}: {warning}" for warning in table.warnings)


def _lines_by_job(columns: Columns, id_column: int, ids: Sequence[str]) -> dict[int, Line]:
    """Find each job's row. The table may have more boxes than this port's."""
    finder = IdFinder(ids)
    lines: dict[int, Line] = {}
    for line in columns.lines:
        job = finder.find(text_of(line.cells[id_column]))
        if job is not None and lines.setdefault(job, line).cells != line.cells:
            cause = f"duplicate id {shown(ids[job])}: row {lines[job].number} has it too"
            raise columns.refusal(line, id_column, cause)
    if not lines:
        for line in columns.lines:
            columns.table.check(line, [id_column])
        raise InputError(f"none of its ids is that of a container to plan, such as {shown(ids[0])}")
    return lines
