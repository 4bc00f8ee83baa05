"""Random instances, and the suites made of them."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np

from ....toolkit import Instance, Parameter
from .data import Terminal, terminal

Regime = Literal["truck", "balanced", "crane"]

_TRUCK_WORK: dict[Regime, float] = {"truck": 240, "balanced": 150, "crane": 90}
"""An average job adds so many seconds of work to each truck. The crane needs about 120 s in a good order."""

_TABLE_1 = [(jobs, trucks) for jobs in range(5, 10) for trucks in (1, 2, 3)]
_TABLE_1 += [(10, 3), (10, 4), (10, 5), (15, 3), (15, 4)]


def generate(
    jobs: int,
    rng: np.random.Generator,
    trucks: Annotated[int, Parameter("yard trucks", 1, 1_000_000, tune=(1, 4), flag="--trucks N")] = 5,
    regime: Annotated[
        Regime, Parameter("what limits the schedule: truck, balanced or crane", flag="--regime NAME")
    ] = "balanced",
    yard_time: Annotated[
        float, Parameter("seconds to stack a container", 0, 1e9, tune=(0, 120), flag="--yard-time S")
    ] = 60,
    blocks: Annotated[int, Parameter("yard blocks", 1, 5_000, tune=(1, 3))] = 4,
) -> Terminal:
    mean_travel = max(10, (_TRUCK_WORK[regime] * trucks - yard_time) / 2)
    return terminal(
        crane_time=rng.integers(60, 160, jobs, endpoint=True),
        travel_time=np.round(rng.uniform(0.25, 1.75, jobs) * mean_travel),
        trucks=trucks,
        yard_time=yard_time,
        setup=rng.integers(10, 200, (jobs, jobs), endpoint=True, dtype=np.int16),
        initial_setup=rng.integers(10, 200, jobs, endpoint=True),
        blocks=[f"B{block}" for block in rng.integers(1, blocks, jobs, endpoint=True)],
    )


def paper_suite() -> Iterator[Instance]:
    """Yield the 20 sizes of the paper's Table 1. The paper gives no data, so the instances are ours."""
    for jobs, trucks in _TABLE_1:
        data = generate(jobs, np.random.default_rng([2010, jobs, trucks]), trucks=trucks, regime="truck")
        yield Instance(data, jobs, name=f"{jobs}x{trucks}")


def regimes_suite() -> Iterator[Instance]:
    """Yield each regime at 50, 200 and 1,000 jobs."""
    for jobs in (50, 200, 1000):
        for number, regime in enumerate(_TRUCK_WORK):
            data = generate(jobs, np.random.default_rng([2010, jobs, number]), trucks=5, regime=regime)
            yield Instance(data, jobs, name=f"{regime}-{jobs}x5")
