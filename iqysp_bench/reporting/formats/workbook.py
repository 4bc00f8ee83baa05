"""Tables as an xlsx workbook, in which numbers are numbers and users' text stays text."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from ...files.output import printable
from ...framework.report import Table

Rows: TypeAlias = Sequence[Sequence[Any]]

_TITLE_LETTERS = 28
"""Excel allows 31, and openpyxl adds a number to a title that is taken."""
_COLUMN_WIDTH = 15


def workbook(sheets: Iterable[tuple[str, Rows]]) -> bytes:
    """Each sheet is a title and rows, of which the first is the header."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets:
        _fill(book.create_sheet(re.sub(r"[][:*?/\\'\t\n\r]", "_", printable(title))[:_TITLE_LETTERS]), rows)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_numbers(table: Table) -> Rows:
    """Return the table's rows, with a number for each figure such as "75" or "75.5 (0:01)"."""
    return [[*row[: table.words], *map(_number, row[table.words :])] for row in table.rows]


def _number(cell: Any) -> Any:
    match = isinstance(cell, str) and re.fullmatch(r"(-?\d+(\.\d+)?(e[+-]\d+)?)( \(.*\))?", cell)
    return float(match[1]) if match else cell


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.styles import Font

    for row_number, row in enumerate(rows, 1):
        for column_number, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column_number)
            if not isinstance(value, str):
                cell.value = value
            elif value:
                cell.value = printable(value)
                cell.data_type, cell.number_format = "s", "@"  # Or "=A1" would be a formula, and "007" a number.
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = _COLUMN_WIDTH
    sheet.freeze_panes = "A2"
