"""Puts in the hatch covers, which planners leave out of their lists: lifting them off, and putting them back."""

import math
import re
from collections.abc import Collection, Mapping
from operator import itemgetter

import numpy as np

from ....toolkit import Instance, exceeds
from . import decoder
from .data import NONE, Ship, reach
from .missing_times import Times, Timing

_OWN_ID = re.compile(r"(cover|close) \d+\**")


def left_out(instance: Instance, listed: Collection[int | None]) -> list[int]:
    """List the covers that are not `listed`. Each has no truck or tier, and our id or boxes that wait for it."""
    data: Ship = instance.data

    def is_cover(job: int) -> bool:
        below = instance.graph.successors(job)
        return bool(_OWN_ID.fullmatch(instance.jobs[job]) or (len(below) and data.needs_truck[below].all()))

    return [
        job
        for job in np.flatnonzero(~data.needs_truck & (data.tier == NONE)).tolist()
        if job not in listed and is_cover(job)
    ]


def nearest_cranes(data: Ship, cover: int, crane: int) -> list[int]:
    """List the cranes that reach a cover, from this one outwards."""
    reaching = reach(data._replace(bay=data.bay[[cover]]))[0]
    return sorted(np.flatnonzero(reaching).tolist(), key=lambda other: abs(other - crane))


def timed(
    instance: Instance, covers: Collection[int], timing: Timing, cranes: Mapping[int, int], hurries: bool = True
) -> tuple[Timing, dict[int, int], list[int]]:
    """Return the times and cranes with each cover in the first gap that has room, and the covers that find none.

    The crane of the first job that waits for it is asked first, and then its neighbours. A cover that no job waits for
    goes to the crane that can do it soonest. It `hurries` to choose when it is ready, unless that crowds out another.
    """
    data: Ship = instance.data
    given = timing, cranes
    timing, cranes, crowded = dict(timing), dict(cranes), []
    graphs = instance.graph.flipped(), instance.graph

    def window(cover: int) -> tuple[float, float, int]:
        """Return when the cover is ready, when it must be done, and the crane to ask first."""
        before, after = ([job for job in graph.successors(cover).tolist() if job in timing] for graph in graphs)
        cleared, last = max(((timing[job].crane_end, cranes[job]) for job in before), default=(0.0, 0))
        due, own = min(((timing[job].crane_start, cranes[job]) for job in after), default=(math.inf, last))
        return cleared, due, own

    def turn(cover: int) -> float:
        cleared, due, _ = window(cover)
        return cleared if hurries and due == math.inf else due

    for cover in sorted(covers, key=turn):
        (cleared, due, own), lift = window(cover), float(data.crane_time[cover])
        asked = nearest_cranes(data, cover, own)
        gaps = ((_first_gap(data, cover, crane, cleared, timing, cranes), crane) for crane in asked)
        fitting = (gap for gap in gaps if gap[0] < math.inf and not exceeds(gap[0] + lift, due))
        if not (gap := next(fitting, None) if due < math.inf else min(fitting, key=itemgetter(0), default=None)):
            gap = max(cleared, due - lift) if due < math.inf else cleared, asked[0]
            crowded.append(cover)
        start, cranes[cover] = gap
        timing[cover] = Times(start, start + lift, start + lift)
    return timed(instance, covers, *given, hurries=False) if crowded and hurries else (timing, cranes, crowded)


def _first_gap(data: Ship, cover: int, crane: int, start: float, timing: Timing, cranes: Mapping[int, int]) -> float:
    """Return the first time from `start` at which the crane has room and a gang for the cover, or infinity."""
    bay, state, taken = data.bay[cover], decoder.start(data), []
    for job, times in timing.items():
        if cranes[job] == crane:
            way = decoder.setup_time(data, data.bay[job] - bay, data.lateral[job] - data.lateral[cover])
        elif (lacking := decoder.lacking_bays(data, bay, crane, data.bay[job], cranes[job])) > 0:
            way = data.bay_time * float(lacking)
        else:
            continue
        taken.append((times.crane_start - way, times.crane_end + way))
    start = max(start, decoder.way_in(data, cover, crane))
    for begin, finish in sorted([*taken, (math.inf, math.inf)]):
        start, end = decoder.in_shift(data, state, cover, crane, start, 0.0)
        if not exceeds(end, begin):
            break
        start = max(start, finish)
    return math.inf if data.is_call and state[data.at_overtime] else float(start)
