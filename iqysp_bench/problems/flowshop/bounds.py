"""Lower bounds on a flow shop's makespan, from the work of one job, one machine or two machines (docs/model.md).

A machine's *head* is the least time that any job needs before it, and its *tail* the least time after it.
Setups and blocking only delay, so the plain bounds always hold.
"""

from collections.abc import Iterator

import numpy as np

from ...toolkit import Bound, Estimate, Floats, FloatTable, Instance, Ints
from ..setups import least_into
from .data import Shop


def bounds(instance: Instance) -> Iterator[Bound]:
    data: Shop = instance.data
    jobs, machines = data.time.shape
    head, tail = _heads_and_tails(data.time)
    yield Bound("job", data.time.sum(axis=1).max())

    setups = np.zeros((jobs, machines))
    if len(data.setup) and jobs > 1:
        setups = np.column_stack([least_into(data.setup[:, :, machine]) for machine in range(machines)])
    busy = data.time + setups
    load = head + busy.sum(axis=0) - setups.max(axis=0) + tail
    closings = data.time @ np.arange(machines) / machines  # The last job's time after a machine, on average.
    mean = Estimate(np.full(machines, 1 / machines), busy.mean(axis=1), np.zeros(jobs), closings)
    yield Bound("machine", load.max(), f"machine {load.argmax() + 1}", mean)

    finish = data.time.cumsum(axis=1)
    for machine in range(machines - 1):
        yield Bound(
            "two machines", head[machine] + (_johnson_with_lags(data.time, finish, machine) + tail[machine + 1 :]).max()
        )


def blocking_bounds(instance: Instance) -> Iterator[Bound]:
    """Add that a machine releases jobs no faster than it and the next one both work. Sorted times pair up best."""
    data: Shop = instance.data
    yield from bounds(instance)
    if data.time.shape[1] > 1:
        head, tail = _heads_and_tails(data.time)
        ranked = np.sort(data.time, axis=0)
        paired = np.maximum(ranked[:, :-1], ranked[:, 1:]).sum(axis=0)
        yield Bound("blocking", (head[:-1] + paired + tail[1:]).max())


def _heads_and_tails(time: FloatTable) -> tuple[Floats, Floats]:
    """Return the least time that any job needs before each machine, and after it."""
    before, after = time[:, :-1].cumsum(axis=1), time[:, :0:-1].cumsum(axis=1)[:, ::-1]
    return np.append(0, before.min(axis=0)), np.append(after.min(axis=0), 0)


def _johnson_with_lags(time: FloatTable, finish: FloatTable, machine: int) -> Floats:
    """Return the optimum on this machine and each later one, if the machines between them only delay (Mitten, 1959)."""
    second = time[:, machine + 1 :]
    first = np.broadcast_to(time[:, [machine]], second.shape)
    lag = finish[:, machine:-1] - finish[:, [machine]]
    early = first < second
    order = np.lexsort((np.where(early, first + lag, -second - lag), ~early), axis=0)
    first, lag, second = (np.take_along_axis(times, order, axis=0) for times in (first, lag, second))
    longest: Floats = (first.cumsum(axis=0) + lag + second[::-1].cumsum(axis=0)[::-1]).max(axis=0)
    return longest


def partial_bound(data: Shop, state: Floats, last: int, remaining: Ints) -> float:
    """Some machine must still do all its work, and then the last job must reach the end."""
    bound, tail = 0.0, 0.0
    for machine in range(len(state) - 1, -1, -1):
        work, quickest = 0.0, np.inf
        for job in remaining:
            work += data.time[job, machine]
            quickest = min(quickest, data.time[job, machine])
        bound = max(bound, state[machine] + work + tail)
        tail += quickest
    return bound
