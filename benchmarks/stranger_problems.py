"""Kinds of problem that neither the package nor its examples have. Each offers a decoder and nothing else."""

from typing import Any, NamedTuple

import numpy as np

import iqysp_bench as iq

OPERATIONS, MACHINES, ELIGIBLE = 10, 10, 3
FACTORIES, RESOURCES = 4, 4


class Flexible(NamedTuple):
    machine: np.ndarray
    time: np.ndarray
    """Both are by operation and choice."""


def flexible(jobs: int, rng: np.random.Generator) -> iq.Instance:
    machines = rng.permuted(np.tile(range(MACHINES), (jobs, 1)), axis=1)[:, :ELIGIBLE].copy()
    in_turn = [(k - 1, k) for k in range(jobs) if k % OPERATIONS]
    return iq.Instance(Flexible(machines, rng.integers(5, 21, machines.shape)), jobs, in_turn)


def flexible_step(data: Flexible, state: np.ndarray, previous: int, job: int, choice: int) -> None:
    order, machine = MACHINES + job // OPERATIONS, data.machine[job, choice]
    state[order] = state[machine] = max(state[order], state[machine]) + data.time[job, choice]


class Project(NamedTuple):
    time: np.ndarray
    demand: np.ndarray
    before: np.ndarray
    """Each activity's two predecessors, where -1 is none."""
    capacity: int


def project(jobs: int, rng: np.random.Generator) -> iq.Instance:
    before = np.maximum(-1, np.arange(jobs)[:, None] - rng.integers(1, 30, (jobs, 2)))
    demand = rng.integers(1, 11, (jobs, RESOURCES)) * (rng.random((jobs, RESOURCES)) < 0.6)
    pairs = {(earlier, job) for job in range(jobs) for earlier in before[job] if earlier >= 0}
    return iq.Instance(Project(rng.integers(1, 11, jobs), demand, before, capacity=20), jobs, sorted(pairs))


def serial_scheme(data: Project, sequence: np.ndarray) -> float:
    used, end = np.zeros((data.time.sum(), RESOURCES)), np.zeros(len(sequence) + 1, np.int64)
    for job in sequence:
        begin = now = max(end[data.before[job, 0]], end[data.before[job, 1]])
        while now < begin + data.time[job]:
            for resource in range(RESOURCES):
                if used[now, resource] + data.demand[job, resource] > data.capacity:
                    begin = now + 1
            now += 1
        for resource in range(RESOURCES):
            used[begin:now, resource] += data.demand[job, resource]
        end[job] = now
    return end.max()


class Factories(NamedTuple):
    time: np.ndarray
    due: np.ndarray


def factories(jobs: int, rng: np.random.Generator) -> Factories:
    time = rng.integers(1, 100, (jobs, MACHINES))
    return Factories(time, due=time.sum(axis=1) + rng.integers(40 * jobs // FACTORIES, size=jobs))


def to_quickest_factory(data: Factories, state: np.ndarray, previous: int, job: int) -> None:
    """Each factory is a flow shop. The state's last entry is the tardiness."""
    quickest, soonest = 0, np.inf
    for first in range(0, FACTORIES * MACHINES, MACHINES):
        end = 0.0
        for machine in range(MACHINES):
            end = max(end, state[first + machine]) + data.time[job, machine]
        if end < soonest:
            quickest, soonest = first, end
    end = 0.0
    for machine in range(MACHINES):
        end = state[quickest + machine] = max(end, state[quickest + machine]) + data.time[job, machine]
    state[-1] += max(0, end - data.due[job])


def tardiness_step(data: Any, state: np.ndarray, previous: int, job: int) -> None:
    state[0] += data.setup[previous, job] + data.time[job]
    state[1] += data.weight[job] * max(0, state[0] - data.due[job])


class Machine(NamedTuple):
    time: np.ndarray
    weight: np.ndarray
    due: np.ndarray
    setup: np.ndarray


def machine(jobs: int, rng: np.random.Generator) -> Machine:
    time, weight, due = rng.integers(50, 151, jobs), rng.integers(10, size=jobs), rng.integers(90 * jobs, size=jobs)
    return Machine(time, weight, due, setup=rng.integers(51, size=(jobs + 1, jobs)))


class Map(NamedTuple):
    distance: np.ndarray


def places(jobs: int, rng: np.random.Generator) -> Map:
    spots = rng.integers(1000, size=(jobs, 2))
    return Map(np.linalg.norm(spots[:, None] - spots, axis=2).round())


def drive(data: Map, state: np.ndarray, previous: int, job: int) -> None:
    if previous >= 0:
        state[0] += data.distance[previous, job]


def last_entry(data: Any, state: np.ndarray, last: int) -> float:
    return state[-1]


PROBLEMS = (
    iq.Problem(
        "flexible-job-shop",
        choices=lambda data: ELIGIBLE,
        start=lambda data: [0] * (MACHINES + len(data.time) // OPERATIONS + 1),
        step=flexible_step,
        value=lambda data, state, last: state.max(),
        generate=flexible,
    ),
    iq.Problem("serial-project", decode=serial_scheme, compiled=True, generate=project),
    iq.Problem(
        "factories",
        start=lambda data: [0] * (FACTORIES * MACHINES + 1),
        step=to_quickest_factory,
        value=last_entry,
        greedy=True,
        generate=factories,
    ),
    iq.Problem(
        "setup-tardiness",
        start=lambda data: [0, 0],
        step=tardiness_step,
        value=last_entry,
        setups=lambda instance: instance.data.setup,
        generate=machine,
    ),
    iq.Problem("path", start=lambda data: [0], step=drive, value=last_entry, generate=places),
)
for problem in PROBLEMS:
    iq.register(problem)
