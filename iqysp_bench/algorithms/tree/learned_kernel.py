"""The inner loops of a beam whose guide is learned from a good sequence. `learned.py` explains the guide."""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, FloatTable, Ints
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import (
    Decoder,
    below,
    broken,
    copy,
    item_of,
    job_of,
    record,
    score,
    step,
    value,
    walk,
)
from ...framework.sequences.precedence import Precedence
from .kernel import Children, Layer, Part, Tree, is_placed, is_ready

_SHAKES_PER_JOB = 4
"""Neighbours are swapped all over a sample, so that the rates do not hang on the accidents of one sequence."""
_STIRS, _STIRRED_JOBS = 12, 8


class Window(NamedTuple):
    """The jobs of order[first:end] are to be put in a new order. Rows and columns count from `first`."""

    order: Ints
    first: int
    end: int
    rates: FloatTable
    """There is a row for each count of jobs placed, and a column for each entry of the state."""
    prices: FloatTable
    """There is a row for each count of jobs placed, and a column for each job."""


@inline
def _swap_neighbours(graph: Precedence, order: Ints, place: int) -> None:
    job = job_of(order[place])
    for successor in graph.after[graph.after_start[job] : graph.after_start[job + 1]]:
        if successor == job_of(order[place + 1]):
            return
    order[place], order[place + 1] = order[place + 1], order[place]


@kernel
def sample(
    decoder: Decoder,
    graph: Precedence,
    order: Ints,
    place: int,
    seed: Ints,
    trial: Ints,
    state: Floats,
    samples: FloatTable,
) -> None:
    """Each row of `samples` is a difference between two sequences near `order`, which differ just before `place`:
    of their states there, and last, of the objective that they have yet to gather."""
    first = max(0, place - 1 - _STIRRED_JOBS)
    for row in samples:
        copy(order, trial)
        for _ in range(_SHAKES_PER_JOB * len(order)):
            _swap_neighbours(graph, trial, below(seed, len(trial) - 1))
        row[:] = 0
        for sign in (1, -1):
            copy(decoder.start, state)
            so_far = walk(decoder, state, -1, trial[:place])
            for k in range(len(state)):
                row[k] += sign * state[k]
            row[-1] += sign * (walk(decoder, state, trial[place - 1], trial[place:]) - so_far)
            for _ in range(_STIRS):
                _swap_neighbours(graph, trial, first + below(seed, place - 2 - first))


@inline
def _worth(decoder: Decoder, state: Floats, last: int, rates: Floats) -> float:
    worth = value(decoder, state, last)
    for k in range(len(state)):
        worth += rates[k] * state[k]
    return worth


@kernel
def appraise(decoder: Decoder, window: Window, states: FloatTable, state: Floats) -> None:
    """Record the order's `states`. Fill the prices with what each job would add to the worth, if it came there."""
    order, first, end = window.order, window.first, window.end
    copy(decoder.start, states[0])
    record(decoder, order, states, 0, end)
    for place in range(first, end):
        rates, prices = window.rates[place - first + 1], window.prices[place - first]
        before = _worth(decoder, states[place], order[place], rates)
        prices[:] = math.inf
        for column, item in enumerate(order[first:end]):
            job = job_of(item)
            for choice in range(max(1, decoder.allowed.shape[1]) if first + column + 1 != place else 0):
                if decoder.allowed.size and not decoder.allowed[job, choice]:
                    continue
                copy(states[place], state)
                step(decoder, state, order[place - 1] if place else -1, item_of(job, choice))
                if broken(decoder, state) == broken(decoder, states[place]):
                    prices[column] = min(prices[column], _worth(decoder, state, order[place], rates) - before)


@kernel
def expand_window(
    decoder: Decoder,
    window: Window,
    tree: Tree,
    layer: Layer,
    first: int,
    end: int,
    left: int,
    part: Part,
    children: Children,
    count: int,
    threshold: float,
    cutoff: float,
) -> tuple[int, int, bool]:
    """List children as the plain tree does. The last children rank by their score, with the jobs after the window."""
    state, order, choices = tree.state, window.order, max(1, decoder.allowed.shape[1])
    jobs, row = order[window.first : window.end], window.end - window.first - left + 1
    rates, prices, usual = window.rates[row], window.prices[row], jobs[row - 1]
    for node in range(first, end):
        if count + (part.end - part.first) * choices > len(children.rank):
            return node, count, True
        placed, columns, found, owed = layer.placed[node], tree.jobs[0], 0, 0.0
        for column, item in enumerate(jobs):
            columns[found] = column
            found += not is_placed(placed, job_of(item))
        for column in columns[:found]:
            owed += prices[column]
        for column in columns[part.first : min(part.end, found)]:
            job = job_of(jobs[column])
            for choice in range(choices if is_ready(tree.graph, placed, job) else 0):
                if choices > 1 and not decoder.allowed[job, choice]:
                    continue
                item = item_of(job, choice)
                copy(layer.state[node], state)
                step(decoder, state, layer.last[node], item)
                if broken(decoder, state):
                    continue
                if left > 1:
                    rank = _worth(decoder, state, usual, rates) + owed - prices[column]
                else:
                    rank = score(walk(decoder, state, item, order[window.end :]), broken(decoder, state))
                if rank < min(threshold, cutoff):
                    children.rank[count], children.parent[count], children.item[count] = rank, node, item
                    count += 1
    return end, count, True
