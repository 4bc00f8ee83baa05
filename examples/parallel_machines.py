"""`parallel-machines`: unrelated machines with setups between jobs, for the least makespan. A job chooses its machine.

It reads Vallada and Ruiz's files: the numbers of jobs and machines, a row of `machine time` pairs for each job,
then `SSD` and a setup matrix for each machine.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import iqysp_bench as iq


class Shop(NamedTuple):
    time: np.ndarray
    """By job and machine."""
    setup: np.ndarray
    """By machine, previous job and job."""
    quickest: np.ndarray
    """Each job's least time on any machine."""


def shop(time: np.ndarray, setup: np.ndarray) -> Shop:
    return Shop(time, setup, quickest=time.min(axis=1))


def read(path: Path) -> iq.Instance:
    head, _, tail = path.read_text("utf-8-sig").partition("SSD")
    numbers, setups = np.array(head.split(), dtype=float), np.array(re.sub(r"M\d+", "", tail).split(), dtype=float)
    jobs, machines = map(int, np.append(numbers, [0, 0])[:2])
    if (
        not jobs * machines
        or len(numbers) - 2 * jobs * machines not in range(2, 5)
        or len(setups) != machines * jobs**2
    ):
        raise iq.InputError(f"expected times for {jobs} jobs on {machines} machines, then SSD and their setups")
    machine, time = numbers[-2 * jobs * machines :].reshape(jobs, machines, 2).transpose(2, 0, 1)
    if (machine != np.arange(machines)).any():
        raise iq.InputError("each job must list its machines in order, from 0")
    return iq.Instance(shop(time, setups.reshape(machines, jobs, jobs)), jobs)


def generate(jobs: int, rng: np.random.Generator, machines: int = 3) -> Shop:
    return shop(rng.integers(1, 100, (jobs, machines)), rng.integers(1, 50, (machines, jobs, jobs)))


def start(data: Shop) -> list[int]:
    """Each machine's clock, and then each one's last job."""
    machines = data.time.shape[1]
    return [0] * machines + [-1] * machines


def step(data: Shop, state: np.ndarray, previous: int, job: int, machine: int) -> None:
    last = data.time.shape[1] + machine
    if state[last] >= 0:
        state[machine] += data.setup[machine, int(state[last]), job]
    state[machine] += data.time[job, machine]
    state[last] = job


def value(data: Shop, state: np.ndarray, last: int) -> float:
    return state[: data.time.shape[1]].max()


def guide(data: Shop, state: np.ndarray, last: int, remaining: np.ndarray) -> float:
    """The total load, if each job left takes its least time. Light loads leave room, whatever the makespan."""
    load = state[: data.time.shape[1]].sum()
    for job in remaining:
        load += data.quickest[job]
    return load


def partial_bound(data: Shop, state: np.ndarray, last: int, remaining: np.ndarray) -> float:
    """Each job left must end on some machine, after some setup. And the machines at best share the load evenly."""
    machines = data.time.shape[1]
    bound, load = value(data, state, last), state[:machines].sum()
    for job in remaining:
        soonest = least = np.inf
        for machine in range(machines):
            before = int(state[machines + machine])
            setup = data.setup[machine, before, job] if before >= 0 else 0.0
            end = state[machine] + setup
            for other in remaining:
                if other != job:
                    setup = min(setup, data.setup[machine, other, job])
                    end = min(end, state[machine] + data.time[other, machine] + data.setup[machine, other, job])
            soonest = min(soonest, end + data.time[job, machine])
            least = min(least, setup + data.time[job, machine])
        bound = max(bound, soonest)
        load += least
    return max(bound, load / machines)


def schedule(instance: iq.Instance, sequence: Sequence[int], machines: Sequence[int]) -> iq.Schedule:
    data, state, bars = instance.data, np.array(start(instance.data), dtype=float), []
    for job, machine in zip(sequence, machines, strict=True):
        free = state[machine]
        step(data, state, -1, job, machine)
        begin = state[machine] - data.time[job, machine]
        bars.append(iq.Activity(job, f"machine {machine}", "setup", free, begin))
        bars.append(iq.Activity(job, f"machine {machine}", "processing", begin, state[machine]))
    return iq.Schedule(value(data, state, -1), bars)


iq.register(
    iq.Problem(
        "parallel-machines",
        summary="Unrelated parallel machines with setups",
        objective="makespan",
        choices=lambda data: data.time.shape[1],
        start=start,
        step=step,
        value=value,
        guide=guide,
        partial_bound=partial_bound,
        integral=lambda data: not (data.time % 1).any() and not (data.setup % 1).any(),
        schedule=schedule,
        read=read,
        generate=generate,
    )
)
