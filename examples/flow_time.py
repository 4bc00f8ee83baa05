"""`flow-time`: the permutation flow shop, for the least sum of completion times."""

from typing import Any

import numpy as np

import iqysp_bench as iq

BASE: Any = iq.problem("flowshop")
FLOW, IDLE = -2, -1  # After the base's state, which is a clock for each machine.


def step(data: Any, state: np.ndarray, previous: int, job: int) -> None:
    clocks = state[:FLOW]
    before = clocks.sum()
    BASE.step(data, clocks, previous, job)
    state[FLOW] += clocks[-1]
    state[IDLE] += clocks.sum() - before - data.time[job].sum()


def guide(data: Any, state: np.ndarray, last: int, remaining: np.ndarray) -> float:
    """After Libralesso, Focke, Secardin and Jost (2022): idle time matters at first, and flow time at last."""
    jobs, machines = data.time.shape
    done = 1 - len(remaining) / jobs
    return done * state[FLOW] + (1 - done) * state[IDLE] * (jobs - len(remaining)) / machines


def dominates(data: Any, a: np.ndarray, b: np.ndarray) -> bool:
    for k in range(len(a) + IDLE):  # noqa: SIM110 (numba compiles no generator)
        if a[k] > b[k]:
            return False
    return True


iq.register(
    iq.variant(
        BASE,
        "flow-time",
        objective="total flow time",
        start=lambda data: [*BASE.start(data), 0, 0],
        step=step,
        value=lambda data, state, last: state[FLOW],
        guide=guide,
        dominates=dominates,
        keep=["integral"],
    )
)
