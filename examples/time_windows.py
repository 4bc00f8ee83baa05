"""`time-windows`: the shortest tour from a depot that reaches each customer within its window. Early, one waits.

A file has the number of nodes, their matrix of travel times, and each node's window. The depot comes first.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import iqysp_bench as iq

DEPOT = -1  # It is kept last, where `previous = -1` finds it.
CLOCK, TRAVEL = 0, 1
ROUNDING = 1e-9


class Tour(NamedTuple):
    travel: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    shortest: np.ndarray
    """From node to node, by any way."""
    least_into: np.ndarray
    """The shortest leg to each node that the windows allow."""


def tour(travel: np.ndarray, opens: np.ndarray, closes: np.ndarray) -> Tour:
    shortest = travel.copy()
    for via in range(len(travel) - 1):
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    is_usable = (opens[:, None] + travel <= closes + ROUNDING) & ~np.eye(len(travel), dtype=bool)
    return Tour(travel, opens, closes, shortest, least_into=np.where(is_usable, travel, np.inf).min(axis=0))


def read(path: Path) -> iq.Instance:
    words = [word for line in path.read_text("utf-8-sig").splitlines() for word in line.partition("#")[0].split()]
    numbers = np.array(words, dtype=float)
    nodes = int(numbers[0]) if len(numbers) else 0
    if nodes < 2 or len(numbers) != 1 + nodes * (nodes + 2) or not (numbers >= 0).all():
        raise iq.InputError("expected the number of nodes, their matrix of travel times, and a window for each")
    order = np.roll(np.arange(nodes), -1)
    travel = numbers[1 : -2 * nodes].reshape(nodes, nodes)[np.ix_(order, order)]
    opens, closes = numbers[-2 * nodes :].reshape(nodes, 2)[order].T
    return iq.Instance(tour(travel, opens, closes), nodes - 1)


def generate(jobs: int, rng: np.random.Generator, width: int = 60) -> Tour:
    """Windows around the arrivals of a random tour, which is therefore feasible."""
    points = rng.integers(50, size=(jobs + 1, 2))
    travel = np.abs(points[:, None] - points).sum(axis=2).astype(float)
    visits = np.append(rng.permutation(jobs), DEPOT)
    arrival = np.empty(jobs + 1)
    arrival[visits] = travel[np.roll(visits, 1), visits].cumsum()
    opens = np.maximum(0, arrival - rng.integers(width + 1, size=jobs + 1))
    opens[DEPOT] = 0
    return tour(travel, opens, closes=arrival + rng.integers(width + 1, size=jobs + 1))


def step(data: Tour, state: np.ndarray, previous: int, job: int) -> float:
    state[TRAVEL] += data.travel[previous, job]
    arrival = max(state[CLOCK] + data.travel[previous, job], data.opens[job])
    state[CLOCK] = min(arrival, data.closes[job])  # Go on as if in time, so that one delay is counted once.
    return iq.infeasible(arrival - data.closes[job] - ROUNDING)


def value(data: Tour, state: np.ndarray, last: int) -> float:
    late = state[CLOCK] + data.travel[last, DEPOT] - data.closes[DEPOT]
    return iq.infeasible(late) if late > ROUNDING else state[TRAVEL] + data.travel[last, DEPOT]


def partial_bound(data: Tour, state: np.ndarray, last: int, remaining: np.ndarray) -> float:
    """Each customer left must still be within reach, and be driven to."""
    bound = state[TRAVEL] + data.least_into[DEPOT]
    for job in remaining:
        if state[CLOCK] + data.shortest[last, job] > data.closes[job] + len(data.opens) * ROUNDING:
            return np.inf
        bound += data.least_into[job]
    return bound


iq.register(
    iq.Problem(
        "time-windows",
        summary="A tour with time windows, for the least travel time",
        objective="travel time",
        start=lambda data: [data.opens[DEPOT], 0],
        step=step,
        value=value,
        partial_bound=partial_bound,
        dominates=lambda data, a, b: a[CLOCK] <= b[CLOCK] and a[TRAVEL] <= b[TRAVEL],
        integral=lambda data: not (data.travel % 1).any(),
        setups=lambda instance: instance.data.travel[:, :DEPOT],
        read=read,
        generate=generate,
    )
)
