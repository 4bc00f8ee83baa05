"""Works out the times that a timed plan leaves out.

Most follow from the others. But how long a crane holds a box, and its turn at a busy block, are open: the plan may keep
the rules with some values and not with others. For those, the decoder's rules make guesses.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ....toolkit import Row
from ..files.draft_plan import is_time
from . import decoder, haulage
from .data import NONE, Ship, trucks_of_use
from .layout import laid_out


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

    `trucks` has those that the plan names. The last guess is that nothing waits.
    """
    handovers = {job: times.crane_start if data.is_load[job] else times.crane_end for job, times in least.items()}
    boxes = [job for job in least if data.needs_truck[job]]
    by_handover = sorted(boxes, key=lambda job: (handovers[job], data.travel_time[job], job))
    by_yard = sorted(by_handover, key=lambda job: least[job].yard_start)
    for order in (by_handover, boxes, by_yard) if any(are_open(data, least)) else ():
        yield {**least, **dict(_replayed(data, {job: least[job] for job in order}, trucks))}
    yield least


def _replayed(data: Ship, least: Timing, trucks: Mapping[int, object]) -> Iterator[tuple[int, Times]]:
    """A wait that a stated yard start brings counts as a longer loaded drive, as a scenario may have."""
    names, loaded, yard = list(dict.fromkeys(trucks.values())), data.travel_time.copy(), data.yard.copy()
    pool = data._replace(travel_time=loaded, return_time=data.travel_time, yard=yard)
    pool = laid_out(pool._replace(is_call=True, fleet=max(trucks_of_use(data), len(names))))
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
