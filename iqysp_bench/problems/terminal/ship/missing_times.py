"""Works out the times and trucks that a timed plan leaves out.

Most follow from the others. But a discharge's wait for its truck, and a turn at a busy block, are open: the plan may
keep the rules with some values and not with others. For those, the decoder's rules make guesses.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ....toolkit import Row
from ..files.draft_plan import is_time
from . import decoder, haulage
from .data import NONE, Ship, trucks_of_use
from .layout import laid_out
from .truck_audit import empty_drive, in_turn, trip_of

_ROUNDING = 1 + 1e-10
"""A truck may be late by this factor, which is less than the audit allows."""


class Times(NamedTuple):
    crane_start: float
    crane_end: float
    yard_start: float
    may_hold: bool = False
    """The plan does not say how long the crane holds the box."""
    has_yard_start: bool = True


Timing = Mapping[int, Times]


def least_times(data: Ship, job: int, row: Row) -> Times | None:
    """Return the row's times, with no wait but those that it states. A row without a time of its crane has none."""
    given: dict[str, Any] = {column: cell for column, cell in row.items() if is_time(cell)}
    is_load, lift = bool(data.is_load[job]), float(data.crane_time[job])
    start: Any = given.get("crane_start", given.get("handover") if is_load else None)
    end: Any = given.get("crane_end") if is_load else given.get("handover", given.get("crane_end"))
    if start is None and end is None:
        return None
    may_hold = bool(data.needs_truck[job]) and (start is None if is_load else end is None and "blocked" not in given)
    lift += 0 if is_load else given.get("blocked", 0)
    start, end = (end - lift if start is None else start), (start + lift if end is None else end)
    drive = float(data.travel_time[job])
    yard_start = start - drive - data.yard_time if is_load else end + drive
    if data.yard[job] != NONE and not is_load and "completion" in given:
        given.setdefault("yard_start", max(yard_start, given["completion"] - data.yard_time))
    return Times(start, end, given.get("yard_start", yard_start), may_hold, "yard_start" in given)


def are_open(data: Ship, least: Timing) -> tuple[bool, bool]:
    """Tell whether the plan leaves open any wait for a truck, and any turn at a block with too few cranes."""
    queues = (data.yard[job] != NONE and not times.has_yard_start for job, times in least.items())
    return any(times.may_hold for times in least.values()), any(queues)


def guesses(data: Ship, least: Timing, trucks: Mapping[int, object]) -> Iterator[Timing]:
    """Yield the times that the decoder's trucks give, if they serve the boxes in one order or another.

    `trucks` has those that the plan names.
    """
    if not any(are_open(data, least)):
        yield least
        return
    handovers = {job: times.crane_start if data.is_load[job] else times.crane_end for job, times in least.items()}
    boxes = [job for job in least if data.needs_truck[job]]
    by_handover = sorted(boxes, key=lambda job: (handovers[job], data.travel_time[job], job))
    by_yard = sorted(by_handover, key=lambda job: least[job].yard_start)
    for order in (by_handover, boxes, by_yard):
        yield {**least, **dict(_replayed(data, {job: least[job] for job in order}, trucks))}


def _replayed(data: Ship, least: Timing, trucks: Mapping[int, object]) -> Iterator[tuple[int, Times]]:
    """A wait that a stated yard start brings counts as a longer loaded drive, as a scenario may have."""
    names, loaded, yard = list(dict.fromkeys(trucks.values())), data.travel_time.copy(), data.yard.copy()
    fleet = max(trucks_of_use(data), len(names))
    pool = laid_out(
        data._replace(is_call=True, fleet=fleet, travel_time=loaded, return_time=data.travel_time, yard=yard)
    )
    alone = {
        name: pool._replace(fleet=1, at_back=pool.at_back + truck, at_free=pool.at_free + truck)
        for truck, name in enumerate(names)
    }
    state = decoder.start(pool)
    for job, (start, end, yard_start, may_hold, has_yard_start) in least.items():
        own, is_load = alone.get(trucks.get(job), pool), data.is_load[job]
        if may_hold and not is_load:
            end = max(end, haulage.soonest_back(own, state))
        if has_yard_start:
            loaded[job], yard[job] = start - data.yard_time - yard_start if is_load else yard_start - end, NONE
        if is_load:
            served = haulage.fetch(own, state, job, haulage.soonest_fetch(own, state, job), start)
        else:
            served = haulage.carry_off(own, state, job, end)
        yield job, Times(start, end, yard_start if has_yard_start else float(served))


def fewest_trucks(data: Ship, timing: Timing) -> dict[int, int]:
    """Give each box a truck, from 0, and use as few as the times allow.

    Each box is matched to at most one that its truck can serve next, and a largest matching leaves the fewest chains.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    trips = in_turn(trip_of(data, job, {}, 0, *timing[job][:3]) for job in sorted(timing) if data.needs_truck[job])
    if not trips:
        return {}
    jobs, taken = np.array([trip.job for trip in trips]), np.array([trip.taken for trip in trips]) * _ROUNDING
    places = np.arange(len(trips), dtype=np.int32)
    nexts = [
        places[(places > place) & (trip.released + empty_drive(data, trip.job, jobs) <= taken)]
        for place, trip in enumerate(trips)
    ]
    starts = np.cumsum([0, *map(len, nexts)], dtype=np.int32)
    graph = csr_array((np.ones(starts[-1], np.bool_), np.concatenate(nexts), starts), shape=(len(jobs), len(jobs)))
    trucks: dict[int, int] = {}
    fresh = count()
    for trip, before in zip(trips, maximum_bipartite_matching(graph).tolist(), strict=True):
        trucks[trip.job] = next(fresh) if before == NONE else trucks[trips[before].job]
    return trucks
