"""What is left of a plan at some time, as a ship of its own that begins in the state which the kept jobs leave."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ....toolkit import Floats, InputError, Instance, Ints, IntTable, Row, exceeds, plain, required_pairs, same
from ....toolkit.readers import HOUR, Notation, counted, listed, shown
from ..files.draft_plan import is_time
from ..wall_clock import DAY, Undated, dated, on_the_clock, seconds_to
from . import decoder
from .data import CRANE, FIRST_BAY, FROM, LAST_BAY, NONE, TO, Ship, derive, reach
from .layout import FORGOTTEN, MAKESPAN
from .schedules import Move, in_turn, move_of

_BY_JOB = "bay", "row", "tier", "block", "crane_time", "travel_time", "needs_truck", "is_load"

Moves = Mapping[int, Move]


def remainder(instance: Instance, sequence: Sequence[int], rows: Sequence[Row], until: str) -> Instance:
    data: Ship = instance.data
    given = dict(zip(sequence, rows, strict=True))
    moves = {job: move for job, row in given.items() if (move := move_of(data, job, row))}
    if len(moves) < instance.size:
        raise InputError("the plan must give each job's times, in seconds or, with --start-time, by the clock")
    now = _seconds(until, data.clock_zero, max(move.start for move in moves.values()))
    kept, recalled = _kept(instance, moves, now)
    if not len(left := np.array(sorted(moves.keys() - kept.keys()), np.int64)):
        raise InputError(f"by {on_the_clock(data.clock_zero, now)} all jobs have begun, so nothing is left to plan")
    ids = [instance.jobs[job] for job in left]
    rest = _sliced(data, left, now)
    if stranded := [shown(ids[job]) for job in np.flatnonzero(~reach(rest).any(axis=1))]:
        raise InputError(f"from then on, no gang reaches the {listed('job', stranded)}")
    rest = derive(rest._replace(first_state=_first_state(data, rest, kept), kept_end=_end(kept)))
    preferred = {practice: _among(pairs, left) for practice, pairs in instance.preferred.items()}
    notes = list(_changes(instance, moves, given, kept, recalled, now))
    return Instance(rest, ids, _among(required_pairs(instance), left), preferred=preferred, notes=notes)


def _seconds(until: str, zero: str, last_start: float) -> float:
    """Without a clock, 2:30 is hours and minutes, as in the tables."""
    seconds = seconds_to(zero, until) if zero else None
    if isinstance(seconds, Undated) and seconds + DAY <= last_start:
        raise InputError(f"the plan passes that time of day twice; give the date too, as in {dated(zero, seconds)!r}")
    if seconds is None and re.search(r"\d[-./]\d+[-./]\d", until):
        raise InputError("a date needs its time of day, and --start-time")
    if seconds is None:
        return Notation(",", "point").seconds(until, HOUR if ":" in until else 1)
    if seconds < 0:
        raise InputError(f"that is before the start, {dated(zero, 0)}")
    return float(seconds)


def _kept(instance: Instance, moves: Moves, now: float) -> tuple[dict[int, Move], list[int]]:
    """Return the moves to keep, in their turn, and the loads that are called off though their trucks have set out.

    Such a load is kept with all that must go before it, if their gangs and trucks are still there.
    """
    data: Ship = instance.data
    before, turns = _predecessors(instance, moves), in_turn(moves.values())
    kept, recalled = {job for job, move in moves.items() if exceeds(now, move.start)}, []
    for first, second in required_pairs(instance).tolist():
        if second in kept and first not in kept:
            raise InputError(f"job {instance.jobs[second]!r} has begun, but {instance.jobs[first]!r} must come first")
    for job in (move.job for move in turns if move.job not in kept and _has_set_out(data, move, now)):
        needed, waiting = set[int](), {job} - kept
        while waiting:
            needed |= waiting
            waiting = {earlier for own in waiting for earlier in before[own]} - needed - kept
        if all(_has_gang(data, move) and _has_truck(data, move, now) for move in map(moves.__getitem__, needed)):
            kept |= needed
        else:
            recalled.append(job)
    return {move.job: move for move in turns if move.job in kept}, recalled


def _predecessors(instance: Instance, moves: Moves) -> dict[int, list[int]]:
    """A job follows its crane's last one, and those that it must follow or prefers to."""
    before, by_crane = defaultdict(list), sorted(in_turn(moves.values()), key=lambda move: move.crane)
    for first, second in instance.precedence.tolist():
        if moves[first].start <= moves[second].start:
            before[second].append(first)
    for earlier, later in pairwise(by_crane):
        if earlier.crane == later.crane:
            before[later.job].append(earlier.job)
    return before


def _has_set_out(data: Ship, move: Move, now: float) -> bool:
    drive = data.travel_time[move.job]
    return bool(data.is_load[move.job] and move.truck != NONE and move.yard_start - drive < now)


def _has_truck(data: Ship, move: Move, now: float) -> bool:
    return move.truck < data.trucks or _has_set_out(data, move, now)


def _has_gang(data: Ship, move: Move) -> bool:
    gangs, bay = data.shifts[data.shift_start[move.crane] : data.shift_start[move.crane + 1]], data.bay[move.job]
    near = gangs[(gangs[:, FIRST_BAY] <= bay) & (bay <= gangs[:, LAST_BAY])][:, [FROM, TO]].tolist()
    return any(not (exceeds(start, move.start) or exceeds(move.end, end)) for start, end in near)


def _end(moves: Moves) -> float:
    return max((move.completion for move in moves.values()), default=0.0)


def _among(pairs: IntTable, jobs: Ints) -> IntTable:
    """Return the pairs of these jobs, which rise, by their places among them."""
    places: IntTable = np.searchsorted(jobs, pairs[np.isin(pairs, jobs).all(axis=1)])
    return places


def _sliced(data: Any, left: Ints, now: float) -> Ship:
    """Return the ship with only these jobs, a variant's extras too, and with only the gangs' hours that are left."""
    extras = (name for name in data._fields if name not in Ship._fields and np.ndim(getattr(data, name)))
    has_time = [not exceeds(now + data.crane_time[left].min(), end) for end in data.shifts[:, TO]]
    gangs = data.shifts[has_time & (data.shifts[:, CRANE] <= data.cranes)]
    if not len(gangs):
        raise InputError("from then on, no crane has a gang")
    gangs[:, [FROM, TO]] = gangs[:, [FROM, TO]].clip(now)
    fields = {name: getattr(data, name)[left] for name in (*_BY_JOB, *extras)}
    fields |= {"precedence": _among(data.precedence, left), "box_facts": data.box_facts[:0]}
    return derive(data._replace(gang_table=gangs, resumes_at=now, **fields))


def _first_state(data: Ship, rest: Ship, kept: Moves) -> Floats:
    """A truck that is idle, or on its way back, is at the quay when it is next wanted. One that is gone is left out."""
    state, now = decoder.start(rest), rest.resumes_at
    past = rest._replace(bay=data.bay, lateral=data.lateral, signal=np.full(len(data.bay), NONE))
    backs, frees = (state[first : first + rest.fleet] for first in (rest.at_back, rest.at_free))
    backs[:] = frees[:] = now
    yard_starts = defaultdict(list)
    for job, move in kept.items():
        decoder.record_visit(past, state, job, move.crane, move.end)
        if move.truck != NONE:
            yard_starts[str(data.block[job])].append(move.yard_start)
    for move in sorted(kept.values(), key=partial(_release, data)):
        if 0 <= move.truck < rest.fleet:
            free = _release(data, move)
            backs[move.truck] = max(now, free + data.travel_time[move.job] * ~data.is_load[move.job])
            frees[move.truck] = free if free >= now else backs[move.truck]
    for block, yard in set(zip(rest.block.tolist(), rest.yard.tolist(), strict=True)):
        if yard != NONE and (starts := sorted(yard_starts[block])[-rest.yard_memory :]):
            end = rest.at_yard + (yard + 1) * rest.yard_memory
            state[end - len(starts) : end] = starts
    state[MAKESPAN] = _end(kept)
    state[FORGOTTEN] = max([state[FORGOTTEN], *(kept[job].end for job in _awaited_afar(data, kept))])
    return state


def _release(data: Ship, move: Move) -> float:
    """Return when a move lets go of its truck."""
    return move.start if data.is_load[move.job] else move.completion


def _awaited_afar(data: Ship, kept: Collection[int]) -> Iterator[int]:
    """Yield the kept jobs with a successor that is left, and that their clearance would not hold back."""
    for first, second in data.precedence.tolist():
        if first in kept and second not in kept and abs(data.bay[first] - data.bay[second]) >= data.clearance:
            yield first


def _changes(
    instance: Instance, moves: Moves, rows: Mapping[int, Row], kept: Moves, recalled: Sequence[int], now: float
) -> Iterator[str]:
    """Say where the former plan no longer fits the ship."""
    data: Ship = instance.data
    zero, left = data.clock_zero, [move for job, move in moves.items() if job not in kept]
    sailing = on_the_clock(zero, max(move.end for move in moves.values()))
    yield f"it was kept until {on_the_clock(zero, now)} ({plain(now)} s); by it, the ship could sail at {sailing}"
    unmanned = Counter(move.crane + 1 for move in left if not _has_gang(data, move))
    causes = [f"crane {crane} has no gang for {count:,} of its jobs" for crane, count in sorted(unmanned.items())]
    if data.needs_truck.any() and (trucks := 1 + max(move.truck for move in moves.values())) != data.trucks:
        causes.append(f"it used {counted(trucks, 'truck')}, and there are {data.trucks:,}")
    if retimed := sum(_is_retimed(data, move, rows[move.job]) for move in left):
        causes.append(f"the lift or the trip takes another time for {counted(retimed, 'job')}")
    yield f"changed: {'; '.join(causes)}" if causes else "changed: nothing that the former plan shows"
    if cut := [instance.jobs[job] for job, move in kept.items() if move.end > now and not _has_gang(data, move)]:
        yield f"under way when the gang ends, and taken to be finished: {listed('job', cut, most=None)}"
    if recalled:
        names = listed("load", [instance.jobs[job] for job in recalled], most=None)
        yield f"called off after the truck had set out, and fetched anew: {names}"


def _is_retimed(data: Ship, move: Move, row: Any) -> bool:
    """A row shows a lift's time if it states the wait, and shows a trip's only where that has grown."""
    job, lift = move.job, move.end - move.start
    wait = row["blocked"] if is_time(row.get("blocked")) else max(0.0, lift - data.crane_time[job])
    is_other_lift = not same(move.end, move.start + data.crane_time[job] + wait * ~data.is_load[job])
    trip = move.start - move.yard_start if data.is_load[job] else move.completion - move.end
    return bool(is_other_lift or (move.truck != NONE and exceeds(data.travel_time[job] + data.yard_time, trip)))
