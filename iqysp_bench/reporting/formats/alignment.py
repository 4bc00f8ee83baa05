"""Columns of numbers whose decimal points line up, with marks of significance that hang beside them."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ...framework.report import Table
from .cells import Best

BETTER, WORSE = "+", "-"
_NUMBER = re.compile(rf"([-+]?\d+(?:,\d\d\d)*(\.\d+)?)([{BETTER}{WORSE}]?)")


@dataclass(frozen=True)
class MarkedTable(Table):
    """A number in this table may end in `BETTER` or `WORSE`."""

    has_means: bool = False
    """If so, they are the last row, which a rule sets apart."""


class Entry(NamedTuple):
    """An entry is a cell, taken apart."""

    text: str
    is_best: bool
    is_number: bool = False
    padding: str = ""
    """Room for this text, after the number, brings its decimal point under the others."""
    mark: str = ""


def has_means(table: Table) -> bool:
    return isinstance(table, MarkedTable) and table.has_means


def marked_columns(table: Table) -> list[bool]:
    """Tell for each column whether it needs room for marks."""
    rows = entries(table) if isinstance(table, MarkedTable) else []
    return [any(row[place].mark for row in rows) for place in range(len(table.columns))]


def entries(table: Table) -> list[list[Entry]]:
    """Return the table's rows. Its cells must be text."""
    columns = [
        [Entry(cell, isinstance(cell, Best)) for cell in cells]
        if place < table.words
        else _aligned(cells, isinstance(table, MarkedTable))
        for place, cells in enumerate(zip(*table.rows, strict=True))
    ]
    return list(map(list, zip(*columns, strict=True)))


def _aligned(cells: tuple[str, ...], has_marks: bool) -> list[Entry]:
    numbers = {cell: found for cell in cells if (found := _NUMBER.fullmatch(cell)) and (has_marks or not found[3])}
    longest = re.sub(r"\d", "0", max((number[2] or "" for number in numbers.values()), key=len, default=""))
    return [
        Entry(number[1], isinstance(cell, Best), True, longest[len(number[2] or "") :], number[3])
        if (number := numbers.get(cell))
        else Entry(cell, isinstance(cell, Best))
        for cell in cells
    ]
