"""From a sequence to a timed schedule with numbered cranes and trucks, and back."""

import heapq
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ...files.values import shown
from ...framework.errors import InputError
from ...framework.instance import Instance
from ...framework.numbers import same
from ...framework.schedule import Activity, Row, Schedule
from ...framework.sequences.feasibility import INFEASIBLE
from ...framework.sequences.precedence import in_order
from . import decoder
from .data import Ship, position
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
        ready = decoder.set_up(data, state, job, crane)
        start = max(ready, decoder.cleared(data, state, job, crane))
        completion = handover = lifted = start + float(data.crane_time[job])
        truck = None
        if data.needs_truck[job]:
            back, truck = trucks[0]
            handover, travel = max(lifted, back), float(data.travel_time[job])
            completion = handover + travel + data.yard_time
            heapq.heapreplace(trucks, (completion + travel, truck))
            activities += _trip(job, f"truck {truck}", handover, travel, completion)
        name, is_cover = f"crane {crane + 1}", data.fleet and truck is None
        activities += [
            Activity(job, name, "setup" if hatch == hatch_of[bays[job]] else "hatch move", free, ready),
            Activity(job, name, "giving way", ready, start, idle=True),
            Activity(job, name, "cover" if is_cover else "handling", start, lifted),
            Activity(job, name, "blocked", lifted, handover, idle=True),
        ]
        times = {"crane_start": start, "handover": handover, "completion": completion, "blocked": handover - lifted}
        rows.append({**_whereabouts(data, job), "crane": crane + 1, "truck": truck, **times})
        decoder.remember(data, state, job, crane, handover)
        standing[crane] = handover, hatch_of[bays[job]]
    lasting = [a for a in activities if a.end > a.start or a.kind in ("handling", "cover", "hatch move")]
    return Schedule(max(row["completion"] for row in rows), lasting, rows, bays=bays)


def _trip(job: int, truck: str, handover: float, travel: float, completion: float) -> list[Activity]:
    return [
        Activity(job, truck, "loaded", handover, handover + travel),
        Activity(job, truck, "yard", handover + travel, completion),
        Activity(job, truck, "empty", completion, completion + travel),
    ]


def _whereabouts(data: Ship, job: int) -> dict[str, str]:
    known = {"position": position(data, job), "block": str(data.block[job])}
    return {column: text for column, text in known.items() if text}


def sequence_of(instance: Instance, jobs: Sequence[int], rows: Sequence[Row]) -> tuple[Sequence[int], Sequence[int]]:
    """By its times, in the order in which the decoder loses none of them. Without times, by its rows."""
    data: Ship = instance.data
    cranes = {job: _crane(instance, job, row) for job, row in zip(jobs, rows, strict=True)}
    columns = ("handover", "crane_start") if data.fleet else ("crane_start", "handover")
    if any(column in rows[0] for column in columns):
        times = {job: [_time(row.get(column)) for column in columns] for job, row in zip(jobs, rows, strict=True)}
        is_kept = _gives_times(instance, cranes, rows)
        jobs = in_order(instance.graph, jobs if is_kept else sorted(jobs, key=times.__getitem__))
    elif len(list(groupby(cranes.values()))) == len(set(cranes.values())):
        jobs = _interleaved(instance, cranes)
    return jobs, [cranes[job] for job in jobs]


def _gives_times(instance: Instance, cranes: dict[int, int], rows: Sequence[Row]) -> bool:
    """Whether the rows' own order does. It then stays, since orders with equal times differ once times vary."""
    decoded = schedule(instance, list(cranes), list(cranes.values())).rows
    return all(same(_time(own["handover"]), _time(row.get("handover"))) for own, row in zip(decoded, rows, strict=True))


def _crane(instance: Instance, job: int, row: Row) -> int:
    crane, count = row.get("crane"), instance.data.cranes
    if crane is None or crane not in range(1, count + 1) or isinstance(crane, bool):
        cause = "is missing" if crane in (None, "") else f"is {shown(crane)}, not a whole number from 1 to {count}"
        raise InputError(f"job {instance.jobs[job]!r}: crane {cause}")
    return int(crane) - 1


def _time(cell: object) -> float:
    """The audit reports a cell that is no time."""
    return cell if isinstance(cell, int | float) and abs(cell) < INFEASIBLE else 0


def _interleaved(instance: Instance, cranes: dict[int, int]) -> list[int]:
    """One crane's list after another's: the crane that can start first goes next."""
    data, graph, state = instance.data, instance.graph, decoder.start(instance.data)
    lists: dict[int, deque[int]] = defaultdict(deque)
    for job, crane in cranes.items():
        lists[crane].append(job)
    waiting, sequence = np.diff(graph.before_start), []

    def urgency(job: int) -> tuple[bool, float]:
        ready = decoder.set_up(data, state, job, cranes[job])
        return waiting[job] > 0, max(ready, decoder.cleared(data, state, job, cranes[job]))

    while heads := [jobs[0] for jobs in lists.values() if jobs]:
        job = min(heads, key=urgency)
        sequence.append(lists[cranes[job]].popleft())
        decoder.step(data, state, -1, job, cranes[job])
        waiting[graph.successors(job)] -= 1
    return sequence
