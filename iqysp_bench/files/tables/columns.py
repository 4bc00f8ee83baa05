"""A table's columns, read cell by cell so that each error names its place."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, TypeVar

from ...framework.errors import InputError, at, unknown
from ..values import listed, shown, valid_name
from .cells import Cell, Line, text_of
from .table import InputTable, column_letter
from .titles import split_unit, title_key, unit_of

Value = TypeVar("Value")

_MOST_LISTED = 60


class Columns:
    """The body of a table. Columns count from 0, and `used` holds those that have been read."""

    def __init__(self, table: InputTable, decimal: str | None = None) -> None:
        self.table, self.notation = table, table.notation(decimal)
        self.lines = list(table.body())
        self.used: set[int] = set()
        self._units: dict[int, float] = {}

    def find(self, name: str) -> int:
        """Return the column with this title, or else with this letter."""
        titles = self.table.titles
        for spelling in (str, title_key, lambda title: title_key(split_unit(title)[0])):
            found = [column for column, title in enumerate(titles) if title and spelling(title) == spelling(name)]
            if len(found) > 1:
                letters = " or ".join(map(column_letter, found))
                raise InputError(f"several columns are called {shown(name)}; name one by its letter, {letters}")
            if found:
                return found[0]
        if name not in (lettered := {column_letter(column): column for column in range(len(titles))}):
            raise InputError(unknown("column", name, filter(str.isprintable, filter(None, titles))))
        return lettered[name]

    def cells(self, column: int) -> list[Cell]:
        return [line.cells[column] for line in self.lines]

    def pass_over(self, lines: Sequence[Line], remark: str) -> None:
        """Leave out these rows, with a warning."""
        self.table.warn(lines, remark)
        numbers = {line.number for line in lines}
        self.lines = [line for line in self.lines if line.number not in numbers]

    def take_units(self, timed: Collection[int], others: Collection[int] = ()) -> None:
        """Leave out the rows that give the `timed` columns' units, and heed them. The `others` may be times too."""
        rows = [line for line in self.lines if _gives_units(line, timed, others)]
        for line in rows:
            for column in (*timed, *others):
                if unit := unit_of(text := text_of(line.cells[column])):
                    stated = split_unit(self.table.titles[column])[1] or self._units.setdefault(column, unit)
                    if unit != stated:
                        raise self.refusal(line, column, f"the unit {shown(text)} contradicts the one above it")
        units = dict.fromkeys(text_of(line.cells[column]) for line in rows for column in (*timed, *others))
        self.pass_over(rows, f"read as the units of the times ({', '.join(filter(unit_of, units))})")

    def unit(self, column: int, unstated: float = 1) -> float:
        """Return the column's unit in seconds, going by the units row, the title or the heading over it."""
        titled = split_unit(self.table.titles[column])[1] or split_unit(self.table.group(column))[1]
        return self._units.get(column) or titled or unstated

    def values(self, column: int, parse: Callable[[Cell], Value]) -> list[Value]:
        self.used.add(column)
        return [self._value(line, column, parse) for line in self.lines]

    def values_or_gaps(self, column: int, parse: Callable[[Cell], Value]) -> list[Value | None]:
        self.used.add(column)
        return [None if line.cells[column] == "" else self._value(line, column, parse) for line in self.lines]

    def _value(self, line: Line, column: int, parse: Callable[[Cell], Value]) -> Value:
        self.table.check(line, [column])
        with at(self.table.place(line, column)):
            if line.cells[column] == "":
                raise InputError("the cell is empty")
            return parse(line.cells[column])

    def names(self, column: int) -> list[str]:
        return self.values(column, lambda cell: valid_name(text_of(cell)))

    def times(self, column: int, *, may_have_gaps: bool = False) -> list[Any]:
        read = self.values_or_gaps if may_have_gaps else self.values
        return list(read(column, partial(self.notation.seconds, unit=self.unit(column))))

    def unused(self) -> list[int]:
        """Return the columns that hold something and have not been read."""
        others = (column for column in range(len(self.table.titles)) if column not in self.used)
        rows = [line.unspread() for line in self.lines]
        return [column for column in others if self.table.titles[column] or any(row[column] != "" for row in rows)]

    def described(self, columns: Sequence[int]) -> str:
        return listed("column", [self.table.label(column) for column in columns], most=_MOST_LISTED)

    def refusal(self, line: Line, column: int, cause: str) -> InputError:
        return InputError(f"{self.table.place(line, column)}: {cause}")


def _gives_units(line: Line, timed: Collection[int], others: Collection[int]) -> bool:
    """A lone "Min" among numbers labels a minimum, so the row must hold no time."""
    texts = [text_of(line.cells[column]) for column in timed]
    if not all(unit_of(text) or not title_key(text) for text in texts):
        return False
    return any(map(unit_of, texts)) or any(unit_of(text_of(line.cells[column])) for column in others)
