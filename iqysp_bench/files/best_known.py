"""A table of instances' best-known objectives."""

import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from unicodedata import normalize

from ..framework.errors import InputError, at
from .tables.cells import Line, text_of
from .tables.table import Sheet, Table, find_table, read_sheets
from .tables.titles import title_key
from .values import listed, shown

log = logging.getLogger(__name__)

_NAME_TITLES = ("instance", "instancename", "name", "file", "filename", "id", "problem")
_VALUE_TITLES = (
    *("bestknown", "bestknownvalue", "bestknownsolution", "bks", "best", "bestvalue", "optimum", "opt"),
    *("upperbound", "ub", "value", "objective", "makespan", "cmax", "optimal"),
)
"""The first that a table has is taken."""
_UNKNOWN = ("", "-", "?", "na", "n/a", "nan")


def best_known_values(table: Mapping[str, float] | str | PathLike[str], names: Sequence[str]) -> dict[str, float]:
    """The values of those `names` that the table lists, by name or by file."""
    is_file = isinstance(table, str | PathLike)
    with at(table if is_file else "best_known"):
        entries = _read(Path(table), names) if isinstance(table, str | PathLike) else list(table.items())
        values: dict[str, float] = {}
        for written, value in entries:
            if not (isinstance(value, Real) and math.isfinite(value)):
                raise InputError(f"{shown(written)}: expected a number, not {shown(value)}")
            name = _instance_meant(str(written), names)
            if name and values.setdefault(name, float(value)) != value:
                raise InputError(f"{shown(name)} has two values, {values[name]:g} and {value:g}")
        if not values:
            raise InputError(f"it has no value for any instance, such as {shown(names[0])}")
    if missing := [name for name in names if name not in values]:
        log.warning("The best-known values leave out %s.", listed("instance", list(map(shown, missing)), most=5))
    return values


def _instance_meant(written: str, names: Sequence[str]) -> str | None:
    """`folder/ta001.txt` means ta001, and `wt100.txt#21` that file's instance wt100-21."""
    file, _, number = re.split(r"[/\\]", written)[-1].partition("#")
    suffix = f"-{number}" if number else ""
    folded = {_folded(name): name for name in names}
    for spelling in (written, file + suffix, Path(file).stem + suffix):
        if found := spelling if spelling in names else folded.get(_folded(spelling)):
            return found
    return None


def _folded(name: str) -> str:
    """macOS writes a file's accents apart from their letters."""
    return normalize("NFC", name).casefold()


def _read(path: Path, names: Sequence[str]) -> list[tuple[str, float]]:
    sheets = sorted(read_sheets(path), key=lambda sheet: sheet.hidden)
    table = next(filter(None, map(_titled_table, sheets)), None) or _two_columns(sheets[0], names)
    keys = list(map(title_key, table.titles))
    name_column, value_column = (
        next(keys.index(title) for title in titles if title in keys) for titles in (_NAME_TITLES, _VALUE_TITLES)
    )
    lines = [line for line in table.body() if _instance_meant(text_of(line.cells[name_column]), names)]
    notation, entries = table.notation(), []
    notation.learn(line.cells[value_column] for line in table.body())
    for line in lines:
        table.check(line, [value_column])
        cell = line.cells[value_column]
        if text_of(cell).casefold() not in _UNKNOWN:
            with at(table.place(line, value_column)):
                value = notation.number(cell.rstrip("*") if isinstance(cell, str) else cell)  # A star marks an optimum.
            entries.append((text_of(line.cells[name_column]), value))
    return entries


def _titled_table(sheet: Sheet) -> Table | None:
    def meaning(title: str) -> str | None:
        return "name" if title_key(title) in _NAME_TITLES else "value" if title_key(title) in _VALUE_TITLES else None

    return find_table(sheet, meaning, least=2)


def _two_columns(sheet: Sheet, names: Sequence[str]) -> Table:
    """A name and a value on each row, under no titles or unknown ones."""

    def lines(delimiter: str) -> Iterator[Line]:
        """A run of spaces is one delimiter."""
        for line in sheet.lines(delimiter):
            yield line._replace(cells=list(filter(None, line.cells))) if delimiter == " " else line

    for delimiter in [*sheet.delimiters, *([] if sheet.name else " ")]:
        for line in lines(delimiter):
            is_pair = len(line.cells) >= 2 and not any(line.cells[2:])
            if is_pair and _instance_meant(text_of(line.cells[0]), names):
                return Table(replace(sheet, lines=lines), delimiter, Line(line.number - 1, ["instance", "best"]))
    raise InputError(f"found no columns called instance and best, nor rows of a name such as {names[0]} and its value")
