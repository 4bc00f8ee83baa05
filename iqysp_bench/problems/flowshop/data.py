"""The data of a permutation flow shop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...framework.arrays import FloatTable
from ...framework.numbers import all_whole


class Shop(NamedTuple):
    """Build it with `shop`."""

    time: FloatTable
    """By job and machine."""
    setup: NDArray[np.float64]
    """By previous job, job and machine; empty if the shop has no setups."""
    integral: bool


def shop(time: ArrayLike, setup: ArrayLike | None = None) -> Shop:
    """`time` has a row per job. `setup` has a job-to-job matrix per machine."""
    times = np.array(time, dtype=np.float64, order="C")
    setups = np.empty((0, 0, 0)) if setup is None else np.moveaxis(np.array(setup, dtype=np.float64), 0, 2)
    return Shop(times, np.ascontiguousarray(setups), all_whole(times, setups))
