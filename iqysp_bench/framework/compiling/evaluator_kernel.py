"""The evaluator in native code: one entry point that checks, pays for, decodes and reports a sequence.

It reaches all that it needs through one address, so a call costs little, and an author's compiled code links to
nothing of ours. It goes back to Python, by a *visit*, only for more credit, with a new best, or with an error.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, FloatTable, Ints, IntTable
from ..sequences.precedence import Precedence
from . import insertion, native
from .front_kernel import is_covered, read_point
from .insertion import (
    CHOSEN_ITEM,
    CHOSEN_PLACE,
    END,
    LENGTH,
    PLACE,
    PREFIX,
    SUFFIX,
    TIES,
    TRIAL,
    TRIAL_VIOLATION,
    Builder,
)
from .jit import entry, inline, kernel, numba_type
from .native import Decoder, call, choice_of, item_of, job_of
from .packing import array_at, unpacker
from .sequence_kernel import keep_precedence

VALUE, INSERTION, MOVE = range(3)
"""These are the requests."""
REFILL, NEW_BEST, NOT_VALID, FAILED, STRANGER = range(5)
"""These are the reasons for a visit. A stranger is a thread that uses another's desk."""
CREDIT, FUEL, STATUS, POSITION, CHOICE, FRONT, FRONT_CELLS, STAMP = range(8)
"""The meter holds the evaluations that are paid for, the steps until the next visit, a request's outcome, and the
address and the size of the run's front."""
DONE, SPENT, BROKEN = range(3)
"""These are the values of STATUS."""

_ACCELERATED_STEPS = 4


class Desk(NamedTuple):
    """All that one thread's evaluator works with. The first six are addresses."""

    serve: int
    visit: int
    current_thread: int
    decoder: int
    graph: int
    builder: int
    thread: int
    backward: bool
    is_plain: bool
    """A sequence can be decoded as it comes: forward, with no choices and no precedence."""
    meter: Ints
    best: Floats
    """Its one entry is the score that a whole sequence must beat to be reported; NaN before the first."""
    aims: IntTable
    point: Floats
    """It has the objectives of the sequence that was decoded last."""
    failed: Ints
    """Its one entry is set once the problem's own code has raised an exception."""
    first_items: Ints
    """By job, it is the item that stands for the job where no choices are given."""
    topological: Ints
    seen: Ints
    """By job, it is the stamp of the last request whose sequence held the job."""
    state: Floats
    items: Ints
    trial: Ints
    scratch: IntTable


class Move(NamedTuple):
    """A job to insert, the range of its choices, and how it stood before it was taken out; -1 if it was not."""

    job: int
    first_choice: int
    end_choice: int
    old_position: int
    old_item: int


desk_at, _decoder_at, _graph_at, _builder_at = (unpacker(numba_type(k)) for k in (Desk, Decoder, Precedence, Builder))
_array = array_at()


@inline
def _visit(desk: Desk, reason: int, items: Ints) -> bool:
    """Python sets the status to DONE, unless the request is to end."""
    desk.meter[STATUS] = BROKEN
    call(desk.visit, reason, items.ctypes.data, len(items), 0, 0, 0)
    return bool(desk.meter[STATUS] == DONE)


@inline
def _pay(desk: Desk, steps: int) -> bool:
    meter = desk.meter
    if (meter[CREDIT] <= 0 or meter[FUEL] <= 0) and not _visit(desk, REFILL, desk.items):
        return False
    meter[CREDIT] -= 1
    meter[FUEL] -= steps + 1
    return True


@inline
def _pay_at_once(desk: Desk, evaluations: int, steps_each: int) -> bool:
    """Pay only if no visit is due before the last of them."""
    meter = desk.meter
    if meter[CREDIT] < evaluations or meter[FUEL] < evaluations * steps_each:
        return False
    meter[CREDIT] -= evaluations
    meter[FUEL] -= evaluations * steps_each
    return True


@inline
def _holds_jobs_once(desk: Desk, jobs: Ints) -> bool:
    seen, stamp = desk.seen, desk.meter[STAMP] + 1
    desk.meter[STAMP] = stamp
    for job in jobs:
        number = np.uint64(job)
        if number >= np.uint64(len(seen)) or seen[number] == stamp:
            return False
        seen[number] = stamp
    return True


@inline
def _list_items(desk: Desk, allowed: IntTable, jobs: Ints, choices: Ints) -> bool:
    """Put each job with its choice into `desk.items`, and tell whether it may take that."""
    if not (allowed.size or len(choices)):
        native.copy(jobs, desk.items)
        return True
    for place, job in enumerate(jobs):
        choice = choices[place] if len(choices) else choice_of(desk.first_items[job])
        if not 0 <= choice < max(1, allowed.shape[1]) or (allowed.size and not allowed[job, choice]):
            return False
        desk.items[place] = item_of(job, choice)
    return True


@inline
def _keeps_precedence(desk: Desk, graph: Precedence, items: Ints) -> bool:
    """A pair also counts if it follows from others, through jobs that the sequence lacks."""
    if not len(graph.after):
        return True
    latest = desk.scratch[0]
    latest[:] = -1
    for place, item in enumerate(items):
        latest[job_of(item)] = place
    for job in desk.topological:
        place = latest[job]
        for k in range(graph.before_start[job], graph.before_start[job + 1]):
            if 0 <= place < latest[graph.before[k]]:
                return False
            latest[job] = max(latest[job], latest[graph.before[k]])
    return True


@inline
def _repair(desk: Desk, graph: Precedence, items: Ints) -> None:
    """The jobs that the sequence lacks take part, each as early as it can, and are then left out again."""
    whole, is_held = desk.scratch[4], desk.scratch[5]
    is_held[:] = 0
    for item in items:
        is_held[job_of(item)] = 1
    count = 0
    for job in range(len(whole)):
        if not is_held[job]:
            whole[count], count = job, count + 1
    native.copy(items, whole[count:])
    keep_precedence(graph, whole, desk.scratch)
    count = 0
    for item in whole:
        if is_held[job_of(item)]:
            items[count], count = item, count + 1


@inline
def _reverse(items: Ints) -> None:
    for k in range(len(items) // 2):
        items[k], items[-1 - k] = items[-1 - k], items[k]


@inline
def _score(desk: Desk, decoder: Decoder, items: Ints) -> float:
    """Decode items that are in step order, and report them if they are a new best, or new to the front."""
    state = desk.state
    native.copy(decoder.start, state)
    objective = native.walk(decoder, state, -1, items)
    score = desk.point[0] = native.score(objective, native.broken(decoder, state))
    is_known = score >= desk.best[0]
    if len(desk.point) > 1:
        read_point(decoder, desk.aims, state, items[-1] if len(items) else -1, objective, desk.point)
        score, front = desk.point[0], _array(desk.meter[FRONT], desk.meter[FRONT_CELLS], np.float64)
        is_known = score >= desk.best[0] if native.is_infeasible(score) else is_covered(front, desk.point)
    if len(items) == len(desk.seen) and not is_known:
        _visit(desk, NEW_BEST, items)
    return score


@inline
def _value(desk: Desk, decoder: Decoder, graph: Precedence, items: Ints) -> float:
    """It reorders the items if they break precedence, or if the step runs backward."""
    if not _pay(desk, len(items)):
        return math.inf
    if not _keeps_precedence(desk, graph, items):
        _repair(desk, graph, items)
    if desk.backward:
        _reverse(items)
    return _score(desk, decoder, items)


@inline
def _join(items: Ints, place: int, item: int, joined: Ints) -> None:
    native.copy(items[:place], joined)
    joined[place] = item
    native.copy(items[place:], joined[place + 1 :])


@inline
def _adopt(builder: Builder, items: Ints) -> None:
    """Make the items the builder's sequence. What it has cached of their common beginning and end stays."""
    order, cursor = builder.order[: builder.cursor[LENGTH]], builder.cursor
    shorter, prefix, suffix = min(len(order), len(items)), 0, 0
    while prefix < shorter and order[prefix] == items[prefix]:
        prefix += 1
    while suffix < shorter and order[-1 - suffix] == items[-1 - suffix]:
        suffix += 1
    cursor[PREFIX], cursor[SUFFIX] = min(cursor[PREFIX], prefix), max(0, min(cursor[SUFFIX], suffix - 1))
    cursor[LENGTH] = len(items)
    native.copy(items, builder.order)


@inline
def _is_option(decoder: Decoder, move: Move, position: int, choice: int) -> bool:
    is_old = position == move.old_position and item_of(move.job, choice) == move.old_item
    return not is_old and bool(not decoder.allowed.size or decoder.allowed[move.job, choice])


@inline
def _best_place(desk: Desk, decoder: Decoder, graph: Precedence, builder: Builder, items: Ints, move: Move) -> float:
    """A position is one evaluation, with all of its choices, as it is for iterated greedy."""
    length, cursor, backward = len(items), builder.cursor, desk.backward
    if backward:
        _reverse(items)
        graph = Precedence(graph.before_start, graph.before, graph.after_start, graph.after)
    _adopt(builder, items)
    insertion.begin(decoder, graph, builder, move.job)
    first, end = cursor[PLACE], cursor[END]
    steps = (_ACCELERATED_STEPS if decoder.step_back else length + 1) * (move.end_choice - move.first_choice)
    is_paid = _pay_at_once(desk, end - first, steps)
    for position in range(length + 1 - end, length + 1 - first) if backward else range(first, end):
        if not (is_paid or _pay(desk, steps)):
            return math.inf
        cursor[PLACE] = length - position if backward else position
        for choice in range(move.first_choice, move.end_choice):
            if _is_option(decoder, move, position, choice):
                insertion.try_item(decoder, builder, item_of(move.job, choice), False)
    if not cursor[TIES]:
        return math.inf
    place, item, least = cursor[CHOSEN_PLACE], cursor[CHOSEN_ITEM], builder.energies[TRIAL]
    desk.meter[POSITION], desk.meter[CHOICE] = length - place if backward else place, choice_of(item)
    may_be_best = length + 1 == len(desk.seen) and (len(desk.point) > 1 or not least >= desk.best[0])
    if not (may_be_best or builder.energies[TRIAL_VIOLATION]):
        return float(least)
    _join(items, place, item, desk.trial)
    return _score(desk, decoder, desk.trial[: length + 1])


@inline
def _best_repaired(desk: Desk, decoder: Decoder, graph: Precedence, items: Ints, move: Move) -> float:
    """For items that break precedence, each trial is repaired and decoded whole, so that it agrees with `value`."""
    least, is_tried, trial = math.inf, False, desk.trial[: len(items) + 1]
    for position in range(len(trial)):
        for choice in range(move.first_choice, move.end_choice):
            if desk.meter[STATUS] == DONE and _is_option(decoder, move, position, choice):
                _join(items, position, item_of(move.job, choice), trial)
                score = _value(desk, decoder, graph, trial)
                if score < least or not is_tried:
                    least, desk.meter[POSITION], desk.meter[CHOICE], is_tried = score, position, choice, True
    return least


@inline
def _insertion(desk: Desk, decoder: Decoder, request: int, items: Ints, has_choices: bool, argument: int) -> float:
    graph, builder = _graph_at(desk.graph), _builder_at(desk.builder)
    job, old_position, old_item = argument, -1, -1
    if request == MOVE:
        job, old_position, old_item = job_of(items[argument]), argument, items[argument]
        native.copy(items[argument + 1 :], items[argument:])
        items = items[:-1]
    usual = choice_of(desk.first_items[job])
    first_choice, end_choice = (0, max(1, decoder.allowed.shape[1])) if has_choices else (usual, usual + 1)
    move = Move(job, first_choice, end_choice, old_position, old_item)
    desk.meter[POSITION], desk.meter[CHOICE] = old_position, choice_of(old_item)
    if _keeps_precedence(desk, graph, items):
        return _best_place(desk, decoder, graph, builder, items, move)
    return _best_repaired(desk, decoder, graph, items, move)


@inline
def _is_valid(desk: Desk, request: int, jobs: Ints, argument: int) -> bool:
    if not _holds_jobs_once(desk, jobs):
        return False
    if request == INSERTION:
        return bool(0 <= argument < len(desk.seen) and desk.seen[argument] != desk.meter[STAMP])
    return request == VALUE or 0 <= argument < len(jobs)


@entry
def serve(address: int, request: int, sequence: int, length: int, choices: int, argument: int) -> float:
    """`sequence` and `choices` are addresses; the latter is 0 if there are none. `argument` is a job or a position."""
    desk = desk_at(address)
    jobs, chosen = _array(sequence, length, np.int64), _array(choices, length if choices else 0, np.int64)
    desk.meter[STATUS], score, is_valid = DONE, math.inf, _is_valid(desk, request, jobs, argument)
    if is_valid and desk.is_plain and request == VALUE and not choices:
        if _pay(desk, length):
            score = _score(desk, _decoder_at(desk.decoder), jobs)
    elif not (is_valid and _list_items(desk, _decoder_at(desk.decoder).allowed, jobs, chosen)):
        desk.meter[STATUS] = BROKEN
        call(desk.visit, NOT_VALID, sequence, length, choices, request, argument)
    elif request == VALUE:
        score = _value(desk, _decoder_at(desk.decoder), _graph_at(desk.graph), desk.items[:length])
    else:
        score = _insertion(desk, _decoder_at(desk.decoder), request, desk.items[:length], choices != 0, argument)
    if desk.failed[0]:
        _visit(desk, FAILED, jobs)
    return score


@inline
def request_of(address: int, request: int, jobs: Ints, choices: int, argument: int) -> tuple[int, int, float, int]:
    """Make a request, and return its status, position, score and choice."""
    desk = desk_at(address)
    score = call(desk.serve, address, request, jobs.ctypes.data, len(jobs), choices, argument)
    return desk.meter[STATUS], desk.meter[POSITION], score, desk.meter[CHOICE]


@kernel
def ask(address: int, request: int, jobs: Ints, argument: int) -> tuple[int, int, float, int]:
    return request_of(address, request, jobs, 0, argument)


@kernel
def ask_with_choices(
    address: int, request: int, jobs: Ints, argument: int, choices: Ints
) -> tuple[int, int, float, int]:
    return request_of(address, request, jobs, choices.ctypes.data, argument)


@kernel
def ask_for_rows(address: int, rows: IntTable, choices: IntTable, points: FloatTable) -> int:
    """Fill in each row's objectives, and return the status. `choices` has no rows if there are none."""
    for row in range(len(rows)):
        status = request_of(address, VALUE, rows[row], choices[row].ctypes.data if len(choices) else 0, 0)[0]
        if status != DONE:
            return status
        native.copy(desk_at(address).point, points[row])
    return DONE
