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

from ...framework.arrays import FloatTable
from ...framework.errors import InputError
from ...framework.files.cells import Notation
from ...framework.files.text import at, check_lines, lines
from ...framework.files.values import MAX_TIME, valid_time
from ...framework.instance import check_size
from .data import Shop, check_shop_size, shop


class _Row(NamedTuple):
    line: int
    cells: list[str]
    labels: str
    """The words since the row before."""


class _Rows:
    """The rows of numbers, read no further than needed."""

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
                raise InputError(
                    f"line {row.line}: expected {columns} numbers in this row of {what}, not {len(row.cells)}"
                )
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
    labels = ""
    for number, line in enumerate(lines(text), 1):
        line = line.partition("#")[0].replace('"', "").strip()
        # A comma separates numbers, unless something else does: then it is a decimal comma.
        cells = re.split(r",\s+|[\s;]+" if re.search(r"[^,\s][\s;]", line) else r",\s*", line.strip(",; \t"))
        numeric = [bool(re.match(r"[+-]?[.,]?\d", cell)) for cell in cells[:20]]
        if cells != [""] and (numeric[0] or 2 * sum(numeric) > len(numeric)):
            yield _Row(number, cells, labels)
            labels = ""
        else:
            labels = f"{labels[-200:]} {line[:200]}"


def parse(text: str, rows_are: str | None) -> Iterator[tuple[str | None, Shop]]:
    """Each instance, with its name if a label gives one."""
    check_lines(text)
    rows = _Rows(text)
    while rows.peek(1):
        header = rows.take("a header")
        split = len(header.cells) == 1
        cells = header.cells + rows.take("the number of machines").cells if split else header.cells
        with at(f"line {header.line}"):
            if len(cells) > 5:
                raise InputError(f"expected a header with the numbers of jobs and machines, not {len(cells)} numbers")
            jobs, machines = map(Notation(" ").whole, cells[:2])
            check_size(jobs)
            check_shop_size(jobs, machines, setups=False)
        layout = rows_are or _layout(rows, jobs, machines, split, len(cells) > 2)
        named = re.search(r"\binstance\s+(\w[\w.-]*)", header.labels)
        yield named and named[1], _instance(rows, layout, jobs, machines)


def _layout(rows: _Rows, jobs: int, machines: int, split_header: bool, long_header: bool) -> str:
    if not (ahead := rows.peek(1)):
        raise InputError("the file ends before the processing times")
    line, cells, labels = ahead[0]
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
    time = rows.table(jobs, machines * (2 if layout == "pairs" else 1), "processing times")
    time = time[:, 1::2] if layout == "pairs" else time
    following = rows.peek(2)
    if (
        jobs == 1
        or not following
        or any(len(row.cells) != jobs for row in following)
        or "instance" in following[0].labels
    ):
        return shop(time)
    check_shop_size(jobs, machines, setups=True)
    return shop(time, [rows.table(jobs, jobs, f"setups on machine {m + 1}", True) for m in range(machines)])
