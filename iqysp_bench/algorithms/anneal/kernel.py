"""The annealer's inner loop: Metropolis steps over exchanges of two segments.

A *move* (a, b, c, d) exchanges order[a:b] with order[c:d], where a < b <= c < d. Swaps, insertions and Or's (1976)
segment moves are all of this form. The new sequence is four *pieces* of the old one, whose states are cached, so
decoding begins at the first change. Where jobs have choices, a move may change those of the jobs that it moves.
A move is judged by its *energy*: the objective, plus a price for breaking hard constraints, plus the
problem's guide, which gives a slope to the plateaus of an objective such as the makespan of parallel machines.
"""

import math
from typing import NamedTuple, TypeAlias

from ...framework.arrays import Floats, FloatTable, FloatView, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import (
    WEIGHT,
    Decoder,
    below,
    copy,
    energy,
    follow,
    guide,
    record,
    score,
    shift,
    step,
    uniform,
)
from ...framework.sequences.choices import CHOICE_SHIFT, JOB_MASK
from ...framework.sequences.precedence import Precedence

Judged: TypeAlias = tuple[float, float, float]
"""The energy, the violation and the score of a whole sequence."""

ENERGY, VIOLATION, BEST, GUIDANCE = range(4)
UPHILL, FEASIBLE, HOPELESS = range(3)

_DRAWS_PER_MOVE = 20
_LONGEST_SEGMENT = 12
_NEAREST_TRIED = 24
_GUIDED_SHARE = 0.7
"""Of the moves, where there are setups: they join a job to one of its nearest successors."""
_SWAP_SHARE = 0.3
_EQUAL_LENGTHS_SHARE = 0.7
_SCREENED_SHARE = 0.9
_SCREEN_ALLOWANCES, _SCREEN_TEMPERATURES = 3, 7
_RECHOOSING_SHARE = 0.75
_IN_PLACE_SHARE = 0.1
_TRADED_ENERGY = 0.1
"""The most of its energy that a move is expected to save by breaking a constraint."""
_ROUNDING = 1e-12


class Walker(NamedTuple):
    """Where one annealer stands. `states[i]` is the decoder's state after the first i items of `order`."""

    order: Ints
    place: Ints
    """Of each job in `order`."""
    states: FloatTable
    best: Ints
    standing: Floats
    """The ENERGY and VIOLATION of `order`, the score of the BEST, and the guide's weight in the energy, GUIDANCE."""
    penalty: Floats
    tally: Ints
    """Of the last sweep's moves: those taken UPHILL, made from a FEASIBLE order, and to an infinite objective."""
    seed: Ints
    state: Floats
    trial: Ints
    """The items from a to d as the move in hand would leave them."""


@inline
def _judge(decoder: Decoder, walker: Walker, state: Floats, last: int) -> Judged:
    priced, violation = energy(decoder, state, last, walker.penalty)
    if priced == math.inf:
        return priced, violation, priced
    weight = walker.standing[GUIDANCE]
    slope = weight * guide(decoder, state, last, walker.order[:0]) if weight else 0.0
    return priced + slope, violation, score(priced, violation)


@inline
def _settle(decoder: Decoder, walker: Walker, first: int, end: int) -> None:
    record(decoder, walker.order, walker.states, first, end)
    for i in range(first, end):
        walker.place[walker.order[i] & JOB_MASK] = i


@kernel
def reset(decoder: Decoder, walker: Walker) -> None:
    """Make everything else agree with `walker.order`."""
    copy(decoder.start, walker.states[0])
    _settle(decoder, walker, 0, len(walker.order))
    standing = walker.standing
    standing[ENERGY], standing[VIOLATION], standing[BEST] = _judge(decoder, walker, walker.states[-1], walker.order[-1])
    copy(walker.order, walker.best)


@inline
def _length(seed: Ints, size: int) -> int:
    """Of a segment: usually 1, and otherwise short."""
    return 1 if uniform(seed) < 0.5 else 1 + int(min(size, _LONGEST_SEGMENT) * uniform(seed) ** 3)


@inline
def _near(walker: Walker, nearest: IntTable, cut: int) -> int:
    """The place of a job that would follow order[cut - 1] with a short setup."""
    rank = int(min(nearest.shape[1], _NEAREST_TRIED) * uniform(walker.seed) ** 3)
    return int(walker.place[nearest[walker.order[cut - 1] & JOB_MASK, rank]])


@inline
def _propose(walker: Walker, nearest: IntTable) -> tuple[int, int, int, int]:
    """A move that brings the job at `source` to the `cut`. It may be out of range."""
    size, seed = len(walker.order), walker.seed
    cut = below(seed, size + 1)
    is_guided = nearest.shape[1] > 0 and uniform(seed) < _GUIDED_SHARE
    if is_guided and cut:
        source = _near(walker, nearest, cut)
    elif uniform(seed) < 0.5:
        source = below(seed, size + 1)
    else:
        distance = _length(seed, size) + _length(seed, size) - 1
        source = cut + distance if uniform(seed) < 0.5 else cut - distance
    if uniform(seed) < _SWAP_SHARE:  # Two short segments trade places.
        a, c, length = min(cut, source), max(cut, source), _length(seed, size)
        return a, a + length, c, c + (length if uniform(seed) < _EQUAL_LENGTHS_SHARE else _length(seed, size))
    # With a third cut, two adjacent segments of any length trade places.
    if is_guided and cut and source and uniform(seed) < 0.5:
        third = _near(walker, nearest, source)
    else:
        third = source + _length(seed, size) if uniform(seed) < 0.5 else cut - _length(seed, size)
    a, d = min(cut, source, third), max(cut, source, third)
    middle = cut + source + third - a - d
    return a, middle, middle, d


@inline
def _keeps_precedence(graph: Precedence, walker: Walker, a: int, b: int, c: int, d: int) -> bool:
    """Only the two segments pass other jobs. Where they touch, the shorter one's pairs tell all."""
    if b < c or b - a <= d - c:
        for item in walker.order[a:b]:
            job = item & JOB_MASK
            for k in range(graph.after_start[job], graph.after_start[job + 1]):
                if b <= walker.place[graph.after[k]] < d:
                    return False
    if b < c or b - a > d - c:
        for item in walker.order[c:d]:
            job = item & JOB_MASK
            for k in range(graph.before_start[job], graph.before_start[job + 1]):
                if a <= walker.place[graph.before[k]] < c:
                    return False
    return True


@inline
def _extra_setup(setups: FloatView, order: Ints, a: int, b: int, c: int, d: int) -> float:
    extra = -setups[order[c - 1], order[c]]
    if a:
        extra += setups[order[a - 1], order[c]] - setups[order[a - 1], order[a]]
    if b < c:
        extra += setups[order[d - 1], order[b]] + setups[order[c - 1], order[a]] - setups[order[b - 1], order[b]]
    else:
        extra += setups[order[d - 1], order[a]]
    if d < len(order):
        extra += setups[order[b - 1], order[d]] - setups[order[d - 1], order[d]]
    return float(extra)


@inline
def _lay_out(walker: Walker, a: int, b: int, c: int, d: int) -> None:
    copy(walker.order[c:d], walker.trial[a:])
    copy(walker.order[b:c], walker.trial[a + d - c :])
    copy(walker.order[a:b], walker.trial[a + d - b :])


@inline
def _choose(decoder: Decoder, walker: Walker, place: int, choice: int) -> None:
    """Give the trial's job at `place` this choice or, if it may not take it, the next that it may."""
    job = walker.trial[place] & JOB_MASK
    while not decoder.allowed[job, choice]:
        choice = (choice + 1) % decoder.allowed.shape[1]
    walker.trial[place] = job + (choice << CHOICE_SHIFT)


@inline
def _rechoose(decoder: Decoder, walker: Walker, a: int, b: int, c: int, d: int) -> None:
    """Jobs that trade places trade choices too. A job that moves alone gets a random one."""
    order, seed, choices = walker.order, walker.seed, decoder.allowed.shape[1]
    if b < c:
        _choose(decoder, walker, a, order[a] >> CHOICE_SHIFT)
        _choose(decoder, walker, a + d - b, order[c] >> CHOICE_SHIFT if uniform(seed) < 0.5 else below(seed, choices))
    else:
        _choose(decoder, walker, a if d - c <= b - a else d - 1, below(seed, choices))


@inline
def _try_pieces(decoder: Decoder, walker: Walker, a: int, b: int, c: int, d: int, limit: float) -> Judged:
    """Judge a move. Its energy is infinite if `follow` gives up at the `limit`."""
    order, state = walker.order, walker.state
    previous = order[a - 1] if a else -1
    copy(walker.states[a], state)
    for first, end in ((c, d), (b, c), (a, b), (d, len(order))):
        if first < end:
            delay = limit if first == d or decoder.reports else math.inf
            if not follow(decoder, state, previous, order, walker.states, first, end, delay):
                return math.inf, 0.0, math.inf
            previous = order[end - 1]
    return _judge(decoder, walker, state, previous)


@inline
def _try_laid_out(decoder: Decoder, walker: Walker, a: int, d: int, limit: float) -> Judged:
    """The same where choices have changed, so that the cached states say nothing of the pieces."""
    order, state = walker.order, walker.state
    previous = order[a - 1] if a else -1
    copy(walker.states[a], state)
    for item in walker.trial[a:d]:
        step(decoder, state, previous, item)
        previous = item
    if not follow(decoder, state, previous, order, walker.states, d, len(order), limit):
        return math.inf, 0.0, math.inf
    return _judge(decoder, walker, state, order[-1] if d < len(order) else previous)


@inline
def _apply(decoder: Decoder, walker: Walker, a: int, d: int) -> None:
    order, states, state = walker.order, walker.states, walker.state
    copy(walker.trial[a:d], order[a:])
    _settle(decoder, walker, a, d)
    copy(states[d], state)
    for i in range(d, len(order)):
        step(decoder, state, order[i - 1], order[i])
        later, is_alike = shift(state, states[i + 1])
        if decoder.shifts and is_alike:
            for rest in range(i + 1, len(states) if later else 0):
                for k in range(len(state)):
                    states[rest, k] += later
            return
        copy(state, states[i + 1])


@kernel
def sweep(
    decoder: Decoder,
    graph: Precedence,
    setups: FloatView,
    nearest: IntTable,
    walker: Walker,
    temperature: float,
    moves: int,
) -> None:
    """Try `moves` moves. Without setups, `setups` has no rows and `nearest` no columns.

    Draws that break precedence are free, within reason: some instances allow no move at all.
    """
    standing, tally, seed = walker.standing, walker.tally, walker.seed
    has_choices = decoder.allowed.shape[1] > 0
    is_screening = len(setups) > 0 and decoder.shifts and not has_choices
    tally[:] = 0
    if standing[VIOLATION]:  # Its price may have changed.
        standing[ENERGY] = _judge(decoder, walker, walker.states[-1], walker.order[-1])[0]
    for _ in range(_DRAWS_PER_MOVE * moves):
        if not moves:
            break
        is_in_place = has_choices and uniform(seed) < _IN_PLACE_SHARE
        if is_in_place:
            a = below(seed, len(walker.order))
            b = c = d = a + 1
        else:
            a, b, c, d = _propose(walker, nearest)
            if not 0 <= a < b <= c < d <= len(walker.order):
                continue
            if len(graph.after) and not _keeps_precedence(graph, walker, a, b, c, d):
                continue
        moves -= 1
        tally[FEASIBLE] += not standing[VIOLATION]
        allowed = -temperature * math.log(1 - uniform(seed))
        # A move that adds much setup is nearly always refused, so most of them are not worth decoding.
        if is_screening and uniform(seed) < _SCREENED_SHARE:
            most = _SCREEN_ALLOWANCES * allowed + _SCREEN_TEMPERATURES * temperature
            if _extra_setup(setups, walker.order, a, b, c, d) > most:
                continue
        limit = allowed
        if decoder.reports:
            limit = standing[VIOLATION] + (allowed + _TRADED_ENERGY * abs(standing[ENERGY])) / walker.penalty[WEIGHT]
        is_rechoosing = is_in_place or (has_choices and uniform(seed) < _RECHOOSING_SHARE)
        if is_rechoosing:
            _lay_out(walker, a, b, c, d)
            _rechoose(decoder, walker, a, b, c, d)
            trial, violation, scored = _try_laid_out(decoder, walker, a, d, limit)
        else:
            trial, violation, scored = _try_pieces(decoder, walker, a, b, c, d, limit)
        tally[HOPELESS] += violation > 0 and trial == math.inf
        if trial - standing[ENERGY] <= allowed or standing[ENERGY] == math.inf:
            if not is_rechoosing:
                _lay_out(walker, a, b, c, d)
            _apply(decoder, walker, a, d)
            rounding = _ROUNDING * abs(trial)
            tally[UPHILL] += trial > standing[ENERGY] + rounding
            standing[ENERGY], standing[VIOLATION] = trial, violation if trial < math.inf else 1.0
            if scored < standing[BEST] - rounding:
                standing[BEST] = scored
                copy(walker.order, walker.best)
