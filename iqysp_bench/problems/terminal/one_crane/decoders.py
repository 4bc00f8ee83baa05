"""The step decoders. A state is the crane's clock, the makespan so far, and when each truck is free.

Trucks are kept sorted, and no clock is left behind the crane's. Neither changes a schedule, and both let
more states be recognised as equal or dominated.
"""

import numpy as np

from ....toolkit import Floats
from ..trucks import dispatch, drive_back
from .data import Terminal, fleet, useful_fleet

CRANE, MAKESPAN, TRUCKS = 0, 1, 2


def start(data: Terminal) -> Floats:
    return np.zeros(TRUCKS + useful_fleet(data))


def makespan(data: Terminal, state: Floats, last: int) -> float:
    return float(state[MAKESPAN])


def discharge(data: Terminal, state: Floats, previous: int, job: int) -> None:
    handover = max(state[CRANE] + data.setup[previous, job] + data.crane_time[job], state[TRUCKS])
    completion = handover + data.travel_time[job] + data.yard_time
    state[CRANE] = handover
    state[MAKESPAN] = max(state[MAKESPAN], completion)
    dispatch(state[TRUCKS:], handover, completion + drive_back(data, job))


def load(data: Terminal, state: Floats, following: int, job: int) -> None:
    """Loading is discharge in a mirror: clocks count the time until the end."""
    setup = data.setup[job, following] if following >= 0 else 0.0
    handover = max(state[CRANE] + setup + data.crane_time[job], state[TRUCKS])
    departure = handover + (data.travel_time[job] + drive_back(data, job)) + data.yard_time
    state[CRANE] = handover
    state[MAKESPAN] = max(state[MAKESPAN], departure)
    dispatch(state[TRUCKS:], handover, departure)


def load_makespan(data: Terminal, state: Floats, first: int) -> float:
    return float(max(state[MAKESPAN], state[CRANE] + data.setup[-1, first]))


def yard_start(data: Terminal) -> Floats:
    """After the trucks come the yard cranes' clocks."""
    return np.zeros(TRUCKS + fleet(data) + data.block.max() + 1)


def yard_discharge(data: Terminal, state: Floats, previous: int, job: int) -> None:
    blocks = TRUCKS + min(data.trucks, len(data.crane_time))
    handover = max(state[CRANE] + data.setup[previous, job] + data.crane_time[job], state[TRUCKS])
    completion = handover + data.travel_time[job] + data.yard_time
    if data.block[job] >= 0:
        completion = max(completion, state[blocks + data.block[job]] + data.yard_time)
        state[blocks + data.block[job]] = completion
    state[CRANE] = handover
    state[MAKESPAN] = max(state[MAKESPAN], completion)
    dispatch(state[TRUCKS:blocks], handover, completion + drive_back(data, job))
    for block in range(blocks, len(state)):
        state[block] = max(state[block], handover)
