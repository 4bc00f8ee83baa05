"""The cells of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ...framework.errors import InputError
from ...framework.instance import MAX_JOBS
from ..text import MAX_BYTES
from .cells import Cell, Line, Uncomputed
from .sheet_layout import Layout, Merge, read_layout

_MAX_ROWS, _MAX_TEXTS = 4 * MAX_JOBS, 15 * MAX_JOBS
_LAST_ROW = 1 << 20


class Worksheet:
    """A sheet, which is read no further than asked."""

    def __init__(self, sheet: Any, *, awaits_calculation: bool) -> None:
        sheet.reset_dimensions()  # Some writers state them wrongly.
        self.name: str = sheet.title
        self.hidden: bool = sheet.sheet_state != "visible"
        self._sheet, self._awaits_calculation = sheet, awaits_calculation

    @cached_property
    def layout(self) -> Layout:
        with _reporting(), self._sheet._get_source() as source:
            return read_layout(source.read(), awaits_calculation=self._awaits_calculation)

    def hidden_columns(self) -> set[int]:
        return self.layout.hidden_columns

    def lines(self, delimiter: str) -> Iterator[Line]:
        """Yield the rows that hold something of their own, with merged ranges filled in.

        The delimiter plays no part.
        """
        rows, layout = self._sheet.iter_rows(values_only=True), self.layout
        merges: dict[Merge, Cell] = {}
        width = 0
        for number in range(1, _LAST_ROW + 1):
            with _reporting():
                if (row := next(rows, None)) is None:
                    return
            cells = [_cell(value) for value in row]
            for column, formula in layout.uncomputed.get(number, {}).items():
                cells[column : column + 1] = [Uncomputed(formula)]
            while cells and cells[-1] == "":
                cells.pop()
            if not cells:
                continue
            width = max(width, len(cells))
            cells += [""] * (width - len(cells))
            merges = {merge: value for merge, value in merges.items() if number in merge.rows}
            for merge in layout.merges.get(number, ()):
                if merge.columns.start < width and (value := cells[merge.columns.start]) != "":
                    merges[merge] = value
            merged = _fill(cells, merges)
            yield Line(number, cells, hidden=number in layout.hidden_rows, merged=merged)


def worksheets(raw: bytes, *, any_length: bool = False) -> list[Worksheet]:
    import openpyxl

    with _reporting(), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        _check_size(archive, any_length)
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        # Read from the XML, since openpyxl says yes wherever the file does not say no.
        parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        awaits_calculation = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)
        return [Worksheet(sheet, awaits_calculation=awaits_calculation) for sheet in book.worksheets]


def _fill(cells: list[Cell], merges: Mapping[Merge, Cell]) -> dict[int, tuple[int, int]]:
    sources = {}
    for merge, value in merges.items():
        for column in range(merge.columns.start, min(merge.columns.stop, len(cells))):
            if cells[column] == "":
                cells[column], sources[column] = value, (merge.rows.start, merge.columns.start)
    return sources


def _check_size(archive: zipfile.ZipFile, any_length: bool) -> None:
    """openpyxl may read all of a workbook to open it, so its size is judged from the XML."""
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_BYTES:
        raise InputError(f"{size / 1e6:,.0f} MB unpacked is past the limit of {MAX_BYTES // 10**6} MB a file")
    for member in () if any_length else archive.infolist():
        if member.file_size > 1_000_000 and member.filename.endswith(".xml"):
            xml = archive.read(member)
            if xml.count(b"</c></row>") > _MAX_ROWS or xml.count(b"</si>") > _MAX_TEXTS:
                raise InputError(f"the workbook has far more rows than the limit of {MAX_JOBS:,} jobs")


@contextmanager
def _reporting() -> Iterator[None]:
    """A damaged workbook can raise nearly anything."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable xlsx workbook ({type(error).__name__}: {str(error)[:100]})") from None


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if type(value) is float or (type(value) is int and abs(value) < 1e15):
        return float(value)
    return "" if value is None else str(value).strip()
