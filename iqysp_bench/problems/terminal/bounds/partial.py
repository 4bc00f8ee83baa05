"""Compiled bounds on every way to finish a partial sequence: the root's bounds, for the jobs that are left.

`setup` and `least_setup` are in step order. `legs` is how many of a job's two drives come before the end.
"""

import numpy as np

from ....framework.arrays import Floats, FloatView, Ints
from ..data import Terminal
from ..decoders import CRANE, MAKESPAN, TRUCKS
from .assignment import augment

_FINE_TRUCKS, _FINE_JOBS = 12, 64
"""Past these, the finer bounds cost more time than they save."""


def discharge_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    return _bound(data, state, state[TRUCKS:], last, remaining, data.setup, data.least_into, 1)


def load_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    return _bound(data, state, state[TRUCKS:], last, remaining, data.setup.T, data.least_from, 2)


def yard_bound(data: Terminal, state: Floats, last: int, remaining: Ints) -> float:
    trucks = state[TRUCKS : TRUCKS + min(data.trucks, len(data.crane_time))]
    return _bound(data, state, trucks, last, remaining, data.setup, data.least_into, 1)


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
    bound, soonest, spacing = state[MAKESPAN], np.inf, np.inf
    likely_path, shortest = state[CRANE] + data.yard_time, np.inf
    for job in jobs:
        cycle = data.crane_time[job] + least_setup[job]
        bound = max(bound, max(state[CRANE] + cycle, trucks[0]) + legs * data.travel_time[job] + data.yard_time)
        soonest, spacing = min(soonest, setup[last, job] + data.crane_time[job]), min(spacing, cycle)
        likely_path, shortest = likely_path + cycle + least_setup[job], min(shortest, data.travel_time[job])
    bound = max(bound, _truck_bound(data, trucks, jobs, least_setup, state[CRANE] + soonest, spacing, legs))
    crane_may_limit = likely_path + legs * shortest > bound or len(trucks) == 1
    if crane_may_limit and len(jobs) <= _FINE_JOBS:
        bound = max(bound, _crane_bound(data, state[CRANE], trucks[0], last, jobs, setup, legs))
    return float(bound)


def _crane_bound(
    data: Terminal, clock: float, first_truck: float, last: int, jobs: Ints, setup: FloatView, legs: int
) -> float:
    """The assignment bound on the rest of the crane's path. The last node is both where it is and its end."""
    ends = len(jobs)
    arcs, prices, marks = np.empty((ends + 1, ends + 1)), np.zeros((3, ends + 1)), np.full((3, ends + 1), -1)
    for i, job in enumerate(jobs):
        for j, following in enumerate(jobs):
            arcs[i, j] = setup[job, following] + data.crane_time[following]
        arcs[i, i], arcs[i, ends] = np.inf, legs * data.travel_time[job] + data.yard_time
        arcs[ends, i] = max(clock + setup[last, job] + data.crane_time[job], first_truck)
    arcs[ends, ends], prices[1] = np.inf, np.inf
    for i in range(ends + 1):
        for j in range(ends + 1):
            prices[1, j] = min(prices[1, j], arcs[i, j])
    augment(arcs, 0, 1 << 60, prices[0], prices[1], marks[0], prices[2], marks[1:])
    return float(prices[0].sum() + prices[1].sum())


def _truck_bound(
    data: Terminal, trucks: Floats, jobs: Ints, least_setup: Floats, first: float, spacing: float, legs: int
) -> float:
    """The next handover is no sooner than `first`, and later ones follow by at least `spacing`."""
    longest, work = np.empty(min(len(trucks), len(jobs)), np.int64), 0.0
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
