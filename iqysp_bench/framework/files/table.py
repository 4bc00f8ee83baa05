"""Finds a table in a CSV, TSV or xlsx file by its header, below any titles and between any blank rows."""

import csv
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..instance import MAX_JOBS
from .cells import Cell, Notation, text_of
from .text import check_lines, lines, read_bytes, read_text
from .values import restored, shown
from .workbook import worksheet_rows, worksheets

_TITLE_ROWS = 50


class Line(NamedTuple):
    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or a whole text file, which has no name and can be split by any of its `delimiters`."""

    name: str
    delimiters: Sequence[str]
    split: Callable[[str], Iterator[list[Cell]]]

    def lines(self, delimiter: str) -> Iterator[Line]:
        return (
            Line(number, cells) for number, cells in enumerate(self.split(delimiter), 1) if cells.count("") < len(cells)
        )


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    delimiter: str
    header: Line

    @property
    def titles(self) -> list[str]:
        return [text_of(cell) for cell in self.header.cells]

    def place(self, line: Line, column: int | None = None) -> str:
        parts = [f"sheet {shown(self.sheet.name)}"] if self.sheet.name else []
        parts.append(f"row {line.number}")
        if column is not None:
            parts.append(f"column {shown(text_of(self.header.cells[column]))}")
        return ", ".join(parts)

    def notation(self, decimal: str | None = None) -> Notation:
        return Notation(self.delimiter, {"point": ".", "comma": ",", None: None}[decimal])

    def body(self) -> Iterator[Line]:
        """The rows below the header, each as long as it. A repeated header, as on a printed page, is passed over."""
        width, count = len(self.header.cells), 0
        for line in self.sheet.lines(self.delimiter):
            if line.number <= self.header.number or line.cells == self.header.cells:
                continue
            if self.delimiter and any(line.cells[width:]):
                cause = "more cells than the header has; is there an unquoted comma in a number or a name?"
                raise InputError(f"{self.place(line)}: {cause}")
            if (count := count + 1) > MAX_JOBS:
                raise InputError(f"{self.place(line)}: there are more jobs than the limit of {MAX_JOBS:,}")
            yield Line(line.number, line.cells[:width] + [""] * (width - len(line.cells)))


def is_workbook(path: Path) -> bool:
    head = read_bytes(path, 8)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a password-protected workbook; save it as .xlsx or CSV")
    return head.startswith(b"PK\x03\x04")


def read_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    if is_workbook(path):
        return [Sheet(sheet.title, [""], partial(_worksheet, sheet)) for sheet in worksheets(read_bytes(path))]
    return [text_sheet(read_text(path, encoding))]


def text_sheet(text: str) -> Sheet:
    check_lines(text)
    text = text.rstrip(",;\t \r\n")  # A spreadsheet may save a million empty rows.
    declared = re.match(r'"?sep=(.)"?[^\w\r\n]*[\r\n]', text, re.IGNORECASE)
    return Sheet("", declared[1] if declared and declared[1] != '"' else ",;\t|", partial(_split, text))


def _worksheet(sheet: object, delimiter: str) -> Iterator[list[Cell]]:
    return worksheet_rows(sheet)


def _split(text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = csv.reader(lines(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            yield [_unwrapped(cell) for cell in cells] if re.search("['=]", "".join(cells)) else [*cells]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None


def _unwrapped(cell: str) -> str:
    """Exports write ="007" to keep a spreadsheet from making a number of it."""
    return match[1] if (match := re.fullmatch(r'="([^"]*)"', cell)) else restored(cell)


def find_table(sheet: Sheet, meaning: Callable[[str], Hashable], least: int = 1) -> Table | None:
    """The table under the first row with the most distinct known titles, if it has `least` of them.

    `meaning` gives None for a title that it does not know.
    """
    best, most = None, least - 1
    for delimiter in sheet.delimiters:
        try:
            for line in islice(sheet.lines(delimiter), _TITLE_ROWS):
                if (score := len({meaning(text_of(cell)) for cell in line.cells} - {None})) > most:
                    best, most = Table(sheet, delimiter, line), score
        except InputError:
            if not best and delimiter == sheet.delimiters[-1]:
                raise
    return best


def title_key(title: str) -> str:
    """A title without case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", title).casefold()
