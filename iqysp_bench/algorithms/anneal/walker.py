"""Where an annealer stands: a sequence with its cached states, and how a neighbour of it is decoded.

A neighbour is four *pieces* of the sequence, so decoding begins at the first change. Its *energy* is the objective,
plus a price for breaking hard constraints, plus the problem's guide, which gives a slope to the plateaus of an
objective such as the makespan of parallel machines.

*Filters* drop a move early, when it looks worse than accepted moves have done: by the setup that it adds, or by its
*lag*, which is what the jobs decoded so far cost more than they did. A filter's *limit* is the most that passes it.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from ...framework.arrays import Floats, FloatTable, Ints, apart
from ...framework.compiling.jit import inline
from ...framework.compiling.native import (
    WEIGHT,
    Decoder,
    broken,
    copy,
    energy,
    follow,
    guide,
    is_infeasible,
    score,
    shift,
    step,
    walk,
)
from ...framework.run import Run

Move: TypeAlias = tuple[int, int, int, int]
Judged: TypeAlias = tuple[float, float, float]
"""The energy, the violation and the score of a whole sequence."""

ENERGY, VIOLATION, BEST, GUIDANCE, SEEKING, UNFILTERED = range(6)
SETUP_FILTER, FILTERS = 4, 5
"""Four filters judge the lag: within a move and after it, of a state that is nowhere ahead and of one that is."""

STRIDE = 32
"""Where a state is wide, copying it costs more than many steps. So only the state after so many more jobs is kept."""

_SAMPLED_ENTRIES = 128
"""This many entries of a long state, such as a mean's, tell how far ahead it is."""
_STEPS_A_WALK = 4
"""A walk ends with a value, which costs as much as the calls of about so many single steps."""
_HEADROOM, _NARROWING = 2, 0.99
_TRADED_ENERGY = 0.1
"""The most of its energy that a move is expected to save by breaking a constraint."""


class Walker(NamedTuple):
    """Where one annealer stands. `states[i]` follows the first i items of `order`, or the first i * STRIDE."""

    order: Ints
    place: Ints
    """`place[job]` is where the job stands in `order`."""
    states: FloatTable
    values: Floats
    """These are the values of `states`. There are none unless moves are filtered by their lag."""
    best: Ints
    standing: Floats
    """The ENERGY and VIOLATION of `order`, the score of the BEST, the guide's weight in the energy, GUIDANCE, and the
    share of moves that go UNFILTERED. It is SEEKING while the decoder has given only violations and no objective.
    Those are then annealed as if they were one."""
    penalty: Floats
    limits: FloatTable
    """There is a column for each filter, and a second row that lets all pass."""
    needs: Floats
    """The limits that the move in hand needs."""
    seed: Ints
    state: Floats
    trial: Ints
    """The items from a to d as the move in hand would leave them."""
    offered: Ints
    """By job, the choice that it last tried. Taking them in turn finds a rare good one sooner than lots do."""
    dragged: Ints
    ties: Ints
    """By job and then by entry of the state, the last drag that it was tied to. The last number counts the drags."""


def new_walker(run: Run, rng: np.random.Generator, is_shop: bool, unfiltered: float) -> Walker:
    """A state that could hold the whole sequence may leave all the work to the value, so no lag is taken of it."""
    decoder, is_small = run.stepper.decoder, run.stepper.state_size < run.size
    is_plain = is_shop or not (is_small or decoder.reports)
    has_lag = is_small and not (is_plain or decoder.shifts)
    jobs = np.zeros(run.size, np.int64)
    walker = Walker(
        order=jobs,
        place=jobs,
        states=np.tile(decoder.start, ((run.size - 1) // STRIDE + 1 if is_plain else run.size + 1, 1)),
        values=np.zeros(run.size + 1 if has_lag else 0),
        best=jobs,
        standing=np.append(np.zeros(UNFILTERED), unfiltered),
        penalty=np.array([1.0, 0.0]),
        limits=np.repeat([[0], [np.inf]], FILTERS, axis=1),
        needs=np.zeros(FILTERS),
        seed=rng.integers(2**63, size=1),
        state=decoder.start,
        trial=jobs,
        offered=jobs,
        dragged=jobs,
        ties=np.zeros(run.size + len(decoder.start) + 1, np.int64),
    )
    return Walker._make(map(apart, walker))


@inline
def judge(decoder: Decoder, walker: Walker, last: int, objective: float) -> Judged:
    state = walker.state
    priced, violation = energy(decoder, state, objective, walker.penalty)
    if priced == math.inf:
        return priced, violation, priced
    weight = walker.standing[GUIDANCE]
    slope = weight * guide(decoder, state, last, walker.order[:0]) if weight else 0.0
    return priced + slope, violation, score(priced, violation)


@inline
def recache(decoder: Decoder, walker: Walker, first: int, end: int) -> None:
    """Bring the cache up to date after a change to order[first:end]."""
    order, states, state = walker.order, walker.states, walker.state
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
                return
        copy(state, states[i + 1])


@inline
def decode_plainly(decoder: Decoder, walker: Walker, first: int, end: int) -> float:
    """Return the objective with trial[first:end] laid out, from the last state kept before it."""
    order, trial, kept = walker.order, walker.trial, first - first % STRIDE
    copy(order[kept:first], trial[kept:])
    copy(order[end:], trial[end:])
    copy(walker.states[first // STRIDE], walker.state)
    return walk(decoder, walker.state, order[kept - 1] if kept else -1, trial[kept:])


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
def decode(decoder: Decoder, walker: Walker, move: Move, is_laid_out: bool, allowed: float, limits: Floats) -> bool:
    """Leave the move's last state in `walker.state`, or give up. Returns whether it did the first."""
    a, b, c, d = move
    order, states, values, state = walker.order, walker.states, walker.values, walker.state
    previous, left = order[a - 1] if a else -1, len(order) - a
    copy(states[a], state)
    before, violation = values[a] if len(values) else 0.0, broken(decoder, state)  # Of the jobs decoded so far.
    for first, end in ((c, d), (b, c), (a, b), (d, len(order))):
        if first == end:
            continue
        if is_laid_out and first < d:  # The cached states say nothing of these pieces.
            piece = walker.trial[len(order) - left :][: end - first]
            if len(piece) > _STEPS_A_WALK:
                walk(decoder, state, previous, piece)
            else:
                for i in range(len(piece)):
                    step(decoder, state, piece[i - 1] if i else previous, piece[i])
            previous = piece[-1]
        elif len(values) and not is_infeasible(values[-1]):
            i, stride = first, 2
            while i < end:
                stop = min(end, i + stride)
                lag = walk(decoder, state, previous, order[i:stop]) - (before + values[stop] - values[first])
                if decoder.reports:
                    cached = violation + broken(decoder, states[stop]) - broken(decoder, states[first])
                    lag += walker.penalty[WEIGHT] * (broken(decoder, state) - cached)
                i, stride, previous = stop, 2 * stride, order[stop - 1]
                if lag > allowed and not _passes(walker, limits, i, lag - allowed, left - (i - first) + 1, first == d):
                    return False
        else:
            delay = allowed if first == d else math.inf
            if decoder.reports:
                traded = _TRADED_ENERGY * abs(walker.standing[ENERGY])
                delay = walker.standing[VIOLATION] + (allowed + traded) / walker.penalty[WEIGHT]
            if not follow(decoder, state, previous, order, states, first, end, delay):
                return False
            previous = order[end - 1]
        left -= end - first
        if len(values):
            before += values[end] - values[first]
            violation += broken(decoder, states[end]) - broken(decoder, states[first])
    return True


@inline
def refit(walker: Walker, temperature: float) -> None:
    """After an accepted move, a limit widens if the move needed much of it, and otherwise narrows a little."""
    limits = walker.limits[0]
    for kind, need in enumerate(walker.needs):
        if _HEADROOM * need > limits[kind]:
            limits[kind] = min(_HEADROOM * need, 2 * limits[kind] + (1 if kind == SETUP_FILTER else temperature))
        else:
            limits[kind] *= _NARROWING
