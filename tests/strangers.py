"""Small problems unlike the built-in ones, each with a plain function that judges a whole sequence."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

import iqysp_bench as iq
from iqysp_bench.framework import registry


class Machine(NamedTuple):
    time: np.ndarray
    due: np.ndarray
    setup: np.ndarray
    early: float
    """The price of a unit of earliness. Lateness costs 1."""
    scale: float


def start(data):
    return [0, 0]


def step(data, state, previous, job):
    state[0] += data.setup[previous, job] + data.time[job]
    state[1] += max(state[0] - data.due[job], data.early * (data.due[job] - state[0]))


def value(data, state, last):
    return data.scale * state[1]


def cost(data, sequence):
    ends = np.cumsum(data.setup[[-1, *sequence[:-1]], sequence] + data.time[list(sequence)])
    lateness = ends - data.due[list(sequence)]
    return data.scale * np.maximum(lateness, -data.early * lateness).sum()


def least_cost(data):
    return min(cost(data, order) for order in permutations(range(len(data.time))))


def machine(jobs, *, early=1.0, scale=1.0, longest_setup=30, latest_due=40, precedence=(), **offers):
    """Earliness and tardiness on one machine with setups."""
    rng = np.random.default_rng(jobs)
    time, due = rng.integers(10, 60, jobs), rng.integers(0, latest_due * jobs + 1, jobs)
    data = Machine(time, due, rng.integers(0, longest_setup + 1, (jobs + 1, jobs)), early, scale)
    decoder = {} if "decode" in offers else {"start": start, "step": step, "value": value}
    registry.register(iq.Problem("machine", setups=lambda instance: instance.data.setup, **decoder, **offers))
    return iq.Instance(data, jobs, precedence, problem="machine")


def probe(instance, search, **budget):
    """What `search(run)` returns."""
    returned = []
    result = iq.solve(instance, iq.Algorithm("probe", lambda run: returned.append(search(run)), choices=True), **budget)
    assert returned, result.message
    return returned[0]


def varied_times(data, vary):
    return data._replace(time=vary(data.time))
