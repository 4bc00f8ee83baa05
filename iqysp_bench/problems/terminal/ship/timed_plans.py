"""A timed plan, completed for the audit: its missing times, trucks and covers."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ....toolkit import Instance, Row, altered
from ....toolkit.readers import Guess, counted, in_series, shown
from ..files.draft_plan import Draft, cell_text
from . import missing_covers, missing_times
from .audit import audit
from .data import Ship
from .missing_times import Times, Timing
from .missing_trucks import first_idle, rounds


class _Completion(NamedTuple):
    rows: dict[int, Row]
    crowded: list[int]
    """These covers have found no gap."""
    trucks: int
    """The times need so many trucks. It is 0 if the plan names its own."""


def complete(draft: Draft, covers: Sequence[int], cranes: Mapping[int, int]) -> bool:
    """Fill the blank cells and add the covers, unless a row has no time. Tell whether that is done.

    Of several guesses, the one that keeps the rules and ends soonest counts.
    """
    instance, rows = draft.instance, draft.by_job()
    data: Ship = instance.data
    least = {job: times for job, row in rows.items() if (times := missing_times.least_times(data, job, row))}
    if len(least) < len(rows):
        return False
    named = {job: cell_text(row["truck"]) for job, row in rows.items() if not _is_blank(row.get("truck"))}
    completions = [
        _completed(instance, rows, timing, covers, cranes) for timing in missing_times.guesses(data, least, named)
    ]
    best = min(completions, key=lambda each: _standing(instance, each.rows)) if completions[1:] else completions[0]
    notes = [*_filled(data, rows, best.rows), *_remarks(instance, covers, best)]
    is_guessed = data.is_call and (covers or completions[1:]) and _may_be_valid(instance, rows, least, best, cranes)
    draft.notes += map(Guess, notes) if is_guessed else notes
    draft.rows = [dict(row) for row in best.rows.values()]
    return True


def _is_blank(cell: object) -> bool:
    return cell in (None, "")


def _completed(
    instance: Instance, rows: Mapping[int, Row], timing: Timing, covers: Collection[int], cranes: Mapping[int, int]
) -> _Completion:
    """With too few trucks, a box gets the first to be back, and the audit says that it is late."""
    data: Ship = instance.data
    is_named = any(not _is_blank(row.get("truck")) for row in rows.values())
    served = [] if is_named else rounds(data, timing)
    trucks = first_idle(served, data.trucks)
    timing, cranes, crowded = missing_covers.timed(instance, covers, timing, cranes)
    filled: dict[int, Row] = {}
    for job, times in timing.items():
        row = rows.get(job) or {"job": instance.jobs[job], "crane": cranes[job] + 1}
        cells = _cells(data, job, times) | ({"truck": 1 + trucks[job]} if job in trucks else {})
        filled[job] = {**row, **{column: cell for column, cell in cells.items() if _is_blank(row.get(column))}}
    return _Completion(filled, crowded, len(set(first_idle(served, math.inf).values())))


def _cells(data: Ship, job: int, times: Times) -> dict[str, Any]:
    handover = times.crane_start if data.is_load[job] else times.crane_end
    cells = {"crane_start": times.crane_start, "handover": handover, "crane_end": times.crane_end}
    return cells | ({"yard_start": times.yard_start} if data.needs_truck[job] else {})


def _standing(instance: Instance, rows: Mapping[int, Row]) -> tuple[bool, float]:
    """All that break a rule are alike, so that the first of them counts."""
    makespan, faults = audit(instance, list(rows), list(rows.values()))
    return (True, 0.0) if faults else (False, makespan)


def _may_be_valid(
    instance: Instance, rows: Mapping[int, Row], least: Timing, best: _Completion, cranes: Mapping[int, int]
) -> bool:
    """Tell whether the plan keeps the rules once each job has to itself whatever it would have to wait for."""
    data: Ship = instance.data
    if any(missing_covers.timed(instance, [cover], least, cranes)[2] for cover in best.crowded):
        return False
    holds, queues = missing_times.are_open(data, least)
    roomy = data._replace(block_cranes=0) if holds or queues else data
    relaxed = altered(instance, data=roomy._replace(trucks=instance.size) if holds else roomy)
    bare = {
        job: {"crane": row.get("crane", ""), "truck": "" if holds else row.get("truck", "")}
        for job, row in rows.items()
    }
    return not _standing(relaxed, _completed(relaxed, bare, least, (), {}).rows)[0]


def _filled(data: Ship, given: Mapping[int, Row], rows: Mapping[int, Row]) -> list[str]:
    """Name the columns that were worked out, but not one that only repeats another."""
    found = set()
    for job, row in given.items():
        added = {column for column in rows[job] if _is_blank(row.get(column)) and not _is_blank(rows[job][column])}
        alike = {"handover", "crane_start" if data.is_load[job] else "crane_end"}
        found |= added if alike <= added else added - alike
    columns = ("crane_start", "crane_end", "yard_start") if data.is_call else ("crane_start", "handover")
    names = in_series([column for column in (*columns, "truck") if column in found])
    return [f"worked out {names}, which the plan leaves out"] if names else []


def _remarks(instance: Instance, covers: Sequence[int], best: _Completion) -> list[str]:
    notes = [f"put in {counted(len(covers), 'hatch cover')}, each in the first gap that has room"] if covers else []
    if best.crowded:
        names = ", ".join(shown(instance.jobs[cover]) for cover in best.crowded)
        notes.append(f"the times leave no room for {names}; without times, the order alone is checked")
    if best.trucks > instance.data.trucks:
        notes.append(f"these times need {best.trucks} trucks")
    return notes
