"""The step decoder, which holds the ship's timing rules for every search: each job goes to its chosen crane, after the
earlier jobs in its way. `layout` describes the state.

Of a crane's earlier jobs in the way, only the latest matters. So the state keeps just each crane's last few visits.

A discharge takes the first free truck, and no schedule is missed. List the jobs of any schedule by handover or, if
there are no trucks, by start. `Ship.memory` visits take so long that no job of that list waits for the forgotten ones,
and so none ends later than it did. A call picks its trucks and its times in the yard by rules, which can miss some.
"""

from typing import Any

import numpy as np

from ....toolkit import Floats, Ints, infeasible
from ..trucks import dispatch, drive_back
from .data import FIRST_BAY, FROM, LAST_BAY, NONE, TO, Ship
from .hatches import BAYS_PER_HATCH
from .haulage import carry_off, delivered, fetch, soonest_back, soonest_fetch
from .layout import BAY, END, FORGOTTEN, HATCH_MOVES, LATERAL, MAKESPAN, VISIT, offset

HATCH_MOVE_PRICE = 3
"""A hatch move costs so many gantry times. Planners count it against a plan even where it loses no time."""
_ROUNDING = 1 + 1e-13
"""A sum of decimals may pass the end of a gang by this factor."""


def bay_of(state: Floats, visit: int) -> float:
    """All scenarios have the same bays. `.real` says so, and lets eight of them take a step together."""
    return float(state[visit + BAY].real)


def start(data: Ship) -> Floats:
    if len(data.first_state):
        return data.first_state.copy()
    state = np.zeros(data.state_size)
    for crane in range(data.cranes):
        state[offset(data, crane) + BAY : offset(data, crane + 1) : VISIT] = NONE
    if data.is_call:
        state[data.at_sent], state[data.at_yard :] = NONE, -data.yard_time
    return state


def setup_time(rates: Any, bays: float, rows: float) -> float:
    return float(rates.bay_time * abs(bays) + (rates.gantry_time if bays else 0.0) + rates.row_time * abs(rows))


def way_in(data: Ship, job: int, crane: int) -> float:
    """Return the time that a crane needs to reach its first job."""
    return float(data.bay_time * abs(data.start_bays[crane] - data.bay[job])) if len(data.start_bays) else 0.0


def lacking_bays(data: Ship, bay: float, crane: int, other_bay: float, other: int) -> float:
    """Return how many bays two cranes lack of their clearance. Unless that is above 0, they can work at once."""
    return data.clearance * abs(other - crane) - (bay - other_bay if other < crane else other_bay - bay)


def ready_time(data: Ship, state: Floats, job: int, crane: int) -> float:
    """Return when the crane is over the job."""
    own = offset(data, crane)
    if bay_of(state, own) == NONE:
        return way_in(data, job, crane)
    setup = setup_time(data, bay_of(state, own) - data.bay[job], state[own + LATERAL] - data.lateral[job])
    return float(state[own + END] + setup)


def clear_time(data: Ship, state: Floats, job: int, crane: int) -> float:
    """Return when the other cranes are out of the way, and have done the job's predecessors."""
    time, bay = state[FORGOTTEN], float(data.bay[job])
    for other in range(data.cranes):
        visit, end = offset(data, other), offset(data, other + 1)
        while other != crane and visit + BAY < end:
            visited = bay_of(state, visit)
            if visited == NONE:
                break
            lacking = lacking_bays(data, bay, crane, visited, other)
            if lacking > 0:
                time = max(time, state[visit + END] + data.bay_time * lacking)
                break
            visit += VISIT
    for k in range(data.awaited_start[job], data.awaited_start[job + 1]):
        time = max(time, state[data.at_signal + data.awaited[k]])
    return float(time)


def lag(data: Ship, job: int, crane: int, later: int, later_crane: int) -> float:
    """Return the least time from one job's crane end to a later one's crane start, or -1 if they can overlap."""
    if job == NONE and data.resumes_at:
        return max(data.resumes_at, ready_time(data, data.first_state, later, crane))
    if job == NONE:
        return way_in(data, later, crane)
    if later == NONE:
        return float(data.travel_time[job] + data.yard_time) if data.needs_truck[job] and not data.is_load[job] else 0.0
    if crane == later_crane:
        return setup_time(data, data.bay[job] - data.bay[later], data.lateral[job] - data.lateral[later])
    lacking = lacking_bays(data, data.bay[later], later_crane, data.bay[job], crane)
    return float(data.bay_time * lacking) if lacking > 0 else -1.0


def record_visit(data: Ship, state: Floats, job: int, crane: int, end: float) -> None:
    """The visit goes to the front, and pushes back the others up to an earlier one to its bay."""
    own, bay = offset(data, crane), data.bay[job]
    state[HATCH_MOVES] += int(bay_of(state, own)) // BAYS_PER_HATCH != bay // BAYS_PER_HATCH
    visit, oldest = own, own + VISIT * (data.memory - 1)
    while visit < oldest and bay_of(state, visit) != bay:
        visit += VISIT
    if bay_of(state, visit) != bay and bay_of(state, visit) != NONE:
        following = bay_of(state, visit - VISIT) if visit > own else bay
        left = state[visit + END] + data.bay_time * abs(following - bay_of(state, visit))
        state[FORGOTTEN] = max(state[FORGOTTEN], left)
    for entry in range(visit + END, own + END, -1):
        state[entry] = state[entry - VISIT]
    state[own + LATERAL], state[own + BAY], state[own + END] = data.lateral[job], bay, end
    if data.signal[job] != NONE:
        state[data.at_signal + data.signal[job]] = end


def _discharge(data: Ship, state: Floats, job: int, begin: float) -> tuple[float, float, float]:
    """Time a job with the first free truck."""
    end = begin + data.crane_time[job]
    if not data.needs_truck[job]:
        return begin, end, end
    end = max(end, state[data.at_back])
    arrival = end + data.travel_time[job]
    dispatch(state[data.at_back : data.at_back + data.fleet], 0.0, arrival + data.yard_time + drive_back(data, job))
    return begin, end, arrival


def in_shift(data: Ship, state: Floats, job: int, crane: int, begin: float, least_end: float) -> tuple[float, float]:
    """Return the job's start and end within the first of its crane's gangs that has room.

    If none has, it is done in overtime after the last.
    """
    lift, bay, start, closing = data.crane_time[job], data.bay[job], begin, -np.inf
    for gang in range(data.shift_start[crane], data.shift_start[crane + 1]):
        if data.shifts[gang, FIRST_BAY] <= bay <= data.shifts[gang, LAST_BAY] and data.shifts[gang, TO] > closing:
            start, closing = max(begin, data.shifts[gang, FROM]), data.shifts[gang, TO]
            if max(start + lift, least_end) <= closing * _ROUNDING:
                return start, max(start + lift, least_end)
    end = max(start + lift, least_end)
    state[data.at_overtime] += end - max(0.0, closing)
    return start, end


def _work_in_call(data: Ship, state: Floats, job: int, crane: int, begin: float) -> tuple[float, float, float]:
    """Time a job as early as any truck allows, and then send the truck that wastes the least time on it."""
    if not data.needs_truck[job]:
        state[data.at_sent] = NONE
        begin, end = in_shift(data, state, job, crane, begin, 0.0)
        return begin, end, end
    if data.is_load[job]:
        fetched = soonest_fetch(data, state, job)
        begin, end = in_shift(data, state, job, crane, max(begin, delivered(data, job, fetched)), 0.0)
        return begin, end, fetch(data, state, job, fetched, begin)
    begin, end = in_shift(data, state, job, crane, begin, soonest_back(data, state))
    return begin, end, carry_off(data, state, job, end)


def work(data: Ship, state: Floats, job: int, crane: int, is_call: bool | None) -> tuple[float, float, float]:
    """Do a job, and return its crane start, its crane end and its yard start.

    `is_call` is the data's. numba drops a branch only by an argument, and a call's cannot step eight scenarios at once.
    """
    begin = max(ready_time(data, state, job, crane), clear_time(data, state, job, crane))
    if is_call is None:
        begin, end, yard_start = _discharge(data, state, job, begin)
    else:
        begin, end, yard_start = _work_in_call(data, state, job, crane, begin)
    state[MAKESPAN] = max(state[MAKESPAN], end, yard_start + (data.yard_time if data.needs_truck[job] else 0.0))
    record_visit(data, state, job, crane, end)
    return begin, end, yard_start


def step(data: Ship, state: Floats, previous: int, job: int, crane: int) -> None:
    work(data, state, job, crane, data.is_call)


def makespan(data: Ship, state: Floats, last: int) -> float:
    return _unless_overtime(data, state, data.is_call)


def _unless_overtime(data: Ship, state: Floats, is_call: bool | None) -> float:
    """On a day when times vary, the last gang works on if it must."""
    if is_call is None:
        return float(state[MAKESPAN])
    return float(state[MAKESPAN] + infeasible(0.0 if len(data.return_time) else state[data.at_overtime]))


def dominates(data: Ship, a: Floats, b: Floats) -> bool:
    """Tell whether the cranes have been to the same places in both states, and no clock is later in `a`.

    A call's rules may serve an earlier state worse, so there only an equal one counts.
    """
    for k in range(MAKESPAN, len(a)):
        if a[k] > b[k] or (data.is_call is not None and a[k] != b[k]):
            return False
    for crane in range(data.cranes):
        own = offset(data, crane)
        if a[own + LATERAL] != b[own + LATERAL]:
            return False
        for bay in range(own + BAY, offset(data, crane + 1), VISIT):
            if a[bay] != b[bay]:
                return False
    return True


def mean_finish(data: Ship, state: Floats, last: int, remaining: Ints) -> float:
    """Return the cranes' mean finish, if they lose no more time."""
    total = 0.0
    for crane in range(data.cranes):
        total += state[offset(data, crane) + END]
    for job in remaining:
        total += data.crane_time[job]
    return float(total / data.cranes)


def guide(data: Ship, state: Floats, last: int, remaining: Ints) -> float:
    """Add a price for hatch moves to the mean finish, which keeps cranes with time to spare from wandering."""
    return float(mean_finish(data, state, last, remaining) + HATCH_MOVE_PRICE * data.gantry_time * state[HATCH_MOVES])
