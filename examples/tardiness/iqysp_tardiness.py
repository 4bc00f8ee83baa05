"""One machine, and the least total weighted tardiness."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from iqysp_bench import Activity, Instance, Parameter, Problem, Schedule, register

CLOCK, COST = 0, 1


class Data(NamedTuple):
    time: np.ndarray
    due: np.ndarray
    weight: np.ndarray


def generate(
    jobs: int,
    rng: np.random.Generator,
    tightness: Annotated[
        float, Parameter("0 spreads due dates over the whole schedule; 1 makes all due at once", 0, 1)
    ] = 0.4,
) -> Data:
    time = rng.integers(1, 100, jobs, endpoint=True)
    due = rng.integers(0, int((1 - tightness) * time.sum()), jobs, endpoint=True)
    return Data(time, due, weight=rng.integers(1, 10, jobs, endpoint=True))


def step(data: Data, state: np.ndarray, previous: int, job: int) -> None:
    state[CLOCK] += data.time[job]
    state[COST] += data.weight[job] * max(0, state[CLOCK] - data.due[job])


def partial_bound(data: Data, state: np.ndarray, last: int, remaining: np.ndarray) -> float:
    """Each job left is at least as late as if it came next, and one of them comes last."""
    end = state[CLOCK]
    for job in remaining:
        end += data.time[job]
    bound, least_extra = state[COST], np.inf
    for job in remaining:
        if_next = data.weight[job] * max(0, state[CLOCK] + data.time[job] - data.due[job])
        bound += if_next
        least_extra = min(least_extra, data.weight[job] * max(0, end - data.due[job]) - if_next)
    return bound + least_extra


def schedule(instance: Instance, sequence: Sequence[int]) -> Schedule:
    data, order = instance.data, list(sequence)
    ends = data.time[order].cumsum()
    lateness = np.maximum(0, ends - data.due[order])
    activities = [
        Activity(job, "machine", "late" if late else "on time", end - data.time[job], end)
        for job, end, late in zip(order, ends, lateness, strict=True)
    ]
    rows = [{"end": end, "tardiness": late} for end, late in zip(ends.tolist(), lateness.tolist(), strict=True)]
    return Schedule(float(data.weight[order] @ lateness), activities, rows)


register(
    Problem(
        "weighted-tardiness",
        summary="One machine; the least total weighted tardiness",
        objective="weighted tardiness",
        start=lambda data: [0, 0],
        step=step,
        value=lambda data, state, last: state[COST],
        partial_bound=partial_bound,
        dominates=lambda data, a, b: a[COST] <= b[COST],  # With the same jobs done, the clocks are equal.
        schedule=schedule,
        generate=generate,
    )
)
