"""The data of a permutation flow shop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...toolkit import FloatTable, InputError, Vary, all_whole

MAX_MACHINES = 1_000
MAX_SETUPS = 25_000_000


class Shop(NamedTuple):
    """A flow shop's times. Build it with `shop`."""

    time: FloatTable
    """The processing times have a row for each job and a column for each machine."""
    setup: NDArray[np.float64]
    """The setups are indexed by previous job, job and machine. The array is empty if the shop has none."""

    @property
    def machines(self) -> int:
        return int(self.time.shape[1])


def check_shop_size(jobs: int, machines: int, setups: bool) -> None:
    if not 1 <= machines <= MAX_MACHINES:
        raise InputError(f"there must be from 1 to the limit of {MAX_MACHINES:,} machines, not {machines:,}")
    if setups and jobs**2 * machines > MAX_SETUPS:
        raise InputError(f"{jobs**2 * machines:,} setup times are past the limit of {MAX_SETUPS:,}")


def shop(time: ArrayLike, setup: ArrayLike | None = None) -> Shop:
    """`time` has a row per job. `setup` has a job-to-job matrix per machine."""
    times = np.array(time, dtype=np.float64, order="C")
    setups = np.empty((0, 0, 0)) if setup is None else np.moveaxis(np.array(setup, dtype=np.float64), 0, 2)
    return Shop(times, np.ascontiguousarray(setups))


def integral(data: Shop) -> bool:
    return all_whole(data.time, data.setup)


def scenario(data: Shop, vary: Vary) -> Shop:
    """Each operation varies by itself. Setups stay."""
    return data._replace(time=vary(data.time))
