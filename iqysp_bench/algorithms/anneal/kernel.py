"""The annealer's inner loop.

Every move exchanges two segments: order[a:b] with order[c:d], where a < b <= c < d. Swaps, insertions
and segment moves are all of this form, and the new sequence is four pieces of the old one.
"""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, FloatTable, FloatView, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import Decoder, below, copy, follow, record, shift, step, uniform, value
from ...framework.precedence import Precedence

CURRENT, BEST = range(2)


class Walker(NamedTuple):
    """Where one annealer stands. `states[i]` is the decoder's state after the first i jobs of `order`."""

    order: Ints
    place: Ints
    states: FloatTable
    best: Ints
    objective: Floats
    seed: Ints
    state: Floats
    spare: Ints


@inline
def _settle(decoder: Decoder, walker: Walker, first: int, end: int) -> None:
    record(decoder, walker.order, walker.states, first, end)
    for i in range(first, end):
        walker.place[walker.order[i]] = i


@kernel
def reset(decoder: Decoder, walker: Walker) -> None:
    """Make everything else agree with `walker.order`."""
    copy(decoder.start, walker.states[0])
    _settle(decoder, walker, 0, len(walker.order))
    walker.objective[:] = value(decoder, walker.states[-1], walker.order[-1])
    copy(walker.order, walker.best)


@inline
def _objective(decoder: Decoder, walker: Walker, a: int, b: int, c: int, d: int, allowed: float) -> float:
    """The objective after a move; infinite if it is sure to rise by more than `allowed`."""
    order, state = walker.order, walker.state
    previous = order[a - 1] if a else -1
    copy(walker.states[a], state)
    for first, end in ((c, d), (b, c), (a, b), (d, len(order))):
        if first < end:
            delay = allowed if first == d else math.inf
            if not follow(decoder, state, previous, order, walker.states, first, end, delay):
                return math.inf
            previous = order[end - 1]
    return value(decoder, state, previous)


@inline
def _apply(decoder: Decoder, walker: Walker, a: int, b: int, c: int, d: int) -> None:
    order, states, state = walker.order, walker.states, walker.state
    copy(order[c:d], walker.spare[a:])
    copy(order[b:c], walker.spare[a + d - c :])
    copy(order[a:b], walker.spare[a + d - b :])
    copy(walker.spare[a:d], order[a:])
    _settle(decoder, walker, a, d)
    copy(states[d], state)
    for i in range(d, len(order)):
        step(decoder, state, order[i - 1], order[i])
        later, alike = shift(state, states[i + 1])
        if decoder.clocks and alike:
            for rest in range(i + 1, len(states) if later else 0):
                for k in range(len(state)):
                    states[rest, k] += later
            return
        copy(state, states[i + 1])


@inline
def _keeps_precedence(graph: Precedence, walker: Walker, a: int, b: int, c: int, d: int) -> bool:
    """Only the two segments pass other jobs. Where they touch, the shorter one's pairs tell all."""
    if b < c or b - a <= d - c:
        for job in walker.order[a:b]:
            for k in range(graph.after_start[job], graph.after_start[job + 1]):
                if b <= walker.place[graph.after[k]] < d:
                    return False
    if b < c or b - a > d - c:
        for job in walker.order[c:d]:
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
def _length(seed: Ints, size: int) -> int:
    """Usually 1, and otherwise short."""
    return 1 if uniform(seed) < 0.5 else 1 + int(min(size, 12) * uniform(seed) ** 3)


@inline
def _near(walker: Walker, nearest: IntTable, cut: int) -> int:
    """The place of a job that would follow order[cut - 1] with a short setup."""
    rank = int(min(nearest.shape[1], 24) * uniform(walker.seed) ** 3)
    return int(walker.place[nearest[walker.order[cut - 1], rank]])


@inline
def _propose(walker: Walker, nearest: IntTable) -> tuple[int, int, int, int]:
    """A move that brings the job at y to the cut x. It may be out of range."""
    size, seed = len(walker.order), walker.seed
    x, guided = below(seed, size + 1), nearest.shape[1] > 0 and uniform(seed) < 0.7
    if guided and x:
        y = _near(walker, nearest, x)
    elif uniform(seed) < 0.5:
        y = below(seed, size + 1)
    else:
        distance = _length(seed, size) + _length(seed, size) - 1
        y = x + distance if uniform(seed) < 0.5 else x - distance
    if uniform(seed) < 0.3:  # Two short segments trade places.
        a, c, length = min(x, y), max(x, y), _length(seed, size)
        return a, a + length, c, c + (length if uniform(seed) < 0.7 else _length(seed, size))
    # With a third cut, two adjacent segments of any length trade places.
    if guided and x and y and uniform(seed) < 0.5:
        z = _near(walker, nearest, y)
    else:
        z = y + _length(seed, size) if uniform(seed) < 0.5 else x - _length(seed, size)
    a, d = min(x, y, z), max(x, y, z)
    return a, x + y + z - a - d, x + y + z - a - d, d


@kernel
def sweep(
    decoder: Decoder,
    graph: Precedence,
    setups: FloatView,
    nearest: IntTable,
    walker: Walker,
    temperature: float,
    moves: int,
) -> int:
    """Try `moves` moves, and return how many uphill ones were taken.

    Without setups, `setups` has no rows and `nearest` no columns.
    Draws that break precedence are free, within reason: some instances allow no move at all.
    """
    objective, uphill = walker.objective, 0
    for _ in range(20 * moves):
        if not moves:
            break
        a, b, c, d = _propose(walker, nearest)
        if not 0 <= a < b <= c < d <= len(walker.order):
            continue
        if len(graph.after) and not _keeps_precedence(graph, walker, a, b, c, d):
            continue
        moves -= 1
        allowed = -temperature * math.log(1 - uniform(walker.seed))
        # A move that adds much setup is nearly always refused, so most of them are not worth decoding.
        if len(setups) and decoder.clocks and uniform(walker.seed) < 0.9:  # noqa: SIM102
            if _extra_setup(setups, walker.order, a, b, c, d) > 3 * allowed + 7 * temperature:
                continue
        trial = _objective(decoder, walker, a, b, c, d, allowed)
        if trial - objective[CURRENT] <= allowed or objective[CURRENT] == math.inf:
            _apply(decoder, walker, a, b, c, d)
            rounding = 1e-12 * abs(trial)
            uphill += trial > objective[CURRENT] + rounding
            objective[CURRENT] = trial
            if trial < objective[BEST] - rounding:
                objective[BEST] = trial
                copy(walker.order, walker.best)
    return uphill
