"""From a sequence to a timed schedule with numbered cranes and trucks."""

import heapq
from collections.abc import Sequence
from typing import Any

from ....toolkit import Activity, Instance, Schedule
from ..stowage import Slot
from ..trucks import trip
from . import decoder
from .data import NONE, Ship
from .hatches import hatches


def schedule(instance: Instance, sequence: Sequence[int], cranes: Sequence[int]) -> Schedule:
    data: Ship = instance.data
    state, bays = decoder.start(data), data.bay.tolist()
    hatch_of = hatches(bays)
    trucks = [(0.0, truck) for truck in range(1, data.fleet + 1)]
    standing: dict[int, tuple[float, int]] = {}
    rows: list[dict[str, Any]] = []
    activities: list[Activity] = []
    for job, crane in zip(sequence, cranes, strict=True):
        free, hatch = standing.get(crane, (0.0, hatch_of[bays[job]]))
        ready = decoder.ready_time(data, state, job, crane)
        start = max(ready, decoder.clear_time(data, state, job, crane))
        completion = handover = lifted = start + float(data.crane_time[job])
        truck = None
        if data.needs_truck[job]:
            back, truck = trucks[0]
            handover, travel = max(lifted, back), float(data.travel_time[job])
            completion = handover + travel + data.yard_time
            heapq.heapreplace(trucks, (completion + travel, truck))
            activities += trip(job, truck, handover, travel, handover + travel, completion)
        name, is_cover = f"crane {crane + 1}", data.fleet and truck is None
        activities += [
            Activity(job, name, "setup" if hatch == hatch_of[bays[job]] else "hatch move", free, ready),
            Activity(job, name, "giving way", ready, start, idle=True),
            Activity(job, name, "cover" if is_cover else "handling", start, lifted),
            Activity(job, name, "blocked", lifted, handover, idle=True),
        ]
        times = {"crane_start": start, "handover": handover, "completion": completion, "blocked": handover - lifted}
        rows.append({**_whereabouts(data, job), "crane": crane + 1, "truck": truck, **times})
        decoder.record_visit(data, state, job, crane, handover)
        standing[crane] = handover, hatch_of[bays[job]]
    lasting = [a for a in activities if a.end > a.start or a.kind in ("handling", "cover", "hatch move")]
    return Schedule(max(row["completion"] for row in rows), lasting, rows)


def _whereabouts(data: Ship, job: int) -> dict[str, str]:
    slot = Slot(data.bay[job], data.row[job], data.tier[job])
    known = {"position": "" if NONE in slot else str(slot), "block": str(data.block[job])}
    return {column: text for column, text in known.items() if text}
