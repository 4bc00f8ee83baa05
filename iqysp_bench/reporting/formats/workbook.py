"""Tables as an xlsx workbook, in which numbers are numbers and users' text stays text."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

from ...files.output import printable
from ...framework.report import Table
from .alignment import Entry, entries, has_means
from .grids import Grids, Shaded

Rows: TypeAlias = Sequence[Sequence[Any]]

_TITLE_LETTERS = 28
"""Excel allows 31, and openpyxl adds a number to a title that is taken."""
_HEADING_LETTERS = 100
"""Excel allows 255 in a page's whole header, in which each & counts twice."""
_GRID_WIDTH, _WIDEST_COLUMN, _PARAGRAPH_WIDTH = 6, 60, 110
_UPRIGHT_WIDTH = 115
"""A sheet that is wider than so many letters is printed across the page."""
_PARAGRAPH_LETTERS, _LINE_POINTS = 90, 15
"""A line of a wrapped cell holds at least so many letters, and is so high."""
_CELL_LETTERS = 2_000
"""A row can be only so high, so a longer paragraph takes several."""
_GRID_ROWS_ON_A_PAGE = 46


def workbook(sheets: Iterable[tuple[str, Rows | Table]], heading: str = "", opening: int = 0) -> bytes:
    """Each sheet is a title, and either a table or rows, of which the first is the header.

    The book opens on the sheet in the place `opening`. Printed, each page has the `heading`.
    """
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, content in sheets:
        sheet = book.create_sheet(re.sub(r"[][:*?/\\'\t\n\r]", "_", printable(title))[:_TITLE_LETTERS])
        if isinstance(content, Grids):
            _draw(sheet, content)
        elif isinstance(content, Table):
            _lay_out(sheet, content)
        else:
            _list(sheet, content)
        _set_up_page(sheet, heading)
        sheet.sheet_view.tabSelected = len(book.worksheets) == opening + 1
    book.active = opening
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
    sheet.freeze_panes = "A2"


def _list(sheet: Any, rows: Rows) -> None:
    """Each column fits its cells. Among wider rows, a row of one text is a paragraph across them all."""
    from openpyxl.utils import get_column_letter

    rows = [part for row in rows for part in ([[text] for text in _pieces(row[0])] if _is_text(row) else [row])]
    _fill(sheet, rows)
    columns = zip_longest(*(row for row in rows if not _is_text(row)), fillvalue="")
    widths = [min(_WIDEST_COLUMN, 2 + max(map(_letters, column))) for column in columns]
    if paragraphs := [number for number, row in enumerate(rows, 1) if _is_text(row)]:
        widths += [_PARAGRAPH_WIDTH - sum(widths)] if sum(widths) < _PARAGRAPH_WIDTH else []
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    for number in paragraphs:
        _wrap(sheet, number, len(widths))
    sheet.print_options.gridLines = not paragraphs


def _is_text(row: Sequence[Any]) -> bool:
    return len(row) == 1 and isinstance(row[0], str)


def _pieces(paragraph: str) -> list[str]:
    return textwrap.wrap(paragraph, _CELL_LETTERS, break_on_hyphens=False) if paragraph[_CELL_LETTERS:] else [paragraph]


def _letters(cell: Any) -> int:
    """Capitals, which ids are made of, are a little wider than the digit that a column's width counts in."""
    return round(len(cell) + sum(map(str.isupper, cell)) / 4) if isinstance(cell, str) else len(f"{cell or 0:.10g}")


def _wrap(sheet: Any, row: int, columns: int) -> None:
    from openpyxl.styles import Alignment

    cell = sheet.cell(row, 1)
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    sheet.row_dimensions[row].height = _LINE_POINTS * (len(cell.value or "") // _PARAGRAPH_LETTERS + 1)
    if columns > 1:
        sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=columns)


def _draw(sheet: Any, drawing: Grids) -> None:
    """Write the grids one below the other. None is parted by the end of a page."""
    from openpyxl.styles import Alignment, Border, PatternFill, Side
    from openpyxl.worksheet.pagebreak import Break

    rows: list[Sequence[str]] = [[drawing.title], *([note] for note in drawing.notes)]
    thin, centred, top = Side("thin"), Alignment(horizontal="center"), 0
    edges = Border(thin, thin, thin, thin)
    for grid in drawing.grids:
        block = [[], [grid.title], grid.columns, *grid.rows]
        if len(rows) + len(block) - top > _GRID_ROWS_ON_A_PAGE:
            sheet.row_breaks.append(Break(top := len(rows)))
        sheet.cell(len(rows) + 2, 1).font = _font(bold=True)
        rows += block
    _fill(sheet, rows)
    sheet.sheet_format.defaultColWidth = _GRID_WIDTH
    for number, row in enumerate(rows, 1):
        for column, text in enumerate(row if row[1:] else (), 1):
            (cell := sheet.cell(number, column)).alignment = centred
            if re.fullmatch("[0-9]{1,9}", text):
                cell.value, cell.number_format = int(text), "0" * len(text)
            if isinstance(text, Shaded):
                cell.border, cell.fill = edges, PatternFill("solid", fgColor=text.colour[1:])
    for number in range(2, 2 + len(drawing.notes)):
        _wrap(sheet, number, _PARAGRAPH_LETTERS // _GRID_WIDTH)


def _set_up_page(sheet: Any, heading: str) -> None:
    """Print on A4, one page wide. Each page has the rows that stay in view on the screen, and its number."""
    is_wide = sum(column.width for column in sheet.column_dimensions.values()) > _UPRIGHT_WIDTH
    sheet.page_setup.paperSize, sheet.page_setup.orientation = (
        sheet.PAPERSIZE_A4,
        "landscape" if is_wide else "portrait",
    )
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_title_rows = f"1:{sheet[sheet.freeze_panes].row - 1}"
    sheet.oddHeader.left.text = printable(heading)[:_HEADING_LETTERS].replace("&", "&&")  # An & begins a code.
    sheet.oddHeader.right.text, sheet.oddFooter.right.text = "&A", "&P / &N"


def _font(*, bold: bool) -> Any:
    """Return the workbook's own font. One without a name would be shown in another face."""
    from openpyxl.styles import DEFAULT_FONT, Font

    return Font(DEFAULT_FONT.name, DEFAULT_FONT.sz, bold=bold)


def _lay_out(sheet: Any, table: Table) -> None:
    """Write a table as other formats show it. Its figures are numbers, with their decimals and marks as a format."""
    from openpyxl.styles import Alignment, Border, Side

    if not table.columns:
        _list(sheet, [[table.title], *([note] for note in table.notes)])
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
