"""The constraints on a ship's schedule, stated as inequalities. They share no code with the decoder."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from ....toolkit import Instance, Row, exceeds, plain, same
from ...inspection import Inspection
from .data import Ship, round_trips

_MOST_CLASHES = 200


class Lift(NamedTuple):
    start: float
    handover: float
    crane: int
    truck: int
    """A lift without a truck has truck 0."""
    job: int
    row: Row


def audit(instance: Instance, sequence: Sequence[int], rows: Sequence[Row]) -> tuple[float, list[str]]:
    """The rows may come in any order."""
    data: Ship = instance.data
    check = Inspection(instance)
    lifts, makespan = [], 0.0
    for job, row in zip(sequence, rows, strict=True):
        check.look_at(job, row)
        crane = check.whole_number("crane", 1, data.cranes)
        truck = check.whole_number("truck", 1, data.trucks) if data.needs_truck[job] else 0
        start = check.not_before("crane_start", 0, "work begins")
        lifted = start + data.crane_time[job]
        handover = check.not_before("handover", lifted, "the crane has lifted it")
        check.equals("blocked", handover - lifted, "the crane's wait for the truck")
        done = handover + (data.travel_time[job] + data.yard_time if truck else 0)
        makespan = max(makespan, check.not_before("completion", done, "it can end") if "completion" in row else done)
        lifts.append(Lift(start, handover, int(crane), int(truck), job, row))
    if not check.unreadable:
        lifts = sorted(without_rounding_error(lifts), key=lambda lift: lift[:2])
        _check_setups(check, data, lifts)
        _check_trucks(check, data, lifts)
        _check_precedence(check, instance, lifts)
        check.faults += _first_clashes(instance, lifts)
    return makespan, check.faults or _cycles(instance, lifts)


def without_rounding_error(lifts: Sequence[Lift]) -> list[Lift]:
    """Make times equal that differ only by rounding error, so that the error decides no order."""
    instants: dict[float, float] = {}
    instant = -np.inf
    for time in sorted({time for lift in lifts for time in lift[:2]}):
        instants[time] = instant = instant if same(instant, time) else time
    return [lift._replace(start=instants[lift.start], handover=instants[lift.handover]) for lift in lifts]


def simultaneous_pairs(data: Ship, lifts: Sequence[Lift]) -> Iterator[tuple[int, int]]:
    """Yield the pairs of jobs that are handed over at one instant, and yet must be so in that order.

    A trip of no time goes before the truck leaves for longer. A lift of no time follows one that was in its way.
    """
    trips = round_trips(data)
    for _, group in groupby(sorted(lifts, key=lambda lift: lift.handover), key=lambda lift: lift.handover):
        together = list(group)
        brief = [lift for lift in together if lift.truck and not trips[lift.job]]
        for lift in together if brief else ():
            if trips[lift.job]:
                yield from ((other.job, lift.job) for other in brief if other.truck == lift.truck)
            if lift.start < lift.handover:
                later = (other for other in together if other.start == other.handover)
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
            ready = before.handover + data.bay_time * bays + data.gantry_time * (bays > 0) + data.row_time * rows
        elif len(data.start_bays):
            ready = data.bay_time * abs(data.bay[lift.job] - data.start_bays[lift.crane - 1])
        check.look_at(lift.job, lift.row)
        check.not_before("crane_start", ready, f"crane {lift.crane} is set up")
        latest[lift.crane] = lift


def _check_trucks(check: Inspection, data: Ship, lifts: Sequence[Lift]) -> None:
    back: dict[int, float] = {}
    for lift in sorted((lift for lift in lifts if lift.truck), key=lambda x: (x.handover, data.travel_time[x.job])):
        check.look_at(lift.job, lift.row)
        check.not_before("handover", back.get(lift.truck, 0), f"truck {lift.truck} is back")
        travel = data.travel_time[lift.job]
        back[lift.truck] = lift.handover + travel + data.yard_time + travel


def _check_precedence(check: Inspection, instance: Instance, lifts: Sequence[Lift]) -> None:
    by_job = {lift.job: lift for lift in lifts}
    for first, second in instance.data.precedence.tolist():
        check.look_at(second, by_job[second].row)
        event = f"job {instance.jobs[first]!r}, which must come first, is handed over"
        check.not_before("crane_start", by_job[first].handover, event)


def _first_clashes(instance: Instance, lifts: Sequence[Lift]) -> list[str]:
    found = list(islice(_clashes(instance, lifts), _MOST_CLASHES + 1))
    return [*found[:-1], "cranes cross or crowd in more places still"] if len(found) > _MOST_CLASHES else found


def _clashes(instance: Instance, lifts: Sequence[Lift]) -> Iterator[str]:
    """Test each lift against the next by start, then against the one after, as long as any is near enough in time."""
    data: Ship = instance.data
    start, handover, crane, _, job = np.array([lift[:-1] for lift in lifts]).T
    bay = data.bay[job.astype(int)]
    longest_way = data.bay_time * (np.ptp(bay) + data.clearance * data.cranes)
    for offset in range(1, len(lifts)):
        early, late = slice(None, -offset), slice(offset, None)
        if (start[late] >= handover[early] + longest_way).all():
            return
        above = crane[late] - crane[early]
        lacking = data.clearance * abs(above) - np.sign(above) * (bay[late] - bay[early])
        clear = handover[early] + data.bay_time * lacking
        for k in np.flatnonzero((lacking > 0) & (start[late] < clear)).tolist():
            if exceeds(clear[k], start[k + offset]):
                yield _clash(instance, lifts[k], lifts[k + offset], clear[k])


def _clash(instance: Instance, early: Lift, late: Lift, clear: float) -> str:
    bay, (low, high) = instance.data.bay, sorted((early, late), key=lambda lift: lift.crane)
    verb = "cross" if bay[low.job] > bay[high.job] else "crowd each other"
    first, second = (f"job {instance.jobs[lift.job]!r} in bay {bay[lift.job]}" for lift in (early, late))
    return (
        f"cranes {low.crane} and {high.crane} {verb}: crane {late.crane} starts {second} at {plain(late.start)}, "
        f"before crane {early.crane} can be out of the way from {first}, at {plain(clear)}"
    )
