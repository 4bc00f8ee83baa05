"""`job-shop`: each order passes the machines on a route of its own, for the least makespan.

The items of the sequence are the operations, and precedence keeps each order's in turn.
A file has the numbers of orders and machines, and a row of `machine time` pairs for each order. Machines count from 0.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import iqysp_bench as iq


class Shop(NamedTuple):
    """The arrays are by operation."""

    order: np.ndarray
    machine: np.ndarray
    time: np.ndarray
    orders: int


def shop(order: np.ndarray, machine: np.ndarray, time: np.ndarray) -> iq.Instance:
    ids = [f"{own + 1}.{k + 1}" for own, count in enumerate(np.bincount(order)) for k in range(count)]
    in_turn = [(k, k + 1) for k in np.flatnonzero(np.diff(order) == 0)]
    return iq.Instance(Shop(order, machine, time, orders=int(order[-1]) + 1), ids, in_turn)


def read(path: Path) -> iq.Instance:
    words = [word for line in path.read_text("utf-8-sig").splitlines() for word in line.partition("#")[0].split()]
    numbers = np.array(words, dtype=float)
    orders, machines = map(int, np.append(numbers, [0, 0])[:2])
    if min(orders, machines) < 1 or len(numbers) != 2 + 2 * orders * machines or not (numbers >= 0).all():
        raise iq.InputError("expected the numbers of orders and machines, and then a machine and a time for each pair")
    machine, time = numbers[2:].reshape(-1, 2).T
    if not np.isin(machine, range(machines)).all():
        raise iq.InputError(f"machines must be numbered from 0 to {machines - 1}")
    return shop(np.repeat(range(orders), machines), machine.astype(int), time.copy())


def generate(jobs: int, rng: np.random.Generator, machines: int = 0) -> iq.Instance:
    """So many operations, on random routes. By default there are about as many machines as orders."""
    machines = machines or int(jobs**0.5)
    routes = rng.permuted(np.tile(range(machines), (jobs // machines + 1, 1)), axis=1)
    return shop(np.arange(jobs) // machines, routes.ravel()[:jobs], rng.integers(1, 100, jobs).astype(float))


def start(data: Shop) -> list[int]:
    """Each order's clock, and then each machine's."""
    return [0] * (data.orders + data.machine.max() + 1)


def step(data: Shop, state: np.ndarray, previous: int, operation: int) -> None:
    order, machine = data.order[operation], data.orders + data.machine[operation]
    state[order] = state[machine] = max(state[order], state[machine]) + data.time[operation]


def bounds(instance: iq.Instance) -> Iterator[iq.Bound]:
    data = instance.data
    yield iq.Bound("longest order", np.bincount(data.order, data.time).max(), resource="order")
    yield iq.Bound("busiest machine", np.bincount(data.machine, data.time).max(), resource="machine")


def schedule(instance: iq.Instance, sequence: Sequence[int]) -> iq.Schedule:
    data, state, bars = instance.data, np.array(start(instance.data), dtype=float), []
    for operation in sequence:
        order, machine = data.order[operation], data.machine[operation]
        begin = max(state[order], state[data.orders + machine])
        step(data, state, -1, operation)
        bars.append(iq.Activity(operation, f"machine {machine}", f"order {order + 1}", begin, state[order]))
    return iq.Schedule(state.max(), sorted(bars, key=lambda bar: data.machine[bar.job]))


iq.register(
    iq.Problem(
        "job-shop",
        summary="A job shop, whose items are operations",
        objective="makespan",
        start=start,
        step=step,
        value=lambda data, state, last: state.max(),
        clocks=True,
        bounds=bounds,
        integral=lambda data: not (data.time % 1).any(),
        schedule=schedule,
        read=read,
        generate=generate,
    )
)
