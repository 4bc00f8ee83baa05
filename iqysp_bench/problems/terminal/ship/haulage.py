"""The decoder's rules for a call's trucks and yard cranes.

Of the trucks that are in time, a job gets the one that came free last. That one wastes the least time in waiting and
driving empty, so a truck that has just stacked a box tends to fetch a load.

For each block the state has the starts of its latest jobs, in rising order. Nothing begins until the first is over,
since the jobs before it are forgotten.
"""

import numpy as np

from ....toolkit import Floats
from ..trucks import dispatch, drive_back
from .data import NONE, Ship


def soonest_back(data: Ship, state: Floats) -> float:
    """Return the earliest time at which a truck can be at the quay."""
    soonest = np.inf
    for truck in range(data.fleet):
        soonest = min(soonest, state[data.at_back + truck])
    return float(soonest)


def carry_off(data: Ship, state: Floats, job: int, handover: float) -> float:
    """Send a discharged box to the yard, and return its yard start."""
    sent, latest = 0, -np.inf
    for truck in range(data.fleet):
        free = state[data.at_free + truck] if state[data.at_back + truck] <= handover else -np.inf
        if free > latest:
            sent, latest = truck, free
    yard_start = _first_gap(data, state, job, handover + data.travel_time[job])
    stacked = yard_start + data.yard_time
    _send(data, state, job, sent, yard_start, stacked, stacked + drive_back(data, job))
    return yard_start


def soonest_fetch(data: Ship, state: Floats, job: int) -> float:
    """Return the earliest yard start of a load."""
    soonest, drive = np.inf, drive_back(data, job)
    for truck in range(data.fleet):
        soonest = min(soonest, _at_block(data, state, truck, drive))
    return _first_gap(data, state, job, soonest)


def delivered(data: Ship, job: int, yard_start: float) -> float:
    """Return when a load reaches the quay."""
    return float(yard_start + data.yard_time + data.travel_time[job])


def fetch(data: Ship, state: Floats, job: int, soonest: float, handover: float) -> float:
    """Bring a load to the quay as late as will do, and return its yard start. That is `soonest` or later."""
    yard_start = max(soonest, _last_gap(data, state, job, handover - data.travel_time[job] - data.yard_time))
    sent, latest, drive = 0, -np.inf, drive_back(data, job)
    for truck in range(data.fleet):
        free = state[data.at_free + truck] if _at_block(data, state, truck, drive) <= yard_start else -np.inf
        if free > latest:
            sent, latest = truck, free
    state[data.at_saved] += state[data.at_back + sent] + drive - _at_block(data, state, sent, drive)
    _send(data, state, job, sent, yard_start, handover, handover)
    return yard_start


def _at_block(data: Ship, state: Floats, truck: int, drive: float) -> float:
    """Return when a truck can be at a block that is this far from the quay: by way of the quay, or straight."""
    back, free = state[data.at_back + truck], state[data.at_free + truck]
    return float(min(back + drive, free + abs(back - free - drive) + data.block_drive))


def _send(data: Ship, state: Floats, job: int, truck: int, yard_start: float, free: float, back: float) -> None:
    state[data.at_sent], state[data.at_free + truck], state[data.at_back + truck] = truck, free, back
    if data.yard[job] != NONE:
        dispatch(_starts(data, state, job), -np.inf, yard_start)


def _starts(data: Ship, state: Floats, job: int) -> Floats:
    first = data.at_yard + data.yard[job] * data.yard_memory
    return state[first : first + data.yard_memory]


def _first_gap(data: Ship, state: Floats, job: int, time: float) -> float:
    """Return the first time from this one at which a crane of the job's block is free for long enough.

    Jobs that follow each other in the block keep all its cranes busy from the last one's start to the first one's end.
    """
    if data.yard[job] == NONE:
        return time
    starts, span = _starts(data, state, job), data.block_cranes - 1
    time = max(time, starts[0] + data.yard_time)
    for k in range(len(starts) - span):
        if starts[k + span] < min(time, starts[k]) + data.yard_time:
            time = max(time, starts[k] + data.yard_time)
    return time


def _last_gap(data: Ship, state: Floats, job: int, time: float) -> float:
    """Return the last such time up to this one, if it is no earlier than the first."""
    if data.yard[job] == NONE:
        return time
    starts, span = _starts(data, state, job), data.block_cranes - 1
    for k in range(len(starts) - span - 1, -1, -1):
        if max(time, starts[k + span]) < starts[k] + data.yard_time:
            time = min(time, starts[k + span] - data.yard_time)
    return time
