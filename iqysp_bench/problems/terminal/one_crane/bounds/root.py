"""Lower bounds on the makespan, cheapest first: LB1 and LB2 of Cao, Shi and Lee (2010), then ours (docs/model.md).

A job's *cycle* is its crane time and least setup, and its *overhang* the part of its trip that may fall after the end.
"""

from collections.abc import Iterator

import numpy as np

from .....toolkit import Bound, Estimate, Floats, Instance
from .. import decoders
from ..data import Terminal, fleet, useful_fleet
from ..decoders import CRANE, TRUCKS
from .chain import Chain, discharge_chain, load_chain


def prepare() -> None:
    from . import relaxations  # noqa: F401 (importing it imports numba)


def discharge_bounds(instance: Instance) -> Iterator[Bound]:
    return _bounds(instance.data, discharge_chain(instance))


def load_bounds(instance: Instance) -> Iterator[Bound]:
    return _bounds(instance.data, load_chain(instance))


def yard_bounds(instance: Instance) -> Iterator[Bound]:
    """Queues only delay a schedule, so the discharge bounds hold too."""
    data: Terminal = instance.data
    if len(data.block_names):
        shared = data.block >= 0
        arrival = np.full(len(data.block_names), np.inf)
        np.minimum.at(arrival, data.block[shared], (data.crane_time + data.travel_time)[shared])
        yield Bound("yard crane", (arrival + np.bincount(data.block[shared]) * data.yard_time).max(), "yard")
    yield from _bounds(data, discharge_chain(instance), queues=True)


def _bounds(data: Terminal, chain: Chain, queues: bool = False) -> Iterator[Bound]:
    from . import relaxations

    jobs, trucks = len(chain.work), fleet(data)
    useful = trucks if queues else useful_fleet(data)  # These give the same schedules as all, and are in a state.
    state_size = len(decoders.yard_start(data) if queues else decoders.start(data))
    inner = chain.work + chain.least_setup
    cycle = np.minimum(inner, chain.work + chain.first)
    overhang = chain.trip - chain.tail
    yield Bound("job (LB1)", (cycle + chain.tail).max())
    paper = np.sort(cycle)[:trucks].sum() + chain.trip.sum() - np.sort(overhang)[-trucks:].sum()
    yield Bound("equipment (LB2)", paper / trucks, "trucks")

    def truck_bound(name: str, opening: float, closing: float, horizon: int) -> Bound:
        """Add all truck time and the waits for a first job, less the drives back that fall after the end."""
        weights = np.zeros(state_size)
        weights[TRUCKS : TRUCKS + useful] = 1 / useful
        exits = np.full(jobs, closing / useful)
        estimate = Estimate(weights, prices=chain.trip / useful, exits=exits, closings=np.zeros(jobs), horizon=horizon)
        return Bound(name, (opening + chain.trip.sum() + closing) / useful, "trucks", estimate)

    def crane_bound(leaving: Floats, entering: Floats) -> Bound:
        """Add up prices that sum to no more than any arc of the crane's path. The last is the start's and end's."""
        closings = np.where(np.diff(chain.graph.after_start), np.inf, chain.close - leaving[:-1])
        weights = np.eye(1, state_size, CRANE)[0]
        estimate = Estimate(weights, prices=(leaving + entering)[:-1], exits=leaving[:-1].copy(), closings=closings)
        return Bound("crane path", leaving.sum() + entering.sum(), "crane", estimate)

    opening = np.sort(cycle)[:useful].cumsum().sum()
    closing = -np.sort(overhang)[-useful:].sum()
    yield truck_bound("staggered trucks", opening, closing, horizon=1)
    yield (crane := crane_bound(leaving=np.zeros(jobs + 1), entering=np.append(cycle, chain.close.min())))

    arcs = np.empty((jobs + 1, jobs + 1))
    for _ in relaxations.fill_arcs(chain, arcs):
        yield crane
    opening = max(opening, relaxations.opening(arcs, inner, useful))
    closing = max(closing, relaxations.closing(chain, arcs, inner, useful))
    ends = truck_bound("opening and closing", opening, closing, horizon=useful)
    # The closing takes a truck's last trip to have no wait. In a state, one that it has had would count twice.
    yield ends._replace(estimate=None) if queues else ends
    for leaving, entering in relaxations.assignment(arcs):
        yield (crane := crane_bound(leaving, entering))
    for extra in relaxations.connection(arcs, leaving, entering):
        yield Bound("connected crane path", crane.value + extra, "crane")
