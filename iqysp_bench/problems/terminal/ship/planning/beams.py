"""Setting up the beam of `dispatching` for a route, and running it within a share of the effort."""

import math
from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, FloatTable, Ints, IntTable, Precedence, Spend
from .dispatching import (
    CLOCK,
    HEAD,
    LAST,
    MAKESPAN,
    OWED,
    PLACE_BITS,
    TRUCK_WORK,
    TRUCKS,
    WINDOW,
    Beam,
    BeamSettings,
    Lookups,
    Nodes,
    descend,
)
from .route import MARK, Quay, Route, links

_MOST_NODES, _MOST_CELLS = 8_000_000, 1_000_000
"""Of all layers together, and in the states of one."""
_SLICE_NODES, _FEWEST_SLICES = 1500, 30
_MOST_GROWTH, _MEMORY = 2, 0.8
_CRANES_BRANCHING = 3
"""Room for children is made for so many cranes a node."""


class Dispatch(NamedTuple):
    makespan: float
    places: Ints
    """Of the route, in the order of their handovers."""


class Dispatcher:
    def __init__(self, quay: Quay, graph: Precedence, route: Route) -> None:
        self._quay, self._route = quay, route
        self._marks = np.flatnonzero(route.jobs == MARK)
        is_after_mark = np.roll(route.jobs == MARK, 1)
        self._setups = np.where(is_after_mark | (route.jobs == MARK), 0, links(quay, route.jobs))
        self._setups[self._marks] = np.where(is_after_mark, 0, quay.delivery[np.roll(route.jobs, 1)])[self._marks]
        work = self._setups + np.where(route.jobs == MARK, 0, quay.lift[route.jobs])
        self._worked = np.append(0, work.cumsum())
        """Before each place."""
        gates, lags = self._gates()
        drives = (quay.trip - quay.delivery)[quay.trip >= 0]
        self._lookups = Lookups(
            needs=self._needs(graph),
            gates=gates,
            lags=lags,
            urgency=self._urgency(gates, lags),
            keys=np.random.default_rng(0).integers(2**63, size=(2, len(route.jobs) + 1)),
            last_return=float(drives.mean()),
        )

    @property
    def widest(self) -> int:
        quay = self._quay
        return max(1, min(_MOST_NODES // len(quay.bay), _MOST_CELLS // (5 * quay.cranes + quay.fleet)))

    @property
    def tails(self) -> Floats:
        """By place: the least time from the end of its share to the end of all that waits for it, trucks aside."""
        route = self._route
        finishes = np.append(self._marks[1:], self._marks[-1])[route.crane] + 1
        tails: Floats = self._worked[finishes] - self._worked[route.end] + self._lookups.urgency
        return tails

    def dispatch(self, settings: BeamSettings, spend: Spend, until: float) -> Dispatch:
        """No wider than `settings` says, and so narrow that it ends when the share `until` is spent."""
        jobs, beam = len(self._quay.bay), self._beam(settings)
        starts = np.zeros(jobs + 2, np.int64)
        starts[1] = width = 1
        layer, before, nodes, spent = 0, spend(0), 0.0, 0.0
        while layer < jobs:
            end = min(jobs, layer + 1 + min(_SLICE_NODES // width, jobs // _FEWEST_SLICES))
            ranked = descend(
                self._quay, self._route, self._lookups, beam, settings._replace(width=width), starts, layer, end
            )
            now = spend(ranked)
            nodes, spent = _MEMORY * nodes + starts[end] - starts[layer], _MEMORY * spent + now - before
            affordable = nodes * (until - now) / (spent * (jobs - end + 1)) if spent else math.inf * (now < until or -1)
            width = int(max(1, min(affordable, settings.width, _MOST_GROWTH * width + _SLICE_NODES // jobs)))
            layer, before = end, now
        node = int(beam.nodes.pool[: starts[-1] - starts[-2], MAKESPAN].argmin())
        makespan, places = float(beam.nodes.pool[node, MAKESPAN]), []
        for start in starts[jobs:0:-1].tolist():
            node, place = divmod(int(beam.trail[start + node]), 1 << PLACE_BITS)
            places.append(place)
        return Dispatch(makespan, np.array(places[::-1]))

    def _needs(self, graph: Precedence) -> Ints:
        route = self._route
        first, second = np.argsort(route.jobs)[len(self._marks) :][graph.pairs()].T
        is_near = (route.first[second] <= first) & (first < second) & (second - first <= WINDOW)
        needs = np.zeros(len(route.jobs), np.int64)
        np.bitwise_or.at(needs, second[is_near], 1 << WINDOW - (second - first)[is_near])
        return needs

    def _gates(self) -> tuple[IntTable, FloatTable]:
        quay, route = self._quay, self._route
        shares = np.unique(route.first)
        low, high = (ends.reduceat(quay.bay[route.jobs], shares) for ends in (np.minimum, np.maximum))
        site, crane = quay.site[route.jobs[shares]], route.crane[shares]
        gates, lags = np.zeros((len(shares), quay.cranes), np.int64), np.zeros((len(shares), quay.cranes))
        is_work = route.jobs[shares] != MARK
        for ahead in np.unique(crane[is_work]):
            own = np.flatnonzero(is_work & (crane == ahead))
            reach = high + quay.clearance * (ahead - crane)
            last = np.maximum(np.searchsorted(low[own], reach), np.searchsorted(site[own], site, side="right")) - 1
            waits = is_work & (crane < ahead) & (last >= 0)
            gates[waits, ahead] = route.end[shares[own[last[waits]]]]
            lags[waits, ahead] = quay.bay_time * (reach - low[own[last]])[waits].clip(0)
        share_of = np.searchsorted(shares, route.first)
        return gates[share_of], lags[share_of]

    def _urgency(self, gates: IntTable, lags: FloatTable) -> Floats:
        """From each crane's last share to its first, and from the crane behind to the one ahead."""
        route, worked = self._route, self._worked
        urgency, awaited = np.zeros(len(route.jobs)), np.zeros(len(route.jobs))
        for first, mark in zip(self._marks[:-1] + 1, self._marks[1:], strict=True):
            for share in np.unique(route.first[first:mark])[::-1]:
                end = route.end[share]
                urgency[share:end] = max(urgency[end], awaited[end] - (worked[mark + 1] - worked[end]))
                tail = urgency[share] + worked[mark + 1] - worked[share] - self._setups[share]
                np.maximum.at(awaited, gates[share], tail + lags[share])
        return urgency

    def _beam(self, settings: BeamSettings) -> Beam:
        quay, route, heads = self._quay, self._route, self._marks[:-1] + 1
        nodes, following = (
            Nodes(
                times=np.zeros((settings.width, 2 * quay.cranes)),
                marks=np.zeros((settings.width, 3 * quay.cranes), np.int64),
                pool=np.zeros((settings.width, TRUCKS + quay.fleet)),
                key=np.zeros(settings.width, np.int64),
            )
            for _ in range(2)
        )
        nodes.times[0, OWED::2] = np.diff(self._worked[self._marks + 1])
        if len(quay.start_bays):
            ways = abs(quay.bay[route.jobs[heads]] - quay.start_bays)
            nodes.times[0, CLOCK::2] = np.where(route.jobs[heads] == MARK, 0, quay.bay_time * ways)
        nodes.marks[0, HEAD::3], nodes.marks[0, LAST::3] = heads, MARK
        nodes.pool[0, TRUCK_WORK] = quay.trip.clip(0).sum()
        room = max(1, settings.branching) * max(quay.cranes, settings.width * min(quay.cranes, _CRANES_BRANCHING))
        return Beam(
            nodes=nodes,
            following=following,
            rank=np.empty(room),
            origin=np.empty(room, np.int64),
            key=np.empty(room, np.int64),
            buckets=np.zeros(2 << room.bit_length(), np.int64),
            trail=np.empty(settings.width * len(quay.bay) + 1, np.int64),
            ready=np.empty(quay.cranes),
            finish=np.empty(quay.cranes),
            scratch=np.empty(quay.cranes),
        )
