"""Lower bounds on a ship's makespan: from its trucks, its cranes, its yard, and work too close to be shared."""

import math
from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from ....toolkit import Bound, Floats, FloatTable, Instance, Ints
from ....toolkit.readers import counted, listed
from .data import FROM, NONE, Ship, deliveries, loads, reach, round_trips, trucks_of_use
from .decoder import mean_finish
from .hatches import hatches
from .layout import MAKESPAN
from .shifts import Openings, manning, time_for

_STRETCHES_SPANNED = 3
_NO_MOVES = np.empty(0)


class Chains(NamedTuple):
    """Holds what precedence says of each job."""

    head: Floats
    """A job's head is its earliest start."""
    tail: Floats
    """A job's tail is the least time from its crane end to the makespan."""
    cover_before: Ints
    cover_after: Ints
    """Each job has a job without a truck that it follows, and one that it precedes, or else NONE."""


def bounds(instance: Instance) -> Iterator[Bound]:
    return (bound for bound, _ in limits(instance.data))


def limits(data: Ship) -> Iterator[tuple[Bound, str]]:
    """Yield each bound with the name of what it counts, such as "yard block C"."""
    chains, every_job = _chains(data), np.arange(len(data.bay))
    quick = [
        *([(Bound("kept work", data.kept_end), "the kept jobs")] if data.kept_end else []),
        _longest_chain(data, chains),
        *([(Bound("truck work", _truck_work(data, chains), "trucks"), "the trucks")] if data.fleet else []),
        (Bound("crane work", _shared(data, chains, every_job, data.cranes), "cranes"), "the cranes"),
        *_yard_work(data, chains),
        *_within_reach(data, chains),
    ]
    yield from sorted(quick, key=lambda limit: -limit[0].value)  # A short run may take only the first.
    crowded = data.cranes > 1 and data.clearance > 0
    for cranes in range(1, data.cranes) if crowded else ():
        for jobs in _fullest_stretches(data, cranes * data.clearance):
            moves = _spanning_tree(data, chains, jobs, may_swap=True) if cranes == 1 else _NO_MOVES
            room = f"{_place_of(data, jobs)}, where only {counted(cranes, 'crane')} can work at a time"
            yield Bound("crowded bays", _shared(data, chains, jobs, cranes, moves), "clearance"), room
    moves = _spanning_tree(data, chains, every_job, may_swap=False)
    yield Bound("crane work", _shared(data, chains, every_job, data.cranes, moves), "cranes"), "the cranes"


def _place_of(data: Ship, jobs: Ints) -> str:
    hatch_of = hatches(data.bay.tolist())
    first, last = hatch_of[data.bay[jobs].min()], hatch_of[data.bay[jobs].max()]
    return f"hatch {first}" if first == last else f"hatches {first} to {last}"


def _longest_chain(data: Ship, chains: Chains) -> tuple[Bound, str]:
    lengths = chains.head + data.crane_time + chains.tail
    name = f"the order of work in {_place_of(data, lengths.argsort()[-1:])}"
    return Bound("longest chain", lengths.max(), "precedence"), name


def _chains(data: Ship) -> Chains:
    before: dict[int, list[tuple[int, float]]] = {job: [] for job in range(len(data.bay))}
    for (first, second), lag in zip(data.precedence.tolist(), _least_moves(data).tolist(), strict=True):
        before[second].append((first, lag))
    order = list(TopologicalSorter({job: dict(firsts) for job, firsts in before.items()}).static_order())
    ways = abs(data.bay[:, None] - data.start_bays).min(axis=1) if len(data.start_bays) else 0 * data.bay
    head, tail = np.maximum(data.bay_time * ways, round_trips(data) * data.is_load).tolist(), deliveries(data).tolist()
    lift, is_box, openings = data.crane_time.tolist(), data.needs_truck.tolist(), Openings(data)
    cover_before, cover_after = [NONE] * len(lift), [NONE] * len(lift)
    for second in order:
        for first, lag in before[second]:
            head[second] = max(head[second], head[first] + lift[first] + lag)
            cover_before[second] = max(cover_before[second], cover_before[first] if is_box[first] else first)
        if len(data.gang_table):
            head[second] = openings.first(head[second], lift[second])
    for second in reversed(order):
        for first, lag in before[second]:
            tail[first] = max(tail[first], lag + lift[second] + tail[second])
            cover_after[first] = max(cover_after[first], cover_after[second] if is_box[second] else second)
    return Chains(np.array(head), np.array(tail), np.array(cover_before), np.array(cover_after))


def _least_moves(data: Ship) -> Floats:
    """Return the least time between the two lifts of each precedence pair."""
    first, second = data.precedence.T
    bays, rows = abs(data.bay[first] - data.bay[second]), abs(data.lateral[first] - data.lateral[second])
    return _moves(data, bays, rows, may_swap=data.cranes > 1)


def _moves(data: Ship, bays: Any, rows: Floats, may_swap: bool) -> Floats:
    """With `may_swap`, the second lift may be another crane's, once the first crane has made way."""
    times: Floats = data.bay_time * bays + data.gantry_time * (bays > 0) + data.row_time * rows
    return np.minimum(times, data.bay_time * (data.clearance - bays).clip(0)) if may_swap else times


def _truck_work(data: Ship, chains: Chains) -> float:
    """No truck need return from its last discharge. Without loads, each waits for its first box.

    With loads, a truck may have driven to its first block before a remainder begins.
    """
    fleet, discharges = trucks_of_use(data) if data.is_call else data.fleet, data.needs_truck & ~data.is_load
    driving = round_trips(data).sum() - np.sort(data.travel_time[discharges])[-fleet:].sum()
    if loads(data).any():
        set_out = max(0.0, data.resumes_at - data.travel_time.max())
        return float(set_out + (driving - _most_saved(data, discharges)) / fleet)
    in_turn = np.sort(data.crane_time[discharges]).cumsum()[np.arange(fleet) // data.cranes]
    first_boxes = np.maximum(in_turn, np.sort((chains.head + data.crane_time)[discharges])[:fleet])
    return float(first_boxes.sum() + driving) / fleet


def _most_saved(data: Ship, discharges: Any) -> float:
    """A dual cycle saves twice the shorter drive, less the block time. So the longest drives are best paired."""
    pairs = min(discharges.sum(), loads(data).sum())
    longest = [np.sort(data.travel_time[jobs])[::-1][:pairs] for jobs in (discharges, loads(data))]
    return float((2 * np.minimum(*longest) - data.block_drive).clip(0).sum())


def _yard_work(data: Ship, chains: Chains) -> Iterator[tuple[Bound, str]]:
    """Yield the bound of the busiest block, if any has too few cranes."""
    lifted = data.crane_time + data.travel_time
    heads = np.where(data.is_load, data.travel_time.clip(data.resumes_at), chains.head + lifted)
    tails = np.where(data.is_load, lifted + chains.tail, 0)
    ends = {}
    for jobs in (np.flatnonzero(data.yard == yard) for yard in range(data.yard.max() + 1)):
        turns = math.ceil(len(jobs) / data.block_cranes)
        ends[str(data.block[jobs[0]])] = heads[jobs].min() + turns * data.yard_time + tails[jobs].min()
    if ends:
        block = max(ends, key=ends.__getitem__)
        yield Bound("yard work", ends[block], "yard cranes"), f"yard block {block}"


def _within_reach(data: Ship, chains: Chains) -> Iterator[tuple[Bound, str]]:
    """Yield a bound for each set of cranes that has some jobs to itself."""
    reached = reach(data)
    for cranes in np.unique(reached[~reached.all(axis=1)], axis=0):
        jobs, numbers = np.flatnonzero(~reached[:, ~cranes].any(axis=1)), (1 + np.flatnonzero(cranes)).tolist()
        name = f"{listed('crane', numbers)}, with no other in reach of {_place_of(data, jobs)}"
        yield Bound("crane work", _shared(data, chains, jobs, max(1, len(numbers))), "cranes"), name


def _shared(data: Ship, chains: Chains, jobs: Ints, cranes: int, moves: Floats = _NO_MOVES) -> float:
    """Bound the makespan, given that at most this many cranes can work on these jobs at once.

    The `moves` are a tree's edges. Each further crane spares the longest that is left, and so does each further gang,
    since a crane can move between two gangs.
    """
    head, lifts, moves = chains.head[jobs].min(), data.crane_time[jobs].sum(), np.sort(moves)[::-1]
    end = head + (lifts + moves[cranes - 1 :].sum()) / cranes
    if len(data.gang_table) and head < math.inf:
        times, is_manned = manning(data, data.bay[jobs], head)
        at_work, least = is_manned.sum(axis=0).clip(0, cranes), math.inf
        for spared, begin in enumerate(np.sort(data.shifts[:, FROM]).tolist()):
            if begin < least:
                least = min(least, max(begin, time_for(lifts + moves[spared:].sum(), times, at_work)))
        end = max(end, least)
    return float(end + chains.tail[jobs].min())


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
    """
    facts = data.bay, data.lateral, chains.cover_before, chains.cover_after
    places: FloatTable = np.unique(np.column_stack(facts)[jobs], axis=0)
    bay, lateral, cover_before, cover_after = places.T.copy()
    nearest, spanned = np.full(len(places), np.inf), np.zeros(len(places))
    edges, place = np.empty(len(places) - 1), 0
    for k in range(len(edges)):
        times = _moves(data, abs(bay - bay[place]), abs(lateral - lateral[place]), may_swap)
        for cover, others in ((cover_before[place], cover_after), (cover_after[place], cover_before)):
            if cover != NONE:
                times = np.maximum(times, data.crane_time[int(cover)] * (others == cover))
        spanned[place] = np.inf
        nearest = np.minimum(nearest, times) + spanned
        place = int(nearest.argmin())
        edges[k] = nearest[place]
    return edges


def partial_bound(data: Ship, state: Floats, last: int, remaining: Ints) -> float:
    """Bound the makespan by the cranes' mean finish and, except in a call, by the trucks'."""
    bound = max(state[MAKESPAN], mean_finish(data, state, last, remaining))
    if data.is_call is not None:
        return float(bound)
    trucks, driving, boxes, longest = data.at_back, 0.0, 0, 0.0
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
