"""Tables as an xlsx workbook, in which numbers are numbers and users' text stays text."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from ...files.output import printable
from ...framework.report import Table
from .alignment import Entry, entries, has_means

Rows: TypeAlias = Sequence[Sequence[Any]]

_TITLE_LETTERS = 28
"""Excel allows 31, and openpyxl adds a number to a title that is taken."""
_COLUMN_WIDTH, _WIDEST_COLUMN, _PARAGRAPH_WIDTH = 15, 60, 110
_PARAGRAPH_LETTERS, _LINE_POINTS = 90, 15
"""A line of a wrapped cell holds at least so many letters, and is so high."""


def workbook(sheets: Iterable[tuple[str, Rows | Table]]) -> bytes:
    """Each sheet is a title, and either a table or rows, of which the first is the header."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, content in sheets:
        sheet = book.create_sheet(re.sub(r"[][:*?/\\'\t\n\r]", "_", printable(title))[:_TITLE_LETTERS])
        if isinstance(content, Table):
            _lay_out(sheet, content)
        else:
            _fill(sheet, content)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_numbers(table: Table) -> Rows:
    """Return the table's rows, with a number for each figure such as "75" or "75.5 (0:01)"."""
    return [[*row[: table.words], *map(_number, row[table.words :])] for row in table.rows]


def _number(cell: Any) -> Any:
    match = isinstance(cell, str) and re.fullmatch(r"(-?\d+(\.\d+)?(e[+-]\d+)?)( \(.*\))?", cell)
    return float(match[1]) if match else cell


def _fill(sheet: Any, rows: Rows) -> None:
    for row_number, row in enumerate(rows, 1):
        for column_number, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column_number)
            if not isinstance(value, str):
                cell.value = value
            elif value:
                cell.value = printable(value)
                cell.data_type, cell.number_format = "s", "@"  # Or "=A1" would be a formula, and "007" a number.
    for cell in sheet[1]:
        cell.font = _font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = _COLUMN_WIDTH
    sheet.freeze_panes = "A2"


def _font(*, bold: bool) -> Any:
    """Return the workbook's own font. One without a name would be shown in another face."""
    from openpyxl.styles import DEFAULT_FONT, Font

    return Font(DEFAULT_FONT.name, DEFAULT_FONT.sz, bold=bold)


def _lay_out(sheet: Any, table: Table) -> None:
    """Write a table as other formats show it. Its figures are numbers, with their decimals and marks as a format."""
    from openpyxl.styles import Alignment, Border, Side

    if not table.columns:
        _fill(sheet, [[table.title], *([note] for note in table.notes)])
        sheet.column_dimensions["A"].width = _PARAGRAPH_WIDTH
        for cell in sheet["A"]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            sheet.row_dimensions[cell.row].height = _LINE_POINTS * (len(cell.value or "") // _PARAGRAPH_LETTERS + 1)
        return
    head, body = [table.groups, table.columns] if table.groups else [table.columns], entries(table)
    values = [[entry.text if place < table.words else _value(entry) for place, entry in enumerate(row)] for row in body]
    _fill(sheet, [*head, *values, [], [table.title], *([note] for note in table.notes)])
    for place, (title, *column) in enumerate(zip(table.columns, *body, strict=True), 1):
        cells = [sheet.cell(len(head) + row, place) for row in range(len(column) + 1)]
        for cell, entry in zip(cells, [Entry(title, is_best=True), *column], strict=True):
            cell.font = _font(bold=entry.is_best)
            cell.alignment = Alignment(horizontal="left" if place <= table.words else "right")
            if entry.is_number:
                cell.number_format = _number_format(entry)
        cells[0].border = Border(bottom=Side("thin"))
        if has_means(table):
            cells[-1].border = Border(top=Side("thin"))
        letters = max(len(title), *(len(entry.text + entry.padding) for entry in column), 0)
        sheet.column_dimensions[cells[0].column_letter].width = min(letters + 4, _WIDEST_COLUMN)
    first = 1
    for _, span in table.spans():
        sheet.cell(1, first).alignment = Alignment(horizontal="center")
        sheet.merge_cells(start_row=1, end_row=1, start_column=first, end_column=first + span - 1)
        first += span
    sheet.freeze_panes = sheet.cell(len(head) + 1, table.words + 1).coordinate


def _value(entry: Entry) -> Any:
    return float(entry.text.replace(",", "")) if entry.is_number else _number(entry.text)


def _number_format(entry: Entry) -> str:
    """In Excel's formats, an underscore leaves room for the character after it."""
    _, point, decimals = entry.text.partition(".")
    digits = "0" + point + "0" * len(decimals)
    return digits + (f'"{entry.mark}"' if entry.mark else "_+") + "".join(f"_{char}" for char in entry.padding)
