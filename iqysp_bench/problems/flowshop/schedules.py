"""Timed flow shop schedules, and the constraints on them."""

from collections.abc import Sequence

from ...toolkit import Activity, Floats, Instance, Row, Schedule
from ..inspection import Inspection
from .data import Shop


def schedule(
    instance: Instance, sequence: Sequence[int], blocking: bool = False, states: Sequence[Floats] | None = None
) -> Schedule:
    """`states` are those that a variant's steps began from, in which it may have held machines back."""
    data: Shop = instance.data
    machines = data.time.shape[1]
    free = [0.0] * (machines + 1)
    rows: list[Row] = []
    activities: list[Activity] = []
    previous = -1
    for place, job in enumerate(sequence):
        row, arrival = {}, 0.0
        if states:
            free[:machines] = states[place].tolist()
        for machine, time in enumerate(data.time[job].tolist()):
            setup = float(data.setup[previous, job, machine]) if previous >= 0 and len(data.setup) else 0
            start = max(arrival, free[machine] + setup)
            end = start + time
            arrival = max(end, free[machine + 1]) if blocking else end
            name = f"machine {machine + 1}"
            activities += [
                Activity(job, name, "setup", free[machine], free[machine] + setup),
                Activity(job, name, "processing", start, end),
                Activity(job, name, "blocked", end, arrival, idle=True),
            ]
            row[f"start_{machine + 1}"], free[machine] = start, arrival
        rows.append({**row, "completion": arrival})
        previous = job
    return Schedule(free[machines - 1], [a for a in activities if a.end > a.start], rows)


def blocking_schedule(instance: Instance, sequence: Sequence[int], states: Sequence[Floats] | None = None) -> Schedule:
    return schedule(instance, sequence, blocking=True, states=states)


def audit(
    instance: Instance, sequence: Sequence[int], rows: Sequence[Row], blocking: bool = False
) -> tuple[float, list[str]]:
    data: Shop = instance.data
    check = Inspection(instance)
    free = [0.0] * data.time.shape[1]
    previous, makespan = -1, 0.0
    for job, row in zip(sequence, rows, strict=True):
        check.look_at(job, row)
        finished = 0.0
        for machine, time in enumerate(data.time[job].tolist()):
            column = f"start_{machine + 1}"
            setup = data.setup[previous, job, machine] if previous >= 0 and len(data.setup) else 0
            check.not_before(column, finished, "the job arrives")
            start = check.not_before(column, free[machine] + setup, f"machine {machine + 1} is ready")
            if blocking and machine:
                free[machine - 1] = start
            finished = free[machine] = start + time
        previous, makespan = (job, max(makespan, check.not_before("completion", finished, "the job is finished")))
    return makespan, check.faults


def blocking_audit(instance: Instance, sequence: Sequence[int], rows: Sequence[Row]) -> tuple[float, list[str]]:
    return audit(instance, sequence, rows, blocking=True)
