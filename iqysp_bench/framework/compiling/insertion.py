"""Best insertion, one place at a time, so that it can stop anywhere. The evaluator and iterated greedy share it.

*Heads* are the states after each prefix. If the problem steps back, *tails* are their mirror, and a place costs two
steps (Taillard, 1990). A place is judged by its *energy*: the objective, plus a price for breaking hard constraints.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, FloatTable, Ints, IntTable, apart
from ..sequences.precedence import Precedence
from .jit import inline
from .native import WEIGHT, Decoder, below, copy, energy, follow, job_of, record, step, step_back, value, walk

LENGTH, PLACE, END, CHOSEN_PLACE, CHOSEN_ITEM, TIES, PREFIX, SUFFIX = range(8)
TRIAL, TRIAL_VIOLATION, WITHOUT_JOB = range(3)


class Builder(NamedTuple):
    """A partial sequence, order[:LENGTH], with the cached states that make an insertion into it cheap."""

    order: Ints
    cursor: Ints
    """It holds the counts and places named above. The job in hand has the places from PLACE to END still to try."""
    energies: Floats
    """It holds the energy and the violation at the best place so far, and the objective without the job in hand."""
    penalty: Floats
    heads: FloatTable
    """Row i is the state after the first i jobs. It is up to date for i <= PREFIX."""
    tails: FloatTable
    """Row i is the tail before the last i jobs, if the problem steps back. It is up to date for i <= SUFFIX."""
    state: Floats
    seed: Ints
    scratch: IntTable


def new_builder(decoder: Decoder, jobs: int, seed: Ints) -> Builder:
    heads = np.empty((jobs + 1, len(decoder.start)))
    heads[0] = decoder.start
    return Builder(
        order=apart(np.zeros(jobs, np.int64)),
        cursor=apart(np.zeros(SUFFIX + 1, np.int64)),
        energies=apart(np.zeros(WITHOUT_JOB + 1)),
        penalty=apart(np.array([1.0, 0.0])),
        heads=heads,
        tails=np.zeros((jobs + 1 if decoder.step_back else 0, len(decoder.start))),
        state=apart(decoder.start),
        seed=apart(seed),
        scratch=apart(np.empty((3, jobs), np.int64)),
    )


@inline
def _outdate(cursor: Ints, place: int) -> None:
    cursor[PREFIX] = min(cursor[PREFIX], place)
    cursor[SUFFIX] = max(0, min(cursor[SUFFIX], cursor[LENGTH] - place - 1))


@inline
def remove(builder: Builder, place: int) -> None:
    builder.cursor[LENGTH] -= 1
    for i in range(place, builder.cursor[LENGTH]):
        builder.order[i] = builder.order[i + 1]
    _outdate(builder.cursor, place)


@inline
def insert(builder: Builder, place: int, item: int) -> None:
    _outdate(builder.cursor, place)
    for i in range(builder.cursor[LENGTH], place, -1):
        builder.order[i] = builder.order[i - 1]
    builder.order[place] = item
    builder.cursor[LENGTH] += 1


@inline
def _span(builder: Builder, job: int, starts: Ints, links: Ints) -> tuple[int, int]:
    """Find the first and last places of the jobs that `links` lead to from `job`, also through absent jobs."""
    place, stack, seen = builder.scratch[0], builder.scratch[1], builder.scratch[2]
    place[:] = -1
    seen[:] = 0
    for i in range(builder.cursor[LENGTH]):
        place[job_of(builder.order[i])] = i
    first, last = builder.cursor[LENGTH], -1
    stack[0], size = job, 1
    while size:
        size -= 1
        for other in links[starts[stack[size]] : starts[stack[size] + 1]]:
            if place[other] >= 0:
                first, last = min(first, place[other]), max(last, place[other])
            elif not seen[other]:
                seen[other] = 1
                stack[size] = other
                size += 1
    return first, last


@inline
def begin(decoder: Decoder, graph: Precedence, builder: Builder, job: int) -> None:
    """Take the job out if it is in, and get ready to try each place that it may have."""
    order, cursor = builder.order, builder.cursor
    for place in range(cursor[LENGTH]):
        if job_of(order[place]) == job:
            remove(builder, place)
            break
    length = cursor[LENGTH]
    record(decoder, order, builder.heads, cursor[PREFIX], length)
    for i in range(cursor[SUFFIX], length - 1 if decoder.step_back else 0):
        copy(builder.tails[i], builder.tails[i + 1])
        step_back(decoder, builder.tails[i + 1], order[length - i - 2], order[length - i - 1])
    cursor[PREFIX], cursor[SUFFIX] = length, max(0, length - 1)
    cursor[PLACE], cursor[END] = 0, length + 1
    if len(graph.after):
        cursor[PLACE] = _span(builder, job, graph.before_start, graph.before)[1] + 1
        cursor[END] = _span(builder, job, graph.after_start, graph.after)[0] + 1
    builder.energies[TRIAL] = math.inf
    cursor[TIES] = 0
    if decoder.shifts and length:
        builder.energies[WITHOUT_JOB] = value(decoder, builder.heads[length], order[length - 1])


@inline
def _energy(decoder: Decoder, builder: Builder, place: int, item: int) -> tuple[float, float]:
    order, state, length = builder.order, builder.state, builder.cursor[LENGTH]
    copy(builder.heads[place], state)
    step(decoder, state, order[place - 1] if place else -1, item)
    if place == length:
        return energy(decoder, state, value(decoder, state, item), builder.penalty)
    if decoder.step_back:
        step(decoder, state, item, order[place])
        longest = -math.inf
        for k in range(len(state)):
            longest = max(longest, state[k] + builder.tails[length - place - 1, k])
        return longest, 0.0
    if not (decoder.shifts or decoder.reports):
        return energy(decoder, state, walk(decoder, state, item, order[place:length]), builder.penalty)
    delay = builder.energies[TRIAL] - builder.energies[WITHOUT_JOB]
    if decoder.reports:  # Objectives are seldom negative, and then a violation priced above the best so far loses.
        delay = builder.energies[TRIAL] / builder.penalty[WEIGHT] if builder.energies[TRIAL] > 0 else math.inf
    if not follow(decoder, state, item, order, builder.heads, place, length, delay):
        return math.inf, 0.0
    return energy(decoder, state, value(decoder, state, order[length - 1]), builder.penalty)


@inline
def try_item(decoder: Decoder, builder: Builder, item: int, breaks_ties: bool) -> None:
    """Try the item at the cursor's place. Of equals the first stays chosen, unless it `breaks_ties` at random."""
    cursor, energies = builder.cursor, builder.energies
    trial, violation = _energy(decoder, builder, cursor[PLACE], item)
    is_chosen = trial < energies[TRIAL] or not cursor[TIES]
    if is_chosen:
        cursor[TIES] = 1
    elif breaks_ties and trial == energies[TRIAL]:
        cursor[TIES] += 1
        is_chosen = not below(builder.seed, cursor[TIES])
    if is_chosen:
        energies[TRIAL], energies[TRIAL_VIOLATION] = trial, violation
        cursor[CHOSEN_PLACE], cursor[CHOSEN_ITEM] = cursor[PLACE], item
