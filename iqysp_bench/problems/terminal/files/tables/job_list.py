"""A list of containers from a spreadsheet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from .....toolkit import MAX_MATRIX_JOBS, InputError, at, readers, unknown
from .....toolkit.readers import Columns, InputTable, Line, counted, defect, shown, split_unit, title_key
from ...stowage import Slot
from ..call import Box, Call
from ..cargo import Cargo
from ..options import COLUMNS, JOB_TIMES, FileOptions
from . import position_columns
from .extra_columns import find_extra_columns, read_extra
from .fact_columns import read_facts
from .port_columns import keep_call, loading_ports
from .summary_rows import pass_over_summaries
from .titles import TIMES, find_job_table, misspelling, titled_columns

_OPTIONAL = ("initial_setup", "block")


class Needs(NamedTuple):
    """This is what a reader asks of a file, beyond the user's options."""

    most_jobs: int = MAX_MATRIX_JOBS
    times: bool = False
    """The list must have times, unless an option gives some."""
    facts: bool = False
    """The boxes' types, weights and marks are read, as far as the list has them."""
    weights: str | None = None
    """Weights must be readable: in the column of this name or, if that is empty, in those with a weight's title."""


def read_job_list(path: Path, text: str | None, options: FileOptions, needs: Needs, call: Call | None) -> Cargo:
    """Read the boxes that a `call` discharges or, without one, all boxes with their ports of loading."""
    if call and options.also_discharge is not None:
        raise InputError("also_discharge is for bay plans, and this is not a BAPLIE message")
    sheets = [readers.text_sheet(text)] if text else readers.read_sheets(path)
    if options.sheet is not None and options.sheet not in (names := [sheet.name for sheet in sheets]):
        raise InputError(unknown("sheet", options.sheet, filter(None, names)))
    supplied = [kind for kind in JOB_TIMES if options.given("times", f"default_{kind}")]
    needed = ["container", *(kind for kind in JOB_TIMES if needs.times and kind not in supplied)]
    chosen = [sheet for sheet in sheets if options.sheet in (None, sheet.name)]
    table = find_job_table(chosen, options.given(*COLUMNS), needed)
    cargo = _cargo(table, options, needs, call, needed, supplied)
    cargo.other_sheets = [sheet for sheet in sheets if sheet is not table.sheet]
    return cargo


def _cargo(
    table: InputTable,
    options: FileOptions,
    needs: Needs,
    call: Call | None,
    needed: Sequence[str],
    supplied: Sequence[str],
) -> Cargo:
    """Read the table. The `needed` kinds of column must be there, and those `supplied` another way may have gaps."""
    named, has_second_table = options.given(*COLUMNS), options.times is not None
    columns = Columns(table, options.decimal)
    kinds = _kinds(columns, named, needed)
    elsewhere = readers.wanted().extras if has_second_table else ()
    extra_columns = find_extra_columns(columns, _read_columns(kinds), may_be_elsewhere=elsewhere)
    columns.lines = [line for line in columns.lines if not _is_filler(line, kinds)]
    columns.take_units([kinds[kind] for kind in TIMES if kind in kinds], extra_columns.values())
    _keep_containers(columns, kinds, supplied, options)
    if call is None:
        boxes, others = [Box(origin=port) for port in loading_ports(columns)], dict[Box, Line]()
    else:
        boxes, others = keep_call(columns, kinds["container"], call, options.port_column)
    if len(columns.lines) > needs.most_jobs:
        raise table.too_long(columns.lines[needs.most_jobs], needs.most_jobs)
    _drop_incomplete(columns, kinds, named)
    ids = _ids(columns, kinds["container"])
    values: dict[str, list[Any]] = {
        kind: columns.times(kinds[kind], may_have_gaps=kind in supplied) for kind in TIMES if kind in kinds
    }
    if "block" in kinds:
        values["block"] = columns.names(kinds["block"])
    extras = {
        name: read_extra(columns, name, column, may_have_gaps=has_second_table)
        for name, column in extra_columns.items()
    }
    for box, name in zip(boxes, ids, strict=True):
        box.id = name
    slots = None
    if slot_columns := _slot_columns(columns, kinds, named.get("position")):
        slots = position_columns.read_slots(columns, slot_columns)
        position_columns.check_distinct(columns, slot_columns[-1], slots, ids)
        other_slots = position_columns.slots_of(list(others.values()), slot_columns)
        for box, slot in zip((*boxes, *others), (*slots, *other_slots), strict=True):
            box.id, box.slot = box.id or str(slot or ""), slot
    if needs.facts:
        read_facts(columns, boxes, needs.weights)
    for kind in [*JOB_TIMES, *_OPTIONAL, *([] if slots else ["position"])]:
        if kind not in {*kinds, *named} and (title := misspelling(table, kind, columns.unused())):
            table.warnings.append(f"column {shown(title)}: passed over; if it is the {kind}, pass --set {kind}=TITLE")
    table.warn_of_layout(columns.lines, columns.used)
    notes = [f"left out {counted(len(others), 'container')} for other ports or terminals"] if others else []
    contents = counted(len(ids), "container") + (f" from sheet {shown(table.sheet.name)}" if table.sheet.name else "")
    contents += f"; positions from {columns.described(slot_columns)}" if slots else "; no positions"
    unused = columns.described(unread) if (unread := columns.unused()) else "no columns"
    cargo = Cargo(boxes, list(others), call or Call(), notes=notes, warnings=table.warnings)
    return replace(cargo, values=values, extras=extras, contents=contents, unused=unused)


def _read_columns(kinds: Mapping[str, int]) -> list[int]:
    """List the columns in use, but not those of slots: a variant may ask for the bay or the tier as a number."""
    return [column for kind, column in kinds.items() if kind not in ("position", *Slot._fields)]


def _kinds(columns: Columns, named: Mapping[str, str], needed: Sequence[str]) -> dict[str, int]:
    """Find the column of each kind, by the user's choice or else by its title."""
    table, chosen = columns.table, {}
    for kind, name in named.items():
        if name != "none":
            with at(f"--set {kind}"):
                chosen[kind] = columns.find(name)
    titled = titled_columns(table, settled=[*named, *(Slot._fields if "position" in named else ())])
    kinds = {kind: column for kind, column in titled.items() if column not in chosen.values()} | chosen
    for kind in needed:
        _require(table, kinds, kind, advice=f"name it with --set {kind}=TITLE")
    return kinds


def _require(table: InputTable, kinds: Mapping[str, int], kind: str, advice: str) -> None:
    if kind not in kinds:
        table.check_header()
        others = [column for column in range(len(table.titles)) if column not in kinds.values()]
        hint = f"is {shown(title)} meant to be it? Then " if (title := misspelling(table, kind, others)) else ""
        raise InputError(f"{table.place(table.header)}: the column {kind} is missing; {hint}{advice}")


def _keep_containers(columns: Columns, kinds: Mapping[str, int], supplied: Sequence[str], options: FileOptions) -> None:
    """Leave out the rows that stand for no container."""
    timed = [kinds[kind] for kind in TIMES if kind in kinds]
    columns.notation.learn(cell for column in timed for cell in columns.cells(column))
    if options.totals == "skip":
        filled = [kind for kind in ("container", *JOB_TIMES, "block", "position", "tier") if kind not in supplied]
        required = [kinds[kind] for kind in filled if kind in kinds]
        pass_over_summaries(columns, kinds["container"], [kinds[kind] for kind in JOB_TIMES if kind in kinds], required)
    hidden = [line for line in columns.lines if line.hidden]
    if options.hidden_rows == "skip":
        columns.pass_over(hidden, "hidden, and left out")
    else:
        columns.table.warn(hidden, "hidden, but read; --set hidden_rows=skip leaves hidden rows out")
    if not columns.lines:
        raise InputError("there are no jobs")


def _is_filler(line: Line, kinds: Mapping[str, int]) -> bool:
    """Tell whether a row is blank but for formulas filled down past the list, or is the lower part of a merged one."""
    if line.merged.get(kinds["container"], (line.number,))[0] < line.number:
        return all(line.cells[column] == "" or column in line.merged for column in kinds.values())
    return all(cell == "" or (column not in kinds.values() and defect(cell)) for column, cell in enumerate(line.cells))


def _drop_incomplete(columns: Columns, kinds: dict[str, int], named: Mapping[str, str]) -> None:
    """An optional column with gaps is no reason to refuse a list, unless it has our own title or was named."""
    table = columns.table
    for kind in [kind for kind in _OPTIONAL if kind in kinds and kind not in named]:
        is_ours = title_key(split_unit(table.titles[kinds[kind]])[0]) == title_key(kind)
        if not is_ours and "" in columns.cells(kinds[kind]):
            table.warnings.append(f"column {table.label(kinds.pop(kind))}: passed over, since it has empty cells")


def _ids(columns: Columns, column: int) -> list[str]:
    ids = columns.names(column)
    rows: dict[str, int] = {}
    for job, line in zip(ids, columns.lines, strict=True):
        if rows.setdefault(job, line.number) != line.number:
            cause = "the cell is merged with row {}" if column in line.merged else "row {} has it too"
            raise columns.refusal(line, column, f"duplicate id {shown(job)}: {cause.format(rows[job])}")
    return ids


def _slot_columns(columns: Columns, kinds: Mapping[str, int], name: str | None) -> tuple[int, ...]:
    if name is not None:
        return () if name == "none" else position_columns.named_columns(columns, kinds["position"])
    chosen = position_columns.find(columns, kinds)
    keys = [title_key(columns.table.titles[column]) for column in kinds.values()]
    if not chosen and any(part in keys for part in Slot._fields):
        for part in Slot._fields:
            _require(columns.table, kinds, part, advice="add it, or pass --set position=none")
    return chosen
