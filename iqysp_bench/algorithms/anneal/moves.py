"""The annealer's moves: exchanges of two segments, and reversals of one.

A *move* (a, b, c, d) exchanges order[a:b] with order[c:d], where a < b <= c < d. Swaps, insertions and Or's (1976)
segment moves are all of this form, and a reversal also turns order[b:c] round. Its *reach* is how far a job may go.
Where there are setups, THREE_OPT exchanges adjacent segments, and scans for the cut that suits them best: among the
nearest successors, as in Kanellakis and Papadimitriou (1980), or along the sequence, which keeps a segment short.
Where jobs have choices, a move may change those of the jobs that it moves.
"""

import math
from itertools import product

import numpy as np

from ...framework.arrays import FloatView, Ints, IntTable
from ...framework.compiling.jit import inline
from ...framework.compiling.native import Decoder, below, choice_of, copy, item_of, job_of, uniform
from ...framework.run import Run
from ...framework.sequences.precedence import Precedence
from .settings import AnnealSettings
from .walker import Move, Walker

INSERTION, BLOCK_INSERTION, EXCHANGE, SWAP, REVERSAL, THREE_OPT, NEW_CHOICE, DRAG, CRITICAL, CRITICAL_CHOICE = range(10)
NEAR = 0
"""The reach of a move that joins a job to one of its nearest successors."""

_LONGEST_SEGMENT = 12
_NEAREST_TRIED = 24


def menu_of(run: Run, settings: AnnealSettings, has_setups: bool, is_shop: bool) -> IntTable:
    """Return rows of a shape and a reach, each as often as it should be drawn."""
    reaches = [*(reach for reach in settings.reaches if 2 * reach < run.size), run.size]
    kinds = dict.fromkeys(product(range(THREE_OPT), [*reaches, NEAR] if has_setups else reaches), 1)
    has_choices, has_precedence = bool(run.problem.choices), len(run.stepper.precedence.after) > 0
    kinds[THREE_OPT, NEAR] = has_setups * min(settings.three_opt, run.size)
    kinds[NEW_CHOICE, NEAR] = min(settings.new_choice, math.ceil(run.allowed.sum() / run.size))
    kinds[CRITICAL, NEAR] = is_shop * settings.critical
    for reach in reaches:
        kinds[DRAG, reach] = (has_precedence and not is_shop) * settings.drag
        kinds[CRITICAL_CHOICE, reach] = (is_shop and has_choices) * settings.critical_choice
    return np.repeat([*kinds], [*kinds.values()], axis=0)


@inline
def _cut(walker: Walker, is_mending: bool) -> int:
    """Draw a place between jobs. To mend violations, half of the draws are beside a job that has one."""
    if not is_mending or below(walker.seed, 2):
        return below(walker.seed, len(walker.order) + 1)
    first, last, drawn = 0, len(walker.order), uniform(walker.seed) * walker.states[-1, -1]
    while first + 1 < last:  # The states hold the violations so far.
        middle = (first + last) // 2
        first, last = (first, middle) if walker.states[middle, -1] > drawn else (middle, last)
    return first + below(walker.seed, 2)


@inline
def partner(walker: Walker, nearest: IntTable, cut: int, reach: int) -> int:
    """Return a place within reach of the cut, or that of a job that would follow order[cut - 1] with a short setup."""
    if reach == NEAR and 0 < cut <= len(walker.order):
        rank = int(min(nearest.shape[1], _NEAREST_TRIED) * uniform(walker.seed) ** 3)
        return int(walker.place[nearest[job_of(walker.order[cut - 1]), rank]])
    reach = reach or len(walker.order)
    first, last = max(0, cut - reach), min(len(walker.order), cut + reach)
    place = first + below(walker.seed, last - first)
    return place + (place >= cut)


@inline
def _best_third(walker: Walker, setups: FloatView, nearest: IntTable, cut: int, source: int) -> int:
    """Among a few cuts that complete the exchange, return the one that adds the least setup."""
    order, third, least = walker.order, cut, math.inf
    if not (0 < cut < len(order) and 0 < source < len(order)):
        return third
    loose, freed = job_of(order[source - 1]), job_of(order[cut])  # They lose a successor, and a predecessor.
    by_successors, is_forward = below(walker.seed, 2), below(walker.seed, 2)
    for k in range(min(2 + below(walker.seed, _LONGEST_SEGMENT), nearest.shape[1])):
        place = walker.place[nearest[loose, k]] if by_successors else source + 1 + k if is_forward else cut - 1 - k
        is_in_turn = (cut < source) + (source < place) + (place < cut) == 2  # Else the exchange joins other jobs.
        if 0 < place < len(order) and is_in_turn:
            before, after = job_of(order[place - 1]), job_of(order[place])
            extra = setups[loose, after] + setups[before, freed] - setups[before, after]
            if extra < least:
                third, least = place, extra
    return third


@inline
def propose(walker: Walker, setups: FloatView, nearest: IntTable, shape: int, reach: int, is_mending: bool) -> Move:
    """Return a move that brings the job at `source` to a random `cut`. It may be out of range."""
    size, seed = len(walker.order), walker.seed
    cut = _cut(walker, is_mending)
    source = partner(walker, nearest, cut, reach)
    length = 2 + int(min(size, _LONGEST_SEGMENT) * uniform(seed) ** 3) if shape == BLOCK_INSERTION else 1
    if shape == REVERSAL:
        a, d = (cut, source + 1) if cut < source else (source + 1, cut)
        return a, a + 1, d - 1, d
    if shape == SWAP:
        a, c = min(cut, source), max(cut, source)
        return a, a + 1, c, c + 1
    # With a third cut, two adjacent segments of any length trade places.
    if shape == THREE_OPT:
        third = _best_third(walker, setups, nearest, cut, source)
    elif shape == EXCHANGE:
        third = partner(walker, nearest, source, reach)
    else:
        third = source + length if uniform(seed) < 0.5 else cut - length
    a, d = min(cut, source, third), max(cut, source, third)
    middle = cut + source + third - a - d
    return a, middle, middle, d


@inline
def keeps_precedence(graph: Precedence, walker: Walker, a: int, b: int, c: int, d: int, reverses: bool) -> bool:
    """Only the two segments pass other jobs. Where they touch, the shorter one's pairs tell all."""
    if b < c or b - a <= d - c:
        for item in walker.order[a : d if reverses else b]:
            job = job_of(item)
            for k in range(graph.after_start[job], graph.after_start[job + 1]):
                if b <= walker.place[graph.after[k]] < d:
                    return False
    if b < c or b - a > d - c:
        for item in walker.order[c:d]:
            job = job_of(item)
            for k in range(graph.before_start[job], graph.before_start[job + 1]):
                if a <= walker.place[graph.before[k]] < c:
                    return False
    return True


@inline
def extra_setup(setups: FloatView, order: Ints, a: int, b: int, c: int, d: int, reverses: bool) -> float:
    """Return the setup that a move adds. For a reversal, only its ends count."""
    extra = setups[order[a - 1], order[c]] - setups[order[a - 1], order[a]] if a else 0.0
    if d < len(order):
        extra += setups[order[b - 1], order[d]] - setups[order[d - 1], order[d]]
    if b == c:
        extra += setups[order[d - 1], order[a]] - setups[order[c - 1], order[c]]
    elif not reverses:
        extra += setups[order[d - 1], order[b]] - setups[order[b - 1], order[b]]
        extra += setups[order[c - 1], order[a]] - setups[order[c - 1], order[c]]
    return float(extra)


@inline
def lay_out(walker: Walker, a: int, b: int, c: int, d: int, reverses: bool) -> None:
    copy(walker.order[c:d], walker.trial[a:])
    for i in range(b, c):
        walker.trial[a + d - c + i - b] = walker.order[b + c - 1 - i if reverses else i]
    copy(walker.order[a:b], walker.trial[a + d - b :])


@inline
def choose(decoder: Decoder, walker: Walker, place: int, choice: int) -> None:
    """Give the trial's job at `place` this choice or, if it is -1 or not allowed, the next in turn."""
    job = job_of(walker.trial[place])
    while choice < 0 or not decoder.allowed[job, choice]:
        choice = walker.offered[job] = (walker.offered[job] + 1) % decoder.allowed.shape[1]
    walker.trial[place] = item_of(job, choice)


@inline
def rechoose(decoder: Decoder, walker: Walker, a: int, b: int, c: int, d: int) -> None:
    """Jobs that trade places trade choices too. A job that moves alone gets a new one."""
    if b < c:
        choose(decoder, walker, a, choice_of(walker.order[a]))
        choose(decoder, walker, a + d - b, choice_of(walker.order[c]) if uniform(walker.seed) < 0.5 else -1)
    else:
        choose(decoder, walker, a if d - c <= b - a else d - 1, -1)
