"""What the audits share: tests on the cells of a schedule, which collect readable faults."""

import math
from collections.abc import Collection
from typing import TypeGuard

from ..toolkit import Instance, Row, exceeds, plain, same


def is_number(cell: object) -> TypeGuard[float]:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and -math.inf < cell < 1e300


class Inspection:
    """Each test returns the cell's value, or what it should be if it is unreadable, so the audit can go on."""

    def __init__(self, instance: Instance, excused: Collection[int] = ()) -> None:
        """The `excused` jobs break no rule, unless it is between one of them and another job."""
        self.excused, self._is_excused = excused, False
        self.faults: list[str] = []
        self.unreadable = False
        """A cell was missing or made no sense, so tests of rows against each other would mislead."""
        self._ids = instance.jobs
        self._job = 0
        self._row: Row = {}
        self._scale = 0.0

    def look_at(self, job: int, row: Row, after: int | None = None) -> None:
        self._job, self._row = job, row
        self._is_excused = job in self.excused and (after is None or after in self.excused)

    def not_before(self, column: str, earliest: float, event: str) -> float:
        time = self._number(column, earliest)
        self._scale = max(self._scale, time)
        if exceeds(earliest, time):
            self.fault(f"{column} is {plain(time)}, before {event} at {plain(earliest)}")
        return time

    def equals(self, column: str, expected: float, meaning: str) -> None:
        """Test a derived column, which a schedule may leave out. It is as exact as the times that it comes from."""
        if column in self._row:
            found = self._number(column, expected)
            if not same(self._scale + found, self._scale + expected):
                self.fault(f"{column} is {plain(found)}, but {meaning} is {plain(expected)}")

    def whole_number(self, column: str, low: int, high: int) -> float:
        number = self._number(column, low)
        if not (number.is_integer() and low <= number <= high):
            self.fault(f"{column} is {plain(number)}, not a whole number from {low} to {high}")
            self.unreadable = True
        return number

    def _number(self, column: str, fallback: float) -> float:
        cell = self._row.get(column)
        if is_number(cell):
            return float(cell)
        self.fault(f"{column} is missing" if cell in (None, "") else f"{column} is {cell!r}, not a number")
        self.unreadable = True
        return float(fallback)

    def fault(self, text: str) -> None:
        fault = f"job {self._ids[self._job]!r}: {text}"
        if not self._is_excused and fault not in self.faults[-2:]:
            self.faults.append(fault)
