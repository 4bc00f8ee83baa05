"""The order within each task, for the least setups: nearest neighbour, then annealing.

A *stack* is a run of jobs with no setup between them. A move exchanges two adjacent runs of jobs, or takes a run's
stacks in reverse.
"""

import math
from typing import NamedTuple

from ...framework.arrays import Ints
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import Decoder, below, copy, job_of, lag, uniform
from ...framework.sequences.precedence import Precedence

_WHOLE_STACKS_SHARE, _REVERSAL_SHARE = 0.9, 0.3
_LOOK_AHEAD = 500


class Route(NamedTuple):
    """A route lists the items of one choice after another, with NONE before, between and after them."""

    items: Ints
    first: Ints
    end: Ints
    """The task of each place lies from `first` to `end`. A NONE is a task of its own."""
    place: Ints
    """This is each job's place."""


@inline
def _is_free(graph: Precedence, route: Route, item: int, first: int, end: int) -> bool:
    """Tell whether the item has no predecessor between these places."""
    k, last = graph.before_start[job_of(item)], graph.before_start[job_of(item) + 1]
    while k < last and not first <= route.place[graph.before[k]] < end:
        k += 1
    return bool(k == last)


@kernel
def take_nearest(decoder: Decoder, graph: Precedence, route: Route) -> None:
    """Within each task, always take the nearest job that is free to go."""
    items = route.items
    for place in range(1, len(items)):
        nearest, least, end = place, math.inf, route.end[place]
        for other in range(place, min(end, place + _LOOK_AHEAD) if place + 1 < end else place):
            setup = lag(decoder, items[place - 1], items[other])
            if setup < least and _is_free(graph, route, items[other], place, end):
                nearest, least = other, setup
            if not least:
                break
        for other in range(nearest, place, -1):
            items[other], items[other - 1] = items[other - 1], items[other]
            route.place[job_of(items[other])], route.place[job_of(items[other - 1])] = other, other - 1


@inline
def _cut(decoder: Decoder, items: Ints, place: int, end: int, seed: Ints) -> int:
    """Return a place to cut at or after `place`, as a rule between two stacks."""
    if uniform(seed) < _WHOLE_STACKS_SHARE:
        while place < end and not lag(decoder, items[place - 1], items[place]):
            place += 1
    return min(place, end)


@inline
def _stride(seed: Ints, room: int) -> int:
    return 1 + int(room * uniform(seed) ** 2)


@inline
def _reverse_stacks(decoder: Decoder, items: Ints, a: int, c: int, trial: Ints) -> None:
    first = a
    for end in range(a + 1, c + 1):
        if end == c or lag(decoder, items[end - 1], items[end]):
            copy(items[first:end], trial[a + c - end :])
            first = end


@inline
def _settle(graph: Precedence, route: Route, items: Ints, a: int, c: int) -> bool:
    """Note the places of items[a:c], and tell whether they keep precedence."""
    for k in range(a, c):
        route.place[job_of(items[k])] = k
    k = a
    while k < c and _is_free(graph, route, items[k], k, c):
        k += 1
    return k == c


@kernel
def reorder(
    decoder: Decoder, graph: Precedence, route: Route, trial: Ints, seed: Ints, temperature: float, moves: int
) -> None:
    """Make Metropolis steps. A reversal is judged by its ends alone."""
    items = route.items
    for _ in range(moves):
        a = below(seed, len(items))
        first, end = route.first[a], route.end[a]
        a = first if a == end - 1 else _cut(decoder, items, a, end, seed) if a > first else a
        b = _cut(decoder, items, a + _stride(seed, end - a), end, seed)
        is_reversal = uniform(seed) < _REVERSAL_SHARE
        c = b if is_reversal else _cut(decoder, items, b + _stride(seed, end - b), end, seed)
        if c - a < 2 or (b == c and not is_reversal):
            continue
        rise = -lag(decoder, items[a - 1], items[a]) - lag(decoder, items[c - 1], items[c])
        if is_reversal:
            rise += lag(decoder, items[a - 1], items[c - 1]) + lag(decoder, items[a], items[c])
        else:
            rise += lag(decoder, items[a - 1], items[b]) + lag(decoder, items[b - 1], items[c])
            rise += lag(decoder, items[c - 1], items[a]) - lag(decoder, items[b - 1], items[b])
        if rise > 0 and rise > -temperature * math.log(1 - uniform(seed)):
            continue
        if is_reversal:
            _reverse_stacks(decoder, items, a, c, trial)
        else:
            copy(items[b:c], trial[a:])
            copy(items[a:b], trial[a + c - b :])
        if _settle(graph, route, trial, a, c):
            copy(trial[a:c], items[a:])
        else:
            _settle(graph, route, items, a, c)
