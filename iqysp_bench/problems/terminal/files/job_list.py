"""A list of containers from a spreadsheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ....toolkit import MAX_JOBS, InputError, at
from ....toolkit.readers import Columns, InputTable, Line, defect, shown, split_unit, title_key
from ..stowage import Slot
from . import positions
from .call import Box, Call, overstowed
from .extra_columns import find_extra_columns, read_extra
from .job_titles import TIMES, misspelling, titled_columns
from .port_columns import keep_call
from .summary_rows import pass_over_summaries

_TIMES = ("crane_time", "travel_time")
_OPTIONAL = ("initial_setup", "block")


@dataclass(frozen=True)
class JobList:
    ids: list[str]
    values: dict[str, list[Any]]
    """The times and blocks that it has, by kind of column."""
    extras: dict[str, list[float]]
    """These are the columns that a variant asks for, with NaN in each gap."""
    slots: list[Slot] | None
    slot_columns: tuple[int, ...]
    columns: Columns
    """A row per container, from which more columns can be read."""
    others: list[Box]
    """These boxes are for other ports or terminals."""


def read_job_list(
    table: InputTable,
    named: Mapping[str, str],
    needed: Sequence[str],
    supplied: Sequence[str],
    call: Call,
    *,
    port_title: str | None,
    has_second_table: bool,
    decimal: str | None,
    skip_hidden: bool,
    keep_totals: bool,
) -> JobList:
    """`named` holds the user's choice, a title, a letter or "none", for some kinds of column.

    The `needed` kinds must be there. Those that the user has `supplied` another way may have gaps, which are None.
    """
    columns = Columns(table, decimal)
    kinds = _kinds(columns, named, needed)
    extra_columns = find_extra_columns(columns, _read_columns(kinds), may_be_elsewhere=has_second_table)
    columns.lines = [line for line in columns.lines if not _is_filler(line, kinds)]
    columns.take_units([kinds[kind] for kind in TIMES if kind in kinds], extra_columns.values())
    _keep_containers(columns, kinds, supplied, skip_hidden=skip_hidden, keep_totals=keep_totals)
    others = keep_call(columns, kinds["container"], call, port_title)
    if len(columns.lines) > MAX_JOBS:
        raise table.too_long(columns.lines[MAX_JOBS])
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
    slots = None
    if slot_columns := _slot_columns(columns, kinds, named.get("position")):
        slots = positions.read_slots(columns, slot_columns)
        positions.check_distinct(columns, slot_columns[-1], slots, ids)
        for box, slot in zip(others, positions.slots_of(list(others.values()), slot_columns), strict=True):
            box.slot = slot
        table.warnings.extend(overstowed(slots, list(others), call))
    for kind in [*_TIMES, *_OPTIONAL, *([] if slots else ["position"])]:
        if kind not in {*kinds, *named} and (title := misspelling(table, kind, columns.unused())):
            table.warnings.append(f"column {shown(title)}: passed over; if it is the {kind}, pass --set {kind}=TITLE")
    table.warn_of_layout(columns.lines, columns.used)
    return JobList(ids, values, extras, slots, slot_columns, columns, list(others))


def _read_columns(kinds: Mapping[str, int]) -> list[int]:
    """The columns of slots are left out, since a variant may ask for the bay or the tier as a number."""
    return [column for kind, column in kinds.items() if kind not in ("position", *Slot._fields)]


def _kinds(columns: Columns, named: Mapping[str, str], needed: Sequence[str]) -> dict[str, int]:
    """The column of each kind."""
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


def _keep_containers(
    columns: Columns, kinds: Mapping[str, int], supplied: Sequence[str], *, skip_hidden: bool, keep_totals: bool
) -> None:
    """Leave out the rows that stand for no container."""
    timed = [kinds[kind] for kind in TIMES if kind in kinds]
    columns.notation.learn(cell for column in timed for cell in columns.cells(column))
    if not keep_totals:
        filled = [kind for kind in ("container", *_TIMES, "block", "position", "tier") if kind not in supplied]
        required = [kinds[kind] for kind in filled if kind in kinds]
        pass_over_summaries(columns, kinds["container"], [kinds[kind] for kind in _TIMES if kind in kinds], required)
    hidden = [line for line in columns.lines if line.hidden]
    if skip_hidden:
        columns.pass_over(hidden, "hidden, and left out")
    else:
        columns.table.warn(hidden, "hidden, but read; --set hidden_rows=skip leaves hidden rows out")
    if not columns.lines:
        raise InputError("there are no jobs")


def _is_filler(line: Line, kinds: Mapping[str, int]) -> bool:
    """Blank but for other columns' formulas, filled down past the list; or the lower part of a merged container."""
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
            cause = (
                f"the cell is merged with row {rows[job]}" if column in line.merged else f"row {rows[job]} has it too"
            )
            raise columns.refusal(line, column, f"duplicate id {shown(job)}: {cause}")
    return ids


def _slot_columns(columns: Columns, kinds: Mapping[str, int], name: str | None) -> tuple[int, ...]:
    if name is not None:
        return () if name == "none" else positions.named_columns(columns, kinds["position"])
    chosen = positions.position_columns(columns, kinds)
    keys = [title_key(columns.table.titles[column]) for column in kinds.values()]
    if not chosen and any(part in keys for part in Slot._fields):
        for part in Slot._fields:
            _require(columns.table, kinds, part, advice="add it, or pass --set position=none")
    return chosen
