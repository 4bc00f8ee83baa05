"""The columns of a table that a variant asks for."""

import math
import re
from collections.abc import Collection

from .....toolkit import InputError, at
from .....toolkit.readers import Cell, Columns, Notation, shown, split_unit, text_of, title_key, wanted

_SUFFIXES = ("", "time", "date", "s")
"""`release` is also the column "Release time"."""
_INFINITY = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)


def find_extra_columns(
    columns: Columns, taken: Collection[int], *, may_be_elsewhere: Collection[str]
) -> dict[str, int]:
    """Find the column of each extra that this table has, among those that are not `taken`.

    A column that the user has named must be here, unless its extra is among those that `may_be_elsewhere`.
    """
    request, found = wanted(), dict[str, int]()
    for name in (name for name, extra in request.extras.items() if extra.per_job):
        if name in request.columns:
            try:
                with at(f"--set {name}"):
                    found[name] = columns.find(request.columns[name])
            except InputError:
                if name not in may_be_elsewhere:
                    raise
        elif (column := _titled_column(columns, name, [*taken, *found.values()])) is not None:
            found[name] = column
    return found


def _titled_column(columns: Columns, name: str, taken: Collection[int]) -> int | None:
    titles = {column: title for column, title in enumerate(columns.table.titles) if column not in taken}
    for suffix in _SUFFIXES:
        for title in titles.values():
            if title_key(name) + suffix in (title_key(title), title_key(split_unit(title)[0])):
                return columns.find(title)
    for title in titles.values():
        if title_key(name) in title_key(title):
            columns.table.warnings.append(f"column {shown(title)}: passed over; --set {name}=TITLE reads it")
    return None


def read_extra(columns: Columns, name: str, column: int, *, may_have_gaps: bool) -> list[float]:
    """Read a number for each row, and NaN for an empty cell.

    Times become seconds, unless the extra's name has a unit of its own, as `due_h` has.
    """
    own_unit = split_unit(name)[1] if title_key(name) == title_key(columns.table.titles[column]) else None
    unit = columns.unit(column)
    columns.notation.learn(columns.cells(column))
    read = columns.values_or_gaps if may_have_gaps or wanted().extras[name].default is not None else columns.values
    numbers = read(column, lambda cell: _number(cell, columns.notation, unit, own_unit or 1))
    return [math.nan if number is None else number for number in numbers]


def _number(cell: Cell, notation: Notation, unit: float, wanted_unit: float) -> float:
    """Read a duration that, unlike a job's own times, may be negative or infinite."""
    if text_of(cell).startswith(("-", "\u2212")) and re.match(r"[\w.,∞]", text_of(cell)[1:]):
        return -_number(cell[1:] if isinstance(cell, str) else -cell, notation, unit, wanted_unit)
    return math.inf if _INFINITY.fullmatch(text_of(cell)) else notation.seconds(cell, unit) / wanted_unit
