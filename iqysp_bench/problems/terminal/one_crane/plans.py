"""A planner's plan for one crane, put into the terms of our schedules."""

import heapq
from collections.abc import Sequence

from ....toolkit import Instance, Row
from ....toolkit.readers import is_numbered
from ..files.draft_plan import Draft, cell_text, is_time, name_key
from .data import round_trips


def tidy_discharge(instance: Instance, rows: Sequence[Row], yard_cranes: bool = False) -> tuple[list[Row], list[str]]:
    draft = _draft(instance, rows, "crane_start", "handover")
    if not yard_cranes:  # There, a truck's return depends on the queue in its block.
        _complete_discharge(draft)
    by_job, data = draft.by_job(), instance.data
    if by_job and draft.has_times("handover") and not draft.has("completion"):
        for job, row in by_job.items():
            served = row["yard_start"] if is_time(row.get("yard_start")) else row["handover"] + data.travel_time[job]
            row["completion"] = float(served + data.yard_time)
    return _ordered_by_times(draft, "crane_start", "handover", *(["yard_start", "truck"] if yard_cranes else []))


def tidy_yard(instance: Instance, rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    return tidy_discharge(instance, rows, yard_cranes=True)


def tidy_load(instance: Instance, rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    draft = _draft(instance, rows, "handover", "completion")
    return _ordered_by_times(draft, "handover", "completion", "departure", "truck")


def _draft(instance: Instance, rows: Sequence[Row], start: str, end: str) -> Draft:
    draft = Draft(instance, rows)
    draft.find_resource("crane")
    if len(cranes := {name_key(cell_text(row["crane"]), "crane") for row in draft.rows if row.get("crane")}) > 1:
        draft.notes.append(f"the plan names {len(cranes)} cranes, but is checked for one; for several, pass --cranes")
    draft.drop("crane")
    draft.find_trucks_and_times(start, end, [True] * instance.size)
    return draft


def _complete_discharge(draft: Draft) -> None:
    """Work out what a timed plan leaves out of `crane_start`, `handover` and `truck`."""
    rows, data = draft.by_job(), draft.instance.data
    given = [column for column in ("crane_start", "handover") if draft.has(column)]
    lacking = [column for column in ("crane_start", "handover", "truck") if not draft.has(column)]
    if not (rows and given and lacking and draft.has_times(*given)):
        return
    for job, row in rows.items():
        row.setdefault("handover", row.get("crane_start", 0) + float(data.crane_time[job]))
        row.setdefault("crane_start", row["handover"] - float(data.crane_time[job]))
    idle, trips = [(0.0, truck) for truck in range(1, min(data.trucks, len(rows)) + 1)], round_trips(data)
    backs: dict[str, float] = {}
    for job in sorted(rows, key=lambda job: (rows[job]["handover"], trips[job], job)):
        row = rows[job]
        if "truck" in lacking:
            row["truck"] = idle[0][1]
        if "handover" in lacking:
            row["handover"] = max(row["handover"], backs.get(cell_text(row.get("truck")), 0))
        backs[cell_text(row.get("truck"))] = back = row["handover"] + float(trips[job])
        heapq.heapreplace(idle, (back, idle[0][1]))
    draft.notes.append(f"worked out {' and '.join(lacking)}, which the plan leaves out")


def _ordered_by_times(draft: Draft, start: str, end: str, *others: str) -> tuple[list[Row], list[str]]:
    """Times give the crane's order. If the plan lacks one of these columns, that is all they do."""
    times = [column for column in (start, end) if draft.has(column)]
    if times and draft.has_times(*times):
        by_time = sorted(draft.rows, key=lambda row: [row[column] for column in times])
        if not is_numbered(draft.rows):
            draft.drop("order")
        elif by_time != draft.rows:
            draft.notes.append("its times give another order than its numbers")
        draft.rows = by_time
    lacking = [column for column in (start, end, *others) if not draft.has(column)]
    if lacking and (others or not times) and any(map(draft.has, (start, end, "completion", *others))):
        draft.notes.append(f"its times were not checked, only its order, since it has no {' or '.join(lacking)}")
        draft.blank(start, end, *others, "completion", "blocked")
    return [*draft.rows], draft.notes
