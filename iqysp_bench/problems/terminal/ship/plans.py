"""A planner's plan for a ship: from its rows to ours, and from those to a sequence."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby, pairwise
from statistics import fmean
from typing import Any

import numpy as np

from ....toolkit import InputError, Instance, Precedence, Row, exceeds, in_order, is_kept, same
from ....toolkit.readers import SHEET, counted, is_numbered, listed, shown
from ..files.draft_plan import Draft, cell_text, is_name, is_time, name_key
from . import audit, merging, missing_covers, timed_plans
from .data import Ship, reach
from .missing_times import least_times
from .schedules import schedule

_TIMES = ("crane_start", "handover", "crane_end")
_COVER = re.compile(r"(?:(close)\W*)?(?:(?:hatch\W*)?(?:cover|lid)|hc|(?<=close ))\W*(?:bay\W*)?0*(\d+)", re.IGNORECASE)


def tidy_plan(instance: Instance, rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    data: Ship = instance.data
    draft = Draft(instance, rows, data.clock_zero)
    _find_cranes(draft)
    _number_cranes(draft)
    end = "crane_end" if data.is_call or data.is_load.any() else "handover"
    if not (is_timed := draft.find_trucks_and_times("crane_start", end, data.needs_truck.tolist())):
        for column in filter(draft.has, ("completion", "yard_start")):
            draft.notes.append(f"passed over column {column!r}, since the plan has neither crane_start nor handover")
        draft.blank("completion", "blocked", "crane_end", "yard_start")
    _put_in_order(draft, is_timed)
    _complete(draft, is_timed)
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
            if cover := _COVER.fullmatch(row["job"]):
                own_id = f"{'close' if cover[1] else 'cover'} {cover[2]}"
                row["job"] = own_id if own_id in draft.instance.jobs else row["job"]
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
        advice = "A crane that is lost still counts, and --gangs ends its work"
        raise InputError(f"the plan names {found}, but the ship has {data.cranes}, from 1 to {data.cranes}. {advice}")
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
        time = next(filter(draft.has_times, _TIMES), None)
        if time and any(exceeds(a[time], b[time]) for a, b in neighbours):
            draft.notes.append("passed over the plan's order, since its times give another")
    elif not is_timed and all("order" in row for row in draft.rows):
        draft.notes.append("some jobs of one crane have the same number in the order, and go as their rows do")
    if not is_timed and _is_numbered_across(draft.rows):
        draft.notes.append("the order between cranes is kept, unless another with the same lists ends sooner")


def _complete(draft: Draft, is_timed: bool) -> None:
    instance, rows = draft.instance, draft.by_job()
    missing = missing_covers.left_out(instance, set(map(draft.job, draft.rows)))
    if len(rows) + len(missing) == instance.size:
        cranes = _cranes(instance, rows) if missing else {}
        if is_timed and timed_plans.complete(draft, missing, cranes):
            return
        if missing and not is_timed:
            _add_covers(draft, missing, cranes)
            return
    # The check then names only the jobs that are at fault.
    draft.rows += (
        {"job": instance.jobs[cover], "crane": 1 + missing_covers.nearest_cranes(instance.data, cover, 0)[0]}
        for cover in missing
    )


def _add_covers(draft: Draft, missing: Sequence[int], cranes: Mapping[int, int]) -> None:
    instance, rows = draft.instance, draft.by_job()
    plan = merging.in_given_order(instance, cranes)
    is_one_run = _is_numbered_across(draft.rows) and _keeps_precedence(instance, plan)
    if not is_one_run:
        plan = merging.merged(instance, cranes)
    draft.rows = [rows.get(job) or {"job": instance.jobs[job], "crane": crane + 1} for job, crane in plan.items()]
    for place, row in enumerate(draft.rows if is_one_run else ()):
        row["order"] = place
    draft.notes.append(f"put in {counted(len(missing), 'hatch cover')}, each beside the first box that needs it")


def sequence_of(instance: Instance, jobs: Sequence[int], rows: Sequence[Row]) -> tuple[Sequence[int], Sequence[int]]:
    """A timed plan goes by its times. Otherwise the rows give each crane's order, and nothing else."""
    cranes = _cranes(instance, dict(zip(jobs, rows, strict=True)))
    if any(row.get(column) not in (None, "") for row in rows for column in _TIMES):
        plans = [{job: cranes[job] for job in order} for order in _by_times(instance, cranes, rows)]
    else:
        plans = [cranes] if _is_numbered_across(rows) and _keeps_precedence(instance, cranes) else []
        plans.append(merging.merged(instance, cranes))
    best = min(plans, key=partial(merging.makespan, instance.data)) if plans[1:] else plans[0]
    return list(best), list(best.values())


def _is_numbered_across(rows: Sequence[Row]) -> bool:
    """Tell whether the plan numbers all its jobs in one run, and so says which crane goes first."""
    cranes = [cell_text(row.get("crane")) for row in rows]
    return is_numbered(rows) and len(list(groupby(cranes))) > len(set(cranes))


def _keeps_precedence(instance: Instance, jobs: Iterable[int]) -> bool:
    return in_order(instance.graph, sequence := list(jobs)) == sequence


def _by_times(instance: Instance, cranes: Mapping[int, int], rows: Sequence[Row]) -> list[list[int]]:
    """Return an order in which the decoder ends no job later than the plan does. For a call, return a few to try.

    The rows' own order stays if it gives the plan's times, since orders with equal times differ once times vary.
    """
    data: Ship = instance.data
    lifts = []
    for (job, crane), row in zip(cranes.items(), rows, strict=True):
        start, end, *_ = least_times(data, job, row) or (0.0, 0.0)  # The audit reports a cell that is no number.
        lifts.append(audit.Lift(start, end, crane, int(row["truck"]) if is_time(row.get("truck")) else 0, job, row))
    if (data.is_call or is_numbered(rows)) and _keeps_precedence(instance, cranes):
        decoded = schedule(instance, list(cranes), list(cranes.values())).rows
        if all(same(float(own["crane_end"]), lift.end) for own, lift in zip(decoded, lifts, strict=True)):
            return [list(cranes)]
    lifts = sorted(audit.without_rounding_error(lifts), key=lambda lift: (*lift[:2], lift.crane, lift.job))
    by_end = sorted(lifts, key=lambda lift: lift.end)
    by_handover = sorted(lifts, key=lambda lift: lift.start if data.is_load[lift.job] else lift.end)
    pairs = np.array([*instance.graph.pairs(), *audit.simultaneous_pairs(data, lifts)], np.int64).reshape(-1, 2)
    graph = Precedence.listing(pairs, instance.size)
    if len(in_order(graph, list(cranes))) < len(cranes):
        graph = instance.graph
    orders = [by_handover, by_end, lifts] if data.is_call else [by_end if data.fleet else lifts]
    return [in_order(graph, [lift.job for lift in order]) for order in orders]


def _cranes(instance: Instance, rows: Mapping[int, Row]) -> dict[int, int]:
    """Return each job's crane, from 0."""
    data: Ship = instance.data
    cranes, reached = {}, reach(data)
    for job, row in rows.items():
        crane = row.get("crane")
        if crane is None or crane not in range(1, data.cranes + 1) or isinstance(crane, bool):
            cause = f"is {shown(crane)}, not a whole number from 1 to {data.cranes}"
            if crane in (None, ""):
                cause = "is missing; give a column `crane`, or a sheet for each crane, called as in `Crane 1`"
            raise InputError(f"job {instance.jobs[job]!r}: crane {cause}")
        cranes[job] = int(crane) - 1
        if not (reached[job, cranes[job]] or is_kept(row)):
            raise InputError(f"job {instance.jobs[job]!r}: crane {int(crane)} has no gang in bay {data.bay[job]}")
    return cranes
