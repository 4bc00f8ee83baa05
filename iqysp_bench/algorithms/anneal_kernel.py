"""The annealer's inner loop.

Every move exchanges two segments: order[a:b] with order[c:d], where a < b <= c < d. Swaps, insertions
and segment moves are all of this form, and the new sequence is four pieces of the old one.
"""

import math
from typing import NamedTuple

from ..framework.arrays import Floats, FloatTable, Ints, IntTable
from ..framework.jit import inline, kernel
from ..framework.native import Decoder, below, copy, step, uniform, value, walk
from ..framework.precedence import Precedence

CURRENT, BEST, UPHILL, STEPS = range(4)


class Chain(NamedTuple):
    """One annealer's position. `states[i]` is the decoder's state after the first i jobs of `order`."""

    order: Ints
    place: Ints
    states: FloatTable
    best: Ints
    tally: Floats
    seed: Ints
    state: Floats
    spare: Ints


@inline
def _replay(decoder: Decoder, chain: Chain, first: int, end: int) -> None:
    for i in range(first, end):
        copy(chain.states[i], chain.states[i + 1])
        step(decoder, chain.states[i + 1], chain.order[i - 1] if i else -1, chain.order[i])
        chain.place[chain.order[i]] = i


@kernel
def reset(decoder: Decoder, chain: Chain) -> None:
    """Make everything else agree with `chain.order`."""
    copy(decoder.start, chain.states[0])
    _replay(decoder, chain, 0, len(chain.order))
    chain.tally[BEST] = chain.tally[CURRENT] = value(decoder, chain.states[-1], chain.order[-1])
    copy(chain.order, chain.best)


@inline
def _shifts(state: Floats, old: Floats) -> tuple[float, float]:
    """The least and the most that any clock is later than before."""
    least = most = state[0] - old[0]
    for k in range(1, len(state)):
        least, most = min(least, state[k] - old[k]), max(most, state[k] - old[k])
    return least, most


@inline
def _follow(decoder: Decoder, chain: Chain, previous: int, first: int, end: int, allowed: float) -> bool:
    """Step `chain.state` through order[first:end]. Returns False once every clock is later than `allowed`.

    As soon as the state is the old one shifted in time, the rest of the piece is known without stepping.
    """
    state, states = chain.state, chain.states
    rounding = 1e-13 * abs(chain.tally[CURRENT])
    for i in range(first, end):
        step(decoder, state, previous, chain.order[i])
        previous = chain.order[i]
        if decoder.clocks:
            least, most = _shifts(state, states[i + 1])
            if least > allowed:
                return False
            if most - least <= rounding:
                for k in range(len(state)):
                    state[k] = states[end, k] + least
                break
    return True


@inline
def _objective(decoder: Decoder, chain: Chain, a: int, b: int, c: int, d: int, allowed: float) -> float:
    """The objective after a move; infinite if it is sure to rise by more than `allowed`."""
    order, previous = chain.order, chain.order[a - 1] if a else -1
    copy(chain.states[a], chain.state)
    for first, end in ((c, d), (b, c), (a, b), (d, len(order))):
        if first < end:
            if not _follow(decoder, chain, previous, first, end, allowed if first == d else math.inf):
                return math.inf
            previous = order[end - 1]
    return value(decoder, chain.state, previous)


@inline
def _apply(decoder: Decoder, chain: Chain, a: int, b: int, c: int, d: int) -> None:
    order, states, state = chain.order, chain.states, chain.state
    copy(order[c:d], chain.spare[a:])
    copy(order[b:c], chain.spare[a + d - c :])
    copy(order[a:b], chain.spare[a + d - b :])
    copy(chain.spare[a:d], order[a:])
    _replay(decoder, chain, a, d)
    copy(states[d], state)
    for i in range(d, len(order)):
        step(decoder, state, order[i - 1], order[i])
        least, most = _shifts(state, states[i + 1])
        if decoder.clocks and most - least <= 1e-13 * abs(chain.tally[CURRENT]):
            for later in range(i + 1, len(states) if least else 0):
                for k in range(len(state)):
                    states[later, k] += least
            return
        copy(state, states[i + 1])


@inline
def _keeps_precedence(graph: Precedence, chain: Chain, a: int, b: int, c: int, d: int) -> bool:
    """Only the two segments pass other jobs. Where they touch, the shorter one's pairs tell all."""
    if b < c or b - a <= d - c:
        for job in chain.order[a:b]:
            for k in range(graph.after_start[job], graph.after_start[job + 1]):
                if b <= chain.place[graph.after[k]] < d:
                    return False
    if b < c or b - a > d - c:
        for job in chain.order[c:d]:
            for k in range(graph.before_start[job], graph.before_start[job + 1]):
                if a <= chain.place[graph.before[k]] < c:
                    return False
    return True


@inline
def _length(seed: Ints, longest: int) -> int:
    """Usually 1, and otherwise short."""
    return 1 if uniform(seed) < 0.5 else 1 + int(longest * uniform(seed) ** 3)


@inline
def _near(chain: Chain, nearest: IntTable, cut: int) -> int:
    """The place of a job that would follow order[cut - 1] with a short setup."""
    rank = int(min(nearest.shape[1], 24) * uniform(chain.seed) ** 3)
    return int(chain.place[nearest[chain.order[cut - 1], rank]])


@inline
def _propose(chain: Chain, nearest: IntTable, knobs: Floats) -> tuple[int, int, int, int]:
    """A move, which may be out of range."""
    size, seed = len(chain.order), chain.seed
    x, guided = below(seed, size + 1), nearest.shape[1] > 0 and uniform(seed) < knobs[0]
    if guided and x:
        y = _near(chain, nearest, x)
    else:
        distance = int((size + 1) ** uniform(seed)) if uniform(seed) < knobs[3] else 1 + below(seed, size)
        y = (x + distance) % (size + 1) if uniform(seed) < 0.5 else (x - distance) % (size + 1)
    kind = uniform(seed)
    if kind < knobs[1]:  # Two segments trade places.
        a, c = min(x, y), max(x, y)
        length = _length(seed, min(size, 12))
        return a, a + length, c, c + (length if uniform(seed) < 0.7 else _length(seed, min(size, 12)))
    # Three cuts, so that y follows x, z follows y and x follows z: two adjacent segments trade places.
    if guided and y and uniform(seed) < knobs[2]:
        z = _near(chain, nearest, y)
    else:
        z = y + _length(seed, min(size, 12)) if uniform(seed) < 0.5 else x - _length(seed, min(size, 12))
    a, d = min(x, y, z), max(x, y, z)
    return a, x + y + z - a - d, x + y + z - a - d, d


@kernel
def sweep(
    decoder: Decoder, graph: Precedence, nearest: IntTable, chain: Chain, temperature: float, moves: int, knobs: Floats
) -> None:
    """Try `moves` moves. Draws that break precedence are free, within reason: some orders allow no move."""
    tally = chain.tally
    for _ in range(20 * moves):
        a, b, c, d = _propose(chain, nearest, knobs)
        if not 0 <= a < b <= c < d <= len(chain.order):
            continue
        if len(graph.after) and not _keeps_precedence(graph, chain, a, b, c, d):
            continue
        allowed = -temperature * math.log(1 - uniform(chain.seed))
        objective = _objective(decoder, chain, a, b, c, d, allowed)
        if objective - tally[CURRENT] <= allowed:
            _apply(decoder, chain, a, b, c, d)
            tally[UPHILL] += objective - tally[CURRENT] > 1e-11 * abs(objective)
            tally[CURRENT] = objective
            if objective < tally[BEST] - 1e-11 * abs(objective):
                tally[BEST] = objective
                copy(chain.order, chain.best)
        moves -= 1
        if not moves:
            return
