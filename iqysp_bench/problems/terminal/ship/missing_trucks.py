"""Finds trucks for a timed plan that names none, whenever any can keep its times.

A box, or the two of a dual cycle, takes a truck away from the quay for a *round*. For given rounds, no rule beats the
first idle truck. Which boxes to pair is a matter of the largest flow.
"""

import heapq
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .data import Ship
from .missing_times import Timing
from .truck_audit import Trip, empty_drive, trip_of

_ROUNDING = 1e-10
"""A truck may be late by this share of the time, which is less than the audit allows."""
_TIMES = attrgetter("due", "back")


class Round(NamedTuple):
    due: float
    """A truck must be at the quay by then."""
    back: float
    trips: tuple[Trip, ...]


def rounds(data: Ship, timing: Timing) -> list[Round]:
    """Return the rounds that need the fewest trucks, the earliest first."""
    trips = (trip_of(data, job, {}, 0, *timing[job][:3]) for job in sorted(timing) if data.needs_truck[job])
    singles = sorted((_round(data, trip) for trip in trips), key=_TIMES)
    pairs = _dual_cycles(data, singles)
    paired = {place for pair in pairs for place in pair}
    cycles = [_round(data, *singles[discharge].trips, *singles[load].trips) for discharge, load in pairs]
    return sorted([*cycles, *(single for place, single in enumerate(singles) if place not in paired)], key=_TIMES)


def first_idle(served: list[Round], most: float) -> dict[int, int]:
    """Give each box a truck, from 0. A further one is used only if none is idle, and there are not yet `most`."""
    trucks: dict[int, int] = {}
    used: list[tuple[float, int]] = []
    for due, back, trips in served:
        truck = heapq.heappop(used)[1] if used and (used[0][0] <= due or len(used) >= most) else len(used)
        heapq.heappush(used, (back, truck))
        trucks |= {trip.job: truck for trip in trips}
    return trucks


def _round(data: Ship, *trips: Trip) -> Round:
    """A round of no length gets less grace, so that it goes before a longer one that is due with it."""
    first, last = trips[0], trips[-1]
    leaves = max(0.0, first.taken - data.travel_time[first.job] * data.is_load[first.job])
    back = last.released + data.travel_time[last.job] * ~data.is_load[last.job]
    return Round(min(leaves * (1 + _ROUNDING), back * (1 + _ROUNDING / 2)), back, trips)


def _dual_cycles(data: Ship, singles: list[Round]) -> list[tuple[int, int]]:
    """Pair discharges with loads that their trucks can reach only by driving straight there.

    Each unit of flow is a truck that goes on from one box to another, and so spares a further truck. It goes straight,
    or joins the quay's line of boxes, and waits along that line.
    """
    count, trips = len(singles), [single.trips[0] for single in singles]
    jobs, taken = np.array([trip.job for trip in trips], np.int64), np.array([trip.taken for trip in trips])
    joins = np.searchsorted([single.due for single in singles], [single.back for single in singles])
    straight = []
    for place, trip in enumerate(trips) if data.block_drive < np.inf else ():
        is_in_time = trip.released + empty_drive(data, trip.job, jobs) <= taken * (1 + _ROUNDING)
        is_cycle = is_in_time & data.is_load[jobs] & ~data.is_load[trip.job]
        straight += [(place, load) for load in np.flatnonzero(is_cycle[: joins[place]]).tolist()]
    if not straight:
        return []
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    done, waiting, served = np.arange(3 * count).reshape(3, count).tolist()
    source, sink = 3 * count, 3 * count + 1
    arcs = [(done[place], served[load], 1) for place, load in straight]
    for place, join in enumerate(joins.tolist()):
        arcs += (source, done[place], 1), (waiting[place], served[place], 1), (served[place], sink, 1)
        arcs += [(waiting[place - 1], waiting[place], count)] if place else []
        arcs += [(done[place], waiting[later], 1)] if (later := max(join, place + 1)) < count else []
    tails, heads, capacities = np.array(arcs, np.int32).T
    flow = maximum_flow(csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1)), source, sink).flow
    is_used = flow[tails[: len(straight)], heads[: len(straight)]] > 0
    return list(compress(straight, is_used))
