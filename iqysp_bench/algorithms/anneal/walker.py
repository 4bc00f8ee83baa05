"""Where an annealer stands: a sequence with its cached states, and how a neighbour of it is decoded.

A neighbour is four *pieces* of the sequence, so decoding begins at the first change. Its *energy* is the objective,
plus a price for breaking hard constraints, plus the problem's guide, which gives a slope to the plateaus of an
objective such as the makespan of parallel machines.

*Filters* drop a move early, when it looks worse than accepted moves have done: by the setup that it adds, or by its
*lag*, which is what the jobs decoded so far cost more than they did. A filter's *limit* is the most that passes it.
"""

import math
from typing import NamedTuple, TypeAlias

from ...framework.arrays import Floats, FloatTable, Ints
from ...framework.compiling.jit import inline
from ...framework.compiling.native import (
    WEIGHT,
    Decoder,
    broken,
    copy,
    energy,
    follow,
    guide,
    job_of,
    score,
    shift,
    step,
    value,
    walk,
)

Move: TypeAlias = tuple[int, int, int, int]
Judged: TypeAlias = tuple[float, float, float]
"""The energy, the violation and the score of a whole sequence."""

ENERGY, VIOLATION, BEST, GUIDANCE = range(4)
SETUP_FILTER, FILTERS = 4, 5
"""Four filters judge the lag: within a move and after it, of a state that is nowhere ahead and of one that is."""
CHECK_WORK = 3
"""A look at the value costs as much as this many steps."""

_FIRST_STRIDE = 2
_SAMPLED_ENTRIES = 128
"""This many entries of a long state, such as a mean's, tell how far ahead it is."""
_HEADROOM, _NARROWING = 2, 0.99
_TRADED_ENERGY = 0.1
"""The most of its energy that a move is expected to save by breaking a constraint."""


class Walker(NamedTuple):
    """Where one annealer stands. `states[i]` is the decoder's state after the first i items of `order`."""

    order: Ints
    place: Ints
    """`place[job]` is where the job stands in `order`."""
    states: FloatTable
    values: Floats
    """These are the values of `states`. There are none unless moves are filtered by their lag."""
    best: Ints
    standing: Floats
    """The ENERGY and VIOLATION of `order`, the score of the BEST, and the guide's weight in the energy, GUIDANCE."""
    penalty: Floats
    limits: FloatTable
    """There is a row for each stretch of the sequence, and a column for each filter. The last row lets all pass."""
    needs: Floats
    """The limits that the move in hand needs."""
    seed: Ints
    state: Floats
    trial: Ints
    """The items from a to d as the move in hand would leave them."""


@inline
def judge(decoder: Decoder, walker: Walker, state: Floats, last: int) -> Judged:
    priced, violation = energy(decoder, state, value(decoder, state, last), walker.penalty)
    if priced == math.inf:
        return priced, violation, priced
    weight = walker.standing[GUIDANCE]
    slope = weight * guide(decoder, state, last, walker.order[:0]) if weight else 0.0
    return priced + slope, violation, score(priced, violation)


@inline
def recache(decoder: Decoder, walker: Walker, first: int, end: int) -> int:
    """Bring the cache up to date after a change to order[first:end]. Returns the steps that it took."""
    order, states, state = walker.order, walker.states, walker.state
    for i in range(first, end):
        walker.place[job_of(order[i])] = i
    copy(states[first], state)
    for i in range(first, len(order)):
        previous = order[i - 1] if i else -1
        if len(walker.values):
            walker.values[i + 1] = walk(decoder, state, previous, order[i : i + 1])
        else:
            step(decoder, state, previous, order[i])
        if i >= end and (decoder.shifts or state[0] == states[i + 1, 0]):
            later, is_alike = shift(state, states[i + 1])
            if is_alike and (decoder.shifts or not later):
                for rest in range(i + 1, len(states) if later else 0):
                    for k in range(len(state)):
                        states[rest, k] += later
                return i - first
        copy(state, states[i + 1])
    return len(order) - first


@inline
def _passes(walker: Walker, limits: Floats, i: int, excess: float, left: int, is_tail: bool) -> bool:
    """Tell whether an excess of lag may yet be made up. A state that is ahead of `states[i]` is allowed more."""
    ahead = 0.0
    for k in range(0, len(walker.state), 1 + len(walker.state) // _SAMPLED_ENTRIES):
        ahead += max(0.0, walker.states[i, k] - walker.state[k])
    kind, need = 2 * is_tail + (ahead > 0), excess / (left * (ahead or 1.0))
    walker.needs[kind] = max(walker.needs[kind], need)
    return bool(need <= limits[kind])


@inline
def decode(
    decoder: Decoder, walker: Walker, move: Move, is_laid_out: bool, allowed: float, limits: Floats
) -> tuple[bool, int]:
    """Leave the move's last state in `walker.state`, or give up. Returns whether it did the first, and its work."""
    a, b, c, d = move
    order, states, values, state = walker.order, walker.states, walker.values, walker.state
    previous, left, work = order[a - 1] if a else -1, len(order) - a, 0
    copy(states[a], state)
    before, violation = values[a] if len(values) else 0.0, broken(decoder, state)  # Of the jobs decoded so far.
    for first, end in ((c, d), (b, c), (a, b), (d, len(order))):
        if first == end:
            continue
        if is_laid_out and first < d:  # The cached states say nothing of these pieces.
            for i in range(len(order) - left, len(order) - left + end - first):
                step(decoder, state, previous, walker.trial[i])
                previous = walker.trial[i]
            work += end - first
        elif len(values):
            i, stride = first, _FIRST_STRIDE
            while i < end:
                stop = min(end, i + stride)
                lag = walk(decoder, state, previous, order[i:stop]) - (before + values[stop] - values[first])
                if decoder.reports:
                    cached = violation + broken(decoder, states[stop]) - broken(decoder, states[first])
                    lag += walker.penalty[WEIGHT] * (broken(decoder, state) - cached)
                work += stop - i + CHECK_WORK
                i, stride, previous = stop, 2 * stride, order[stop - 1]
                if lag > allowed and not _passes(walker, limits, i, lag - allowed, left - (i - first) + 1, first == d):
                    return False, work
        else:
            delay = allowed if first == d else math.inf
            if decoder.reports:
                traded = _TRADED_ENERGY * abs(walker.standing[ENERGY])
                delay = walker.standing[VIOLATION] + (allowed + traded) / walker.penalty[WEIGHT]
            steps = follow(decoder, state, previous, order, states, first, end, delay)
            previous, work = order[end - 1], work + abs(steps)
            if steps < 0:
                return False, work
        left -= end - first
        if len(values):
            before += values[end] - values[first]
            violation += broken(decoder, states[end]) - broken(decoder, states[first])
    return True, work


@inline
def refit(walker: Walker, limits: Floats, temperature: float) -> None:
    """After an accepted move, a limit widens if the move needed much of it, and otherwise narrows a little."""
    for kind, need in enumerate(walker.needs):
        if _HEADROOM * need > limits[kind]:
            limits[kind] = min(_HEADROOM * need, 2 * limits[kind] + (1 if kind == SETUP_FILTER else temperature))
        else:
            limits[kind] *= _NARROWING
