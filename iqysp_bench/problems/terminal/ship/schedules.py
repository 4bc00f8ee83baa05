"""Timed schedules with numbered cranes and trucks: from a sequence by the decoder, or from anyone's rows."""

import heapq
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ....toolkit import KEPT, Activity, Floats, Instance, Row, Schedule, exceeds, is_kept
from ..breaks import breaks
from ..files.draft_plan import is_time
from ..trucks import trip
from . import decoder, labels
from .data import NONE, Ship
from .hatches import hatches
from .missing_times import least_times
from .truck_audit import empty_drive

LIFTS = "handling", "loading", "restow", "cover"
"""A crane's lifts are activities of these kinds. "handling" is a discharge, or any job of a ship without trucks."""


class Move(NamedTuple):
    """A move is a job with its resources and times. Cranes and trucks count from 0, and a job may have no truck."""

    job: int
    crane: int
    truck: int
    start: float
    end: float
    handover: float
    yard_start: float
    completion: float


def move_of(data: Ship, job: int, row: Any) -> Move | None:
    """Read a row that a plan's tidying has completed. One that has no times or no resources gives None."""
    has_truck = bool(data.needs_truck[job])
    if not (times := least_times(data, job, row)) or not all(
        map(is_time, map(row.get, ["crane", *["truck"] * has_truck]))
    ):
        return None
    start, end, yard_start = map(float, times[:3])
    if not (data.is_call or is_kept(row)):  # There, a plan may move a handover and leave the columns that repeat it.
        yard_start = max(yard_start, end + float(data.travel_time[job]))
    completion = (
        row["completion"] if is_time(row.get("completion")) else max(end, yard_start + data.yard_time * has_truck)
    )
    crane, truck = int(row["crane"]) - 1, int(row["truck"]) - 1 if has_truck else NONE
    return Move(job, crane, truck, start, end, start if data.is_load[job] else end, yard_start, float(completion))


def in_turn(moves: Collection[Move]) -> list[Move]:
    """Sort moves by handover, so that each crane and each truck has its own in their order.

    At one moment, a truck gives up a load before it takes a discharge, and a crane ends a lift before it starts one.
    """
    endings = {(move.crane, move.end) for move in moves if move.start < move.handover}

    def turn(move: Move) -> tuple[float, bool, bool, float]:
        is_ending = move.start < move.handover
        follows_ending = not is_ending and (move.crane, move.start) in endings
        return move.handover, follows_ending, is_ending, move.end

    return sorted(moves, key=turn)


def schedule(
    instance: Instance, sequence: Sequence[int], cranes: Sequence[int], states: Sequence[Floats] = ()
) -> Schedule:
    """A variant that holds clocks back gives the `states` that its steps began from."""
    data: Ship = instance.data
    state, log, rows = decoder.start(data), _Log(data), []
    for place, (job, crane) in enumerate(zip(sequence, cranes, strict=True)):
        state = states[place].copy() if len(states) else state
        rows.append(log.work(state, job, crane))
    return Schedule(decoder.makespan(data, state, sequence[-1]), _lasting(log.activities), rows)


def schedule_from(instance: Instance, sequence: Sequence[int], rows: Sequence[Row]) -> Schedule:
    data: Ship = instance.data
    state, log, given = decoder.start(data), _Log(data), dict(zip(sequence, rows, strict=True))
    moves = in_turn([move for job, row in given.items() if (move := move_of(data, job, row))])
    own = {move.job: log.follow(state, move, given[move.job]) for move in moves}
    activities = _lasting(_without_overlaps(log.activities))
    return Schedule(max(move.completion for move in moves), activities, [own[job] for job in sequence])


def _lasting(activities: Sequence[Activity]) -> list[Activity]:
    return [each for each in activities if each.end > each.start or each.kind in (*LIFTS, "hatch move")]


def _without_overlaps(activities: Sequence[Activity]) -> list[Activity]:
    """Cut each activity off where its resource's next begins. Kept rows may be quicker than the instance's times."""
    following: dict[str, float] = {}
    cut = []
    for activity in reversed(activities):
        end = min(activity.end, following.get(activity.resource, activity.end))
        start = max(0.0, min(activity.start, end))
        cut.append(activity._replace(start=start, end=end))
        if start < end:
            following[activity.resource] = start
    return cut[::-1]


class _Readiness(NamedTuple):
    """Before a lift, the crane is set up, has room, and has a gang with enough time left, in that order."""

    set_up: float
    clear: float
    manned: float


class _Log:
    """A log takes the decoder's steps, or follows a plan, and notes what each crane and truck does."""

    def __init__(self, data: Ship) -> None:
        self._data, self._hatch_of = data, hatches(data.bay.tolist())
        self._standing: dict[int, tuple[float, int]] = {}
        """By crane, this has its last end and its hatch."""
        self._breaks = [breaks(data, crane + 1) for crane in range(data.cranes)]
        self._pool = [(0.0, truck) for truck in range(data.fleet)]
        """Except in a call, the decoder does not tell the trucks apart."""
        self._drives: dict[int, int] = {}
        """By truck, this is the place among the activities of a drive back that a dual cycle may yet spare."""
        self.activities: list[Activity] = []

    def work(self, state: Floats, job: int, crane: int) -> Row:
        data, before = self._data, state.copy()
        start, end, yard_start = map(float, decoder.work(data, state, job, crane, data.is_call))
        truck, completion, saved = NONE, end, 0.0
        if data.needs_truck[job]:
            completion = max(end, yard_start + data.yard_time)
            if data.is_call:
                truck, saved = int(state[data.at_sent]), float(state[data.at_saved] - before[data.at_saved])
            else:
                truck = heapq.heapreplace(self._pool, (completion + data.travel_time[job], self._pool[0][1]))[1]
        move = Move(job, crane, truck, start, end, start if data.is_load[job] else end, yard_start, completion)
        return self._noted(move, self._readiness(before, move), start + float(data.crane_time[job]), saved)

    def follow(self, state: Floats, move: Move, row: Any) -> Row:
        """A truck is taken to cycle wherever it can. A stated wait for a truck stays as it is."""
        data, job = self._data, move.job
        set_up, clear, manned = (min(time, move.start) for time in self._readiness(state.copy(), move))
        decoder.record_visit(data, state, job, move.crane, move.end)
        lifted, saved = min(move.end, move.start + float(data.crane_time[job])), 0.0
        if is_time(row.get("blocked")) and not data.is_load[job]:
            lifted = min(move.end, max(move.start, move.end - row["blocked"]))
        if data.is_load[job] and move.truck in self._drives:
            last = self.activities[self._drives[move.truck]].job
            saved = float(data.travel_time[last] + data.travel_time[job] - empty_drive(data, last, job))
        own = self._noted(move, _Readiness(set_up, clear, manned), lifted, saved)
        stated = {"blocked": float(row["blocked"])} if is_time(row.get("blocked")) else {}
        return {**own, **stated, **(KEPT if is_kept(row) else {})}

    def _readiness(self, state: Floats, move: Move) -> _Readiness:
        data, job, crane = self._data, move.job, move.crane
        set_up = decoder.ready_time(data, state, job, crane)
        clear = max(set_up, decoder.clear_time(data, state, job, crane))
        manned = decoder.in_shift(data, state, job, crane, clear, move.end)[0] if data.is_call else clear
        return _Readiness(set_up, clear, float(manned))

    def _noted(self, move: Move, readiness: _Readiness, lifted: float, saved: float) -> Row:
        """Note a move's activities, and return its row. A dual cycle has `saved` so much of the drive to a load."""
        data, job, has_truck = self._data, move.job, move.truck != NONE
        is_fetched = has_truck and data.is_load[job]
        self._note_crane(move, readiness, lifted, delay="blocked" if is_fetched else "pausing")
        if is_fetched:
            self._note_load(move, saved)
        elif has_truck:
            drive = float(data.travel_time[job])
            self.activities += trip(job, move.truck + 1, move.end, drive, move.yard_start, move.completion)
            self._drives[move.truck] = len(self.activities) - 1
        cells: dict[str, Any] = {
            "crane": move.crane + 1,
            "truck": move.truck + 1 if has_truck else None,
            "crane_start": move.start,
            "handover": move.handover,
            "completion": move.completion,
            "blocked": (move.start - readiness.manned if is_fetched else 0.0) + (move.end - lifted),
            "crane_end": move.end,
            "yard_start": move.yard_start if has_truck else None,
        }
        return {**labels.place_of(data, job), **cells, **labels.time_of(data, move.start), **labels.cells_of(data, job)}

    def _note_crane(self, move: Move, readiness: _Readiness, lifted: float, delay: str) -> None:
        """A `delay` is the kind of any wait that is left once the crane could begin."""
        data, job, name, (ready, clear, manned) = self._data, move.job, f"crane {move.crane + 1}", readiness
        hatch = self._hatch_of[data.bay[job]]
        free, last_hatch = self._standing.get(move.crane, (0.0, hatch))
        self._standing[move.crane] = move.end, hatch
        self.activities.append(Activity(job, name, "setup" if hatch == last_hatch else "hatch move", free, ready))
        waits: list[tuple[str, float]] = []
        for begin, finish in self._breaks[move.crane]:
            if begin < clear and ready < finish:
                waits += ("giving way", begin), ("no gang", min(finish, clear))
        for kind, until in (*waits, ("giving way", clear), ("no gang", manned), (delay, move.start)):
            if until > ready:
                self.activities.append(Activity(job, name, kind, ready, until, idle=True))
                ready = until
        self.activities += [
            Activity(job, name, _kind_of_lift(data, job), move.start, lifted),
            Activity(job, name, "blocked", lifted, move.end, idle=True),
        ]

    def _note_load(self, move: Move, saved: float) -> None:
        """The truck drives up just in time."""
        data, job, yard_start = self._data, move.job, move.yard_start
        name, travel, fetched = f"truck {move.truck + 1}", float(data.travel_time[job]), yard_start + data.yard_time
        kind, drive, last = "empty", travel, self._drives.pop(move.truck, None)
        if last is not None and exceeds(yard_start + saved, yard_start):
            back = self.activities[last]
            self.activities[last] = back._replace(end=back.start)
            kind, drive = "dual cycle", back.end - back.start + travel - saved
        self.activities += [
            Activity(job, name, kind, yard_start - drive, yard_start),
            Activity(job, name, "yard", yard_start, fetched),
            Activity(job, name, "loaded", fetched, fetched + travel),
            Activity(job, name, "queueing", fetched + travel, move.handover, idle=True),
        ]


def _kind_of_lift(data: Ship, job: int) -> str:
    if data.needs_truck[job] or not data.fleet:
        return "loading" if data.is_load[job] else "handling"
    return "cover" if data.tier[job] == NONE else "restow"
