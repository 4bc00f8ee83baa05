"""From a sequence to a timed schedule with numbered cranes and trucks. All its times are the decoder's."""

import heapq
from collections.abc import Sequence
from typing import Any

from ....toolkit import Activity, Floats, Instance, Schedule, exceeds
from ..breaks import breaks
from ..stowage import Slot
from ..trucks import trip
from . import decoder
from .data import NONE, Ship
from .hatches import hatches

LIFTS = "handling", "loading", "restow", "cover"
"""A crane's lifts are activities of these kinds. "handling" is a discharge, or any job of a ship without trucks."""


def schedule(
    instance: Instance, sequence: Sequence[int], cranes: Sequence[int], states: Sequence[Floats] = ()
) -> Schedule:
    """A variant that holds clocks back gives the `states` that its steps began from."""
    data: Ship = instance.data
    state, log = decoder.start(data), _Log(data)
    for place, (job, crane) in enumerate(zip(sequence, cranes, strict=True)):
        state = states[place].copy() if len(states) else state
        log.work(state, job, crane)
    lasting = [a for a in log.activities if a.end > a.start or a.kind in (*LIFTS, "hatch move")]
    return Schedule(decoder.makespan(data, state, sequence[-1]), lasting, log.rows)


class _Log:
    """A log takes the decoder's steps, and notes what each crane and truck does."""

    def __init__(self, data: Ship) -> None:
        self._data, self._hatch_of = data, hatches(data.bay.tolist())
        self._standing: dict[int, tuple[float, int]] = {}
        """By crane, this has its last end and its hatch."""
        self._breaks = [breaks(data, crane + 1) for crane in range(data.cranes)]
        self._pool = [(0.0, truck) for truck in range(data.fleet)]
        """Except in a call, the decoder does not tell the trucks apart."""
        self._drives: dict[int, int] = {}
        """By truck, this is the place among the activities of a drive back that a dual cycle may yet spare."""
        self.rows: list[dict[str, Any]] = []
        self.activities: list[Activity] = []

    def work(self, state: Floats, job: int, crane: int) -> None:
        data, before = self._data, state.copy()
        ready = decoder.ready_time(data, state, job, crane)
        clear = max(ready, decoder.clear_time(data, state, job, crane))
        start, end, yard_start = map(float, decoder.work(data, state, job, crane, data.is_call))
        manned = decoder.in_shift(data, before, job, crane, clear, end)[0] if data.is_call else clear
        self._note_crane(job, crane, ready, clear, manned, start, end)
        truck, is_load = None, bool(data.is_load[job])
        if data.needs_truck[job] and is_load:
            truck = 1 + self._note_load(before, state, job, yard_start, start)
        elif data.needs_truck[job]:
            truck = 1 + self._note_discharge(state, job, yard_start, end)
        times = {
            "crane_start": start,
            "handover": start if is_load else end,
            "completion": max(end, yard_start + data.yard_time) if truck else end,
            "blocked": float(start - manned) + (end - (start + float(data.crane_time[job]))),
            "crane_end": end,
            "yard_start": yard_start if truck else None,
        }
        self.rows.append({**_whereabouts(data, job), "crane": crane + 1, "truck": truck, **times})

    def _note_crane(
        self, job: int, crane: int, ready: float, clear: float, manned: float, start: float, end: float
    ) -> None:
        """The crane is set up, has room, and has a gang with enough time left, in that order."""
        data, name, hatch = self._data, f"crane {crane + 1}", self._hatch_of[self._data.bay[job]]
        free, last_hatch = self._standing.get(crane, (0.0, hatch))
        self._standing[crane], lifted = (end, hatch), start + float(data.crane_time[job])
        self.activities.append(Activity(job, name, "setup" if hatch == last_hatch else "hatch move", free, ready))
        waits: list[tuple[str, float]] = []
        for begin, finish in self._breaks[crane]:
            if begin < clear and ready < finish:
                waits += ("giving way", begin), ("no gang", min(finish, clear))
        for kind, until in (*waits, ("giving way", clear), ("no gang", float(manned)), ("blocked", start)):
            if until > ready:
                self.activities.append(Activity(job, name, kind, ready, until, idle=True))
                ready = until
        self.activities += [
            Activity(job, name, _kind_of_lift(data, job), start, lifted),
            Activity(job, name, "blocked", lifted, end, idle=True),
        ]

    def _note_discharge(self, state: Floats, job: int, yard_start: float, handover: float) -> int:
        data = self._data
        travel, stacked = float(data.travel_time[job]), yard_start + data.yard_time
        truck = int(state[data.at_sent]) if data.is_call else self._pool[0][1]
        heapq.heapreplace(self._pool, (stacked + travel, truck))
        self.activities += trip(job, truck + 1, handover, travel, yard_start, stacked)
        self._drives[truck] = len(self.activities) - 1
        return truck

    def _note_load(self, before: Floats, state: Floats, job: int, yard_start: float, handover: float) -> int:
        """The truck drives up just in time."""
        data, truck = self._data, int(state[self._data.at_sent])
        name, travel, fetched = f"truck {truck + 1}", float(data.travel_time[job]), yard_start + data.yard_time
        kind, drive, last = "empty", travel, self._drives.pop(truck, None)
        saved = float(state[data.at_saved] - before[data.at_saved])
        if last is not None and exceeds(yard_start + saved, yard_start):
            back = self.activities[last]
            self.activities[last] = back._replace(end=back.start)
            kind, drive = "dual cycle", back.end - back.start + travel - saved
        self.activities += [
            Activity(job, name, kind, yard_start - drive, yard_start),
            Activity(job, name, "yard", yard_start, fetched),
            Activity(job, name, "loaded", fetched, fetched + travel),
            Activity(job, name, "queueing", fetched + travel, handover, idle=True),
        ]
        return truck


def _kind_of_lift(data: Ship, job: int) -> str:
    if data.needs_truck[job] or not data.fleet:
        return "loading" if data.is_load[job] else "handling"
    return "cover" if data.tier[job] == NONE else "restow"


def _whereabouts(data: Ship, job: int) -> dict[str, str]:
    slot = Slot(data.bay[job], data.row[job], data.tier[job])
    known = {"position": "" if NONE in slot else str(slot), "block": str(data.block[job])}
    return {column: text for column, text in known.items() if text}
