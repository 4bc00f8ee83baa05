"""The *split*: which crane takes which jobs. It is annealed on a model without trucks, whose units are whole tasks.

All cranes sweep one way, and where two are in each other's way the one ahead goes first. Such unidirectional schedules
are optimal for most benchmarks of crane scheduling (Bierwirth and Meisel, 2009). So within a site, a job's crane is
never behind that of a successor.
"""

import math
from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, FloatTable, Ints, IntTable, Precedence, Spend
from .....toolkit.kernels import below, copy, inline, kernel, uniform
from .effort import cooling
from .route import ShipView, setups_of

NO_SITE = -1
ENERGY, BEST = range(2)

_LATEST_WEIGHT = 0.5
"""The makespan has this weight in the energy. The rest is the cranes' root mean square finish, with no plateaus."""
_FURTHER_CHANGE, _SINGLE_SHARE, _BOUNDARY_SHARE = 0.5, 0.6, 0.7
_MOST_CHANGES, _NEAR_JOBS = 4, 6
_CELLS_PER_STEP = 10


class Sites(NamedTuple):
    """Holds the jobs in their order, site by site. An array by job is indexed by the job's place in that order."""

    site: Ints
    work: Floats
    """A job's work is its lift and its setup within the site."""
    graph: Precedence
    first: Ints
    """Each site begins at its `first` place. One more entry is the end of the last."""
    low: Ints
    high: Ints
    """A site's outer bays are `low` and `high`."""
    is_divisible: Ints
    """A site is divisible if it has no setups within it, so that any of its jobs may go to any crane."""
    reach: IntTable
    """For a site and a count of cranes ahead, the reach is the last site at which such a crane is in the way."""


class Split(NamedTuple):
    crane: Ints
    best: Ints
    energies: Floats
    load: FloatTable
    jobs: IntTable
    done: FloatTable
    latest: IntTable
    """By crane and site, these give the task's work, jobs and end, and the last site so far where it has a task."""
    undo: IntTable
    """To undo a move, this lists the places that it has changed, and their cranes before."""


def sites_of(ship: ShipView, graph: Precedence, order: Ints) -> Sites:
    site = ship.site[order]
    first = np.searchsorted(site, range(site[-1] + 2))
    setups = np.where(np.diff(site, prepend=0), 0, setups_of(ship, order))
    low, high = (ends.reduceat(ship.bay[order], first[:-1]) for ends in (np.minimum, np.maximum))
    pairs = np.argsort(order)[graph.pairs()]
    return Sites(
        site=site,
        work=ship.lift[order] + setups,
        graph=Precedence.listing(pairs[site[pairs[:, 0]] == site[pairs[:, 1]]], len(order)),
        first=first,
        low=low,
        high=high,
        is_divisible=(np.add.reduceat(setups, first[:-1]) == 0).astype(np.int64),
        reach=np.searchsorted(low, high[:, None] + ship.clearance * np.arange(ship.cranes)) - 1,
    )


def split_of(ship: ShipView, sites: Sites, cranes: Ints) -> Split:
    """Build the split for these cranes, with its tasks timed and its energy."""
    shape = ship.cranes, len(sites.low)
    load, count = np.zeros(shape), np.zeros(shape, np.int64)
    np.add.at(load, (cranes, sites.site), sites.work)
    np.add.at(count, (cranes, sites.site), 1)
    undo = np.empty((_MOST_CHANGES * len(cranes), 2), np.int64)
    split = Split(cranes.copy(), cranes.copy(), np.full(2, np.inf), load, count, load.copy(), count.copy(), undo)
    resplit(ship, sites, split, np.zeros(1, np.int64), 0.0, 0)
    return split


def _even_loads(sites: Sites, cranes: int) -> Ints:
    """Of a site that two cranes share, the one ahead takes the first jobs."""
    worked = np.append(0, sites.work.cumsum())
    behind = worked[sites.first[sites.site]] + worked[sites.first[sites.site + 1]] - worked[1:]
    loads: Ints = (behind * cranes / (worked[-1] or 1)).astype(np.int64)
    return loads.clip(0, cranes - 1)


def anneal(ship: ShipView, sites: Sites, seed: Ints, spend: Spend, *, hot: float, cold: float, until: float) -> Split:
    """Return the best split met on the way from even loads. Temperatures are shares of the first energy."""
    split = split_of(ship, sites, _even_loads(sites, ship.cranes))
    unit, steps = split.energies[ENERGY], 1 + split.load.size / _CELLS_PER_STEP
    for heat, moves in cooling(spend, until, hot=hot, cold=cold, steps=steps):
        resplit(ship, sites, split, seed, heat * unit, moves)
    return split_of(ship, sites, split.best)


@inline
def travel(ship: ShipView, sites: Sites, crane: int, previous: int, site: int) -> float:
    """Return a crane's time from the middle of one site to the middle of the next."""
    middle = (sites.low[site] + sites.high[site]) / 2
    if previous != NO_SITE:
        return float(ship.gantry_time + ship.bay_time * (middle - (sites.low[previous] + sites.high[previous]) / 2))
    return float(ship.bay_time * abs(middle - ship.start_bays[crane])) if len(ship.start_bays) else 0.0


@inline
def _energy(ship: ShipView, sites: Sites, split: Split) -> float:
    makespan = squares = tasks = 0.0
    for crane in range(ship.cranes - 1, -1, -1):
        clock, previous = 0.0, NO_SITE
        for site in range(len(sites.low)):
            if split.jobs[crane, site]:
                clock += travel(ship, sites, crane, previous, site)
                for ahead in range(crane + 1, ship.cranes):
                    reach = sites.reach[site, ahead - crane]
                    there = NO_SITE if reach == NO_SITE else split.latest[ahead, reach]
                    if there != NO_SITE:
                        lacking = sites.high[site] + ship.clearance * (ahead - crane) - sites.low[there]
                        clock = max(clock, split.done[ahead, there] + ship.bay_time * lacking)
                clock += split.load[crane, site]
                split.done[crane, site], previous = clock, site
                tasks += 1
            split.latest[crane, site] = previous
        makespan, squares = max(makespan, clock), squares + clock**2
    price = ship.hatch_move_price * tasks
    return float(_LATEST_WEIGHT * makespan + (1 - _LATEST_WEIGHT) * math.sqrt(squares / ship.cranes) + price)


@inline
def _assign(sites: Sites, split: Split, place: int, crane: int) -> None:
    site, former = sites.site[place], split.crane[place]
    split.load[former, site] -= sites.work[place]
    split.jobs[former, site] -= 1
    split.load[crane, site] += sites.work[place]
    split.jobs[crane, site] += 1
    split.crane[place] = crane


@inline
def _may_go_alone(graph: Precedence, split: Split, place: int, crane: int) -> bool:
    for other in graph.before[graph.before_start[place] : graph.before_start[place + 1]]:
        if split.crane[other] < crane:
            return False
    for other in graph.after[graph.after_start[place] : graph.after_start[place + 1]]:
        if split.crane[other] > crane:
            return False
    return True


@inline
def _reassign(sites: Sites, split: Split, place: int, crane: int, seed: Ints, changed: int) -> int:
    """Give the job to this crane, with all of its site that must go along. Returns the new length of `undo`."""
    site, is_ahead = sites.site[place], crane > split.crane[place]
    first, end = (sites.first[site], place + 1) if is_ahead else (place, sites.first[site + 1])
    if sites.is_divisible[site] and uniform(seed) < _SINGLE_SHARE and _may_go_alone(sites.graph, split, place, crane):
        first, end = place, place + 1
    for other in range(first, end):
        if split.crane[other] < crane if is_ahead else split.crane[other] > crane:
            split.undo[changed, 0], split.undo[changed, 1] = other, split.crane[other]
            changed += 1
            _assign(sites, split, other, crane)
    return changed


@inline
def _near(place: int, reach: int, size: int, seed: Ints) -> int:
    return min(max(0, place - reach + below(seed, 2 * reach + 1)), size - 1)


@inline
def _move(ship: ShipView, sites: Sites, split: Split, seed: Ints) -> int:
    """Make a few changes near each other, as a rule to the next crane and where two tasks meet."""
    size, changed = len(split.crane), 0
    place = below(seed, size)
    for _ in range(_MOST_CHANGES):
        if not sites.is_divisible[sites.site[place]] and uniform(seed) < _BOUNDARY_SHARE:
            while place + 1 < sites.first[sites.site[place] + 1] and split.crane[place + 1] == split.crane[place]:
                place += 1
            place = _near(place, 1 + below(seed, _NEAR_JOBS), size, seed)
        crane = split.crane[place] + 2 * below(seed, 2) - 1
        if not 0 <= crane < ship.cranes:
            crane = below(seed, ship.cranes)
        changed = _reassign(sites, split, place, crane, seed, changed)
        if uniform(seed) > _FURTHER_CHANGE:
            break
        place = _near(place, size // ship.cranes + 1, size, seed)
    return changed


@kernel
def resplit(ship: ShipView, sites: Sites, split: Split, seed: Ints, temperature: float, moves: int) -> None:
    """Make Metropolis steps. With none, time the split as it stands."""
    energies, changed = split.energies, 0
    for move in range(moves + 1):
        changed = _move(ship, sites, split, seed) if move else 0
        if move and not changed:
            continue
        energy = _energy(ship, sites, split)
        if not move or energy <= energies[ENERGY] - temperature * math.log(1 - uniform(seed)):
            energies[ENERGY] = energy
            if energy < energies[BEST]:
                energies[BEST] = energy
                copy(split.crane, split.best)
        else:
            for k in range(changed - 1, -1, -1):
                _assign(sites, split, split.undo[k, 0], split.undo[k, 1])
