"""`--gangs`: a table of when each crane can work, and in which bays."""

import logging
import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ....toolkit import InputError, at, readers
from ....toolkit.readers import Cell, Columns, InputTable, Line, counted, phrases, shown, split_unit, text_of, title_key
from ..files.options import FileOptions
from ..wall_clock import DAY, Undated, is_spreadsheet_date, seconds_to
from .call_checks import checked_gang
from .data import MOST_CRANES, Gang

log = logging.getLogger(__name__)

_SPAN = "- shift gang work working available"
_FIRST, _LAST = "first from start min lowest low", "last to end max highest high"
_TITLES = {
    "crane": phrases("- quay gantry sts", "crane cranes qc sts gantry kran kraan grue grua 岸桥", "- id no nr number"),
    "start": phrases(_SPAN, "from start starts begin begins von desde", "- time at") | phrases("time", "from"),
    "end": phrases(_SPAN, "to until till end ends finish stop bis hasta", "- time at") | phrases("time", "to"),
    "first_bay": phrases(_FIRST, "bay") | phrases("bay bays reach", _FIRST),
    "last_bay": phrases(_LAST, "bay") | phrases("bay bays reach", _LAST),
    "bays": phrases("bays reach bayrange"),
}
_FIELDS = {key: name for name, keys in _TITLES.items() for key in keys}
_CRANE = re.compile(r"(?:[^\W\d]\D*|#)?(\d{1,9}(?:[.,]0+)?|\d(?:[.,]\d+)?[eE]\+0\d)")
_OPEN = re.compile(r"[-\u2013\u2014*∞]|open|start|end|all|any|inf|infinity|none|null|n/a", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(?!0?0:00)([01]?\d|2[0-4]):\d\d")
_COLONLESS = re.compile(r"0\d[0-5]\d|[0-2]?\d[.h][0-5]\d")
_BAYS = re.compile(r"(?P<first_bay>\d{1,4}) ?(?:-|\u2013|\.\.|to) ?(?P<last_bay>\d{1,4})")


def read_gangs(path: Path, options: FileOptions, zero: str = "") -> tuple[list[Gang], list[str]]:
    """Return the gangs, and notes on what was read. An empty cell leaves that end open.

    With the clock's `zero`, a time with a colon is a clock time, unless its column has a unit such as (h).
    """
    with at(f"gangs file {path}"):
        table = _find_table(path, options)
        columns, kinds = Columns(table, options.decimal), _kinds(table)
        columns.notation = table.notation(options.decimal, lasts_hours=True)
        timed = [kinds[name] for name in ("start", "end") if name in kinds]
        columns.take_units(timed)
        remarks = [line for line in columns.lines if _is_remark(line, kinds["crane"])]
        columns.pass_over(remarks, "passed over as a heading, a total or a remark")
        hidden = [line for line in columns.lines if line.hidden]
        if options.hidden_rows == "skip":
            columns.pass_over(hidden, "hidden, and left out")
        else:
            table.warn(hidden, "hidden, but read")
        if not columns.lines:
            raise InputError("it lists no gang")
        gangs = _gangs(columns, kinds, timed, zero)
        first = min(gang.start for gang in gangs)
        if zero and is_spreadsheet_date(zero, first):
            raise InputError(f"the first start, {first:.7g}, may be a spreadsheet's date; write it as date and time")
    table.warn_of_layout(columns.lines, columns.used)
    if unused := columns.unused():
        table.warnings.append(f"{columns.described(unused)}: passed over; each row is read as a time of work")
    if first:
        table.warnings.append(f"no crane works for the first {first:,.0f} s; times count from {zero or 'the start'}")
    for warning in table.warnings:
        log.warning("%s: %s", path, warning)
    warnings = [f"{path.name}: {warning}" for warning in table.warnings]
    return gangs, [f"read {counted(len(gangs), 'gang')} from {path.name}", *warnings]


def _field(title: str) -> str | None:
    return _FIELDS.get(title_key(title)) or _FIELDS.get(title_key(split_unit(title)[0]))


def _find_table(path: Path, options: FileOptions) -> InputTable:
    tables = (readers.find_table(sheet, _field, least=2) for sheet in readers.read_sheets(path, options.encoding))
    found = readers.visible_first([table for table in tables if table and "crane" in map(_field, table.titles)])
    if not found:
        raise InputError("found no header row with crane and any of from, to, first_bay and last_bay")
    if len(found) > 1:
        raise InputError(f"sheets {shown(found[0].sheet.name)} and {shown(found[1].sheet.name)} both list gangs")
    return found[0]


def _kinds(table: InputTable) -> dict[str, int]:
    """Find each field's column. Under the heading "Bays", from and to are bays."""
    table.check_header()
    kinds: dict[str, int] = {}
    for column, title in enumerate(table.titles):
        name = _field(f"{table.group(column)} {title}") if title else None
        if (name := name or _field(title)) and kinds.setdefault(name, column) != column:
            cause = f"the columns {table.label(kinds[name])} and {table.label(column)} mean the same"
            raise InputError(f"{table.place(table.header)}: {cause}; give each shift a row of its own")
    if "bays" in kinds and kinds.keys() & {"first_bay", "last_bay"}:
        raise InputError(f"{table.place(table.header)}: the reach is given twice")
    return kinds


def _is_remark(line: Line, crane: int) -> bool:
    texts = [text_of(cell) for cell in line.unspread() if cell != ""]
    is_prose = len(texts) == 1 and texts[0][0].isalpha() and not _CRANE.fullmatch(text_of(line.cells[crane]))
    return is_prose or not any(map(str.isalnum, "".join(texts))) or bool(readers.SUM_LABEL.match(texts[0]))


def _gangs(columns: Columns, kinds: dict[str, int], timed: list[int], zero: str) -> list[Gang]:
    columns.notation.learn(cell for column in timed for cell in columns.cells(column))
    fields: dict[str, list[Any]] = {"crane": columns.values(kinds["crane"], _crane)}
    for name in Gang._fields[1:]:
        if name in kinds:
            parse = partial(_time, columns, kinds[name], zero) if kinds[name] in timed else columns.notation.whole
            fields[name] = columns.values_or_gaps(kinds[name], partial(_unless_open, parse))
        elif "bays" in kinds and name in _BAYS.groupindex:
            fields[name] = columns.values_or_gaps(kinds["bays"], partial(_unless_open, partial(_end_of_reach, name)))
    gangs, latest, postponed = [], dict[tuple[float, ...], float](), []
    for row, line in enumerate(columns.lines):
        with at(columns.table.place(line)):
            stated = Gang(**{name: values[row] for name, values in fields.items() if values[row] is not None})
            crew = stated.crane, stated.first_bay, stated.last_bay
            gang = checked_gang(_on_its_day(stated, latest.get(crew)))
        postponed += [line] * (gang.start > stated.start)
        latest[crew] = gang.start
        gangs.append(gang._replace(start=max(0.0, gang.start), end=max(0.0, gang.end)))
    columns.table.warn(postponed, "read as on a later day, since a crane's times of day go in order")
    return gangs


def _on_its_day(gang: Gang, previous: float | None) -> Gang:
    """Give times of day their dates: a gang begins after the crane's `previous` one does, and then ends within a day.

    A crane's first gang may be at work when the call starts.
    """
    start, end = gang.start, gang.end
    if isinstance(start, Undated) and previous is not None:
        start += DAY * (math.floor((previous - start) / DAY) + 1)
    elif isinstance(start, Undated) and isinstance(end, Undated) and 0 < end <= start:
        start -= DAY
    elif isinstance(start, Undated) and start > DAY / 2 and not isinstance(end, Undated):
        raise InputError("the gang may begin just before --start-time, or a day later: give its date too")
    if isinstance(end, Undated):
        end += DAY * (math.floor((start - end) / DAY) + 1)
    return gang._replace(start=float(start), end=float(end))


def _unless_open(parse: Callable[[Cell], float], cell: Cell) -> float | None:
    return None if _OPEN.fullmatch(text_of(cell)) else parse(cell)


def _crane(cell: Cell) -> int:
    match = _CRANE.fullmatch(text_of(cell))
    number = float(match[1].replace(",", ".")) if match else 0
    if number not in range(1, MOST_CRANES + 1):
        raise InputError(f"{shown(text_of(cell))} is not one crane's number; they count from 1, at the low bays")
    return int(number)


def _time(columns: Columns, column: int, zero: str, cell: Cell) -> float:
    """In a job list 06:30 is minutes and seconds, but a roster may well mean hours, or the clock."""
    text, has_unit = text_of(cell), bool(columns.unit(column, unstated=0))
    may_be_clock = not has_unit or "h:m" in columns.table.titles[column].lower()
    if zero and may_be_clock and (seconds := seconds_to(zero, text)) is not None:
        return seconds
    if zero and may_be_clock and _COLONLESS.fullmatch(text):
        raise InputError(f"{shown(text)} is ambiguous: write a clock time with a colon, or put (s) into the title")
    if not zero and re.search(r"\d[-./]\d.*\d:\d\d", text):
        raise InputError(f"{shown(text)} is a date, which needs --start-time")
    if _TIME_OF_DAY.fullmatch(text) and not has_unit:
        advice = "pass --start-time if it is a clock time, or else put (h:mm) or (mm:ss) into the title"
        raise InputError(f"{shown(cell)} is ambiguous: {advice}")
    return columns.notation.seconds(cell, columns.unit(column))


def _end_of_reach(name: str, cell: Cell) -> int:
    if not (match := _BAYS.fullmatch(text_of(cell))):
        raise InputError(f"{shown(text_of(cell))} is not a range of bays, such as 1-31")
    return int(match[name])
