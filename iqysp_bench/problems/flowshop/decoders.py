"""The step decoders: a job passes the machines in order, each as early as it can.

A *state* says when the last job leaves each machine. A *tail* is its mirror, built from the last job back:
the time from when each machine is free for the jobs that follow until the end.
"""

import numpy as np

from ...toolkit import Floats
from .data import Shop


def start(data: Shop) -> Floats:
    return np.zeros(data.time.shape[1])


def makespan(data: Shop, state: Floats, last: int) -> float:
    return float(state[-1])


def add_completion(data: Shop, state: Floats, tally: Floats, previous: int, job: int) -> None:
    tally[0] += state[-1]


def step(data: Shop, state: Floats, previous: int, job: int) -> None:
    if previous >= 0 and len(data.setup):
        for machine in range(len(state)):
            state[machine] += data.setup[previous, job, machine]
    clock = state[0]
    for machine in range(len(state)):
        clock = max(clock, state[machine]) + data.time[job, machine]
        state[machine] = clock


def step_back(data: Shop, tail: Floats, previous: int, job: int) -> None:
    clock = tail[-1]
    for machine in range(len(tail) - 1, -1, -1):
        clock = max(clock, tail[machine]) + data.time[job, machine]
        tail[machine] = clock
    if previous >= 0 and len(data.setup):
        for machine in range(len(tail)):
            tail[machine] += data.setup[previous, job, machine]


def blocking_step(data: Shop, state: Floats, previous: int, job: int) -> None:
    """A job leaves a machine when it is finished and the next machine is free."""
    clock = state[0]
    for machine in range(len(state) - 1):
        clock = max(clock + data.time[job, machine], state[machine + 1])
        state[machine] = clock
    state[-1] = clock + data.time[job, -1]


def blocking_step_back(data: Shop, tail: Floats, previous: int, job: int) -> None:
    clock = tail[-1] + data.time[job, -1]
    for machine in range(len(tail) - 1, 0, -1):
        clock = max(clock, tail[machine - 1])
        tail[machine] = clock
        clock += data.time[job, machine - 1]
    tail[0] = clock
