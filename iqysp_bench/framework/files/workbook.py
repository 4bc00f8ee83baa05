"""The cells of an xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from ..instance import MAX_JOBS
from .cells import Cell
from .text import MAX_BYTES

_MAX_ROWS, _MAX_TEXTS = 6 * MAX_JOBS, 30 * MAX_JOBS


def worksheets(raw: bytes) -> list[Any]:
    import openpyxl

    with _reporting():
        _check_size(raw)
        return list(openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets)


def worksheet_rows(sheet: Any) -> Iterator[list[Cell]]:
    sheet.reset_dimensions()  # Some writers state them wrongly.
    rows = sheet.iter_rows(values_only=True)
    for _ in range(1 << 20):
        with _reporting():
            if (row := next(rows, None)) is None:
                return
        yield [_cell(value) for value in row]


def _check_size(raw: bytes) -> None:
    """openpyxl may read all of a workbook to open it, so its size is judged from the XML."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_BYTES:
            raise InputError(f"{size / 1e6:,.0f} MB unpacked is past the limit of {MAX_BYTES // 10**6} MB a file")
        for member in archive.infolist():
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
