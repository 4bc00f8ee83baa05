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
from .route import SEPARATOR, Route, ShipView, route_of, view_of
from .splitting import BEST, Sites, Split, anneal, sites_of
from .zones import zones

_ORDERED, _SPLIT, _CHOSEN, _REORDERED, _RACED, _DISPATCHED = 0.12, 0.36, 0.43, 0.5, 0.61, 0.98
"""The stages end when these shares of the effort are spent."""
_ORDER_HOT, _ORDER_WARM, _ORDER_COLD = 2.0, 1.0, 0.3
_SPLIT_HOT, _SPLIT_COLD = 0.002, 0.0003
_COOLINGS, _FINALISTS = 6, 3
_BRANCHING = 12
_MAX_WAIT = 0.3
"""A truck waits for a crane for at most this share of a mean lift while another crane is ready."""
_FIRST_COME = BeamSettings(width=1, branching=0, max_wait=0.0, softness=1.0)


class Ranking(NamedTuple):
    softness: float
    """The softness is in mean lifts, divided by the number of cranes."""
    trip_share: float = 1.0
    """Below 1, the beam adds fewer setups to meet trucks on time. That pays where times vary, and they miss anyway."""
    pacing: float = 0.0
    """A crane is taken to be slower by this share of its slack. It then leaves trucks to those with none."""


_PACED = Ranking(0.03, pacing=0.9)
_RANKINGS = Ranking(0.003), Ranking(0.01), _PACED, Ranking(0.1), Ranking(0.1, trip_share=0.85)


class Sweep(NamedTuple):
    """A sweep is the ship as seen in one direction, with its jobs in order."""

    mirrored: bool
    ship: ShipView
    order: Ints
    sites: Sites


Candidate = tuple[Sweep, Split]


class Planner:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._data, self._graph = instance, instance.data, instance.graph
        self._views = [view_of(self._data, mirrored) for mirrored in (False, True)]
        self._order = nearest_first(self._views[0], self._graph)

    def zones(self) -> Start:
        """Return the plan with fixed zones, in the better direction and with trucks first come, first served."""
        plans = [self._first_come(sweep, zones(sweep.ship, sweep.sites)) for sweep in self._sweeps(self._order)]
        return min(plans, key=lambda plan: plan[0])[1]

    def plans(self, rng: np.random.Generator, spend: Spend) -> Search:
        """Yield the plans of each stage. With no effort to spend, yield the equal split."""
        if spend(0) >= 1:
            yield equal_split(self._instance)
            return
        data, seed = self._data, rng.integers(2**63, size=1)
        sweeps, splits = self._sweeps(self._ordered(seed, spend)), []
        ends = parts(spend, _SPLIT if data.fleet else _DISPATCHED, _COOLINGS) if data.cranes > 1 else [0.0]
        for sweep, end in zip(cycle(sweeps), ends):
            split = anneal(sweep.ship, sweep.sites, seed, spend, hot=_SPLIT_HOT, cold=_SPLIT_COLD, until=end)
            splits.append((sweep, split))
            yield self._first_come(sweep, split)[1]
        if data.fleet:
            sweep, split = yield from self._best_with_trucks(splits, spend)
            yield from self._dispatched(sweep, split, seed, spend)

    def _ordered(self, seed: Ints, spend: Spend) -> Ints:
        """Order the jobs for the least setups, as if one crane did them all."""
        ship = self._views[0]
        if not (ship.lateral.any() or ship.site.max() + 1 < len(np.unique(ship.bay))):
            return self._order
        route = route_of(ship, self._order, np.zeros_like(self._order))
        route = shorten(ship, self._graph, route, seed, spend, hot=_ORDER_HOT, cold=_ORDER_COLD, until=_ORDERED)
        return np.extract(route.jobs != SEPARATOR, route.jobs)

    def _sweeps(self, order: Ints) -> list[Sweep]:
        sweeps = []
        for mirrored, ship in enumerate(self._views):
            by_site = order[np.argsort(ship.site[order], kind="stable")]
            sweeps.append(Sweep(bool(mirrored), ship, by_site, sites_of(ship, self._graph, by_site)))
        return sweeps

    def _best_with_trucks(self, splits: list[Candidate], spend: Spend) -> Generator[Start, float, Candidate]:
        """A split's energy knows nothing of trucks, so the least few each get a narrow beam."""
        distinct = {split.energies[BEST]: (sweep, split) for sweep, split in splits}
        finalists, objectives = [distinct[energy] for energy in sorted(distinct)[:_FINALISTS]], []
        if len(finalists) == 1:
            return finalists[0]
        for (sweep, split), end in zip(finalists, parts(spend, _CHOSEN, len(finalists)), strict=True):
            route = route_of(sweep.ship, sweep.order, split.crane)
            objectives.append((yield self._beam(sweep, route, self._slack(sweep, split, route), _PACED, spend, end)))
        return finalists[np.argmin(objectives)]

    def _dispatched(self, sweep: Sweep, split: Split, seed: Ints, spend: Spend) -> Search:
        """Narrow beams find the ranking that suits the ship, and a wide one gets the rest."""
        route = route_of(sweep.ship, sweep.order, split.crane)
        route = shorten(
            sweep.ship, self._graph, route, seed, spend, hot=_ORDER_WARM, cold=_ORDER_COLD, until=_REORDERED
        )
        slack, objectives = self._slack(sweep, split, route), {}
        for ranking, end in zip(_RANKINGS, parts(spend, _RACED, len(_RANKINGS)), strict=True):
            objectives[ranking] = yield self._beam(sweep, route, slack, ranking, spend, end)
        yield self._beam(sweep, route, slack, min(objectives, key=objectives.__getitem__), spend, _DISPATCHED)

    def _slack(self, sweep: Sweep, split: Split, route: Route) -> Floats:
        """Return how much longer each lift could take, if all on the longest path through it did so in proportion."""
        ship, is_job = sweep.ship, route.jobs != SEPARATOR
        jobs, tails = route.jobs[is_job], Dispatcher(ship, self._graph, route).tails[is_job]
        paths = (split.done[route.crane[is_job], ship.site[jobs]] + tails)[np.argsort(jobs)]
        slack: Floats = ship.lift * (paths.max() - paths) / np.where(paths, paths, 1)
        return slack

    def _beam(self, sweep: Sweep, route: Route, slack: Floats, ranking: Ranking, spend: Spend, until: float) -> Start:
        ship = sweep.ship._replace(
            trip=ranking.trip_share * sweep.ship.trip, lift=sweep.ship.lift + ranking.pacing * slack
        )
        dispatcher, lift = Dispatcher(ship, self._graph, route), float(ship.lift.mean()) or 1.0
        settings = BeamSettings(dispatcher.widest, _BRANCHING, _MAX_WAIT * lift, ranking.softness * lift / ship.cranes)
        places = dispatcher.dispatch(settings, spend, until=until).places
        return _start(sweep, route.jobs[places], route.crane[places])

    def _first_come(self, sweep: Sweep, split: Split) -> tuple[float, Start]:
        """Return the makespan and the plan of the split as it stands."""
        if sweep.ship.fleet:
            route = route_of(sweep.ship, sweep.order, split.crane)
            makespan, places = Dispatcher(sweep.ship, self._graph, route).dispatch(_FIRST_COME, lambda _: 1, until=0)
            return makespan, _start(sweep, route.jobs[places], route.crane[places])
        site, work = sweep.sites.site, sweep.sites.work
        turns = np.lexsort((site, -split.crane))
        cranes, site, worked = split.crane[turns], site[turns], work[turns].cumsum()
        task = (sweep.ship.cranes - cranes) * len(work) + site
        ends = split.done[cranes, site] - (worked[np.searchsorted(task, task, side="right") - 1] - worked)
        by_start = np.argsort(ends - sweep.ship.lift[sweep.order[turns]], kind="stable")
        return float(ends.max()), _start(sweep, sweep.order[turns][by_start], cranes[by_start])


def _start(sweep: Sweep, jobs: Ints, cranes: Ints) -> Start:
    return jobs, sweep.ship.cranes - 1 - cranes if sweep.mirrored else cranes
