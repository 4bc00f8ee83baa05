"""Sets up the beam of `dispatching` for a route, and runs it within a share of the effort."""

import math
from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, FloatTable, Ints, IntTable, Precedence, Spend
from .dispatching import (
    CLOCK,
    HEAD,
    LAST,
    MAKESPAN,
    PLACE_BITS,
    TRUCK_WORK,
    TRUCKS,
    WINDOW,
    WORK_LEFT,
    Beam,
    BeamSettings,
    Nodes,
    Tables,
    advance,
)
from .route import SEPARATOR, Route, ShipView, setups_of

_MOST_NODES, _MOST_CELLS = 8_000_000, 1_000_000
"""A beam has at most so many nodes in all its layers, and so many numbers in the states of one layer."""
_SLICE_NODES, _FEWEST_SLICES = 1500, 30
_MOST_GROWTH, _MEMORY = 2, 0.8
_CRANES_BRANCHING = 3
"""Room for children is made for so many cranes a node."""


class Dispatch(NamedTuple):
    makespan: float
    places: Ints
    """The places of the route are listed in the order of their handovers."""


class Dispatcher:
    def __init__(self, ship: ShipView, graph: Precedence, route: Route) -> None:
        self._ship, self._route = ship, route
        self._separators = np.flatnonzero(route.jobs == SEPARATOR)
        is_first = np.roll(route.jobs == SEPARATOR, 1)
        self._setups = np.where(is_first | (route.jobs == SEPARATOR), 0, setups_of(ship, route.jobs))
        self._setups[self._separators] = np.where(is_first, 0, ship.delivery[np.roll(route.jobs, 1)])[self._separators]
        work = self._setups + np.where(route.jobs == SEPARATOR, 0, ship.lift[route.jobs])
        self._worked = np.append(0, work.cumsum())
        """Each place of the route has so much work before it."""
        gates, lags = self._gates()
        drives = (ship.trip - ship.delivery)[ship.trip >= 0]
        self._tables = Tables(
            needs=self._needs(graph),
            gates=gates,
            lags=lags,
            urgency=self._urgency(gates, lags),
            keys=np.random.default_rng(0).integers(2**63, size=(2, len(route.jobs) + 1)),
            last_return=float(drives.mean()),
        )

    @property
    def widest(self) -> int:
        ship = self._ship
        return max(1, min(_MOST_NODES // len(ship.bay), _MOST_CELLS // (5 * ship.cranes + ship.fleet)))

    @property
    def tails(self) -> Floats:
        """Return each place's least time from the end of its task to the end of all that waits for it, trucks aside."""
        route = self._route
        finishes = np.append(self._separators[1:], self._separators[-1])[route.crane] + 1
        tails: Floats = self._worked[finishes] - self._worked[route.end] + self._tables.urgency
        return tails

    def dispatch(self, settings: BeamSettings, spend: Spend, until: float) -> Dispatch:
        """Run a beam no wider than `settings` says, and so narrow that it ends when the share `until` is spent."""
        jobs, beam = len(self._ship.bay), self._beam(settings)
        starts = np.zeros(jobs + 2, np.int64)
        starts[1] = width = 1
        layer, before, nodes, spent = 0, spend(0), 0.0, 0.0
        while layer < jobs:
            end = min(jobs, layer + 1 + min(_SLICE_NODES // width, jobs // _FEWEST_SLICES))
            ranked = advance(
                self._ship, self._route, self._tables, beam, settings._replace(width=width), starts, layer, end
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
        first, second = np.argsort(route.jobs)[len(self._separators) :][graph.pairs()].T
        is_near = (route.first[second] <= first) & (first < second) & (second - first <= WINDOW)
        needs = np.zeros(len(route.jobs), np.int64)
        np.bitwise_or.at(needs, second[is_near], 1 << WINDOW - (second - first)[is_near])
        return needs

    def _gates(self) -> tuple[IntTable, FloatTable]:
        ship, route = self._ship, self._route
        tasks = np.unique(route.first)
        low, high = (ends.reduceat(ship.bay[route.jobs], tasks) for ends in (np.minimum, np.maximum))
        site, crane = ship.site[route.jobs[tasks]], route.crane[tasks]
        gates, lags = np.zeros((len(tasks), ship.cranes), np.int64), np.zeros((len(tasks), ship.cranes))
        is_work = route.jobs[tasks] != SEPARATOR
        for ahead in np.unique(crane[is_work]):
            own = np.flatnonzero(is_work & (crane == ahead))
            reach = high + ship.clearance * (ahead - crane)
            last = np.maximum(np.searchsorted(low[own], reach), np.searchsorted(site[own], site, side="right")) - 1
            waits = is_work & (crane < ahead) & (last >= 0)
            gates[waits, ahead] = route.end[tasks[own[last[waits]]]]
            lags[waits, ahead] = ship.bay_time * (reach - low[own[last]])[waits].clip(0)
        task_of = np.searchsorted(tasks, route.first)
        return gates[task_of], lags[task_of]

    def _urgency(self, gates: IntTable, lags: FloatTable) -> Floats:
        """Work back from each crane's last task to its first, and from the crane behind to the one ahead."""
        route, worked = self._route, self._worked
        urgency, awaited = np.zeros(len(route.jobs)), np.zeros(len(route.jobs))
        for first, separator in zip(self._separators[:-1] + 1, self._separators[1:], strict=True):
            for task in np.unique(route.first[first:separator])[::-1]:
                end = route.end[task]
                urgency[task:end] = max(urgency[end], awaited[end] - (worked[separator + 1] - worked[end]))
                tail = urgency[task] + worked[separator + 1] - worked[task] - self._setups[task]
                np.maximum.at(awaited, gates[task], tail + lags[task])
        return urgency

    def _beam(self, settings: BeamSettings) -> Beam:
        ship, route, heads = self._ship, self._route, self._separators[:-1] + 1
        nodes, following = (
            Nodes(
                times=np.zeros((settings.width, 2 * ship.cranes)),
                progress=np.zeros((settings.width, 3 * ship.cranes), np.int64),
                pool=np.zeros((settings.width, TRUCKS + ship.fleet)),
                key=np.zeros(settings.width, np.int64),
            )
            for _ in range(2)
        )
        nodes.times[0, WORK_LEFT::2] = np.diff(self._worked[self._separators + 1])
        if len(ship.start_bays):
            ways = abs(ship.bay[route.jobs[heads]] - ship.start_bays)
            nodes.times[0, CLOCK::2] = np.where(route.jobs[heads] == SEPARATOR, 0, ship.bay_time * ways)
        nodes.progress[0, HEAD::3], nodes.progress[0, LAST::3] = heads, SEPARATOR
        nodes.pool[0, TRUCK_WORK] = ship.trip.clip(0).sum()
        room = max(1, settings.branching) * max(ship.cranes, settings.width * min(ship.cranes, _CRANES_BRANCHING))
        return Beam(
            nodes=nodes,
            following=following,
            rank=np.empty(room),
            origin=np.empty(room, np.int64),
            key=np.empty(room, np.int64),
            buckets=np.zeros(2 << room.bit_length(), np.int64),
            trail=np.empty(settings.width * len(ship.bay) + 1, np.int64),
            ready=np.empty(ship.cranes),
            finish=np.empty(ship.cranes),
            scratch=np.empty(ship.cranes),
        )
