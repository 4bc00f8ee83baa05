"""The *equal split*: the plan that a careful planner draws by hand.

Each crane gets an equal share of the crane time, as one run of bays. All sweep one way, tier by tier. Where two are
in each other's way, as in a hatch that they share, the one ahead goes first. Trucks go first come, first served.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, Instance, Ints, Precedence, Start, in_order
from ...stowage import DECK_TIER
from ..data import NONE, Ship
from .route import ShipView, setups_of, view_of

_LAYER = 4
"""A crane clears two tiers in one pass across a bay, and tiers are numbered in twos."""
_CLOSE_ENOUGH = 0.01
"""Nobody draws a plan again to gain less than this share of the makespan."""
_BALANCINGS = 6
_MOST_PLANS, _MOST_PLANNED_JOBS = 30, 15_000
"""These limits keep all plans together well under a second."""


class Plan(NamedTuple):
    ends: Floats
    """Each crane ends when its last box is stacked."""
    jobs: Ints
    cranes: Ints

    @property
    def makespan(self) -> float:
        return float(self.ends.max())


def equal_split(instance: Instance) -> Start:
    """Return the jobs and their cranes, for the direction that ends sooner."""
    data, graph = instance.data, instance.graph
    upward, downward = (_sweep(data, view_of(data, mirrored), graph) for mirrored in (False, True))
    if upward.makespan <= downward.makespan:
        return upward.jobs, upward.cranes
    return downward.jobs, data.cranes - 1 - downward.cranes


def _sweep(data: Ship, ship: ShipView, graph: Precedence) -> Plan:
    plans = _plans(ship, graph, _tier_by_tier(data, ship, graph))
    count = min(_MOST_PLANS, 1 + _MOST_PLANNED_JOBS // len(ship.bay))
    return min(islice(plans, count), key=lambda plan: plan.makespan)


def _plans(ship: ShipView, graph: Precedence, order: Ints) -> Iterator[Plan]:
    """Equal shares come first. Then cranes that end late pass work to the others, and then fewer cranes work."""
    truck_time, best = ship.trip.clip(0).sum() / max(1, ship.fleet), math.inf
    for working in range(_useful_cranes(ship), 0, -1):
        if best <= (1 + _CLOSE_ENOUGH) * max(ship.lift.sum() / working, truck_time):
            return
        shares = np.ones(working)
        for _ in range(_BALANCINGS):
            yield (plan := _simulated(ship, graph, order, _shared_out(ship, order, shares)))
            best = min(best, plan.makespan)
            ends = np.where(plan.ends, plan.ends, plan.makespan)[:working]
            if plan.makespan <= (1 + _CLOSE_ENOUGH) * ends.mean():
                break
            shares *= plan.makespan / ends


def _useful_cranes(ship: ShipView) -> int:
    """Only one crane at a time works the heaviest bays within a clearance, so more than these would just wait."""
    by_bay = np.argsort(ship.bay)
    bays, worked = ship.bay[by_bay], np.append(0, ship.lift[by_bay].cumsum())
    heaviest = (worked[np.searchsorted(bays, bays + ship.clearance)] - worked[np.searchsorted(bays, bays)]).max()
    return min(ship.cranes, math.ceil(worked[-1] / heaviest) + 1) if heaviest else ship.cranes


def _tier_by_tier(data: Ship, ship: ShipView, graph: Precedence) -> Ints:
    """Order each hatch: the deck before the hold, and a 40 ft bay before the 20 ft bays that it may lie on."""
    sections = np.column_stack([ship.site, data.tier < DECK_TIER, data.tier != NONE, ship.bay % 2, ship.bay])
    _, section = np.unique(sections, axis=0, return_inverse=True)
    tops = np.full(section.max() + 1, NONE)
    np.maximum.at(tops, section, data.tier)
    layers = [*zip(section.tolist(), ((tops[section] - data.tier) // _LAYER).tolist(), strict=True)]
    lateral = ship.lateral.tolist()
    order: list[int] = []
    trolley = min(lateral)
    for _, layer in groupby(np.lexsort((-data.tier, section)).tolist(), layers.__getitem__):
        jobs = sorted(layer, key=lateral.__getitem__)
        is_backward = abs(trolley - lateral[jobs[-1]]) < abs(trolley - lateral[jobs[0]])
        order += sorted(jobs, key=lateral.__getitem__, reverse=is_backward)
        trolley = lateral[order[-1]]
    feasible = np.array(in_order(graph, order))
    return feasible[np.argsort(ship.site[feasible], kind="stable")]


def _shared_out(ship: ShipView, order: Ints, shares: Floats) -> Ints:
    """Give each job a crane. A hatch is counted from its last job, so that the crane ahead gets the first part."""
    work = ship.lift[order] + setups_of(ship, order)
    along = np.lexsort((-np.arange(len(order)), ship.site[order]))
    middles = work[along].cumsum() - work[along] / 2
    cranes = np.empty_like(order)
    cranes[order[along]] = np.searchsorted(work.sum() * shares.cumsum()[:-1] / shares.sum(), middles)
    return cranes


def _waits(ship: ShipView, graph: Precedence, order: Ints, cranes: Ints) -> list[tuple[int, int, float]]:
    """List each job with one that waits for its handover, and how long. The earlier in `order` goes first."""
    waits = [(first, second, 0.0) for first, second in graph.pairs().tolist()]
    crane, bay = cranes[order], ship.bay[order]
    for own in (order[crane == number] for number in np.unique(crane)):
        waits += zip(own[:-1].tolist(), own[1:].tolist(), setups_of(ship, own)[1:].tolist(), strict=True)
    shifted = bay - ship.clearance * crane
    for arrival in np.flatnonzero((np.diff(crane) != 0) | (np.diff(bay) != 0)) + 1:
        lacking = np.sign(crane[:arrival] - crane[arrival]) * (shifted[arrival] - shifted[:arrival])
        in_the_way, latest = np.flatnonzero(lacking > 0), np.full(ship.cranes, NONE)
        np.maximum.at(latest, crane[in_the_way], in_the_way)
        waits += ((order[other], order[arrival], ship.bay_time * lacking[other]) for other in latest[latest != NONE])
    return waits


def _simulated(ship: ShipView, graph: Precedence, order: Ints, cranes: Ints) -> Plan:
    """The box that has hung longest gets the next truck. The jobs are listed so that the decoder finds these times."""
    ahead_first = np.array(in_order(graph, order[np.argsort(-cranes[order], kind="stable")].tolist()))
    followers, awaited = defaultdict(list), [0] * len(order)
    for first, second, time in _waits(ship, graph, ahead_first, cranes):
        followers[first].append((second, time))
        awaited[second] += 1
    starts, handovers = np.zeros((2, len(order)))
    if len(ship.start_bays):
        starts += ship.bay_time * abs(ship.start_bays[cranes] - ship.bay)
    lifted = sorted((starts[job] + ship.lift[job], job) for job in order.tolist() if not awaited[job])
    trucks, served = [0.0] * ship.fleet, []
    while lifted:
        handover, job = heapq.heappop(lifted)
        if ship.trip[job] >= 0:
            handover = max(handover, trucks[0])
            heapq.heapreplace(trucks, handover + ship.trip[job])
        handovers[job] = handover
        served.append(job)
        for follower, time in followers[job]:
            starts[follower] = max(starts[follower], handover + time)
            awaited[follower] -= 1
            if not awaited[follower]:
                heapq.heappush(lifted, (starts[follower] + ship.lift[follower], follower))
    ends = np.zeros(ship.cranes)
    np.maximum.at(ends, cranes, handovers + ship.delivery)
    jobs = np.array(sorted(served, key=(handovers if ship.fleet else starts).item))
    return Plan(ends, jobs, cranes[jobs])
