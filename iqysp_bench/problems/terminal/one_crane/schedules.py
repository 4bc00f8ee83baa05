"""Timed schedules with numbered trucks, in forward time."""

import heapq
from collections.abc import Sequence

from ....toolkit import Activity, Floats, Instance, Row, Schedule
from ..trucks import trip
from . import decoders
from .data import Terminal, fleet, round_trips

CRANE = "crane"


def discharge_schedule(
    instance: Instance, sequence: Sequence[int], yard_cranes: bool = False, states: Sequence[Floats] | None = None
) -> Schedule:
    """`states` are those that a variant's steps began from, in which it may have held the crane or a truck back."""
    data: Terminal = instance.data
    trucks = [(0.0, truck) for truck in range(1, fleet(data) + 1)]
    block_free = [0.0] * len(data.block_names)
    rows: list[Row] = []
    activities: list[Activity] = []
    previous, crane_free, makespan = -1, 0.0, 0.0
    for place, job in enumerate(sequence):
        free, truck = trucks[0]
        if states:
            crane_free = max(crane_free, float(states[place][decoders.CRANE]))
            free = max(free, float(states[place][decoders.TRUCKS]))
        travel, block = float(data.travel_time[job]), data.block[job] if yard_cranes else -1
        start = crane_free + float(data.setup[previous, job])
        lifted = start + float(data.crane_time[job])
        handover = max(lifted, free)
        arrival = handover + travel
        served = max(arrival, block_free[block]) if block >= 0 else arrival
        completion = served + data.yard_time
        heapq.heapreplace(trucks, (completion + travel, truck))
        yard = {"yard_start": served} if yard_cranes else {}
        times = {"crane_start": start, "handover": handover, **yard, "completion": completion}
        rows.append({**_whereabouts(data, job), "truck": truck, **times, "blocked": handover - lifted})
        activities += [
            Activity(job, CRANE, "setup", crane_free, start),
            Activity(job, CRANE, "handling", start, lifted),
            Activity(job, CRANE, "blocked", lifted, handover, idle=True),
            *trip(job, truck, handover, travel, served, completion),
        ]
        if block >= 0:
            block_free[block] = completion
            activities.append(Activity(job, f"yard crane {data.block_names[block]}", "yard", served, completion))
        previous, crane_free, makespan = job, handover, max(makespan, completion)
    return Schedule(makespan, [a for a in activities if a.end > a.start], rows)


def yard_schedule(instance: Instance, sequence: Sequence[int], states: Sequence[Floats] | None = None) -> Schedule:
    return discharge_schedule(instance, sequence, yard_cranes=True, states=states)


def load_schedule(instance: Instance, sequence: Sequence[int]) -> Schedule:
    """Time everything as early as the best truck assignment allows."""
    data: Terminal = instance.data
    truck_free = [0.0] * (fleet(data) + 1)
    rows: list[Row] = []
    activities: list[Activity] = []
    previous, crane_free = -1, 0.0
    for job, truck in zip(sequence, _loading_trucks(data, sequence), strict=True):
        departure, travel = truck_free[truck], float(data.travel_time[job])
        fetched = departure + travel + data.yard_time
        ready = crane_free + float(data.setup[previous, job])
        handover = truck_free[truck] = max(ready, fetched + travel)
        completion = handover + float(data.crane_time[job])
        times = {"departure": departure, "handover": handover, "completion": completion}
        rows.append({**_whereabouts(data, job), "truck": truck, **times, "blocked": handover - ready})
        name = f"truck {truck}"
        activities += [
            Activity(job, CRANE, "setup", crane_free, ready),
            Activity(job, CRANE, "blocked", ready, handover, idle=True),
            Activity(job, CRANE, "handling", handover, completion),
            Activity(job, name, "empty", departure, departure + travel),
            Activity(job, name, "yard", departure + travel, fetched),
            Activity(job, name, "loaded", fetched, fetched + travel),
            Activity(job, name, "queueing", fetched + travel, handover, idle=True),
        ]
        previous, crane_free = job, completion
    return Schedule(crane_free, [a for a in activities if a.end > a.start], rows)


def _whereabouts(data: Terminal, job: int) -> dict[str, str]:
    """Return the job's position and block, which the drivers need, as far as the input has them."""
    block = data.block_names[data.block[job]] if data.block[job] >= 0 else ""
    return {column: str(text) for column, text in (("position", data.position[job]), ("block", block)) if text}


def _loading_trucks(data: Terminal, sequence: Sequence[int]) -> list[int]:
    """Give each job the first idle truck, backward in time, and number the trucks in order of first use."""
    trucks = [(0.0, truck) for truck in range(fleet(data))]
    trips, chosen = round_trips(data), []
    following, clock = -1, 0.0
    for job in reversed(sequence):
        free, truck = trucks[0]
        clock = max(clock + (data.setup[job, following] if following >= 0 else 0) + data.crane_time[job], free)
        heapq.heapreplace(trucks, (clock + trips[job], truck))
        chosen.append(truck)
        following = job
    numbers = {truck: number for number, truck in enumerate(dict.fromkeys(reversed(chosen)), 1)}
    return [numbers[truck] for truck in reversed(chosen)]
