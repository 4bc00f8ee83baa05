"""A list of containers from a spreadsheet."""

import difflib
import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ...framework.errors import InputError
from ...framework.files.cells import Cell, text_of
from ...framework.files.table import Line, Sheet, Table, find_table, title_key
from ...framework.files.text import at
from ...framework.files.values import shown, valid_name
from ...framework.instance import check_size
from .stowage import Slot, overlapping_bays

Value = TypeVar("Value")

log = logging.getLogger(__name__)

_COLUMNS = ("container", "id", "crane_time", "travel_time", "initial_setup", "block", "position", *Slot._fields)
_KEYS = {title_key(column): column for column in _COLUMNS} | {"containerid": "container", "containerno": "container"}
_UNITS = {"": 1, "s": 1, "sec": 1, "secs": 1, "seconds": 1, "mmss": 1, "min": 60, "minutes": 60}
_TITLES = {
    key + unit: (column, seconds)
    for key, column in _KEYS.items()
    for unit, seconds in _UNITS.items()
    if not unit or column.endswith(("time", "setup"))
}


@dataclass(frozen=True)
class JobList:
    ids: list[str]
    crane_time: list[float]
    travel_time: list[float]
    initial_setup: list[float] | None
    blocks: list[str] | None
    slots: list[Slot] | None


def find_job_table(sheets: Sequence[Sheet]) -> Table:
    tables = [table for sheet in sheets if (table := find_table(sheet, lambda title: _TITLES.get(title_key(title)), 2))]
    complete = [table for table in tables if "crane_time" in _columns(table)]
    if len(complete) > 1:
        names = " and ".join(shown(table.sheet.name) for table in complete[:2])
        raise InputError(f"sheets {names} both hold a job list; choose one with --set sheet=NAME")
    if not tables:
        raise InputError(
            "found no header row with container, crane_time and travel_time (a flow shop file needs -p flowshop)"
        )
    return (complete or tables)[0]


def _columns(table: Table) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, title in enumerate(table.titles):
        column, _ = _TITLES.get(title_key(title), ("", 0))
        if column and columns.setdefault(column, index) != index:
            raise InputError(f"{table.place(table.header)}: two columns are called {column}")
    return columns


class _Reader:
    def __init__(self, table: Table, decimal: str | None) -> None:
        self.table, self.columns, self.notation = table, _columns(table), table.notation(decimal)
        self.lines = list(table.body())
        check_size(len(self.lines))
        timed = [index for column, index in self.columns.items() if column.endswith(("time", "setup"))]
        self.notation.learn(line.cells[index] for line in self.lines for index in timed)

    def misspelling(self, column: str) -> str | None:
        strangers = {title_key(title): title for title in self.table.titles if title_key(title) not in _TITLES}
        close = difflib.get_close_matches(title_key(column), strangers, n=1, cutoff=0.75)
        return strangers[close[0]] if close else None

    def values(self, column: str, parse: Callable[[Cell], Value]) -> list[Value]:
        if column not in self.columns:
            hint = f"; is {shown(title)} meant to be it?" if (title := self.misspelling(column)) else ""
            raise InputError(f"{self.table.place(self.table.header)}: the column {column} is missing{hint}")
        index, values = self.columns[column], []
        for line in self.lines:
            with at(self.table.place(line, index)):
                if line.cells[index] == "":
                    formula = ", or a formula whose value was not saved" if self.table.sheet.name else ""
                    raise InputError(f"the cell is empty{formula}")
                values.append(parse(line.cells[index]))
        return values

    def names(self, column: str) -> list[str]:
        return self.values(column, lambda cell: valid_name(text_of(cell)))

    def times(self, column: str) -> list[float]:
        unit = _TITLES[title_key(self.table.titles[self.columns[column]])][1] if column in self.columns else 1
        return self.values(column, partial(self.notation.seconds, unit=unit))

    def refuse(self, line: Line, column: str, cause: str) -> InputError:
        return InputError(f"{self.table.place(line, self.columns[column])}: {cause}")


def read_job_list(table: Table, decimal: str | None) -> JobList:
    reader = _Reader(table, decimal)
    id_column = "id" if "id" in reader.columns and "container" not in reader.columns else "container"
    ids = reader.names(id_column)
    rows: dict[str, int] = {}
    for job, line in zip(ids, reader.lines, strict=True):
        if rows.setdefault(job, line.number) != line.number:
            raise reader.refuse(line, id_column, f"duplicate id {shown(job)}: row {rows[job]} has it too")
    for column in ("initial_setup", "block", "position"):
        if column not in reader.columns and (title := reader.misspelling(column)):
            log.warning("The column %s is ignored. If it is meant to be %s, rename it.", shown(title), column)
    return JobList(
        ids,
        reader.times("crane_time"),
        reader.times("travel_time"),
        reader.times("initial_setup") if "initial_setup" in reader.columns else None,
        reader.names("block") if "block" in reader.columns else None,
        _slots(reader, ids),
    )


def _slots(reader: _Reader, ids: Sequence[str]) -> list[Slot] | None:
    parts = [part for part in Slot._fields if part in reader.columns]
    slots = reader.values("position", _position) if "position" in reader.columns else None
    if len(parts) == 3 or (parts and not slots):
        split = list(map(Slot, *(reader.values(part, reader.notation.whole) for part in Slot._fields)))
        for line, whole, apart in zip(reader.lines, slots or split, split, strict=True):
            if whole != apart:
                raise reader.refuse(line, "position", "it disagrees with the bay, row and tier")
        slots = split
    taken: dict[Slot, int] = {}
    for job, slot in enumerate(slots or ()):
        for bay in overlapping_bays(slot.bay):
            if (other := taken.get(slot._replace(bay=bay))) is not None:
                cause = f"{shown(ids[job])} shares the slot {slot.bay:03}{slot.row:02}{slot.tier:02}"
                cause += f" with {shown(ids[other])} in row {reader.lines[other].number}"
                column = "position" if "position" in reader.columns else "tier"
                raise reader.refuse(
                    reader.lines[job], column, cause + ("" if bay == slot.bay else f", whose bay {bay} overlaps")
                )
        taken[slot] = job
    return slots


def _position(cell: Cell) -> Slot:
    """Counted from the right, so leading zeros do not matter."""
    text = re.sub(r"(?<=^\d{5})\.0$|(?<=^\d{6})\.0$|(?<=^\d{7})\.0$", "", text_of(cell))
    if match := re.fullmatch(r"(\d{1,3})[ ./-]?(\d\d)[ ./-]?(\d\d)", text):
        return Slot(*map(int, match.groups()))
    raise InputError(f"{shown(text)} is not a position of the form BBBRRTT or BBRRTT")
