"""The order within each task, for the least setups: nearest neighbour, then annealing.

A move exchanges two adjacent runs of jobs, or takes a run's stacks in reverse.
"""

import math

import numpy as np

from .....toolkit import Ints, Precedence, Spend
from .....toolkit.kernels import below, copy, inline, kernel, uniform
from .effort import cooling
from .route import SEPARATOR, Route, ShipView, setup_of

_WHOLE_STACKS_SHARE, _REVERSAL_SHARE = 0.9, 0.3
_ROWS_PER_BAY_CHANGE = 8
"""The unit of heat is a change of row or, if that is more, a change of bay divided by this."""
_MOVE_STEPS = 2


def nearest_first(ship: ShipView, graph: Precedence) -> Ints:
    """Order the jobs site by site. A crane starts at one side, and always takes the nearest job that is free to go."""
    order = np.lexsort((ship.lateral, ship.site))
    first, second = graph.pairs().T
    waiting = np.bincount(second[ship.site[first] == ship.site[second]], minlength=len(order))
    take_nearest(ship, graph, order, waiting)
    return order


@kernel
def take_nearest(ship: ShipView, graph: Precedence, order: Ints, waiting: Ints) -> None:
    for place in range(len(order)):
        site, previous = ship.site[order[place]], order[place - 1] if place else SEPARATOR
        nearest, least = place, math.inf
        for other in range(place, len(order)):
            if ship.site[order[other]] != site or not least:
                break
            if not waiting[order[other]] and setup_of(ship, previous, order[other]) < least:
                nearest, least = other, setup_of(ship, previous, order[other])
        job = order[nearest]
        for other in range(nearest, place, -1):
            order[other] = order[other - 1]
        order[place] = job
        for successor in graph.after[graph.after_start[job] : graph.after_start[job + 1]]:
            waiting[successor] -= ship.site[successor] == site


def shorten(
    ship: ShipView, graph: Precedence, route: Route, seed: Ints, spend: Spend, *, hot: float, cold: float, until: float
) -> Route:
    """Return the route with less setup, or as it was. Temperatures are in changes of row."""
    unit = max(ship.row_time, (ship.gantry_time + ship.bay_time) / _ROWS_PER_BAY_CHANGE)
    trial = route._replace(jobs=route.jobs.copy())
    place, scratch, change = np.empty(len(ship.bay), np.int64), route.jobs.copy(), 0.0
    place[route.jobs[route.jobs != SEPARATOR]] = np.flatnonzero(route.jobs != SEPARATOR)
    for heat, moves in cooling(spend, until, hot=hot, cold=cold, steps=_MOVE_STEPS):
        change += reorder(ship, graph, trial, place, scratch, seed, heat * unit, moves)
    return trial if change < 0 else route


@inline
def _is_stacked(ship: ShipView, jobs: Ints, place: int) -> bool:
    """Tell whether the job at `place` lies in the same stack as the one before."""
    job, previous = jobs[place], jobs[place - 1]
    return bool(ship.bay[job] == ship.bay[previous] and ship.lateral[job] == ship.lateral[previous])


@inline
def _cut(ship: ShipView, jobs: Ints, place: int, end: int, seed: Ints) -> int:
    """Return a place to cut at or after `place`, as a rule between two stacks."""
    if uniform(seed) < _WHOLE_STACKS_SHARE:
        while place < end and _is_stacked(ship, jobs, place):
            place += 1
    return min(place, end)


@inline
def _stride(seed: Ints, room: int) -> int:
    return 1 + int(room * uniform(seed) ** 2)


@inline
def _reverse_stacks(ship: ShipView, jobs: Ints, a: int, c: int, scratch: Ints) -> None:
    first = a
    for end in range(a + 1, c + 1):
        if end == c or not _is_stacked(ship, jobs, end):
            copy(jobs[first:end], scratch[a + c - end :])
            first = end


@inline
def _keeps_precedence(graph: Precedence, scratch: Ints, place: Ints, a: int, c: int) -> bool:
    """Tell whether the trial in `scratch` keeps precedence, and leave its jobs' places in `place`."""
    for k in range(a, c):
        place[scratch[k]] = k
    for k in range(a, c):
        for predecessor in graph.before[graph.before_start[scratch[k]] : graph.before_start[scratch[k] + 1]]:
            if k < place[predecessor] < c:
                return False
    return True


@kernel
def reorder(
    ship: ShipView, graph: Precedence, route: Route, place: Ints, scratch: Ints, seed: Ints, heat: float, moves: int
) -> float:
    """Make Metropolis steps, and return what they add to the setups."""
    jobs, change = route.jobs, 0.0
    for _ in range(moves):
        a = below(seed, len(jobs))
        first, end = route.first[a], route.end[a]
        a = first if a == end - 1 else _cut(ship, jobs, a, end, seed) if a > first else a
        b = _cut(ship, jobs, a + _stride(seed, end - a), end, seed)
        is_reversal = uniform(seed) < _REVERSAL_SHARE
        c = b if is_reversal else _cut(ship, jobs, b + _stride(seed, end - b), end, seed)
        if c - a < 2 or (b == c and not is_reversal):
            continue
        rise = -setup_of(ship, jobs[a - 1], jobs[a]) - setup_of(ship, jobs[c - 1], jobs[c])
        if is_reversal:
            rise += setup_of(ship, jobs[a - 1], jobs[c - 1]) + setup_of(ship, jobs[a], jobs[c])
        else:
            rise += setup_of(ship, jobs[a - 1], jobs[b]) + setup_of(ship, jobs[b - 1], jobs[c])
            rise += setup_of(ship, jobs[c - 1], jobs[a]) - setup_of(ship, jobs[b - 1], jobs[b])
        if rise > 0 and rise > -heat * math.log(1 - uniform(seed)):
            continue
        if is_reversal:
            _reverse_stacks(ship, jobs, a, c, scratch)
        else:
            copy(jobs[b:c], scratch[a:])
            copy(jobs[a:b], scratch[a + c - b :])
        if _keeps_precedence(graph, scratch, place, a, c):
            copy(scratch[a:c], jobs[a:])
            change += rise
        else:
            for k in range(a, c):
                place[jobs[k]] = k
    return change
