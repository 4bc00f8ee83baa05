"""A planner's plan for a ship: from its rows to ours, and from those to a sequence."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from statistics import fmean
from typing import Any

import numpy as np

from ....toolkit import InputError, Instance, Precedence, Row, exceeds, in_order, same
from ....toolkit.readers import SHEET, counted, is_numbered, listed, shown
from ..files.draft_plan import Draft, cell_text, is_name, is_time, name_key
from . import audit, merging, missing_covers
from .data import Ship, round_trips
from .schedules import schedule

_TIMES = ("crane_start", "handover")
_COVER = re.compile(r"(?:(?:hatch\W*)?(?:cover|lid)|hc)\W*(?:bay\W*)?0*(\d+)", re.IGNORECASE)


def tidy_plan(instance: Instance, rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    data: Ship = instance.data
    draft = Draft(instance, rows)
    _find_cranes(draft)
    _number_cranes(draft)
    if is_timed := draft.find_trucks_and_times(*_TIMES, data.needs_truck.tolist()):
        draft.complete_discharge(round_trips(data), data.needs_truck.tolist())
    else:
        if draft.has("completion"):
            draft.notes.append("passed over column 'completion', since the plan has neither crane_start nor handover")
        draft.blank("completion", "blocked")
    _put_in_order(draft, is_timed)
    _add_covers(draft, is_timed)
    return [*draft.rows], draft.notes


def _find_cranes(draft: Draft) -> None:
    """A crane may be named in a column, by its sheet, or by a heading over its list."""
    draft.find_resource("crane")
    rows, heading = [], None
    are_sheets = len({row.get(SHEET) for row in draft.rows}) > 1
    for row in draft.rows:
        if draft.job(row) is None:
            if is_name(row["job"].rstrip(":"), "crane"):
                heading = row["job"].rstrip(":")
                continue
            if (cover := _COVER.fullmatch(row["job"])) and f"cover {cover[1]}" in draft.instance.jobs:
                row["job"] = f"cover {cover[1]}"
        if row.get("crane") in (None, ""):
            if heading:
                row["crane"] = heading
            elif is_time(row.get("choice")):
                row["crane"] = row.pop("choice") + 1
            elif draft.instance.data.cranes == 1:
                row["crane"] = 1
            elif are_sheets and re.fullmatch(r"[A-Za-z]|[A-Za-z]?\d+", row[SHEET]):
                row["crane"] = row[SHEET]
        rows.append(row)
    draft.rows = rows


def _number_cranes(draft: Draft) -> None:
    """Names that are not our numbers go along the rail in their own order, or else in that of their bays."""
    data: Ship = draft.instance.data
    rows = [row for row in draft.rows if isinstance(row.get("crane"), str | int | float) and row["crane"] != ""]
    numeric = [row["crane"] for row in rows if not isinstance(row["crane"], str)]
    if any(not is_time(number) or number < 0 or number % 1 or isinstance(number, bool) for number in numeric):
        return
    names = [name_key(cell_text(row["crane"]), "crane") for row in rows]
    bays: dict[Any, list[int]] = defaultdict(list)
    for name, row in zip(names, rows, strict=True):
        bays[name] += [] if (job := draft.job(row)) is None else [int(data.bay[job])]
    middle = {name: fmean(own or [0]) for name, own in bays.items()}
    spelling = {name: cell_text(row["crane"]) for name, row in zip(names, rows, strict=True)}
    are_numbers = all(isinstance(name, int) for name in bays)
    has_order = are_numbers or all(isinstance(name, str) and len(name) == 1 for name in bays)
    along = sorted(bays, key=lambda name: name if has_order else (middle[name], str(name)))
    is_mirrored = len(along) > 1 and all(middle[low] > middle[high] for low, high in pairwise(along))
    if are_numbers and all(1 <= name <= data.cranes for name in along):
        numbers = {name: name for name in along}
        if is_mirrored and min(bays[along[0]] or [0]) > max(bays[along[-1]] or [0]) and not draft.has("handover"):
            draft.notes.append(
                f"crane {along[0]} works higher bays than crane {along[-1]}, so they take turns: "
                "cranes are numbered from the low bays"
            )
    elif len(along) > data.cranes:
        found = listed("crane", [shown(spelling[name]) for name in along])
        raise InputError(f"the plan names {found}, but the ship has {data.cranes}, from 1 to {data.cranes}")
    elif len(numeric) == len(rows) and along[0] == 1:
        return  # They are our numbers, and one is too high.
    else:
        along = along[::-1] if is_mirrored else along
        keeps_gaps = are_numbers and abs(along[-1] - along[0]) < data.cranes
        numbers = {name: 1 + (abs(name - along[0]) if keeps_gaps else place) for place, name in enumerate(along)}
        readings = ", ".join(f"{shown(spelling[name])} is {number}" for name, number in numbers.items())
        draft.notes.append(f"numbered the cranes from the low bays: {readings}")
    for name, row in zip(names, rows, strict=True):
        row["crane"] = numbers[name]


def _put_in_order(draft: Draft, is_timed: bool) -> None:
    """A crane's list may run over several sheets."""
    lists = defaultdict(list)
    for row in draft.rows:
        lists[cell_text(row.get("crane"))].append(row)
    if all(map(is_numbered, lists.values())):
        draft.rows.sort(key=lambda row: row["order"])
        neighbours = (pair for rows in lists.values() for pair in pairwise(sorted(rows, key=lambda row: row["order"])))
        if draft.has_times(*_TIMES) and any(exceeds(a["handover"], b["handover"]) for a, b in neighbours):
            draft.notes.append("passed over the plan's order, since its times give another")
    elif not is_timed and all("order" in row for row in draft.rows):
        draft.notes.append("some jobs of one crane have the same number in the order, and go as their rows do")
    if not is_timed and _is_numbered_across(draft.rows):
        draft.notes.append("the order between cranes is kept, unless another with the same lists ends sooner")


def _add_covers(draft: Draft, is_timed: bool) -> None:
    instance, rows = draft.instance, draft.by_job()
    if not (
        missing := missing_covers.left_out(instance, {job for row in draft.rows if (job := draft.job(row)) is not None})
    ):
        return
    added: Mapping[int, Row] = {cover: {"job": instance.jobs[cover], "crane": 1} for cover in missing}
    if len(rows) + len(missing) != instance.size:
        draft.rows += map(dict, added.values())  # The check then names only the jobs that are at fault.
        return
    cranes = {job: _crane(instance, job, row) for job, row in rows.items()}
    if not is_timed:
        plan = _before_their_holds(instance, cranes, missing)
        is_one_run = _is_numbered_across(draft.rows) and _keeps_precedence(instance, plan)
        if not is_one_run:
            plan = merging.merged(instance, cranes)
        draft.rows = [rows.get(job) or {"job": instance.jobs[job], "crane": crane + 1} for job, crane in plan.items()]
        for place, row in enumerate(draft.rows if is_one_run else ()):
            row["order"] = place
        draft.notes.append(f"put in {counted(len(missing), 'hatch cover')}, just before the first box of each hold")
        return
    if draft.has_times(*_TIMES):
        added, crowded = missing_covers.timed(instance, missing, rows)
        draft.notes.append(f"put in {counted(len(missing), 'hatch cover')}, in the first gap before each hold")
        if crowded:
            names = ", ".join(shown(instance.jobs[cover]) for cover in crowded)
            draft.notes.append(f"the times leave no room for {names}; without times, the order alone is checked")
    draft.rows += map(dict, added.values())


def _before_their_holds(instance: Instance, cranes: Mapping[int, int], missing: Sequence[int]) -> dict[int, int]:
    plan: dict[int, int] = {}
    above = instance.graph.flipped()
    for job, crane in cranes.items():
        plan |= {cover: crane for cover in above.successors(job).tolist() if cover in missing and cover not in plan}
        plan[job] = crane
    return plan


def sequence_of(instance: Instance, jobs: Sequence[int], rows: Sequence[Row]) -> tuple[Sequence[int], Sequence[int]]:
    """A timed plan goes by its times. Otherwise the rows give each crane's order, and nothing else."""
    cranes = {job: _crane(instance, job, row) for job, row in zip(jobs, rows, strict=True)}
    if any(column in rows[0] for column in _TIMES):
        jobs = _by_times(instance, cranes, rows)
    else:
        plans = [merging.merged(instance, cranes)]
        if _is_numbered_across(rows) and _keeps_precedence(instance, cranes):
            plans.insert(0, cranes)
        jobs = list(min(plans, key=lambda plan: merging.makespan(instance.data, plan)))
    return jobs, [cranes[job] for job in jobs]


def _is_numbered_across(rows: Sequence[Row]) -> bool:
    """Tell whether the plan numbers all its jobs in one run, and so says which crane goes first."""
    cranes = [cell_text(row.get("crane")) for row in rows]
    return is_numbered(rows) and len(list(groupby(cranes))) > len(set(cranes))


def _keeps_precedence(instance: Instance, jobs: Iterable[int]) -> bool:
    return in_order(instance.graph, sequence := list(jobs)) == sequence


def _by_times(instance: Instance, cranes: Mapping[int, int], rows: Sequence[Row]) -> list[int]:
    """Return an order in which the decoder ends no job later than the plan does.

    The rows' own order stays if it gives the plan's times, since orders with equal times differ once times vary.
    """
    data: Ship = instance.data
    lifts = [
        audit.Lift(_number(row, "crane_start"), _number(row, "handover"), crane, int(_number(row, "truck")), job, row)
        for (job, crane), row in zip(cranes.items(), rows, strict=True)
    ]
    if is_numbered(rows) and _keeps_precedence(instance, cranes):
        decoded = schedule(instance, list(cranes), list(cranes.values())).rows
        if all(same(_number(own, "handover"), lift.end) for own, lift in zip(decoded, lifts, strict=True)):
            return list(cranes)
    lifts = audit.without_rounding_error(lifts)
    lifts.sort(key=lambda lift: (lift.end if data.fleet else lift.start, *lift[:2], lift.crane, lift.job))
    pairs = np.array([*instance.graph.pairs(), *audit.simultaneous_pairs(data, lifts)], np.int64).reshape(-1, 2)
    jobs = [lift.job for lift in lifts]
    ordered = in_order(Precedence.listing(pairs, instance.size), jobs)
    return ordered if len(ordered) == len(jobs) else in_order(instance.graph, jobs)


def _crane(instance: Instance, job: int, row: Row) -> int:
    crane, count = row.get("crane"), instance.data.cranes
    if crane is None or crane not in range(1, count + 1) or isinstance(crane, bool):
        cause = f"is {shown(crane)}, not a whole number from 1 to {count}"
        if crane in (None, ""):
            cause = "is missing; give a column `crane`, or a sheet for each crane, called as in `Crane 1`"
        raise InputError(f"job {instance.jobs[job]!r}: crane {cause}")
    return int(crane) - 1


def _number(row: Row, column: str) -> float:
    """The audit reports a cell that is no number."""
    return float(row[column]) if is_time(row.get(column)) else 0.0
