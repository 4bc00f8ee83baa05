"""The audit of a ship's trucks and yard cranes. It shares no code with the decoder."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ....toolkit import Row, exceeds, plain
from ...inspection import Inspection
from .data import Ship


class Trip(NamedTuple):
    taken: float
    released: float
    """The job has its truck between these times."""
    yard_start: float
    truck: int
    job: int
    row: Row


def trip_of(check: Inspection, data: Ship, job: int, row: Row, truck: int, start: float, end: float) -> Trip:
    """Read a job's time in the yard, and hold it against the crane's `start` and `end`."""
    drive = data.travel_time[job]
    if data.is_load[job]:
        yard_start = check.not_before("yard_start", 0, "work begins")
        check.not_before("crane_start", yard_start + data.yard_time + drive, "its truck is at the quay")
        return Trip(yard_start, start, yard_start, truck, job, row)
    arrival = end + drive
    yard_start = (
        check.not_before("yard_start", arrival, "its truck is at the block") if "yard_start" in row else arrival
    )
    return Trip(end, yard_start + data.yard_time, yard_start, truck, job, row)


def check_trucks(check: Inspection, data: Ship, trips: Sequence[Trip]) -> None:
    latest: dict[int, Trip] = {}
    for trip in sorted(trips, key=lambda trip: trip.taken + trip.released):
        before, is_load = latest.get(trip.truck), data.is_load[trip.job]
        there = (before.released if before else 0) + _empty_drive(data, before, trip)
        if exceeds(there, trip.taken):
            column = "yard_start" if is_load else "handover" if "handover" in trip.row else "crane_end"
            check.look_at(trip.job, trip.row)
            check.not_before(column, there, f"truck {trip.truck} is {'at the block' if is_load else 'back'}")
        latest[trip.truck] = trip


def _empty_drive(data: Ship, before: Trip | None, trip: Trip) -> float:
    is_in_yard = before and not data.is_load[before.job]
    back = data.travel_time[before.job] if before and is_in_yard else 0
    if not data.is_load[trip.job]:
        return float(back)
    out = data.travel_time[trip.job]
    return float(min(back + out, abs(back - out) + data.block_drive) if is_in_yard else out)


def check_yards(check: Inspection, data: Ship, trips: Sequence[Trip]) -> None:
    """All jobs take equally long, so each must wait for the one that began as many jobs earlier as there are cranes."""
    blocks = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.yard_start) if data.block_cranes else ():
        blocks[str(data.block[trip.job])].append(trip)
    blocks.pop("", None)
    for block, own in blocks.items():
        for before, trip in zip(own, own[data.block_cranes :], strict=False):
            if exceeds(free := before.yard_start + data.yard_time, trip.yard_start):
                check.look_at(trip.job, trip.row)
                event = f"a crane of block {block!r} is free at {plain(free)}"
                check.fault(f"yard_start is {plain(trip.yard_start)}, before {event}")
