"""What the gangs' hours allow at best, for the bounds and for the cranes' shares of the work."""

import math
from bisect import bisect_left

import numpy as np

from ....toolkit import Floats, FloatTable, Ints, exceeds
from .data import CRANE, FIRST_BAY, FROM, LAST_BAY, TO, Ship


class Openings:
    """These are the times in which some crane could do a whole lift, if each reached every bay."""

    def __init__(self, data: Ship) -> None:
        gangs = data.shifts[: data.shift_start[-1]]
        gangs = gangs[np.argsort(gangs[:, FROM])]
        self._starts, self._ends = gangs[:, FROM].tolist(), np.maximum.accumulate(gangs[:, TO]).tolist()

    def first(self, time: float, lift: float) -> float:
        """Return the first start from this time that leaves room for the lift, or infinity."""
        for k in range(max(0, bisect_left(self._ends, time) - 1), len(self._ends)):
            if not exceeds((start := max(time, self._starts[k])) + lift, self._ends[k]):
                return float(start)
        return math.inf


def manning(data: Ship, bays: Ints, start: float) -> tuple[Floats, FloatTable]:
    """Return the times from `start` at which gangs near these bays change, and by crane whether it works after each."""
    gangs = data.shifts[: data.shift_start[-1]]
    gangs = gangs[(gangs[:, FIRST_BAY] <= bays.max()) & (bays.min() <= gangs[:, LAST_BAY])]
    spans = gangs[:, [FROM, TO]].clip(start)
    times = np.unique(np.append(spans, start))
    changes = np.zeros((data.cranes, len(times)))
    np.add.at(changes, (gangs[:, [CRANE]].astype(int) - 1, np.searchsorted(times, spans)), [1, -1])
    return times, changes.cumsum(axis=1).clip(0, 1)


def time_for(work: float, times: Floats, cranes: Floats) -> float:
    """Return when this much work is done, if so many cranes work after each of the times. It may be never."""
    if not work:
        return float(times[0])
    done = 0.0
    for time, following, count in zip(times.tolist(), times[1:].tolist(), cranes.tolist(), strict=False):
        more = count * (following - time) if count else 0.0
        if count and not exceeds(work, done + more):
            return float(time + min(work - done, more) / count)
        done += more
    return math.inf
