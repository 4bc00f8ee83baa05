"""`iqysp-release`: the crane cannot start on a container before its `release`, such as when customs clears it."""

from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

import iqysp_bench as iq

BASE: Any = iq.problem("iqysp")
CRANE = 0  # The entry of the base's state that is the crane's clock.


def step(data: Any, state: np.ndarray, previous: int, job: int) -> None:
    state[CRANE] = max(state[CRANE], data.release[job] - data.setup[previous, job])
    BASE.step(data, state, previous, job)


def bounds(instance: iq.Instance) -> Iterator[iq.Bound]:
    """Waiting only delays, so the base's bounds hold. And a late box holds up all that lies under it."""
    data, earliest, above = instance.data, instance.data.release.copy(), TopologicalSorter[int]()
    for first, second in instance.precedence:
        above.add(second, first)
    for job in above.static_order():
        below = instance.precedence[instance.precedence[:, 0] == job, 1]
        earliest[below] = np.maximum(earliest[below], earliest[job] + data.crane_time[job])
    late = np.argsort(-earliest)
    yield iq.Bound("release", (earliest[late] + data.crane_time[late].cumsum()).max() + data.yard_time, "releases")
    yield from BASE.bounds(instance)


def audit(instance: iq.Instance, sequence: Sequence[int], rows: Sequence[Any]) -> tuple[float, list[str]]:
    makespan, faults = BASE.audit(instance, sequence, rows)
    for job, row in zip(sequence, rows, strict=True):
        if not faults and row["crane_start"] < instance.data.release[job] * (1 - 1e-9):
            faults.append(f"job {instance.jobs[job]!r}: crane_start is before its release")
    return makespan, faults


RELEASE = iq.Extra(default=0, draw=lambda data, rng: rng.integers(1 + data.crane_time.sum(), size=len(data.crane_time)))
KEPT = ["partial_bound", "dominates", "integral"]
iq.register(
    iq.variant(BASE, "iqysp-release", extras={"release": RELEASE}, step=step, bounds=bounds, audit=audit, keep=KEPT)
)
