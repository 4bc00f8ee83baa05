"""Tells a job list's totals, averages and remarks from its containers.

A label alone proves nothing, since a container or a customer may be called Total. The row must also lack
something that a container has, or hold times that follow from the other rows'.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, islice

import numpy as np

from .....toolkit import Floats, FloatTable, InputError
from .....toolkit.readers import SUM_LABEL, SUMMARY_LABEL, Cell, Columns, Line, defect, text_of
from ..slots import fits_a_ship, slots_in

_FORMULA = re.compile(r"=.*\b(SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MIN|MAX|COUNTA?)\([^,;]*[,;]?[^,;]*[:\[]", re.I)
_ROUNDING = 0.01
"""A total or a mean may differ from the exact one by this share of it."""
_SAMPLE = 5
"""The first so many containers show which columns hold slots."""
_STALE_TOTAL = 1.5
"""A labelled row whose times are all this many times the longest is a total, even if it no longer adds up."""


def pass_over_summaries(columns: Columns, id_column: int, timed: Sequence[int], required: Sequence[int]) -> None:
    """`required` holds the columns that every container fills."""
    if not (columns.lines and timed):
        columns.pass_over(_untimed_summaries(columns.lines, id_column), "passed over as a total or a remark")
        return
    remarks = list(_remarks(columns.lines, id_column, timed))
    columns.pass_over(remarks, "passed over as a heading or a remark, with no times")
    rows = _Rows(columns, id_column, timed, required)
    summaries = list(rows.summaries())
    columns.pass_over(summaries, "passed over as a total or the like; --set totals=keep reads it as a container")
    named = [line for line in columns.lines if SUMMARY_LABEL.search(text_of(line.cells[id_column]))]
    columns.table.warn(named, "read as a container, though its id is like the label of a total")
    columns.table.warn(rows.doubtful, "read as a container, though its times are the sums of those above")


def _untimed_summaries(lines: Sequence[Line], id_column: int) -> list[Line]:
    """Find an untimed list's rows that have no slot, and have a label, are one remark, or hold no word or number."""

    def is_summary(line: Line) -> bool:
        texts = [text_of(cell) for cell in line.unspread() if cell != ""]
        is_labelled = bool(SUMMARY_LABEL.search(text_of(line.cells[id_column]) or " ".join(texts)))
        is_remark = len(texts) == 1 and (len(texts[0].split()) > 2 or not _has_digit(texts[0]))
        is_ruler = not any(map(str.isalnum, "".join(texts)))
        return (is_labelled or is_ruler or (is_remark and has_company)) and not any(map(_is_slot, line.cells))

    has_company = any(sum(cell != "" for cell in line.cells) > 1 for line in lines)
    return list(filter(is_summary, lines))


def _is_slot(cell: Cell) -> bool:
    return fits_a_ship(slots_in([text_of(cell)])[0])


def _remarks(lines: Sequence[Line], id_column: int, timed: Sequence[int]) -> Iterator[Line]:
    """Yield the rows of one text that is no id: it is merged across the times, or has spaces where no id has.

    Rows of dashes are remarks too, and so are those with only words in other columns, as in a header's lower half.
    """
    timed_ids = (text_of(line.cells[id_column]) for line in lines if line.unspread()[timed[0]] != "")
    ids_have_spaces = any(" " in job and not SUMMARY_LABEL.search(job) for job in timed_ids)
    for line in lines:
        texts = [text_of(cell) for cell in line.unspread() if cell != ""]
        is_beside = all(line.cells[column] in ("", "-") for column in (id_column, *timed))
        is_ruler = not any(map(str.isalnum, "".join(texts))) and not any(map(defect, texts))
        if is_ruler or (is_beside and not _has_digit("".join(texts))):
            yield line
        elif len(texts) == 1 and not texts[0].startswith("="):
            is_banner = line.cells[id_column] == line.cells[timed[0]] != ""
            is_prose = " " in texts[0] and not (ids_have_spaces and line.cells[id_column] != "")
            if is_banner or is_prose:
                yield line


class _Rows:
    """Judges the rows from the top down."""

    def __init__(self, columns: Columns, id_column: int, timed: Sequence[int], required: Sequence[int]) -> None:
        self._lines, self._timed = columns.lines, timed
        self._ids = [text_of(cell) for cell in columns.cells(id_column)]
        seconds = [[_seconds(columns, line.cells[column], column) for column in timed] for line in self._lines]
        self._times = np.array(seconds).reshape(-1, len(timed))
        self._visible = np.array([not line.hidden for line in self._lines], dtype=bool)
        self._is_job = np.array([bool(job) and not SUMMARY_LABEL.search(job) for job in self._ids], dtype=bool)
        first_jobs = islice(compress(self._lines, self._is_job), _SAMPLE)
        by_column = enumerate(zip(*(line.cells for line in first_jobs), strict=True))
        self._slotted = [column for column, cells in by_column if all(map(_is_slot, cells))]
        self._required = [*required, *self._slotted]
        self._section_start = 0
        self.doubtful: list[Line] = []

    def summaries(self) -> Iterator[Line]:
        for index, line in enumerate(self._lines):
            self._is_job[index] = not self._is_summary(index)
            if not self._is_job[index]:
                self._section_start = index + 1
                yield line

    def _is_summary(self, index: int) -> bool:
        line, job = self._lines[index], self._ids[index]
        if any(_is_slot(line.cells[column]) for column in self._slotted):
            return False
        labels = " ".join(cell for cell in line.cells if isinstance(cell, str) and SUMMARY_LABEL.search(cell))
        has_gap = any(line.cells[column] == "" for column in self._required)
        if SUMMARY_LABEL.search(job):
            is_broken = has_gap or bool(np.isnan(self._times[index]).any())
            return is_broken or self._follows(index, is_sum=bool(SUM_LABEL.search(job))) or self._is_huge(index)
        if not job and any(_FORMULA.match(text_of(line.cells[column])) for column in self._timed):
            return True
        is_nameless = not any(map(str.isalnum, job))
        if labels and is_nameless:
            begins_with_label = SUMMARY_LABEL.search(next(text_of(cell) for cell in line.cells if cell != ""))
            is_sum = bool(SUM_LABEL.search(labels))
            return bool(begins_with_label) or self._follows(index, is_sum=is_sum) or self._is_huge(index)
        is_odd = is_nameless or has_gap or bool(labels)
        is_last = index == len(self._lines) - 1
        if not (is_odd or is_last) or not (count := self._rows_summed(index)):
            return False
        is_only_word = not _has_digit(job) and all(map(_has_digit, compress(self._ids[:index], self._is_job)))
        if is_odd or is_only_word or re.match(rf"{count}\b", job):
            return True
        self.doubtful.append(line)
        return False

    def _groups(self, index: int) -> Iterator[FloatTable]:
        """Yield the times that a row might sum up: its section, all above or all, with and without hidden rows."""
        below = self._is_job[index + 1 :]
        section_end = index + 1 + (len(below) if below.all() else int(below.argmin()))
        spans = [slice(self._section_start, index), slice(index)]
        if not self._is_job[index]:
            spans += [slice(index + 1, section_end), slice(None)]
        for span in spans:
            for chosen in (self._is_job[span], self._is_job[span] & self._visible[span]):
                if chosen.any():
                    yield self._times[span][chosen]

    def _rows_summed(self, index: int) -> int:
        """Count the rows, if there are two or more, whose times add up to exactly this row's."""
        own = self._times[index]
        sums = (len(group) for group in self._groups(index) if np.allclose(group.sum(axis=0), own))
        return next((count for count in sums if count > 1), 0) if own.any() else 0

    def _follows(self, index: int, *, is_sum: bool) -> bool:
        """Tell whether a row's times follow from others'. For a sum of several rows, one time that agrees is enough."""
        own = self._times[index]
        for group in self._groups(index):
            for figures in [group.sum(axis=0)] if is_sum else _statistics(group):
                agree = np.isclose(own, figures, rtol=_ROUNDING, atol=0) | (own == np.round(figures))
                if agree.all() or (is_sum and len(group) > 1 and (agree & (own > 0)).any()):
                    return True
        return False

    def _is_huge(self, index: int) -> bool:
        others = self._times[self._is_job]
        return len(others) > 1 and bool((self._times[index] >= _STALE_TOTAL * others.max(axis=0)).all())


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _statistics(times: FloatTable) -> list[Floats]:
    count = np.full(times.shape[1], float(len(times)))
    return [times.mean(axis=0), np.median(times, axis=0), times.min(axis=0), times.max(axis=0), count]


def _seconds(columns: Columns, cell: Cell, column: int) -> float:
    try:
        return columns.notation.seconds(cell, columns.unit(column))
    except InputError:
        return np.nan
