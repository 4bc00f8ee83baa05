"""Puts a planner's plan into our schedules' terms: the usual titles, named trucks, and times that are left out."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ....toolkit import Instance, Row, at
from ....toolkit.readers import HOUR, SHEET, Clock, IdFinder, listed, phrases, shown, title_key
from ..wall_clock import DAY, Undated, seconds_to, time_of_day

_WORDS = {
    "crane": "crane qc sts gantry cr gc qgc kran kraan grue grua portique 岸桥 桥吊",
    "truck": "truck yt tt itv utr tractor vehicle lkw 集卡",
}
_OWNERS = {"crane": "- quay gantry assigned planned sts qc", "truck": "- yard terminal assigned planned"}
_LABELS = "- id no nr num number name code"
_EVENT = "- planned plan est estimated crane qc lift move"
_TITLES = {kind: phrases(_OWNERS[kind], words, _LABELS) for kind, words in _WORDS.items()}
_START_TITLES = phrases(_EVENT, "start begin", "- time")
_END_TITLES = phrases(_EVENT, "end finish", "- time")
_HANDOVER_TITLES = phrases(_EVENT, "handover", "- time")
_LATEST = 1e300
_OTHER_TIMES = "yard_start", "completion"
_DATE = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:")


def is_time(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < _LATEST


def name_in(text: str, kind: str) -> str | None:
    """Find a crane's or a truck's own name in a heading or a sheet's name, such as the 2 of "Work list QC-2"."""
    words = "|".join(_WORDS[kind].split())
    found = re.search(rf"(?<![^\W_])(?:{words})[\W_]*(?:n[or]\W*)?(\d{{1,9}}|(?<=[\W_])[a-z])(?![^\W_])", text, re.I)
    return found[0] if found else None


def is_name(text: str, kind: str) -> bool:
    return name_in(text, kind) == text


def name_key(name: str, kind: str) -> int | str:
    """Return the number in a name such as "QC 01" or "T-7", or else the name without its spelling."""
    words = "|".join(sorted(_WORDS[kind].split(), key=len, reverse=True))
    key = re.sub(
        rf"^(?:quay|yard)?(?:{words})+(?:no|nr)?(?=.)|^{'[cqg]' if kind == 'crane' else 't'}(?=\d)", "", title_key(name)
    )
    return int(key) if re.fullmatch(r"[0-9]{1,9}", key) else key or name


class Draft:
    """A plan's rows while they are put into our terms, and the notes on what that has assumed."""

    def __init__(self, instance: Instance, rows: Sequence[Row], zero: str = "") -> None:
        """With the clock's `zero`, the plan's times may be clock times."""
        self.instance, self._zero = instance, zero
        self.rows: list[dict[str, Any]] = [dict(row) for row in rows]
        self.notes: list[str] = []
        self._finder = IdFinder(instance.jobs)

    def job(self, row: Row) -> int | None:
        return self._finder.find(str(row["job"]))

    def by_job(self) -> dict[int, dict[str, Any]]:
        """Return each job's row, or nothing if a row is no job or repeats one."""
        rows = {job: row for row in self.rows if (job := self.job(row)) is not None}
        return rows if len(rows) == len(self.rows) else {}

    def has(self, column: str) -> bool:
        return any(row.get(column) not in (None, "") for row in self.rows)

    def has_times(self, *columns: str) -> bool:
        return all(is_time(row.get(column)) for row in self.rows for column in columns)

    def drop(self, column: str) -> None:
        for row in self.rows:
            row.pop(column, None)

    def blank(self, *columns: str) -> None:
        for row in self.rows:
            row.update({column: "" for column in columns if column in row})

    def _titled(self, titles: set[str]) -> str | None:
        return next((column for column in self._columns() if title_key(column) in titles), None)

    def _columns(self) -> list[str]:
        return [column for column in dict.fromkeys(key for row in self.rows for key in row) if self.has(column)]

    def _rename(self, title: str, column: str) -> None:
        for row in self.rows:
            row[column] = row.pop(title, "")

    def find_resource(self, kind: str) -> None:
        """Fill the column `crane` or `truck` from one with a like title or such names, or else from the sheets."""
        others = (column for column in self._columns() if column not in ("job", SHEET))
        named = (title for title in others if all(is_name(cell_text(row.get(title)), kind) for row in self.rows))
        if not self.has(kind) and (title := self._titled(_TITLES[kind]) or next(named, None)):
            self._rename(title, kind)
        for row in self.rows:
            if row.get(kind) in (None, "") and (name := name_in(str(row.get(SHEET, "")), kind)):
                row[kind] = name

    def find_trucks_and_times(self, start: str, end: str, needs_truck: Sequence[bool]) -> bool:
        """Fill the columns `truck`, `start` and `end` as far as the plan has them. Tell whether it has times."""
        self.find_resource("truck")
        wanted = {start: _START_TITLES, end: _END_TITLES | _HANDOVER_TITLES}
        if "handover" not in wanted:  # It is a load's start, and a discharge's end.
            wanted |= {end: _END_TITLES, "handover": _HANDOVER_TITLES}
        titles = {*map(title_key, (*wanted, *_OTHER_TIMES))}.union(*wanted.values())
        for column in self._columns() if self._zero else ():
            if title_key(column) in titles:
                self._count_from_zero(column)
        self._find_times(wanted)
        if any(map(self.has, wanted)):
            self._number_trucks(needs_truck)
            return True
        if self.has("truck"):
            cause = "since the plan has no times: each box gets the first idle one"
            self.notes.append(f"passed over column 'truck', {cause}")
        self.blank("truck")
        return False

    def _count_from_zero(self, column: str) -> None:
        """Turn clock times into seconds. Times of day pass into further days where a crane lists them in order."""
        undated, is_read = defaultdict(list), False
        for row in self.rows:
            with at(f"job {shown(row['job'])}, column {shown(column)}"):
                seconds = seconds_to(self._zero, _as_written(row.get(column)))
            if seconds is not None:
                row[column], is_read = float(seconds), True
            if isinstance(seconds, Undated):
                undated[cell_text(row.get("crane"))].append(row)
        for rows in undated.values():
            times = np.unwrap([row[column] for row in rows], period=DAY)
            if times.min() >= 0 and np.diff(times).min(initial=0) > -HOUR:  # Turns in the yard may be out of order.
                for row, time in zip(rows, times.tolist(), strict=True):
                    row[column] = time
        if is_read:
            self.notes.append(f"column {shown(column)}: read as clock times")

    def _find_times(self, wanted: Mapping[str, set[str]]) -> None:
        """Fill our columns for a lift's start and end from those with the usual titles, but not with times of day."""
        found = {
            column: title
            for column, titles in wanted.items()
            if not self.has(column) and (title := self._titled(titles))
        }
        cells = [row.get(title) for row in self.rows for title in found.values()]
        clocks = [cell for cell in cells if isinstance(cell, Clock)]
        is_from_zero = any(not clock and clock.text.count(":") > 1 for clock in clocks)
        if all(map(is_time, cells)) and (is_from_zero or not clocks):
            for column, title in found.items():
                self._rename(title, column)
                self.notes.append(f"column {shown(title)}: read as {column}, counted from the start of work")
        elif not any(map(self.has, ("order", *wanted))):
            self._order_by_clock(next(iter(found.values())))
        for column in wanted:
            if not self.has(column):
                self.drop(column)

    def _order_by_clock(self, title: str) -> None:
        texts = [_as_written(row.get(title)) for row in self.rows]
        are_dates = all(map(_DATE.match, texts))
        keys: Sequence[Any] = texts if are_dates else _since_the_start(texts)
        if keys:
            self.rows = [self.rows[place] for place in sorted(range(len(keys)), key=keys.__getitem__)]
            self.drop(title)
            reading = "dates" if are_dates else "times of day"
            self.notes.append(f"column {shown(title)}: read as {reading}, which give the order and are not checked")

    def _number_trucks(self, needs_truck: Sequence[bool]) -> None:
        """Trucks are all alike, so any numbering serves. If there are too many, the audit says so."""
        rows = [row for job, row in self.by_job().items() if needs_truck[job] and row.get("truck") not in (None, "")]
        count = self.instance.data.trucks
        if all(isinstance(row["truck"], int | float) and 1 <= row["truck"] <= count for row in rows):
            return
        names = [name_key(cell_text(row["truck"]), "truck") for row in rows]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names), 1)}
        if all(isinstance(name, int) and 1 <= name <= count for name in names):
            numbers = {name: int(name) for name in names}
        elif len(numbers) <= count:
            self.notes.append(f"{listed('truck', [shown(name) for name in numbers])}: numbered from 1 in that order")
        elif all(isinstance(row["truck"], int | float) for row in rows):
            return
        for row, name in zip(rows, names, strict=True):
            row["truck"] = numbers[name]


def _as_written(cell: object) -> str:
    return cell.text if isinstance(cell, Clock) else str(cell)


def _since_the_start(texts: Sequence[str]) -> list[float]:
    """Work may run past midnight, so it is taken to start after the longest lull. Other texts than times give none."""
    times = [time for time in map(time_of_day, texts) if time is not None]
    if len(times) < len(texts):
        return []
    _, start = max(pairwise([max(times) - DAY, *sorted(times)]), key=lambda lull: lull[1] - lull[0])
    return [(time - start) % DAY for time in times]


def cell_text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
