"""The constraints on a schedule, stated as inequalities. They share no code with the decoders."""

from collections.abc import Sequence

from ....toolkit import Instance, Row
from ...inspection import Inspection
from .data import Terminal


def discharge(
    instance: Instance, sequence: Sequence[int], rows: Sequence[Row], yard_cranes: bool = False
) -> tuple[float, list[str]]:
    data: Terminal = instance.data
    check = Inspection(instance)
    truck_back: dict[float, float] = {}
    block_free: dict[int, float] = {}
    previous, crane_free, makespan = -1, 0.0, 0.0
    for job, row in zip(sequence, rows, strict=True):
        check.look_at(job, row)
        truck = check.whole_number("truck", 1, data.trucks)
        start = check.not_before("crane_start", crane_free + data.setup[previous, job], "the crane is set up")
        lifted = start + data.crane_time[job]
        handover = check.not_before("handover", lifted, "the crane has lifted it")
        check.not_before("handover", truck_back.get(truck, 0), f"truck {truck:g} is back")
        check.equals("blocked", handover - lifted, "the crane's wait for the truck")
        served = handover + data.travel_time[job]
        if yard_cranes:
            served = check.not_before("yard_start", served, "the truck reaches the block")
            check.not_before("yard_start", block_free.get(data.block[job], 0), "the yard crane is free")
        completion = check.not_before("completion", served + data.yard_time, "it can be stacked")
        truck_back[truck] = completion + data.travel_time[job]
        if data.block[job] >= 0:
            block_free[data.block[job]] = completion
        makespan = max(makespan, completion)
        previous, crane_free = job, handover
    return makespan, check.faults


def yard(instance: Instance, sequence: Sequence[int], rows: Sequence[Row]) -> tuple[float, list[str]]:
    return discharge(instance, sequence, rows, yard_cranes=True)


def load(instance: Instance, sequence: Sequence[int], rows: Sequence[Row]) -> tuple[float, list[str]]:
    data: Terminal = instance.data
    check = Inspection(instance)
    truck_free: dict[float, float] = {}
    previous, crane_free = -1, 0.0
    for job, row in zip(sequence, rows, strict=True):
        check.look_at(job, row)
        truck = check.whole_number("truck", 1, data.trucks)
        departure = check.not_before("departure", truck_free.get(truck, 0), f"truck {truck:g} is free")
        check.not_before("handover", departure + 2 * data.travel_time[job] + data.yard_time, "the truck is back")
        ready = crane_free + data.setup[previous, job]
        handover = truck_free[truck] = check.not_before("handover", ready, "the crane is set up")
        check.equals("blocked", handover - ready, "the crane's wait for the truck")
        crane_free = check.not_before("completion", handover + data.crane_time[job], "the crane can finish")
        previous = job
    return crane_free, check.faults
