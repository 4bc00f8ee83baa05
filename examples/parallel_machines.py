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
    least: np.ndarray
    """The least time that each job takes with its setup, if it is no machine's first."""
    saving: float
    """The most that a job saves on that by being first."""


def shop(time: np.ndarray, setup: np.ndarray) -> Shop:
    others = np.where(np.eye(len(time), dtype=bool), setup.max(), setup)
    least = (time + others.min(axis=1).T).min(axis=1)
    return Shop(time, setup, least, saving=float((least - time.min(axis=1)).max()))


def read(path: Path) -> iq.Instance:
    head, _, tail = path.read_text("utf-8-sig").partition("SSD")
    numbers, setups = np.array(head.split(), dtype=float), np.array(re.sub(r"M\d+", "", tail).split(), dtype=float)
    jobs, machines = map(int, numbers[:2])
    if len(numbers) - 2 * jobs * machines not in range(2, 5) or len(setups) != machines * jobs**2:
        raise iq.InputError(f"expected times for {jobs} jobs on {machines} machines, then SSD and their setups")
    time = numbers[-2 * jobs * machines :].reshape(jobs, machines, 2)[:, :, 1]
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
    """The mean load, if each job left takes its least time."""
    machines, work = data.time.shape[1], 0.0
    for machine in range(machines):
        work += state[machine] - (data.saving if state[machines + machine] < 0 else 0)
    for job in remaining:
        work += data.least[job]
    return work / machines


def partial_bound(data: Shop, state: np.ndarray, last: int, remaining: np.ndarray) -> float:
    """Besides that: each job left must end on some machine."""
    bound = max(value(data, state, last), guide(data, state, last, remaining))
    for job in remaining:
        soonest = np.inf
        for machine in range(data.time.shape[1]):
            soonest = min(soonest, state[machine] + data.time[job, machine])
        bound = max(bound, soonest)
    return bound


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
