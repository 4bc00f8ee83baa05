"""Best insertion, one position at a time, so that a slice can end anywhere. NEH and iterated greedy share it."""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import Decoder, below, copy, follow, record, step, step_back, uniform, value
from ...framework.precedence import Precedence

LENGTH, QUEUED, POSITION, END, CHOSEN, TIES, PREFIX, SUFFIX = range(8)
TRIAL, BEFORE_PASS, ACCEPTED, BEST, BASE = range(5)


class Builder(NamedTuple):
    """A partial sequence, order[:LENGTH], and the jobs to insert into it, queue[:QUEUED], last first."""

    order: Ints
    queue: Ints
    accepted: Ints
    best: Ints
    cursor: Ints
    objective: Floats
    heads: FloatTable
    """The state after the first i jobs; up to date for i <= PREFIX."""
    tails: FloatTable
    """The tail before the last i jobs, if the problem steps back; up to date for i <= SUFFIX."""
    state: Floats
    seed: Ints
    scratch: IntTable


@inline
def _remove(builder: Builder, place: int) -> None:
    cursor = builder.cursor
    cursor[LENGTH] -= 1
    for i in range(place, cursor[LENGTH]):
        builder.order[i] = builder.order[i + 1]
    cursor[PREFIX], cursor[SUFFIX] = (
        min(cursor[PREFIX], place),
        max(0, min(cursor[SUFFIX], cursor[LENGTH] - place - 1)),
    )


@inline
def _insert(builder: Builder, place: int, job: int) -> None:
    cursor = builder.cursor
    cursor[PREFIX], cursor[SUFFIX] = (
        min(cursor[PREFIX], place),
        max(0, min(cursor[SUFFIX], cursor[LENGTH] - place - 1)),
    )
    for i in range(cursor[LENGTH], place, -1):
        builder.order[i] = builder.order[i - 1]
    builder.order[place] = job
    cursor[LENGTH] += 1


@inline
def _span(builder: Builder, job: int, starts: Ints, links: Ints) -> tuple[int, int]:
    """The first and last places of the jobs that `links` lead to from `job`, also through absent jobs."""
    place, stack, seen = builder.scratch[0], builder.scratch[1], builder.scratch[2]
    place[:], seen[:] = -1, 0
    for i in range(builder.cursor[LENGTH]):
        place[builder.order[i]] = i
    first, last, size, stack[0] = builder.cursor[LENGTH], -1, 1, job
    while size:
        size -= 1
        for other in links[starts[stack[size]] : starts[stack[size] + 1]]:
            if place[other] >= 0:
                first, last = min(first, place[other]), max(last, place[other])
            elif not seen[other]:
                seen[other], stack[size], size = 1, other, size + 1
    return first, last


@inline
def _begin(decoder: Decoder, graph: Precedence, builder: Builder, job: int) -> None:
    """Take the job out if it is in, and get ready to try each place that it may have."""
    order, cursor = builder.order, builder.cursor
    for place in range(cursor[LENGTH]):
        if order[place] == job:
            _remove(builder, place)
            break
    length = cursor[LENGTH]
    record(decoder, order, builder.heads, cursor[PREFIX], length)
    for i in range(cursor[SUFFIX], length - 1 if decoder.step_back else 0):
        copy(builder.tails[i], builder.tails[i + 1])
        step_back(decoder, builder.tails[i + 1], order[length - i - 2], order[length - i - 1])
    cursor[PREFIX], cursor[SUFFIX], cursor[POSITION], cursor[END] = length, max(0, length - 1), 0, length + 1
    if len(graph.after):
        cursor[POSITION] = _span(builder, job, graph.before_start, graph.before)[1] + 1
        cursor[END] = _span(builder, job, graph.after_start, graph.after)[0] + 1
    builder.objective[TRIAL], cursor[CHOSEN] = math.inf, cursor[POSITION]
    if decoder.clocks and length:
        builder.objective[BASE] = value(decoder, builder.heads[length], order[length - 1])


@inline
def _objective(decoder: Decoder, builder: Builder, place: int, job: int) -> float:
    order, state, length = builder.order, builder.state, builder.cursor[LENGTH]
    copy(builder.heads[place], state)
    step(decoder, state, order[place - 1] if place else -1, job)
    if place == length:
        return value(decoder, state, job)
    if decoder.step_back:
        step(decoder, state, job, order[place])
        longest = -math.inf
        for k in range(len(state)):
            longest = max(longest, state[k] + builder.tails[length - place - 1, k])
        return longest
    delay = builder.objective[TRIAL] - builder.objective[BASE]
    reached = follow(decoder, state, job, order, builder.heads, place, length, delay)
    return value(decoder, state, order[length - 1]) if reached else math.inf


@inline
def _refill(builder: Builder, removed: int, temperature: float) -> None:
    """Iterated greedy's outer loop: search on while it helps; then accept or not, and take some jobs out."""
    order, cursor, objective, seed = builder.order, builder.cursor, builder.objective, builder.seed
    if objective[TRIAL] < objective[BEST]:
        objective[BEST] = objective[TRIAL]
        copy(order, builder.best)
    if objective[TRIAL] < objective[BEFORE_PASS] - 1e-12 * abs(objective[TRIAL]):
        objective[BEFORE_PASS], cursor[QUEUED] = objective[TRIAL], len(order)
        for i in range(len(order)):
            k = below(seed, i + 1)
            builder.queue[i] = builder.queue[k]
            builder.queue[k] = i
        return
    if objective[TRIAL] - objective[ACCEPTED] <= -temperature * math.log(1 - uniform(seed)):
        objective[ACCEPTED] = objective[TRIAL]
        copy(order, builder.accepted)
    copy(builder.accepted, order)
    objective[BEFORE_PASS], cursor[QUEUED], cursor[PREFIX], cursor[SUFFIX] = (math.inf, min(removed, len(order)), 0, 0)
    for i in range(cursor[QUEUED] - 1, -1, -1):
        place = below(seed, cursor[LENGTH])
        builder.queue[i] = order[place]
        _remove(builder, place)


@kernel
def build(
    decoder: Decoder, graph: Precedence, builder: Builder, evaluations: int, removed: int, temperature: float
) -> int:
    """Insert the queued jobs. With `removed` above 0, go on as iterated greedy, breaking ties at random.

    Returns the evaluations left over.
    """
    cursor, objective = builder.cursor, builder.objective
    for left in range(evaluations, 0, -1):
        if not cursor[QUEUED]:
            if not removed:
                return left
            _refill(builder, removed, temperature)
        job = builder.queue[cursor[QUEUED] - 1]
        if cursor[POSITION] == cursor[END]:
            _begin(decoder, graph, builder, job)
        trial = _objective(decoder, builder, cursor[POSITION], job)
        if trial < objective[TRIAL]:
            objective[TRIAL], cursor[CHOSEN], cursor[TIES] = trial, cursor[POSITION], 1
        elif removed and trial == objective[TRIAL]:
            cursor[TIES] += 1
            if not below(builder.seed, cursor[TIES]):
                cursor[CHOSEN] = cursor[POSITION]
        cursor[POSITION] += 1
        if cursor[POSITION] == cursor[END]:
            _insert(builder, cursor[CHOSEN], job)
            cursor[QUEUED] -= 1
    return 0
