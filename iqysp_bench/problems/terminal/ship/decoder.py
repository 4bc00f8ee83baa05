"""The step decoder: each job goes to its chosen crane and the first free truck, after the earlier jobs in its way.

Of a crane's earlier jobs in the way, only the latest matters. So the state keeps each crane's last few *visits*, a bay
and the last handover in it, and one time at which the cranes had left all the bays that it has forgotten.

No schedule is missed. List the jobs of any schedule by handover or, if there are no trucks, by start. `Ship.memory`
visits take so long that no job of that list waits for the forgotten ones, and so none ends later than it did.

The state is a count of hatch moves, the makespan, that time, each crane's record (its lateral position, then its
visits from the latest), the trucks' clocks in rising order, and the signals.
"""

from typing import Any

import numpy as np

from ....toolkit import Floats, Ints
from ..trucks import dispatch, drive_back
from .data import NONE, Ship
from .hatches import BAYS_PER_HATCH

HATCH_MOVES, MAKESPAN, FORGOTTEN, CRANES = range(4)
LATERAL, BAY, HANDOVER = range(3)
VISIT = 2
HATCH_MOVE_PRICE = 3
"""A hatch move costs so many gantry times. Planners count it against a plan even where it loses no time."""


def offset(data: Ship, crane: int) -> int:
    """Return where a crane's record begins in the state. The trucks begin where one more crane would."""
    return CRANES + crane * (1 + VISIT * data.memory)


def bay_of(state: Floats, visit: int) -> float:
    """All scenarios have the same bays. `.real` says so, and lets eight of them take a step together."""
    return float(state[visit + BAY].real)


def start(data: Ship) -> Floats:
    state = np.zeros(offset(data, data.cranes) + data.fleet + data.signal.max() + 1)
    for crane in range(data.cranes):
        state[offset(data, crane) + BAY : offset(data, crane + 1) : VISIT] = NONE
    return state


def setup_time(rates: Any, bays: float, rows: float) -> float:
    return float(rates.bay_time * abs(bays) + (rates.gantry_time if bays else 0.0) + rates.row_time * abs(rows))


def ready_time(data: Ship, state: Floats, job: int, crane: int) -> float:
    """Return when the crane is over the job."""
    own = offset(data, crane)
    if bay_of(state, own) == NONE:
        return float(data.bay_time * abs(data.start_bays[crane] - data.bay[job])) if len(data.start_bays) else 0.0
    setup = setup_time(data, bay_of(state, own) - data.bay[job], state[own + LATERAL] - data.lateral[job])
    return float(state[own + HANDOVER] + setup)


def clear_time(data: Ship, state: Floats, job: int, crane: int) -> float:
    """Return when the other cranes are out of the way, and have done the job's predecessors."""
    time, bay = state[FORGOTTEN], float(data.bay[job])
    for other in range(data.cranes):
        visit, end = offset(data, other), offset(data, other + 1)
        needed, side = data.clearance * abs(other - crane), 1 if other < crane else -1
        while other != crane and visit + BAY < end:
            visited = bay_of(state, visit)
            if visited == NONE:
                break
            lacking = needed - side * (bay - visited)
            if lacking > 0:
                time = max(time, state[visit + HANDOVER] + data.bay_time * lacking)
                break
            visit += VISIT
    signals = offset(data, data.cranes) + data.fleet
    for k in range(data.awaited_start[job], data.awaited_start[job + 1]):
        time = max(time, state[signals + data.awaited[k]])
    return float(time)


def record_visit(data: Ship, state: Floats, job: int, crane: int, handover: float) -> None:
    """The visit goes to the front, and pushes back the others up to an earlier one to its bay."""
    own, bay = offset(data, crane), data.bay[job]
    visit, oldest = own, own + VISIT * (data.memory - 1)
    while visit < oldest and bay_of(state, visit) != bay:
        visit += VISIT
    if bay_of(state, visit) != bay and bay_of(state, visit) != NONE:
        following = bay_of(state, visit - VISIT) if visit > own else bay
        left = state[visit + HANDOVER] + data.bay_time * abs(following - bay_of(state, visit))
        state[FORGOTTEN] = max(state[FORGOTTEN], left)
    for entry in range(visit + HANDOVER, own + HANDOVER, -1):
        state[entry] = state[entry - VISIT]
    state[own + LATERAL], state[own + BAY], state[own + HANDOVER] = data.lateral[job], bay, handover
    if data.signal[job] != NONE:
        state[offset(data, data.cranes) + data.fleet + data.signal[job]] = handover


def step(data: Ship, state: Floats, previous: int, job: int, crane: int) -> None:
    begin = max(ready_time(data, state, job, crane), clear_time(data, state, job, crane))
    completion = handover = begin + data.crane_time[job]
    if data.needs_truck[job]:
        trucks = offset(data, data.cranes)
        handover = max(handover, state[trucks])
        completion = handover + data.travel_time[job] + data.yard_time
        dispatch(state[trucks : trucks + data.fleet], 0.0, completion + drive_back(data, job))
    state[MAKESPAN] = max(state[MAKESPAN], completion)
    state[HATCH_MOVES] += int(bay_of(state, offset(data, crane))) // BAYS_PER_HATCH != data.bay[job] // BAYS_PER_HATCH
    record_visit(data, state, job, crane, handover)


def makespan(data: Ship, state: Floats, last: int) -> float:
    return float(state[MAKESPAN])


def dominates(data: Ship, a: Floats, b: Floats) -> bool:
    """Tell whether the cranes have been to the same places in both states, and no clock is later in `a`."""
    for k in range(MAKESPAN, len(a)):
        if a[k] > b[k]:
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
        total += state[offset(data, crane) + HANDOVER]
    for job in remaining:
        total += data.crane_time[job]
    return float(total / data.cranes)


def guide(data: Ship, state: Floats, last: int, remaining: Ints) -> float:
    """Add a price for hatch moves to the mean finish, which keeps cranes with time to spare from wandering."""
    return float(mean_finish(data, state, last, remaining) + HATCH_MOVE_PRICE * data.gantry_time * state[HATCH_MOVES])
