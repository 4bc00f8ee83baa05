"""Compiled bounds on every way to finish a partial sequence: the root's bounds, for the jobs that are left.

They are the job, staggered trucks and crane path bounds of docs/model.md. `setup` and `least_setup` are in step order.
A job's *cycle* is its crane time and least setup, and `legs` is how many of its two drives come before the end.
The *overhang* is the trucks' driving after the end.
"""

import numpy as np

from .....toolkit import Floats, FloatView, Ints
from ..data import Terminal
from ..decoders import CRANE, MAKESPAN, TRUCKS
from .assignment import augment

_FINE_TRUCKS, _FINE_JOBS = 12, 64
"""With more trucks or jobs than these, the finer bounds cost more time than they save."""
_ANY_EFFORT = 1 << 60


def discharge_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    return _bound(data, state, state[TRUCKS:], last, remaining, data.setup, data.least_into, legs=1)


def load_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    return _bound(data, state, state[TRUCKS:], last, remaining, data.setup.T, data.least_from, legs=2)


def yard_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    trucks = state[TRUCKS : TRUCKS + min(data.trucks, len(data.crane_time))]
    return _bound(data, state, trucks, last, remaining, data.setup, data.least_into, legs=1)


def _bound(
    data: Terminal,
    state: Floats,
    trucks: Floats,
    last: int,
    jobs: Ints,
    setup: FloatView,
    least_setup: Floats,
    legs: int,
) -> float:
    bound = state[MAKESPAN]
    likely_path = state[CRANE] + data.yard_time
    soonest = spacing = shortest = np.inf
    for job in jobs:
        cycle = data.crane_time[job] + least_setup[job]
        bound = max(bound, max(state[CRANE] + cycle, trucks[0]) + legs * data.travel_time[job] + data.yard_time)
        likely_path = likely_path + cycle + least_setup[job]
        soonest = min(soonest, setup[last, job] + data.crane_time[job])
        spacing = min(spacing, cycle)
        shortest = min(shortest, data.travel_time[job])
    bound = max(bound, _truck_bound(data, trucks, jobs, least_setup, state[CRANE] + soonest, spacing, legs))
    crane_may_limit = likely_path + legs * shortest > bound or len(trucks) == 1
    if crane_may_limit and len(jobs) <= _FINE_JOBS:
        bound = max(bound, _crane_bound(data, state[CRANE], trucks[0], last, jobs, setup, legs))
    return float(bound)


def _crane_bound(
    data: Terminal, clock: float, first_truck: float, last: int, jobs: Ints, setup: FloatView, legs: int
) -> float:
    """Return the assignment bound on the rest of the crane's path. The last node is both where it is and its end."""
    ends = len(jobs)
    arcs = np.empty((ends + 1, ends + 1))
    numbers, marks = np.empty((3, ends + 1)), np.empty((3, ends + 1), np.int64)
    leaving, entering, owner = numbers[0], numbers[1], marks[0]
    for i, job in enumerate(jobs):
        for j, following in enumerate(jobs):
            arcs[i, j] = setup[job, following] + data.crane_time[following]
        arcs[i, i] = np.inf
        arcs[i, ends] = legs * data.travel_time[job] + data.yard_time
        arcs[ends, i] = max(clock + setup[last, job] + data.crane_time[job], first_truck)
    arcs[ends, ends] = np.inf
    for i in range(ends + 1):
        leaving[i], entering[i], owner[i] = 0, np.inf, -1
    for i in range(ends + 1):
        for j in range(ends + 1):
            entering[j] = min(entering[j], arcs[i, j])
    augment(arcs, 0, _ANY_EFFORT, leaving, entering, owner, distance=numbers[2], scratch=marks[1:])
    return _sum(leaving) + _sum(entering)


def _sum(values: Floats) -> float:
    """Add up by hand, since NumPy's sum makes numba import SciPy's linear algebra whenever compiled code loads."""
    total = 0.0
    for value in values:
        total += value
    return total


def _truck_bound(
    data: Terminal, trucks: Floats, jobs: Ints, least_setup: Floats, first: float, spacing: float, legs: int
) -> float:
    """The next handover is no sooner than `first`, and later ones follow by at least `spacing`."""
    longest = np.empty(min(len(trucks), len(jobs)), np.int64)  # A job for each truck, by falling travel time.
    work = 0.0
    for count, job in enumerate(jobs):
        work += 2 * data.travel_time[job] + data.yard_time
        place = min(count, len(longest))
        while place and data.travel_time[longest[place - 1]] < data.travel_time[job]:
            if place < len(longest):
                longest[place] = longest[place - 1]
            place -= 1
        if place < len(longest):
            longest[place] = job

    handover, overhang = first - spacing, 0.0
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
    return least


def _overhang(data: Terminal, jobs: Ints, longest: Ints, least_setup: Floats, spacing: float, legs: int) -> float:
    """Return the most that these trucks can drive after the end, with one job last and the longest others before."""
    most = -np.inf
    for last in jobs:
        travel = data.travel_time[last]
        total = (2 - legs) * travel
        left = len(longest) - 1
        lead = legs * travel + data.crane_time[last] + least_setup[last]
        for job in longest:
            if job != last and left:
                left -= 1
                total += 2 * data.travel_time[job] - max(legs * data.travel_time[job], lead + left * spacing)
        most = max(most, total)
    return most
