"""The audit of a ship's trucks and yard cranes. It shares no code with the decoder."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....toolkit import Row, exceeds, is_kept, plain
from ...inspection import Inspection, is_number
from .data import Ship


class Trip(NamedTuple):
    taken: float
    released: float
    """The job has its truck between these times."""
    yard_start: float
    truck: int
    job: int
    row: Row


def trip_of(data: Ship, job: int, row: Row, truck: int, start: float, end: float, yard_start: float) -> Trip:
    stacked: Any = (
        row["completion"] if is_kept(row) and is_number(row.get("completion")) else yard_start + data.yard_time
    )
    taken, released = (yard_start, start) if data.is_load[job] else (end, stacked)
    return Trip(taken, released, yard_start, truck, job, row)


def checked_yard_start(check: Inspection, data: Ship, job: int, row: Row, start: float, end: float) -> float:
    """Read a job's time in the yard, and hold it against the crane's `start` and `end`."""
    drive = float(data.travel_time[job])
    if data.is_load[job]:
        yard_start = check.not_before("yard_start", data.resumes_at, "work begins")
        check.not_before("crane_start", yard_start + data.yard_time + drive, "its truck is at the quay")
        return yard_start
    if "yard_start" not in row:
        return end + drive
    return check.not_before("yard_start", end + drive, "its truck is at the block")


def empty_drive(data: Ship, first: int, second: Any) -> Any:
    """Return a truck's drive from one job to another, or to each of an array."""
    back, out = data.travel_time[first] * ~data.is_load[first], data.travel_time[second] * data.is_load[second]
    return np.minimum(back + out, abs(back - out) + data.block_drive)


def check_trucks(check: Inspection, data: Ship, trips: Sequence[Trip]) -> None:
    """Trips go by their middles, so that rounding error cannot put one of no length after the next."""
    latest: dict[int, Trip] = {}
    for trip in sorted(trips, key=lambda trip: trip.taken + trip.released):
        before, is_load = latest.get(trip.truck), data.is_load[trip.job]
        way_out = data.travel_time[trip.job] * is_load
        there = before.released + empty_drive(data, before.job, trip.job) if before else way_out
        if exceeds(there, trip.taken):
            column = "yard_start" if is_load else "handover" if "handover" in trip.row else "crane_end"
            check.look_at(trip.job, trip.row, after=before and before.job)
            check.not_before(column, there, f"truck {trip.truck} is {'at the block' if is_load else 'back'}")
        latest[trip.truck] = trip


def check_yards(check: Inspection, data: Ship, trips: Sequence[Trip]) -> None:
    """All jobs take equally long, so each must wait for the one that began as many jobs earlier as there are cranes."""
    blocks = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.yard_start) if data.block_cranes else ():
        blocks[str(data.block[trip.job])].append(trip)
    blocks.pop("", None)
    for block, own in blocks.items():
        for before, trip in zip(own, own[data.block_cranes :], strict=False):
            if exceeds(free := before.yard_start + data.yard_time, trip.yard_start):
                check.look_at(trip.job, trip.row, after=before.job)
                event = f"a crane of block {block!r} is free at {plain(free)}"
                check.fault(f"yard_start is {plain(trip.yard_start)}, before {event}")
