"""Best insertion, the move of NEH (Nawaz, Enscore and Ham, 1983) and of iterated greedy (Ruiz and Stützle, 2007).

It tries one place at a time, each with every choice, so that a slice can end anywhere. *Heads* are the states after
each prefix. If the problem steps back, *tails* are their mirror, and a place costs two steps (Taillard, 1990).
A place is judged by its *energy*: the objective, plus a price for breaking hard constraints.
"""

import math
from typing import NamedTuple

from ...framework.arrays import Floats, FloatTable, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import (
    STAND_IN,
    WEIGHT,
    Decoder,
    below,
    copy,
    energy,
    follow,
    item_of,
    job_of,
    record,
    score,
    step,
    step_back,
    uniform,
    value,
    walk,
)
from ...framework.sequences.precedence import Precedence

LENGTH, QUEUED, PLACE, END, CHOSEN_PLACE, CHOSEN_ITEM, TIES, PREFIX, SUFFIX = range(9)
TRIAL, TRIAL_VIOLATION, BEFORE_PASS, ACCEPTED, ACCEPTED_VIOLATION, BEST, WITHOUT_JOB = range(7)

_ROUNDING = 1e-12
_DEARER, _CHEAPER = 1.3, 0.9
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-100, 1e100


class Builder(NamedTuple):
    """A partial sequence, order[:LENGTH], and the jobs to insert into it, queue[:QUEUED], last first."""

    order: Ints
    queue: Ints
    accepted: Ints
    best: Ints
    cursor: Ints
    """The counts and places named above. The job in hand has the places from PLACE to END still to try."""
    energies: Floats
    """Those named above, but BEST is a score."""
    penalty: Floats
    heads: FloatTable
    """The state after the first i jobs; up to date for i <= PREFIX."""
    tails: FloatTable
    """The tail before the last i jobs, if the problem steps back; up to date for i <= SUFFIX."""
    state: Floats
    seed: Ints
    scratch: IntTable


@inline
def _outdate(cursor: Ints, place: int) -> None:
    cursor[PREFIX] = min(cursor[PREFIX], place)
    cursor[SUFFIX] = max(0, min(cursor[SUFFIX], cursor[LENGTH] - place - 1))


@inline
def _remove(builder: Builder, place: int) -> None:
    builder.cursor[LENGTH] -= 1
    for i in range(place, builder.cursor[LENGTH]):
        builder.order[i] = builder.order[i + 1]
    _outdate(builder.cursor, place)


@inline
def _insert(builder: Builder, place: int, item: int) -> None:
    _outdate(builder.cursor, place)
    for i in range(builder.cursor[LENGTH], place, -1):
        builder.order[i] = builder.order[i - 1]
    builder.order[place] = item
    builder.cursor[LENGTH] += 1


@inline
def _span(builder: Builder, job: int, starts: Ints, links: Ints) -> tuple[int, int]:
    """The first and last places of the jobs that `links` lead to from `job`, also through absent jobs."""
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
def _begin(decoder: Decoder, graph: Precedence, builder: Builder, job: int) -> None:
    """Take the job out if it is in, and get ready to try each place that it may have."""
    order, cursor = builder.order, builder.cursor
    for place in range(cursor[LENGTH]):
        if job_of(order[place]) == job:
            _remove(builder, place)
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
    if follow(decoder, state, item, order, builder.heads, place, length, delay) < 0:
        return math.inf, 0.0
    return energy(decoder, state, value(decoder, state, order[length - 1]), builder.penalty)


@inline
def _try_place(decoder: Decoder, builder: Builder, job: int, breaks_ties: bool) -> None:
    cursor, energies = builder.cursor, builder.energies
    for choice in range(max(1, decoder.allowed.shape[1])):
        if decoder.allowed.size and not decoder.allowed[job, choice]:
            continue
        item = item_of(job, choice)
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


@inline
def _reprice(builder: Builder) -> None:
    """Violations get dearer after each infeasible outcome, and cheaper after each feasible one."""
    energies, penalty = builder.energies, builder.penalty
    weight = penalty[WEIGHT] * (_DEARER if energies[TRIAL_VIOLATION] else _CHEAPER)
    weight = min(max(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
    energies[ACCEPTED] += (weight - penalty[WEIGHT]) * energies[ACCEPTED_VIOLATION]
    penalty[WEIGHT] = weight
    if not energies[TRIAL_VIOLATION]:
        penalty[STAND_IN] = energies[TRIAL]


@inline
def _refill(builder: Builder, removed: int, temperature: float) -> None:
    """Iterated greedy's outer loop: search on while it helps; then accept or not, and take some jobs out."""
    order, cursor, energies, seed = builder.order, builder.cursor, builder.energies, builder.seed
    trial = energies[TRIAL]
    if trial < math.inf and score(trial, energies[TRIAL_VIOLATION]) < energies[BEST]:
        energies[BEST] = score(trial, energies[TRIAL_VIOLATION])
        copy(order, builder.best)
    if trial < energies[BEFORE_PASS] - _ROUNDING * abs(trial):
        energies[BEFORE_PASS] = trial
        cursor[QUEUED] = len(order)
        for i in range(len(order)):  # Every job, shuffled.
            k = below(seed, i + 1)
            builder.queue[i] = builder.queue[k]
            builder.queue[k] = i
        return
    if trial - energies[ACCEPTED] <= -temperature * math.log(1 - uniform(seed)) or energies[ACCEPTED] == math.inf:
        energies[ACCEPTED], energies[ACCEPTED_VIOLATION] = trial, energies[TRIAL_VIOLATION]
        copy(order, builder.accepted)
    _reprice(builder)
    copy(builder.accepted, order)
    energies[BEFORE_PASS] = math.inf
    cursor[QUEUED] = min(removed, len(order))
    cursor[PREFIX] = cursor[SUFFIX] = 0
    for i in range(cursor[QUEUED] - 1, -1, -1):
        place = below(seed, cursor[LENGTH])
        builder.queue[i] = job_of(order[place])
        _remove(builder, place)


@kernel
def build(
    decoder: Decoder, graph: Precedence, builder: Builder, evaluations: int, removed: int, temperature: float
) -> int:
    """Insert the queued jobs. With `removed` above 0, go on as iterated greedy, breaking ties at random.

    Returns the evaluations left over.
    """
    cursor = builder.cursor
    for left in range(evaluations, 0, -1):
        if not cursor[QUEUED]:
            if not removed:
                return left
            _refill(builder, removed, temperature)
        job = builder.queue[cursor[QUEUED] - 1]
        if cursor[PLACE] == cursor[END]:
            _begin(decoder, graph, builder, job)
        _try_place(decoder, builder, job, removed > 0)
        cursor[PLACE] += 1
        if cursor[PLACE] == cursor[END]:
            _insert(builder, cursor[CHOSEN_PLACE], cursor[CHOSEN_ITEM])
            cursor[QUEUED] -= 1
    return 0
