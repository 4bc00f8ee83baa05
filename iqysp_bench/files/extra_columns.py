"""The columns of a list that a variant asks for."""

import math

from ..framework.errors import InputError, at
from ..framework.variants.extras import Extra, wanted
from .tables.cells import Line
from .tables.columns import Columns
from .tables.titles import split_unit, title_key
from .values import MAX_TIME, shown

_SUFFIXES = ("", "time", "date", "s")
"""`release` is also the column "Release time"."""


def read_extra_columns(columns: Columns) -> None:
    request = wanted()
    for name, extra in request.extras.items():
        if extra.per_job and (column := _column(columns, name, request.columns.get(name))) is not None:
            columns.used.add(column)
            columns.notation.learn(columns.cells(column))
            request.found[name] = [_number(columns, line, column, extra) for line in columns.lines]


def _column(columns: Columns, name: str, chosen: str | None) -> int | None:
    if chosen is not None:
        with at(f"--set {name}"):
            return columns.find(chosen)
    titles = columns.table.titles
    keys = {column: title_key(split_unit(titles[column])[0]) for column in columns.unused()}
    for suffix in _SUFFIXES:
        if found := [column for column, key in keys.items() if key == title_key(name) + suffix]:
            return columns.find(titles[found[0]])
    for column in (column for column, key in keys.items() if title_key(name) in key):
        columns.table.warnings.append(f"column {shown(titles[column])}: passed over; --set {name}=TITLE reads it")
    return None


def _number(columns: Columns, line: Line, column: int, extra: Extra) -> float:
    """NaN for an empty cell, which the default fills."""
    columns.table.check(line, [column])
    cell, unit = line.cells[column], columns.unit(column)
    if cell == "" and extra.default is not None:
        return math.nan
    with at(columns.table.place(line, column)):
        number = columns.notation.seconds(cell) if ":" in str(cell) else columns.notation.number(cell) * unit
        if not abs(number) <= MAX_TIME:
            raise InputError(f"{shown(cell)} is past the limit of {MAX_TIME:g}")
    return number
