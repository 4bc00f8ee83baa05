"""Numbers and durations as people write them in tables."""

import logging
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from ...framework.errors import InputError
from ..values import shown, valid_time
from .titles import HOUR, MINUTE, unit_of

Cell: TypeAlias = str | float

log = logging.getLogger(__name__)

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?[\d.,' :]*?([.,])\d+(?:[eE][+-]?\d+)?")
_CLOCK = re.compile(r"(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]\d(?:[.,]\d+)?)")
_NARROW = {0x2212: "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_WITH_UNIT = re.compile(r"(.{0,40}\d)\s?([^\W\d]+)")
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_a-z][^\sa-z]{1,20}[!?]"  # Such as #REF! and #NAME?, in any language.
    r"|#[^\W\d_]/[^\W\d_]|#NV|#YOK|#HIÁNYZIK|#GETTING_DATA"  # #N/A and its kin.
    r"|#{3,}|Err:\d{3}"  # A column too narrow, and LibreOffice's codes.
)


class Uncomputed(str):
    """A formula that no spreadsheet has computed, so that the file does not hold its value."""

    def __repr__(self) -> str:
        return "a formula that was never computed"


class Line(NamedTuple):
    """A row, counted from 1."""

    number: int
    cells: list[Cell]
    hidden: bool = False
    merged: Mapping[int, tuple[int, int]] = {}
    """For each column that a merged range has filled in, the row and the column that hold the value."""

    def unspread(self) -> list[Cell]:
        """Return the cells, with a range that is merged sideways only in its first column."""
        spread = {column for column, (_, source) in self.merged.items() if source != column}
        return ["" if column in spread else cell for column, cell in enumerate(self.cells)] if spread else self.cells


def defect(cell: Cell) -> str | None:
    """Return what the cell holds in place of a value, if anything."""
    if isinstance(cell, Uncomputed):
        return f"{cell!r}; open the file in a spreadsheet and save it"
    return f"the spreadsheet error {shown(cell)}" if isinstance(cell, str) and _ERROR.fullmatch(cell) else None


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _bare(cell: str) -> str:
    """Drop a unit of seconds, and write plain spaces, minus signs and digits."""
    return re.sub(r"(?<=\d) ?(s|sec|secs|seconds)$", "", " ".join(cell.translate(_NARROW).split()))


class Notation:
    """A table has one way to write numbers. 1,234 means one thing or another, so the other cells must tell."""

    def __init__(self, delimiter: str, decimal: str | None = None, *, clocks_have_seconds: bool = False) -> None:
        self._delimiter = delimiter
        self._marks = {decimal} if decimal else set()
        self._given = bool(decimal)
        self._clocks_have_seconds, self._warned = clocks_have_seconds, False

    def learn(self, cells: Iterable[Cell]) -> None:
        for text in (_bare(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit()):
            decimal = None if self._given else _DECIMAL.fullmatch(text)
            if decimal and not _AMBIGUOUS.fullmatch(text) and text.count(decimal[1]) == 1:
                self._marks.add(decimal[1])
            if (match := _CLOCK.fullmatch(text)) and match[1] and match[3] != "00":
                self._clocks_have_seconds = True

    @property
    def reads_points_plainly(self) -> bool:
        return self._marks == {"."} or (not self._marks and self._delimiter != ";")

    def number(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            return cell
        if not (text := _bare(cell)):
            raise InputError("the cell is empty")
        if match := _AMBIGUOUS.fullmatch(text):
            decimal = self._decimal_mark(text, match[1])
        else:
            last = next((mark for mark in reversed(text) if mark in ".,"), ".")
            other = "." if last == "," else ","
            decimal = last if text.count(last) <= 1 else other
        whole, mark, fraction = text.partition(decimal)
        if re.fullmatch(r"[+-]?\d{1,3}(([.,' \u2019])\d{3})(\2\d{3})*", whole):
            whole = re.sub(r"[.,' \u2019]", "", whole)
        if not _NUMBER.fullmatch(text := f"{whole}{mark and '.'}{fraction}") or ("." in whole):
            kind = "a formula, not" if cell.startswith("=") else "not"
            raise InputError(f"{shown(cell)} is {kind} a number")
        return float(text)

    def _decimal_mark(self, text: str, mark: str) -> str:
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if mark == "." and self.reads_points_plainly:
            return "."
        if mark == "," and self._delimiter == ";" and not self._marks:
            log.warning("The comma in %s is read as a decimal comma; if it is not, pass --set decimal=point.", text)
            self._marks = {","}
            return ","
        raise InputError(
            f"{text!r} is ambiguous: {mark!r} may mark decimals or thousands; pass --set decimal=point or decimal=comma"
        )

    def seconds(self, cell: Cell, unit: float = 1) -> float:
        """Read a duration: a number in `unit` or its own; mm:ss, or h:mm if the unit is hours; or h:mm:ss."""
        if isinstance(cell, str) and (own := _WITH_UNIT.fullmatch(cell)) and (own_unit := unit_of(own[2])):
            cell, unit = own[1], own_unit
        if not (isinstance(cell, str) and (match := _CLOCK.fullmatch(_bare(cell)))):
            return valid_time(self.number(cell) * unit)
        hours, minutes, seconds = int(match[1] or 0), int(match[2]), float(match[3].replace(",", "."))
        if unit == HOUR and not match[1]:
            return HOUR * minutes + MINUTE * seconds
        if match[1] and (hours or minutes) and not seconds and not self._clocks_have_seconds and unit != HOUR:
            doubt = f"{cell!r} is ambiguous: a spreadsheet takes {hours}:{minutes:02} for hours and minutes"
            if hours:
                raise InputError(f"{doubt}; write seconds, or mm:ss as text")
            if not self._warned:
                log.warning("%s. It is read as %d minutes.", doubt, minutes)
                self._warned = True
        return round(HOUR * hours + MINUTE * minutes + seconds, 9)

    def whole(self, cell: Cell) -> int:
        number = self.number(cell)
        if not (0 <= number < 1e9 and float(number).is_integer()):
            raise InputError(f"expected a whole number, not {shown(text_of(cell))}")
        return int(number)
