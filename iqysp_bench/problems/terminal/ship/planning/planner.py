"""The stages of the ship's search: order each hatch, split the hatches among the cranes, and dispatch the boxes."""

from collections.abc import Generator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, Instance, Ints, Search, Spend, Start
from .beams import Dispatcher
from .dispatching import BeamSettings
from .effort import parts
from .equal_split import equal_split
from .ordering import nearest_first, shorten
from .route import MARK, Quay, Route, quay_of, route_of
from .splitting import BEST, Sites, Split, anneal, sites_of
from .zones import zones

_ORDERED, _SPLIT, _CHOSEN, _REORDERED, _RACED, _DISPATCHED = 0.12, 0.36, 0.43, 0.5, 0.61, 0.98
"""The shares of the effort by which the stages end."""
_ORDER_HOT, _ORDER_WARM, _ORDER_COLD = 2.0, 1.0, 0.3
_SPLIT_HOT, _SPLIT_COLD = 0.002, 0.0003
_COOLINGS, _FINALISTS = 6, 3
_BRANCHING = 12
_PATIENCE = 0.3
"""In mean lifts."""
_IN_TURN = BeamSettings(width=1, branching=0, patience=0.0, softness=1.0)


class Style(NamedTuple):
    softness: float
    """In mean lifts, over the cranes."""
    trip_share: float = 1.0
    """Below 1, the beam adds fewer setups to meet trucks on time. That pays where times vary, and they miss anyway."""
    pacing: float = 0.0
    """The share of its slack by which a crane is taken to be slower. It then leaves trucks to those with none."""


_PACED = Style(0.03, pacing=0.9)
_STYLES = Style(0.003), Style(0.01), _PACED, Style(0.1), Style(0.1, trip_share=0.85)


class Sweep(NamedTuple):
    """The ship as seen in one direction, with its jobs in order."""

    mirrored: bool
    quay: Quay
    order: Ints
    sites: Sites


Candidate = tuple[Sweep, Split]


class Planner:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._data, self._graph = instance, instance.data, instance.graph
        self._quays = [quay_of(self._data, mirrored) for mirrored in (False, True)]
        self._order = nearest_first(self._quays[0], self._graph)

    def zones(self) -> Start:
        """In the better direction, with trucks first come, first served."""
        plans = [self._in_turn(sweep, zones(sweep.quay, sweep.sites)) for sweep in self._sweeps(self._order)]
        return min(plans, key=lambda plan: plan[0])[1]

    def plans(self, rng: np.random.Generator, spend: Spend) -> Search:
        """With no effort to spend, it offers the equal split."""
        if spend(0) >= 1:
            yield equal_split(self._instance)
            return
        data, seed = self._data, rng.integers(2**63, size=1)
        sweeps, splits = self._sweeps(self._ordered(seed, spend)), []
        ends = parts(spend, _SPLIT if data.fleet else _DISPATCHED, _COOLINGS) if data.cranes > 1 else [0.0]
        for sweep, end in zip(cycle(sweeps), ends):
            split = anneal(sweep.quay, sweep.sites, seed, spend, hot=_SPLIT_HOT, cold=_SPLIT_COLD, until=end)
            splits.append((sweep, split))
            yield self._in_turn(sweep, split)[1]
        if data.fleet:
            sweep, split = yield from self._best_with_trucks(splits, spend)
            yield from self._dispatched(sweep, split, seed, spend)

    def _ordered(self, seed: Ints, spend: Spend) -> Ints:
        """As if one crane did all."""
        quay = self._quays[0]
        if not (quay.lateral.any() or quay.site.max() + 1 < len(np.unique(quay.bay))):
            return self._order
        route = route_of(quay, self._order, np.zeros_like(self._order))
        route = shorten(quay, self._graph, route, seed, spend, hot=_ORDER_HOT, cold=_ORDER_COLD, until=_ORDERED)
        return np.extract(route.jobs != MARK, route.jobs)

    def _sweeps(self, order: Ints) -> list[Sweep]:
        sweeps = []
        for mirrored, quay in enumerate(self._quays):
            by_site = order[np.argsort(quay.site[order], kind="stable")]
            sweeps.append(Sweep(bool(mirrored), quay, by_site, sites_of(quay, self._graph, by_site)))
        return sweeps

    def _best_with_trucks(self, splits: list[Candidate], spend: Spend) -> Generator[Start, float, Candidate]:
        """A split's energy knows nothing of trucks, so the least few each get a narrow beam."""
        distinct = {split.energies[BEST]: (sweep, split) for sweep, split in splits}
        finalists, objectives = [distinct[energy] for energy in sorted(distinct)[:_FINALISTS]], []
        if len(finalists) == 1:
            return finalists[0]
        for (sweep, split), end in zip(finalists, parts(spend, _CHOSEN, len(finalists)), strict=True):
            route = route_of(sweep.quay, sweep.order, split.crane)
            objectives.append((yield self._beam(sweep, route, self._slack(sweep, split, route), _PACED, spend, end)))
        return finalists[np.argmin(objectives)]

    def _dispatched(self, sweep: Sweep, split: Split, seed: Ints, spend: Spend) -> Search:
        """Narrow beams find the style that suits the ship, and a wide one gets the rest."""
        route = route_of(sweep.quay, sweep.order, split.crane)
        route = shorten(
            sweep.quay, self._graph, route, seed, spend, hot=_ORDER_WARM, cold=_ORDER_COLD, until=_REORDERED
        )
        slack, objectives = self._slack(sweep, split, route), {}
        for style, end in zip(_STYLES, parts(spend, _RACED, len(_STYLES)), strict=True):
            objectives[style] = yield self._beam(sweep, route, slack, style, spend, end)
        yield self._beam(sweep, route, slack, min(objectives, key=objectives.__getitem__), spend, _DISPATCHED)

    def _slack(self, sweep: Sweep, split: Split, route: Route) -> Floats:
        """By job: how much longer its lift could take, if all on the longest path through it did so in proportion."""
        quay, is_job = sweep.quay, route.jobs != MARK
        jobs, tails = route.jobs[is_job], Dispatcher(quay, self._graph, route).tails[is_job]
        paths = (split.done[route.crane[is_job], quay.site[jobs]] + tails)[np.argsort(jobs)]
        slack: Floats = quay.lift * (paths.max() - paths) / np.where(paths, paths, 1)
        return slack

    def _beam(self, sweep: Sweep, route: Route, slack: Floats, style: Style, spend: Spend, until: float) -> Start:
        quay = sweep.quay._replace(trip=style.trip_share * sweep.quay.trip, lift=sweep.quay.lift + style.pacing * slack)
        dispatcher, lift = Dispatcher(quay, self._graph, route), float(quay.lift.mean()) or 1.0
        settings = BeamSettings(dispatcher.widest, _BRANCHING, _PATIENCE * lift, style.softness * lift / quay.cranes)
        places = dispatcher.dispatch(settings, spend, until=until).places
        return _start(sweep, route.jobs[places], route.crane[places])

    def _in_turn(self, sweep: Sweep, split: Split) -> tuple[float, Start]:
        """The split's plan as it stands, and its makespan."""
        if sweep.quay.fleet:
            route = route_of(sweep.quay, sweep.order, split.crane)
            makespan, places = Dispatcher(sweep.quay, self._graph, route).dispatch(_IN_TURN, lambda _: 1, until=0)
            return makespan, _start(sweep, route.jobs[places], route.crane[places])
        site, work = sweep.sites.site, sweep.sites.work
        turns = np.lexsort((site, -split.crane))
        cranes, site, worked = split.crane[turns], site[turns], work[turns].cumsum()
        share = (sweep.quay.cranes - cranes) * len(work) + site
        ends = split.done[cranes, site] - (worked[np.searchsorted(share, share, side="right") - 1] - worked)
        by_start = np.argsort(ends - sweep.quay.lift[sweep.order[turns]], kind="stable")
        return float(ends.max()), _start(sweep, sweep.order[turns][by_start], cranes[by_start])


def _start(sweep: Sweep, jobs: Ints, cranes: Ints) -> Start:
    return jobs, sweep.quay.cranes - 1 - cranes if sweep.mirrored else cranes
