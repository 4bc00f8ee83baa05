"""The plans that a careful planner draws by hand: the *equal split*, and *fixed zones*.

Each crane gets one run of bays: with an equal share of the crane time for its gang's hours, or else of whole hatches.
All sweep one way, tier by tier. Where two are in each other's way, as in a hatch that they share, the one ahead goes
first. Trucks go first come, first served.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from ....toolkit import (
    Floats,
    Instance,
    Interleave,
    Ints,
    Problem,
    Routes,
    Spend,
    Start,
    altered,
    in_order,
    interleaver,
)
from . import decoder
from .data import TO, Ship, deliveries, reach, round_trips
from .shifts import manning, time_for
from .sweeps import routes_of, setups_of, sites_of, stages_of, tier_by_tier

_CLOSE_ENOUGH = 0.01
"""Nobody draws a plan again to gain less than this share of the makespan."""
_BALANCINGS, _BISECTIONS = 6, 30
_MOST_PLANS, _MOST_PLANNED_JOBS = 30, 15_000
"""These limits keep all plans together well under a second."""
_BARE = Problem(
    "iqysp-ship", start=decoder.start, step=decoder.step, value=decoder.makespan, choices=reach, lag=decoder.lag
)


class Plan(NamedTuple):
    makespan: float
    ends: Floats
    """Each crane ends when its last box is stacked."""
    outline: Start
    sequence: Start


def baselines(instance: Instance) -> dict[str, Start]:
    sweeps = _sweeps(instance)
    return {
        "equal split": _best(map(Sweep.split, sweeps)).sequence,
        "fixed zones": _best(map(Sweep.zones, sweeps)).sequence,
    }


def starts(instance: Instance, rng: np.random.Generator, spend: Spend) -> Iterator[Start]:
    yield _best(map(Sweep.split, _sweeps(instance))).sequence


def routes(instance: Instance) -> Routes:
    """The search begins from the equal split in each direction, and moves the jobs of a hatch together."""
    plans = sorted(map(Sweep.split, _sweeps(instance)), key=lambda plan: plan.makespan)
    outlines = [plan.outline for plan in plans]
    return routes_of(instance.data, outlines, stages_of(instance.data, np.asarray(outlines[0][0])))


def _best(plans: Iterable[Plan]) -> Plan:
    return min(plans, key=lambda plan: plan.makespan)


def _sweeps(instance: Instance) -> list["Sweep"]:
    """A variant's further data plays no part, so that all variants share the ship's compiled decoder."""
    ship = altered(instance, data=Ship._make(getattr(instance.data, field) for field in Ship._fields))
    interleave = interleaver(_BARE, ship, routes_of(ship.data, [], ship.data.bay))
    return [Sweep(ship, interleave, way) for way in (1, -1)]


class Sweep:
    """A sweep plans for one direction: the `way` 1 is towards the high bays, and -1 towards the low ones."""

    def __init__(self, instance: Instance, interleave: Interleave, way: int) -> None:
        data: Ship = instance.data
        self._data, self._graph, self._interleave, self._way = data, instance.graph, interleave, way
        self._site = way * sites_of(data)
        self._order = tier_by_tier(instance, self._site, way)
        self._work = data.crane_time[self._order] + setups_of(data, self._order)
        self._reach, self._hours = reach(data), _hours(data)
        self._most_plans = min(_MOST_PLANS, 1 + _MOST_PLANNED_JOBS // instance.size)

    def split(self) -> Plan:
        return _best(islice(self._splits(), self._most_plans))

    def zones(self) -> Plan:
        """Start from the most even loads. Then a border moves by a hatch as long as that lets the cranes end sooner."""
        _, site = np.unique(self._site[self._order], return_inverse=True)
        borders = _even_borders(np.append(0, np.bincount(site, self._work).cumsum()), self._hours[:: self._way])
        best, left = self._plan(np.searchsorted(borders, site, side="right")), self._most_plans
        shifts, failures = np.vstack([np.eye(len(borders), dtype=int), -np.eye(len(borders), dtype=int)]), 0
        while (left := left - 1) > 0 and failures < len(shifts):
            moved = np.sort(borders + shifts[left % len(shifts)])
            rival, failures = self._plan(np.searchsorted(moved, site, side="right")), failures + 1
            if (rival.makespan, sorted(rival.ends)[::-1]) < (best.makespan, sorted(best.ends)[::-1]):
                best, borders, failures = rival, moved, 0
        return best

    def _splits(self) -> Iterator[Plan]:
        """Equal shares come first. Then cranes that end late pass work to the others, and then fewer cranes work."""
        data, hours, best = self._data, self._hours[:: self._way], math.inf
        closings = [data.shifts[first:end, TO].max(initial=0) for first, end in pairwise(data.shift_start)]
        truck_time = 0 if data.is_call else round_trips(data).sum() / max(1, data.fleet)
        for working in range(_useful_cranes(data), 0, -1):
            if best <= (1 + _CLOSE_ENOUGH) * max(data.crane_time.sum() / working, truck_time):
                return
            is_working = np.argsort(np.argsort(-hours, kind="stable")) < working
            shares = hours * is_working
            for _ in range(_BALANCINGS):
                yield (plan := self._plan(self._shared_out(shares)))
                best, latest = min(best, plan.makespan), plan.ends.max()
                ends = np.where(plan.ends, plan.ends, latest)[:: self._way]
                aims = np.minimum(latest, (1 - _CLOSE_ENOUGH) * np.array(closings))[:: self._way]
                if not latest or (plan.makespan <= latest and (aims / ends)[is_working].mean() <= 1 + _CLOSE_ENOUGH):
                    break
                shares = shares * aims / ends

    def _shared_out(self, shares: Floats) -> Ints:
        """Give each job a crane. A hatch is counted from its last job, so that the crane ahead gets the first part."""
        along = np.lexsort((-np.arange(len(self._order)), self._site[self._order]))
        middles = self._work[along].cumsum() - self._work[along] / 2
        ranks: Ints = np.searchsorted(self._work.sum() * shares.cumsum()[:-1] / (shares.sum() or 1), middles)
        return ranks[np.argsort(along)]

    def _plan(self, ranks: Ints) -> Plan:
        """Time the jobs in their order, on cranes counted from behind. One out of reach goes to the nearest."""
        data, cranes = self._data, np.empty_like(ranks)
        numbers = np.arange(data.cranes)
        distances = abs(numbers - numbers[:: self._way][ranks][:, None])
        cranes[self._order] = np.where(self._reach[self._order], distances, data.cranes).argmin(axis=1)
        ahead_first = self._order[np.argsort(-self._way * cranes[self._order], kind="stable")]
        jobs = np.array(in_order(self._graph, ahead_first.tolist()))
        makespan, sequence, job_ends = self._interleave(jobs, cranes[jobs])
        ends = np.zeros(data.cranes)
        np.maximum.at(ends, cranes, job_ends + deliveries(data))
        return Plan(makespan, ends, (jobs, cranes[jobs]), (sequence, cranes[sequence]))


def _hours(data: Ship) -> Floats:
    """Return the share of the time for which each crane has a gang, until all lifts could be done."""
    times, is_manned = manning(data, data.bay, 0)
    end = time_for(data.crane_time.sum(), times, is_manned.sum(axis=0))
    hours: Floats = is_manned[:, :-1] @ np.diff(times.clip(0, end if end < math.inf else times[times < end].max()))
    return hours / hours.max() if hours.any() else np.ones(data.cranes)


def _useful_cranes(data: Ship) -> int:
    """Only one crane at a time works the heaviest bays within a clearance, so more than these would just wait."""
    by_bay = np.argsort(data.bay)
    bays, worked = data.bay[by_bay], np.append(0, data.crane_time[by_bay].cumsum())
    heaviest = (worked[np.searchsorted(bays, bays + data.clearance)] - worked[np.searchsorted(bays, bays)]).max()
    is_limited = heaviest and not len(data.gang_table)
    return min(data.cranes, math.ceil(worked[-1] / heaviest) + 1) if is_limited else data.cranes


def _even_borders(worked: Floats, hours: Floats) -> Ints:
    """Return the first hatch of each crane but the first, for the least greatest load. `worked` sums the hatches."""

    def filled(load: float) -> list[int]:
        ends = [0]
        for share in hours:
            ends.append(int(np.searchsorted(worked, worked[ends[-1]] + share * load, side="right")) - 1)
        return ends[1:]

    low, high = 0.0, worked[-1]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if filled(middle)[-1] == len(worked) - 1 else (middle, high)
    return np.array(filled(high)[:-1], np.int64)
