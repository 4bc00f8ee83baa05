"""The text layouts in which flow shop benchmarks circulate.

Each instance starts with its numbers of jobs and machines. Then comes a row per machine (Taillard), a row
of `machine time` pairs per job (OR-Library), or a row of times per job; the last two may go on with a
setup matrix per machine (SDST). Lines of words are labels. Bounds in a header are often stale, and unused.
"""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...toolkit import FloatTable, InputError, at, check_size
from ...toolkit.readers import MAX_TIME, Notation, check_lines, counted, lines, shown, valid_time
from .data import Shop, check_shop_size, shop

_COUNT = r"(?:number of |no\.? of |n(?:b|um)?_?)?"
_HEADER_ORDERS = {
    "machines-first": re.compile(rf"\W*{_COUNT}machines\W+(?:and |x )?{_COUNT}jobs\b(?! in| as)", re.IGNORECASE),
    "jobs-first": re.compile(rf"\W*{_COUNT}jobs\W+(?:and |x )?{_COUNT}machines\b", re.IGNORECASE),
}
_ANSWER = re.compile(
    r"\W*(?:(?:best|known|expected|optimal|optimum|answer|solution|result|output|makespan|cmax|sequence|order"
    r"|permutation|neh)\W*)+",
    re.IGNORECASE,
)
_LONGEST_HEADER = 5
"""Taillard's header has the jobs, the machines, a seed and two bounds."""


class Parsed(NamedTuple):
    shop: Shop
    name: str | None
    """An instance has a name only if a label gives one."""
    note: str
    warning: str | None


class _Row(NamedTuple):
    line: int
    cells: list[str]
    labels: str
    """The labels are the words since the row before."""
    caption: str
    """The caption is the last line of the labels, or a comment."""


class _Rows:
    """Reads the rows of numbers, no further than needed."""

    def __init__(self, text: str) -> None:
        self._source = _number_rows(text)
        self._ahead: deque[_Row] = deque()

    def peek(self, count: int) -> list[_Row]:
        self._ahead += islice(self._source, max(0, count - len(self._ahead)))
        return list(islice(self._ahead, count))

    def take(self, what: str) -> _Row:
        if not self.peek(1):
            raise InputError(f"the file ends before {what}")
        return self._ahead.popleft()

    def table(self, rows: int, columns: int, what: str, skip_diagonal: bool = False) -> FloatTable:
        table, notation = np.empty((rows, columns)), Notation(" ")
        for index in range(rows):
            row = self.take(f"row {index + 1} of the {rows} rows of {what}")
            if len(row.cells) != columns:
                cause = f"expected {columns} numbers in this row of {what}, not {len(row.cells)}"
                raise InputError(f"line {row.line}: {cause}")
            if skip_diagonal:
                row.cells[index] = "0"
            if all(map(str.isdecimal, row.cells)) and max(times := list(map(float, row.cells))) <= MAX_TIME:
                table[index] = times
                continue
            notation.learn(row.cells)
            for column, cell in enumerate(row.cells):
                with at(f"line {row.line}, number {column + 1}"):
                    table[index, column] = valid_time(notation.number(cell))
        return table


def _number_rows(text: str) -> Iterator[_Row]:
    labels = caption = ""
    for number, whole in enumerate(lines(text), 1):
        line = whole.partition("#")[0].replace('"', "").strip()
        # A comma separates numbers, unless something else does: then it is a decimal comma.
        cells = re.split(r",\s+|[\s;]+" if re.search(r"[^,\s][\s;]", line) else r",\s*", line.strip(",; \t"))
        numeric = [bool(re.match(r"[+-]?[.,]?\d", cell)) for cell in cells[:20]]
        if cells != [""] and (numeric[0] or 2 * sum(numeric) > len(numeric)):
            yield _Row(number, cells, labels, caption)
            labels = caption = ""
        else:
            labels = f"{labels[-200:]} {line[:200]}"
            caption = whole[:200].strip() or caption


def parse(text: str, *, rows_are: str | None, header_order: str | None) -> list[Parsed]:
    check_lines(text)
    rows = _Rows(text)
    found: list[Parsed] = []
    while ahead := rows.peek(1):
        start = ahead[0]
        if found and _ANSWER.fullmatch(start.caption):
            raise InputError(f"line {start.line}: a stored answer begins here, under {shown(start.caption)}; remove it")
        try:
            found.append(_next_instance(rows, rows_are, header_order))
        except InputError as error:
            if not found:
                raise
            reading = f"line {start.line} is read as the start of instance {len(found) + 1}"
            raise InputError(f"{reading} (if a stored answer begins there, remove it): {error}") from None
    return found


def _next_instance(rows: _Rows, rows_are: str | None, header_order: str | None) -> Parsed:
    header = rows.take("a header")
    split = len(header.cells) == 1
    cells = header.cells + rows.take("the number of machines").cells if split else header.cells
    stated = (order for order, words in _HEADER_ORDERS.items() if words.match(header.caption))
    order = header_order or next(stated, None)
    with at(f"line {header.line}"):
        if len(cells) > _LONGEST_HEADER:
            raise InputError(f"expected a header with the numbers of jobs and machines, not {len(cells)} numbers")
        counts = list(map(Notation(" ").whole, cells[:2]))
        jobs, machines = reversed(counts) if order == "machines-first" else counts
        check_size(jobs)
        check_shop_size(jobs, machines, setups=False)
    size = f"{counted(jobs, 'job')} and {counted(machines, 'machine')}"
    advice = "if it gives the machines first, pass --set header=machines-first"
    doubt = f"line {header.line} is read as {size}; {advice}" if order is None and machines > jobs else None
    try:
        layout = rows_are or _layout(rows, jobs, machines, split_header=split, long_header=len(cells) > 2)
        data = _instance(rows, layout, jobs, machines)
    except InputError as error:
        raise InputError(f"{error} ({doubt})" if doubt else str(error)) from None
    row_kind = "machine" if layout == "machines" else "job"
    note = f"read {size}, with a row of times per {row_kind} and {'' if len(data.setup) else 'no '}setup times"
    named = re.search(r"\binstance\s+(\w[\w.-]*)", header.labels)
    is_settled = layout == "pairs" or len(data.setup)
    return Parsed(data, name=named[1] if named else None, note=note, warning=None if is_settled else doubt)


def _layout(rows: _Rows, jobs: int, machines: int, split_header: bool, long_header: bool) -> str:
    if not (ahead := rows.peek(1)):
        raise InputError("the file ends before the processing times")
    line, cells, labels, _ = ahead[0]
    if len(cells) == 2 * machines and (len(cells) != jobs or all(_is_route(row.cells[::2]) for row in rows.peek(2))):
        return "pairs"
    if len(cells) == jobs == machines > 1:
        if split_header or long_header or "processing times" in labels:
            return "jobs" if split_header else "machines"
        raise InputError(f"line {line}: a row could be a job or a machine; pass --set rows=machines or rows=jobs")
    if len(cells) not in (jobs, machines):
        raise InputError(f"line {line}: {len(cells)} numbers fit no layout of {jobs} jobs and {machines} machines")
    return "machines" if len(cells) == jobs else "jobs"


def _is_route(cells: list[str]) -> bool:
    return any(cells == [str(first + machine) for machine in range(len(cells))] for first in (0, 1))


def _instance(rows: _Rows, layout: str, jobs: int, machines: int) -> Shop:
    if layout == "machines":
        return shop(rows.table(machines, jobs, "processing times").T)
    if layout == "pairs":
        for row in rows.peek(jobs):
            if len(row.cells) == 2 * machines and not _is_route(row.cells[::2]):
                raise InputError(f"line {row.line}: the machines are not in order, so this is no flow shop")
        time = rows.table(jobs, 2 * machines, "processing times")[:, 1::2]
    else:
        time = rows.table(jobs, machines, "processing times")
    following = rows.peek(2)
    fits_setups = jobs > 1 and following and all(len(row.cells) == jobs for row in following)
    if not fits_setups or "instance" in following[0].labels or _ANSWER.fullmatch(following[0].caption):
        return shop(time)
    check_shop_size(jobs, machines, setups=True)
    with at(f"line {following[0].line} is read as the start of the setup times"):
        setups = [rows.table(jobs, jobs, f"setups on machine {m + 1}", skip_diagonal=True) for m in range(machines)]
        return shop(time, setups)
