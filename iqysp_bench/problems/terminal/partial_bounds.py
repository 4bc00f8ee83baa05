"""A compiled bound on every way to finish a partial sequence: the truck bound, for the jobs that are left."""

import numpy as np

from ...framework.arrays import Floats, Ints
from .data import Terminal
from .decoders import CRANE, MAKESPAN, TRUCKS

_FINE_TRUCKS = 12
"""For more trucks, staggering their last jobs costs more time than it saves."""


def discharge_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    return _bound(data, state, state[TRUCKS:], remaining, data.setup[last], data.least_into, 1)


def load_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    return _bound(data, state, state[TRUCKS:], remaining, data.setup[:, last], data.least_from, 2)


def yard_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    trucks = state[TRUCKS : TRUCKS + min(data.trucks, len(data.crane_time))]
    return _bound(data, state, trucks, remaining, data.setup[last], data.least_into, 1)


def _bound(
    data: Terminal, state: Floats, trucks: Floats, jobs: Ints, next_setup: Floats, least_setup: Floats, legs: int
) -> float:
    """`legs` is how many of a job's two drives must come before the end."""
    longest = np.empty(min(len(trucks), len(jobs)), np.int64)
    bound, work, soonest, spacing = state[MAKESPAN], 0.0, np.inf, np.inf
    for count, job in enumerate(jobs):
        travel, cycle = data.travel_time[job], data.crane_time[job] + least_setup[job]
        bound = max(bound, max(state[CRANE] + cycle, trucks[0]) + legs * travel + data.yard_time)
        work += 2 * travel + data.yard_time
        soonest, spacing = min(soonest, next_setup[job] + data.crane_time[job]), min(spacing, cycle)
        place = min(count, len(longest))
        while place and data.travel_time[longest[place - 1]] < travel:
            if place < len(longest):
                longest[place] = longest[place - 1]
            place -= 1
        if place < len(longest):
            longest[place] = job

    handover, overhang = state[CRANE] + soonest - spacing, 0.0
    totals = np.empty((len(longest), 2))
    for k in range(len(longest)):
        handover = max(handover + spacing, trucks[k])
        work += handover
        overhang += (2 - legs) * data.travel_time[longest[k]]
        totals[k, 0], totals[k, 1] = work, overhang
    least = np.inf
    for used in range(len(longest), 0, -1):  # Any number of the earliest trucks may share what is left.
        work, overhang = totals[used - 1]
        if (work - overhang) / used < least and used <= _FINE_TRUCKS:
            overhang = _overhang(data, jobs, longest[:used], least_setup, spacing, legs)
        least = min(least, (work - overhang) / used)
    return float(max(bound, least))


def _overhang(data: Terminal, jobs: Ints, longest: Ints, least_setup: Floats, spacing: float, legs: int) -> float:
    """The most that these trucks can drive after the end: one job is last, and the longest others come before."""
    most = -np.inf
    for last in jobs:
        travel = data.travel_time[last]
        total, left = (2 - legs) * travel, len(longest) - 1
        lead = legs * travel + data.crane_time[last] + least_setup[last]
        for job in longest:
            if job != last and left:
                left -= 1
                total += 2 * data.travel_time[job] - max(legs * data.travel_time[job], lead + left * spacing)
        most = max(most, total)
    return most
