"""Finds a table in a CSV, TSV or xlsx file by its header, below any titles and between any blank rows."""

import csv
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from string import ascii_uppercase

from ...framework.errors import InputError
from ...framework.instance import MAX_JOBS
from ..text import check_lines, lines, read_bytes, read_text
from ..values import listed, restored, shown
from .cells import Cell, Line, Notation, defect, text_of
from .titles import title_key
from .workbook import worksheets

_TITLE_ROWS = 50
_MAX_ROWS = 2 * MAX_JOBS
"""The limit leaves room for subtotals between the jobs."""


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or a whole text file, which has no name and can be split by any of its `delimiters`."""

    name: str
    delimiters: Sequence[str]
    lines: Callable[[str], Iterator[Line]]
    """Given a delimiter, it yields the rows that are not blank."""
    hidden: bool = False
    hidden_columns: Callable[[], Collection[int]] = tuple
    any_length: bool = False
    """Rows are only looked up in such a sheet, so the limit on jobs does not apply."""


@dataclass(frozen=True)
class InputTable:
    sheet: Sheet
    delimiter: str
    header: Line
    above: Sequence[str] = ()
    """The upper row of a header of two rows."""
    warnings: list[str] = field(default_factory=list)
    """Each says what a reader of the table has assumed or left out."""

    @cached_property
    def titles(self) -> list[str]:
        titles = [text_of(cell) for cell in self.header.unspread()]
        titles += [""] * (len(self.above) - len(titles))
        for column, upper in enumerate(self.above):
            if column not in self.header.merged:
                titles[column] = titles[column] or upper
        return titles

    def first_of(self, keys: Iterable[str]) -> int | None:
        """Return the column of the first of these title keys that the table has."""
        own = list(map(title_key, self.titles))
        return next((own.index(key) for key in keys if key in own), None)

    def group(self, column: int) -> str:
        """Return the heading that stands over this column's title and its neighbours'."""
        heading = next(filter(None, reversed(self.above[: column + 1])), "")
        return "" if heading in self.titles else heading

    def label(self, column: int) -> str:
        """Name a column for a message, by its title or else its letter."""
        return shown(self.titles[column]) if self.titles[column] else column_letter(column)

    def place(self, line: Line, column: int | None = None) -> str:
        parts = [f"sheet {shown(self.sheet.name)}"] if self.sheet.name else []
        parts.append(f"{'hidden ' if line.hidden else ''}row {line.number}")
        if column is not None:
            parts.append(f"column {self.label(column)}")
        return ", ".join(parts)

    def notation(self, decimal: str | None = None, *, lasts_hours: bool = False) -> Notation:
        """Where times may last hours, 01:30:00 is not suspected of being a spreadsheet's 1:30."""
        mark = {"point": ".", "comma": ",", None: None}[decimal]
        says_seconds = any(re.search(r"h:mm?:s", title, re.IGNORECASE) for title in (*self.titles, *self.above))
        return Notation(self.delimiter, mark, clocks_have_seconds=says_seconds or lasts_hours)

    def body(self) -> Iterator[Line]:
        """Yield the rows below the header, each as long as it.

        A repeated header, as on a printed page, is passed over.
        """
        width, count = len(self.titles), 0
        repeats = [_padded(self.header.cells, width), _padded(self.above, width)]
        for line in self.sheet.lines(self.delimiter):
            if line.number <= self.header.number or (cells := _padded(line.cells, width)) in repeats:
                continue
            if self.delimiter and any(line.cells[width:]):
                cause = "more cells than the header has; is there an unquoted comma in a number or a name?"
                raise InputError(f"{self.place(line)}: {cause}")
            if (count := count + 1) > _MAX_ROWS and not self.sheet.any_length:
                raise self.too_long(line)
            yield line._replace(cells=cells)

    def too_long(self, line: Line, limit: int = MAX_JOBS) -> InputError:
        return InputError(f"{self.place(line)}: there are more jobs than the limit of {limit:,}")

    def check(self, line: Line, columns: Iterable[int]) -> None:
        """Refuse an error or an uncomputed formula among these cells."""
        for column in columns:
            if cause := defect(line.cells[column]):
                cell = f"{column_letter(column)}{line.number}"
                raise InputError(f"{self.place(line, column)}: the cell {cell} holds {cause}")

    def check_header(self) -> None:
        """Refuse an error or an uncomputed formula in the header, which may be why a title is missing."""
        self.check(self.header, range(len(self.header.cells)))

    def warn(self, lines: Sequence[Line], remark: str) -> None:
        """Add a remark on these rows, if there are any."""
        if lines:
            self.warnings.append(f"{listed('row', [line.number for line in lines], most=None)}: {remark}")

    def warn_of_layout(self, lines: Sequence[Line], columns: Collection[int]) -> None:
        """Warn of hidden and merged cells in the part that was read."""
        if self.sheet.hidden:
            self.warnings.append(f"sheet {shown(self.sheet.name)}: hidden, but read")
        if hidden := [self.label(column) for column in sorted(columns) if column in self.sheet.hidden_columns()]:
            self.warnings.append(f"{listed('column', hidden)}: hidden, but read")
        merged = [line for line in lines if any(column in columns for column in line.merged)]
        self.warn(merged, "a merged cell's value counts for each cell that it covers")


def column_letter(column: int) -> str:
    higher, last = divmod(column, len(ascii_uppercase))
    return (column_letter(higher - 1) if higher else "") + ascii_uppercase[last]


def _padded(cells: Sequence[Cell], width: int) -> list[Cell]:
    return [*cells[:width], *[""] * (width - len(cells))]


def is_workbook(path: Path) -> bool:
    head = read_bytes(path, 8)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a password-protected workbook; save it as .xlsx or CSV")
    return head.startswith(b"PK\x03\x04")


def read_sheets(path: Path, encoding: str | None = None, *, any_length: bool = False) -> list[Sheet]:
    if not is_workbook(path):
        return [replace(text_sheet(read_text(path, encoding)), any_length=any_length)]
    return [
        Sheet(sheet.name, [""], sheet.lines, sheet.hidden, sheet.hidden_columns, any_length)
        for sheet in worksheets(read_bytes(path), any_length=any_length)
    ]


def text_sheet(text: str) -> Sheet:
    check_lines(text)
    text = text.rstrip(",;\t \r\n")  # A spreadsheet may save a million empty rows.
    declared = re.match(r'"?sep=(.)"?[^\w\r\n]*[\r\n]', text, re.IGNORECASE)
    delimiters = declared[1] if declared and declared[1] != '"' else ",;\t|"
    return Sheet(name="", delimiters=delimiters, lines=partial(_split, text))


def _split(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(lines(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    try:
        for number, row in enumerate(reader, 1):
            cells = list(map(str.strip, row))
            if re.search("['=]", "".join(cells)):
                cells = list(map(_unwrapped, cells))
            if any(cells):
                yield Line(number, [*cells])
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None


def _unwrapped(cell: str) -> str:
    """Exports write ="007" to keep a spreadsheet from making a number of it."""
    return match[1] if (match := re.fullmatch(r'="([^"]*)"', cell)) else restored(cell)


def find_table(sheet: Sheet, meaning: Callable[[str], Hashable], least: int = 1) -> InputTable | None:
    """Return the table under the first row with the most distinct known titles, if it has `least` of them.

    `meaning` gives None for a title that it does not know.
    """
    best, most = None, least - 1
    for delimiter in sheet.delimiters:
        try:
            for table in _headers(sheet, delimiter):
                score = len(set(map(meaning, table.titles)) - {None})
                is_lower_half = best and any(row == best.header.number for row, _ in table.header.merged.values())
                if score > most or (score == most and is_lower_half):
                    best, most = table, score
        except InputError:
            if not best and delimiter == sheet.delimiters[-1]:
                raise
    return best


def _headers(sheet: Sheet, delimiter: str) -> Iterator[InputTable]:
    """Yield each of the first rows as a header, with the row before as its upper half if that could be one."""
    previous = None
    first_lines: Iterable[Line] = islice(sheet.lines(delimiter), _TITLE_ROWS)
    if sheet.name:  # A worksheet's header ends at its last title, though untitled columns may follow.
        first_lines = list(first_lines)
        width = max((len(line.cells) for line in first_lines), default=0)
        first_lines = [line._replace(cells=_padded(line.cells, width)) for line in first_lines]
    for line in first_lines:
        above: list[str] = []
        if previous and previous.number == line.number - 1 and not any(map(_is_fact, line.cells)):
            above = [text_of(cell) for cell in previous.unspread()]
        is_title = not any(above[1:]) or any(map(_is_fact, above))
        yield InputTable(sheet, delimiter, line, above=() if is_title else above)
        previous = line


def _is_fact(cell: Cell) -> bool:
    """Tell whether a cell is a number or a date, or the first half of "Vessel:" and a name."""
    return bool(re.fullmatch(r"[\d\W]+|.*:", text_of(cell)))


def visible_first(tables: Sequence[InputTable]) -> list[InputTable]:
    """Return the tables on visible sheets, if there are any: a hidden sheet is often an old copy."""
    visible = [table for table in tables if not table.sheet.hidden]
    if visible and (hidden := [shown(table.sheet.name) for table in tables if table.sheet.hidden]):
        visible[0].warnings.append(f"{listed('sheet', hidden)}: hidden, and passed over")
    return visible or list(tables)
