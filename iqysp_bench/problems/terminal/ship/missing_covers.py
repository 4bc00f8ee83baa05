"""Puts in the hatch covers, which planners leave out of their lists."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ....toolkit import Instance, exceeds
from . import decoder
from .data import Ship

Rows = Mapping[int, Mapping[str, Any]]


def left_out(instance: Instance, listed: Collection[int]) -> list[int]:
    """List the covers that are not `listed`. A cover is a job without a truck that boxes wait for."""
    needs_truck = instance.data.needs_truck
    others = (job for job in range(instance.size) if job not in listed and not needs_truck[job])
    return [job for job in others if len(below := instance.graph.successors(job)) and needs_truck[below].all()]


def timed(instance: Instance, covers: Collection[int], rows: Rows) -> tuple[Rows, list[int]]:
    """Return a row for each cover, in the first gap that the plan's times leave, and the covers that find none.

    The crane that begins the hold is asked first, and then its neighbours.
    """
    data: Ship = instance.data
    holds = {cover: instance.graph.successors(cover).tolist() for cover in covers}
    firsts = {cover: min((rows[job]["crane_start"], rows[job]["crane"]) for job in holds[cover]) for cover in covers}
    placed, crowded = dict(rows), []
    for cover in sorted(covers, key=firsts.__getitem__):
        (due, own), lift = firsts[cover], float(data.crane_time[cover])
        deck = instance.graph.flipped().successors(cover).tolist()
        cleared = max((placed[job]["handover"] for job in deck if job in placed), default=0.0)
        for crane in sorted(range(1, data.cranes + 1), key=lambda crane: abs(crane - own)):
            start = _first_gap(data, cover, crane, cleared, placed)
            if not exceeds(start + lift, due):
                break
        else:
            crane, start = own, max(cleared, due - lift)
            crowded.append(cover)
        placed[cover] = {"job": instance.jobs[cover], "crane": crane, "crane_start": start, "handover": start + lift}
    return {cover: placed[cover] for cover in covers}, crowded


def _first_gap(data: Ship, cover: int, crane: int, start: float, rows: Rows) -> float:
    if len(data.start_bays):
        start = max(start, decoder.ready_time(data, decoder.start(data), cover, crane - 1))
    taken = []
    for job, row in rows.items():
        bays, above = int(data.bay[job] - data.bay[cover]), row["crane"] - crane
        if not above:
            way = decoder.setup_time(data, bays, data.lateral[job] - data.lateral[cover])
        elif (lacking := data.clearance * abs(above) - np.sign(above) * bays) > 0:
            way = data.bay_time * float(lacking)
        else:
            continue
        taken.append((row["crane_start"] - way, row["handover"] + way))
    for begin, end in sorted(taken):
        if not exceeds(start + data.crane_time[cover], begin):
            break
        start = max(start, end)
    return start
