"""Annealing on outlines. A move shifts the cut between two tasks, hands jobs on, or changes a priority."""

import math
from typing import NamedTuple, TypeAlias

from ...framework.arrays import Floats, Ints, IntTable
from ...framework.compiling.jit import inline, kernel
from ...framework.compiling.native import Decoder, below, copy, is_infeasible, item_of, lag, uniform, violation_in
from .outline import CHOICE, END, FIRST, LEAD, NONE, Ground, Timing, estimate, first_item, last_item, link, merge

CURRENT, BEST, OBJECTIVE = range(3)
Piece: TypeAlias = tuple[int, int, int]
"""A piece has the FIRST, END and CHOICE of a task that is to be."""

_MOST_LEAD_CHANGE, _INFEASIBLE_FACTOR = 16, 4
_TIE_BREAK = 0.01
"""Where the objective is known, the balance counts for only this share of its weight in choosing the best."""


class Draft(NamedTuple):
    """This is where an annealer of outlines stands. The tables have room beyond their `counts` of tasks."""

    tasks: IntTable
    best: IntTable
    trial: IntTable
    counts: Ints
    energies: Floats
    """These two go by CURRENT and BEST. The energies end with the current OBJECTIVE, on the scale of the clocks."""
    seed: Ints


class Judging(NamedTuple):
    decodes: bool
    """Outlines are judged by the decoder, and not just by their lags."""
    scale: float
    """The objective times this is about as large as the clocks. At 1 it is their time, which no estimate exceeds."""
    balance: float


class Moves(NamedTuple):
    shifting: float
    leading: float
    """These shares of the changes shift a cut and change a lead. The rest move a task, or a part of one."""
    further: float
    """After each change, a move goes on to another with this probability."""
    whole: float
    staying: float
    anywhere: float
    """These are the shares in which a task moves whole, keeps its choice, and goes anywhere in its route."""
    way: int = 0
    """Unless this is 0, the outline stays a sweep, with the choices in rising order for 1, or falling for -1."""


@inline
def _sign(seed: Ints) -> int:
    return 2 * below(seed, 2) - 1


@inline
def _up_to(seed: Ints, most: int) -> int:
    """Draw a number from 1 to `most`, with each order of magnitude as likely."""
    return int((most + 1) ** uniform(seed))


@inline
def _remove(tasks: IntTable, count: int, task: int) -> int:
    for later in range(task + 1, count):
        copy(tasks[later], tasks[later - 1])
    return count - 1


@inline
def _holder(ground: Ground, timing: Timing, tasks: IntTable, column: int, cut: int) -> int:
    """Return the task that has this cut as its FIRST or END, if the cut lies within a group."""
    if 0 < cut < len(timing.jobs) and ground.group[timing.jobs[cut - 1]] == ground.group[timing.jobs[cut]]:
        for task in range(len(tasks)):
            if tasks[task, column] == cut:
                return task
    return NONE


@inline
def _may_take(decoder: Decoder, timing: Timing, first: int, end: int, choice: int) -> bool:
    while first < end and decoder.allowed[timing.jobs[first], choice]:
        first += 1
    return first >= end


@inline
def _shift_cut(decoder: Decoder, ground: Ground, timing: Timing, draft: Draft, count: int) -> int:
    tasks, early, late, tried = draft.trial, below(draft.seed, count), NONE, 0
    while late == NONE and tried < count:
        early, tried = (early + 1) % count, tried + 1
        late = _holder(ground, timing, tasks[:count], FIRST, tasks[early, END])
    if late == NONE:
        return count
    cut, (giver, taker) = tasks[early, END], (early, late) if below(draft.seed, 2) else (late, early)
    moved = cut + _up_to(draft.seed, tasks[giver, END] - tasks[giver, FIRST]) * (1 if giver == late else -1)
    if _may_take(decoder, timing, min(cut, moved), max(cut, moved), tasks[taker, CHOICE]):
        tasks[early, END] = tasks[late, FIRST] = moved
    return count if tasks[giver, FIRST] < tasks[giver, END] else _remove(tasks, count, giver)


@inline
def _best_gap(decoder: Decoder, timing: Timing, tasks: IntTable, seed: Ints, piece: Piece) -> tuple[int, int]:
    """Return the rows between which a piece adds the least setup to its choice's route."""
    first, end, choice = piece
    entry, leaving = item_of(timing.jobs[first], choice), item_of(timing.jobs[end - 1], choice)
    gap, least, ties, previous, low = (0, 0), math.inf, 0, NONE, 0
    for task in range(len(tasks) + 1):
        if task == len(tasks) or tasks[task, CHOICE] == choice:
            added = lag(decoder, previous, entry)
            if task < len(tasks):
                following = first_item(timing, tasks[task])
                added += lag(decoder, leaving, following) - lag(decoder, previous, following)
                previous = last_item(timing, tasks[task])
            ties = 1 if added < least else ties + (added == least)
            if added <= least and not below(seed, ties):
                gap, least = (low, task), added
            low = task + 1
    return gap


@inline
def _free_row(
    decoder: Decoder, timing: Timing, tasks: IntTable, seed: Ints, piece: Piece, origin: int, is_anywhere: bool
) -> int:
    """Return a row for a piece: as a rule where it adds the least setup, and there nearest to its origin."""
    if is_anywhere:
        return origin + _sign(seed) * _up_to(seed, len(tasks) + 1)
    low, high = _best_gap(decoder, timing, tasks, seed, piece)
    return min(max(low, origin), high) if below(seed, 4) else low + below(seed, high - low + 1)


@inline
def _swept_row(tasks: IntTable, piece: Piece, way: int) -> int:
    """Return the row of a piece in a sweep: choices go by `way`, and each takes its jobs in their order."""
    (first, _, choice), row = piece, 0
    while row < len(tasks) and (way * tasks[row, CHOICE], tasks[row, FIRST]) < (way * choice, first):
        row += 1
    return row


@inline
def _move_piece(
    decoder: Decoder, ground: Ground, timing: Timing, draft: Draft, moves: Moves, count: int, task: int
) -> int:
    """In a sweep, the first jobs of a task tend to go to the choice that comes before, and the last to the next."""
    tasks, seed, side = draft.trial, draft.seed, _sign(draft.seed)
    first, end, choice, lead = tasks[task, FIRST], tasks[task, END], tasks[task, CHOICE], tasks[task, LEAD]
    if uniform(seed) > moves.whole:
        size = _up_to(seed, end - first) if below(seed, 2) else 1 + below(seed, end - first)
        first, end = (first, first + size) if side < 0 else (end - size, end)
    is_staying = not moves.way and uniform(seed) < moves.staying
    if not is_staying:
        choice += side * moves.way if moves.way and uniform(seed) > moves.anywhere else _sign(seed)
        choice = choice if 0 <= choice < len(ground.clock) else below(seed, len(ground.clock))
    if not _may_take(decoder, timing, first, end, choice):
        return count
    if first == tasks[task, FIRST]:
        tasks[task, FIRST] = end
    else:
        tasks[task, END] = first
    count = count if tasks[task, FIRST] < tasks[task, END] else _remove(tasks, count, task)
    if moves.way:
        row = _swept_row(tasks[:count], (first, end, choice), moves.way)
    else:
        is_anywhere = is_staying or uniform(seed) < moves.anywhere
        row = _free_row(decoder, timing, tasks[:count], seed, (first, end, choice), task, is_anywhere)
        row = max(row, _holder(ground, timing, tasks[:count], END, first) + 1)
        row = min(row, _holder(ground, timing, tasks[:count], FIRST, end) % (count + 1))
    for later in range(count, row, -1):
        copy(tasks[later - 1], tasks[later])
    tasks[row, FIRST], tasks[row, END], tasks[row, CHOICE], tasks[row, LEAD] = first, end, choice, lead
    return count + 1


@inline
def _join(ground: Ground, timing: Timing, draft: Draft, count: int) -> int:
    """Make one task of two that follow each other in a route and in a group."""
    tasks, latest, task = draft.trial, timing.task, 0
    latest[:] = NONE
    while task < count:
        before, cut = latest[tasks[task, CHOICE]], tasks[task, FIRST]
        if before != NONE and _holder(ground, timing, tasks[before : before + 1], END, cut) != NONE:
            if tasks[task, END] - cut > cut - tasks[before, FIRST]:
                tasks[before, LEAD] = tasks[task, LEAD]
            tasks[before, END] = tasks[task, END]
            count = _remove(tasks, count, task)
        else:
            latest[tasks[task, CHOICE]] = task
            task += 1
    return count


@inline
def _propose(decoder: Decoder, ground: Ground, timing: Timing, draft: Draft, moves: Moves) -> int:
    """Change the trial, and return its count of tasks."""
    count, seed = draft.counts[CURRENT], draft.seed
    task = below(seed, count)
    while True:
        kind = uniform(seed)
        if kind < moves.leading:
            lead = _sign(seed) * _up_to(seed, _MOST_LEAD_CHANGE)
            draft.trial[task, LEAD] = lead + below(seed, 2) * draft.trial[task, LEAD]
        elif kind < moves.leading + moves.shifting:
            count = _shift_cut(decoder, ground, timing, draft, count)
        else:
            count = _move_piece(decoder, ground, timing, draft, moves, count, task)
        if uniform(seed) >= moves.further:
            return _join(ground, timing, draft, count)
        task = (task + _sign(seed) * _up_to(seed, count)) % count


@inline
def _energy(ground: Ground, timing: Timing, balance: float, objective: float, tasks: IntTable) -> float:
    squares = setups = 0.0
    for task in range(len(tasks)):
        setups += timing.lags[task, tasks[task, CHOICE]]
    for finish in timing.finish:
        squares += finish**2
    return (1 - balance) * objective + balance * math.sqrt(squares / len(timing.finish)) + ground.price * setups


@inline
def _in_time(judging: Judging, score: float, estimated: float) -> float:
    """Put a score on the scale of the clocks. One that is infeasible counts as far later than its estimate."""
    return _INFEASIBLE_FACTOR * estimated + violation_in(score) if is_infeasible(score) else judging.scale * score


@inline
def _copy_rows(source: IntTable, target: IntTable) -> None:
    for row in range(len(source)):
        copy(source[row], target[row])


@inline
def _is_same(one: IntTable, other: IntTable) -> bool:
    differences = len(one) != len(other)
    for row in range(0 if differences else len(one)):
        for column in range(one.shape[1]):
            differences |= one[row, column] != other[row, column]
    return not differences


@kernel
def recut(
    decoder: Decoder,
    ground: Ground,
    timing: Timing,
    draft: Draft,
    judging: Judging,
    moves: Moves,
    temperature: float,
    tries: int,
) -> int:
    """Make Metropolis steps, and return how many outlines were decoded. With no tries, judge the draft as it stands."""
    energies, counts, decoded = draft.energies, draft.counts, 0
    balance, tie_break = judging.balance, _TIE_BREAK if judging.decodes or not len(ground.pool) else 1
    for _ in range(max(1, tries)):
        current = draft.tasks[: counts[CURRENT]]
        _copy_rows(current, draft.trial)
        trial = draft.trial[: _propose(decoder, ground, timing, draft, moves) if tries else len(current)]
        if (tries and _is_same(trial, current)) or not link(decoder, ground, timing, trial, moves.way != 0):
            continue
        allowed = energies[CURRENT] - temperature * math.log(1 - uniform(draft.seed)) if tries else math.inf
        objective = estimate(decoder, ground, timing, trial)
        is_hopeless = judging.scale == 1 and _energy(ground, timing, balance, objective, trial) > allowed
        if judging.decodes and not is_hopeless:
            objective = _in_time(judging, merge(decoder, ground, timing, trial), objective)
            decoded += 1
        energy = _energy(ground, timing, balance, objective, trial)
        if energy > allowed:
            continue
        _copy_rows(trial, draft.tasks)
        energies[OBJECTIVE] = objective
        counts[CURRENT], energies[CURRENT] = len(trial), energy
        merit = _energy(ground, timing, balance * tie_break, objective, trial)
        if merit < energies[BEST]:
            _copy_rows(trial, draft.best)
            counts[BEST], energies[BEST] = len(trial), merit
    return decoded


@kernel
def measure_lags(decoder: Decoder, items: Ints, lags: Floats) -> None:
    """Find the lag before each item. Where an item is NONE, one route ends and the next begins."""
    for k in range(len(items)):
        lags[k] = lag(decoder, items[k - 1] if k else NONE, items[k])
