"""The constraints on a ship's schedule, stated as inequalities. They share no code with the decoder."""

from collections.abc import Collection, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from ....toolkit import Instance, Row, altered, exceeds, is_kept, plain, same
from ...inspection import Inspection, is_number
from .data import MOST_TRUCKS, Gang, Ship, round_trips
from .truck_audit import check_trucks, check_yards, checked_yard_start, trip_of

_MOST_CLASHES = 200


class Lift(NamedTuple):
    start: float
    end: float
    crane: int
    truck: int
    """A lift without a truck has truck 0."""
    job: int
    row: Row


def audit(instance: Instance, sequence: Sequence[int], rows: Sequence[Row]) -> tuple[float, list[str]]:
    """The rows may come in any order, and be only some of the jobs.

    A discharge needs no `crane_end`, and no `yard_start` if it does not queue. Kept rows were planned for other times,
    gangs and trucks, so among themselves they need keep only the rules that hold for any.
    """
    kept = {job: row for job, row in zip(sequence, rows, strict=True) if is_kept(row)}
    if kept:
        past = [{column: cell for column, cell in row.items() if column != "blocked"} for row in kept.values()]
        makespan, faults = _audit(altered(instance, data=_timeless(instance.data)), list(kept), past, kept=())
        if faults:
            return makespan, faults
    return _audit(instance, sequence, rows, kept)


def _timeless(data: Ship) -> Ship:
    """Return the ship on which nothing takes time, and only the order of things and the rail are limits."""
    rates = dict.fromkeys(("yard_time", "bay_time", "gantry_time", "row_time"), 0.0)
    changes: dict[str, Any] = {"crane_time": 0 * data.crane_time, "travel_time": 0 * data.travel_time, **rates}
    changes |= {"trucks": max(data.trucks, MOST_TRUCKS), "clearance": min(1, data.clearance), "is_call": True}
    return data._replace(gang_table=data.gang_table[:0], **changes)


def _audit(
    instance: Instance, sequence: Sequence[int], rows: Sequence[Row], kept: Collection[int]
) -> tuple[float, list[str]]:
    data: Ship = instance.data
    check = Inspection(instance, excused=kept)
    lifts, trips, makespan = [], [], data.kept_end
    for job, given in zip(sequence, rows, strict=True):
        is_as_given = data.is_call or data.is_load[job] or job in kept
        check.look_at(job, row := given if is_as_given else _as_moved(data, job, given))
        crane = check.whole_number("crane", 1, data.cranes)
        truck = (
            check.whole_number("truck", 1, MOST_TRUCKS if job in kept else data.trucks) if data.needs_truck[job] else 0
        )
        start, end = _crane_times(check, data, job, row)
        lifts.append(Lift(start, end, int(crane), int(truck), job, row))
        done = end
        if truck:
            yard_start = checked_yard_start(check, data, job, row, start, end)
            trips.append(trip_of(data, job, row, int(truck), start, end, yard_start))
            done = max(end, yard_start + data.yard_time)
        makespan = max(makespan, check.not_before("completion", done, "it can end") if "completion" in row else done)
    if lifts and not check.unreadable:
        lifts = sorted(without_rounding_error(lifts), key=lambda lift: lift[:2])
        _check_setups(check, data, lifts)
        check_trucks(check, data, trips)
        _check_precedence(check, instance, lifts)
        check.faults += _first_clashes(instance, lifts, kept)
        check_yards(check, data, trips)
        _check_gangs(check, data, lifts)
    return makespan, check.faults or ([] if data.is_call or kept else _cycles(instance, lifts))


def _as_moved(data: Ship, job: int, row: Any) -> Row:
    """A program that knows only a discharge's `handover` may move that, and leave the two columns that repeat it."""
    if not all(is_number(row.get(column)) for column in ("handover", "crane_end")):
        return dict(row)
    is_arrival = is_number(row.get("yard_start")) and same(row["yard_start"], row["crane_end"] + data.travel_time[job])
    repeats = ("crane_end", "yard_start") if is_arrival or not data.needs_truck[job] else ()
    return {column: cell for column, cell in row.items() if column not in repeats}


def _crane_times(check: Inspection, data: Ship, job: int, row: Row) -> tuple[float, float]:
    start = check.not_before("crane_start", 0, "work begins")
    lifted = start + data.crane_time[job]
    if data.is_load[job]:
        check.equals("handover", start, "a load's handover is its crane_start, which")
        if "crane_end" not in row:
            return start, lifted
        return start, check.not_before("crane_end", lifted, "the crane has set it down")
    column = "crane_end" if "crane_end" in row and "handover" not in row else "handover"
    end = check.not_before(column, lifted, "the crane has lifted it")
    check.equals("crane_end", end, "the handover")
    check.equals("blocked", end - lifted, "the crane's wait for the truck")
    return start, end


def _check_gangs(check: Inspection, data: Ship, lifts: Sequence[Lift]) -> None:
    gangs = [Gang(*gang) for gang in data.gang_table.tolist()]
    for lift in lifts if gangs else ():
        bay = data.bay[lift.job]
        own = [gang for gang in gangs if gang.crane == lift.crane and gang.first_bay <= bay <= gang.last_bay]
        if all(exceeds(gang.start, lift.start) or exceeds(lift.end, gang.end) for gang in own):
            when = f" for all of the time from {plain(lift.start)} to {plain(lift.end)}" if own else ""
            check.look_at(lift.job, lift.row)
            check.fault(f"crane {lift.crane} has no gang in bay {bay}{when}")


def without_rounding_error(lifts: Sequence[Lift]) -> list[Lift]:
    """Make times equal that differ only by rounding error, so that the error decides no order."""
    instants: dict[float, float] = {}
    instant = -np.inf
    for time in sorted({time for lift in lifts for time in lift[:2]}):
        instants[time] = instant = instant if same(instant, time) else time
    return [lift._replace(start=instants[lift.start], end=instants[lift.end]) for lift in lifts]


def simultaneous_pairs(data: Ship, lifts: Sequence[Lift]) -> Iterator[tuple[int, int]]:
    """Yield the pairs of jobs that are handed over at one instant, and yet must be so in that order.

    A trip of no time goes before the truck leaves for longer. A lift of no time follows one that was in its way.
    """
    trips = round_trips(data)
    for _, group in groupby(sorted(lifts, key=lambda lift: lift.end), key=lambda lift: lift.end):
        together = list(group)
        brief = [lift for lift in together if lift.truck and not trips[lift.job]]
        for lift in together if brief else ():
            if trips[lift.job]:
                yield from ((other.job, lift.job) for other in brief if other.truck == lift.truck)
            if lift.start < lift.end:
                later = (other for other in together if other.start == other.end)
                yield from ((lift.job, other.job) for other in later if _are_in_the_way(data, lift, other))


def _are_in_the_way(data: Ship, one: Lift, other: Lift) -> bool:
    above = other.crane - one.crane
    return not above or bool(data.clearance * abs(above) > np.sign(above) * (data.bay[other.job] - data.bay[one.job]))


def _cycles(instance: Instance, lifts: Sequence[Lift]) -> list[str]:
    """Where times are 0, each pair of jobs can keep the rules though no order of them all does."""
    if not (pairs := list(simultaneous_pairs(instance.data, lifts))):
        return []
    order = TopologicalSorter[int]()
    for first, second in [*pairs, *instance.data.precedence.tolist()]:
        order.add(second, first)
    try:
        order.prepare()
    except CycleError as error:
        jobs = ", ".join(repr(instance.jobs[job]) for job in error.args[1][1:])
        return [f"jobs {jobs} are handed over at one instant, but in any order one of them finds its truck gone"]
    return []


def _check_setups(check: Inspection, data: Ship, lifts: Sequence[Lift]) -> None:
    def lateral(job: int) -> float:
        row = max(0, int(data.row[job]))
        return (row + 1) / 2 if row % 2 else -row / 2

    latest: dict[int, Lift] = {}
    for lift in lifts:
        ready = 0.0
        if before := latest.get(lift.crane):
            bays, rows = abs(data.bay[lift.job] - data.bay[before.job]), abs(lateral(lift.job) - lateral(before.job))
            ready = before.end + data.bay_time * bays + data.gantry_time * (bays > 0) + data.row_time * rows
        elif len(data.start_bays):
            ready = data.bay_time * abs(data.bay[lift.job] - data.start_bays[lift.crane - 1])
        check.look_at(lift.job, lift.row, after=before and before.job)
        check.not_before("crane_start", ready, f"crane {lift.crane} is set up")
        latest[lift.crane] = lift


def _check_precedence(check: Inspection, instance: Instance, lifts: Sequence[Lift]) -> None:
    by_job = {lift.job: lift for lift in lifts}
    for first, second in instance.data.precedence.tolist():
        if first not in by_job or second not in by_job:
            continue
        check.look_at(second, by_job[second].row, after=first)
        done = "on board" if instance.data.is_load[first] else "handed over"
        event = f"job {instance.jobs[first]!r}, which must come first, is {done}"
        check.not_before("crane_start", by_job[first].end, event)


def _first_clashes(instance: Instance, lifts: Sequence[Lift], kept: Collection[int]) -> list[str]:
    found = list(islice(_clashes(instance, lifts, kept), _MOST_CLASHES + 1))
    return [*found[:-1], "cranes cross or crowd in more places still"] if len(found) > _MOST_CLASHES else found


def _clashes(instance: Instance, lifts: Sequence[Lift], kept: Collection[int]) -> Iterator[str]:
    """Test each lift against the next by start, then against the one after, as long as any is near enough in time."""
    data: Ship = instance.data
    start, end, crane, _, job = np.array([lift[:-1] for lift in lifts]).T
    bay = data.bay[job.astype(int)]
    longest_way = data.bay_time * (np.ptp(bay) + data.clearance * data.cranes)
    for offset in range(1, len(lifts)):
        early, late = slice(None, -offset), slice(offset, None)
        if (start[late] >= end[early] + longest_way).all():
            return
        above = crane[late] - crane[early]
        lacking = data.clearance * abs(above) - np.sign(above) * (bay[late] - bay[early])
        clear = end[early] + data.bay_time * lacking
        for k in np.flatnonzero((lacking > 0) & (start[late] < clear)).tolist():
            if exceeds(clear[k], start[k + offset]) and not (lifts[k].job in kept and lifts[k + offset].job in kept):
                yield _clash(instance, lifts[k], lifts[k + offset], clear[k])


def _clash(instance: Instance, early: Lift, late: Lift, clear: float) -> str:
    bay, (low, high) = instance.data.bay, sorted((early, late), key=lambda lift: lift.crane)
    verb = "cross" if bay[low.job] > bay[high.job] else "crowd each other"
    first, second = (f"job {instance.jobs[lift.job]!r} in bay {bay[lift.job]}" for lift in (early, late))
    return (
        f"cranes {low.crane} and {high.crane} {verb}: crane {late.crane} starts {second} at {plain(late.start)}, "
        f"before crane {early.crane} can be out of the way from {first}, at {plain(clear)}"
    )
