"""Lower bounds on a ship's makespan: from its trucks, from its cranes, and from work too close to be shared."""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ....toolkit import Bound, Floats, FloatTable, Instance, Ints
from .data import NONE, Ship, deliveries, round_trips
from .decoder import MAKESPAN, mean_finish, offset

_STRETCHES_SPANNED = 3


class Chains(NamedTuple):
    """Holds what precedence says of each job."""

    head: Floats
    """A job's head is its earliest start."""
    tail: Floats
    """A job's tail is the least time from its handover to the makespan."""
    cover_before: Ints
    cover_after: Ints
    """Each job has a job without a truck that it follows, and one that it precedes, or else NONE."""


def bounds(instance: Instance) -> Iterator[Bound]:
    data: Ship = instance.data
    chains, every_job = _chains(data), np.arange(instance.size)
    quick = [
        Bound("longest chain", (chains.head + data.crane_time + chains.tail).max()),
        *([Bound("truck work", _truck_work(data, chains), "trucks")] if data.fleet else []),
        Bound("crane work", _shared(data, chains, every_job, data.cranes), "cranes"),
    ]
    yield from sorted(quick, key=lambda bound: -bound.value)  # A short run may take only the first.
    crowded = data.cranes > 1 and data.clearance > 0
    for cranes in range(1, data.cranes) if crowded else ():
        for jobs in _fullest_stretches(data, cranes * data.clearance):
            moves = _spanning_tree(data, chains, jobs, may_swap=True).sum() if cranes == 1 else 0
            yield Bound("crowded bays", _shared(data, chains, jobs, cranes, moves), "clearance")
    moves = np.sort(_spanning_tree(data, chains, every_job, may_swap=False))[::-1][data.cranes - 1 :].sum()
    yield Bound("crane work", _shared(data, chains, every_job, data.cranes, moves), "cranes")


def _chains(data: Ship) -> Chains:
    before: dict[int, list[int]] = {job: [] for job in range(len(data.bay))}
    for first, second in data.precedence.tolist():
        before[second].append(first)
    pairs = [(first, job) for job in TopologicalSorter(before).static_order() for first in before[job]]
    ways = abs(data.bay[:, None] - data.start_bays).min(axis=1) if len(data.start_bays) else 0 * data.bay
    head, tail = (data.bay_time * ways).tolist(), deliveries(data).tolist()
    lift, is_box = data.crane_time.tolist(), data.needs_truck.tolist()
    cover_before, cover_after = [NONE] * len(lift), [NONE] * len(lift)
    for first, second in pairs:
        head[second] = max(head[second], head[first] + lift[first])
        cover_before[second] = max(cover_before[second], cover_before[first] if is_box[first] else first)
    for first, second in reversed(pairs):
        tail[first] = max(tail[first], lift[second] + tail[second])
        cover_after[first] = max(cover_after[first], cover_after[second] if is_box[second] else second)
    return Chains(np.array(head), np.array(tail), np.array(cover_before), np.array(cover_after))


def _truck_work(data: Ship, chains: Chains) -> float:
    """Each truck waits for its first box, and need not return from its last."""
    boxes, fleet = data.needs_truck, data.fleet
    in_turn = np.sort(data.crane_time[boxes]).cumsum()[np.arange(fleet) // data.cranes]
    first_boxes = np.maximum(in_turn, np.sort((chains.head + data.crane_time)[boxes])[:fleet])
    last_returns = np.sort(data.travel_time[boxes])[-fleet:]
    return float(first_boxes.sum() + round_trips(data).sum() - last_returns.sum()) / fleet


def _shared(data: Ship, chains: Chains, jobs: Ints, cranes: int, moves: float = 0) -> float:
    """Bound the makespan, given that at most this many cranes can work on these jobs at once."""
    return float(chains.head[jobs].min() + (data.crane_time[jobs].sum() + moves) / cranes + chains.tail[jobs].min())


def _fullest_stretches(data: Ship, length: int) -> Iterator[Ints]:
    """Yield the jobs of the few stretches of so many bays that hold the most work."""
    by_bay = np.argsort(data.bay)
    bays, firsts = np.unique(data.bay[by_bay], return_index=True)
    ends = np.searchsorted(data.bay[by_bay], bays + length)
    work = np.append(0, data.crane_time[by_bay].cumsum())
    for stretch in np.argsort(work[firsts] - work[ends])[:_STRETCHES_SPANNED]:
        yield by_bay[firsts[stretch] : ends[stretch]]


def _spanning_tree(data: Ship, chains: Chains, jobs: Ints, may_swap: bool) -> Floats:
    """Return the edges of a least tree over the jobs' places, by Prim's method. Cranes' paths are such a tree, cut up.

    An edge is the least time between two lifts. Between a deck and its hold there is the cover's, whoever lifts it.
    With `may_swap`, the second lift may be another crane's, once the first crane has made way.
    """
    facts = data.bay, data.lateral, chains.cover_before, chains.cover_after
    places: FloatTable = np.unique(np.column_stack(facts)[jobs], axis=0)
    bay, lateral, cover_before, cover_after = places.T.copy()
    nearest, spanned = np.full(len(places), np.inf), np.zeros(len(places))
    edges, place = np.empty(len(places) - 1), 0
    for k in range(len(edges)):
        bays = abs(bay - bay[place])
        times = data.bay_time * bays + data.gantry_time * (bays > 0) + data.row_time * abs(lateral - lateral[place])
        if may_swap:
            times = np.minimum(times, data.bay_time * (data.clearance - bays))
        for cover, others in ((cover_before[place], cover_after), (cover_after[place], cover_before)):
            if cover != NONE:
                times = np.maximum(times, data.crane_time[int(cover)] * (others == cover))
        spanned[place] = np.inf
        nearest = np.minimum(nearest, times) + spanned
        place = int(nearest.argmin())
        edges[k] = nearest[place]
    return edges


def partial_bound(data: Ship, state: Floats, last: int, remaining: Ints) -> float:
    """Bound the makespan by the cranes' mean finish, and by the trucks'."""
    bound = max(state[MAKESPAN], mean_finish(data, state, last, remaining))
    trucks, driving, boxes, longest = offset(data, data.cranes), 0.0, 0, 0.0
    for job in remaining:
        if data.needs_truck[job]:
            driving += 2 * data.travel_time[job] + data.yard_time
            longest = max(longest, data.travel_time[job])
            boxes += 1
    least = np.inf
    for used in range(1, min(boxes, data.fleet) + 1):  # However many trucks get another box, at best the first free.
        driving += state[trucks + used - 1] - longest
        least = min(least, driving / used)
    return float(max(bound, least) if boxes else bound)
