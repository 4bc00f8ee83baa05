"""The data that the three one-crane problems share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....toolkit import Floats, FloatTable, Ints, all_whole
from ...setups import least_into


class Terminal(NamedTuple):
    """One quay crane, its trucks and its containers. Build it with `terminal`."""

    crane_time: Floats
    travel_time: Floats
    setup: FloatTable
    """Setups go from the row's job to the column's. An extra last row has the initial ones, so job -1 is the start."""
    trucks: int
    yard_time: float
    block: Ints
    """A job's block is an index into `block_names`, or -1 if the job has a block to itself."""
    block_names: NDArray[np.str_]
    least_into: Floats
    """Each job has a smallest setup from another job, which is infinite if there is no other."""
    least_from: Floats
    integral: bool
    position: NDArray[np.str_]
    """A position is a slot on the ship as BBBRRTT, or empty if it is not known."""
    return_time: Floats = np.empty(0)
    """Only a scenario has return times. At nominal times a truck drives back as long as it drove out."""


def terminal(
    crane_time: ArrayLike,
    travel_time: ArrayLike,
    trucks: int,
    yard_time: float,
    setup: ArrayLike = 0,
    initial_setup: ArrayLike = 0,
    blocks: Sequence[str | None] | None = None,
    positions: Sequence[str] | None = None,
) -> Terminal:
    """Build the data from times that a reader or generator has already found finite and not negative."""
    crane, travel = np.array(crane_time, dtype=np.float64), np.array(travel_time, dtype=np.float64)
    setups = np.empty((len(crane) + 1, len(crane)))
    setups[:-1], setups[-1] = setup, initial_setup
    np.fill_diagonal(setups[:-1], 0)
    blocks = blocks or [None] * len(crane)
    numbers = {name: number for number, name in enumerate(sorted({b for b in blocks if b is not None}))}
    block = np.array([-1 if name is None else numbers[name] for name in blocks], dtype=np.int64)
    data = Terminal(
        crane_time=crane,
        travel_time=travel,
        setup=setups,
        trucks=min(trucks, 2**62),
        yard_time=float(yard_time),
        block=block,
        block_names=np.array(list(numbers), dtype=np.str_),
        least_into=crane,
        least_from=crane,
        integral=False,
        position=np.array(positions or [""] * len(crane), dtype=np.str_),
    )
    return derive(data)


def derive(data: Terminal) -> Terminal:
    """Recompute the fields that bounds rest on, which must follow a change that a user makes to the times."""
    if len(data.return_time):  # A scenario has no bounds, and thousands of them are drawn.
        return data
    return data._replace(
        least_into=least_into(data.setup[:-1]),
        least_from=least_into(data.setup[:-1].T),
        integral=all_whole(data.crane_time, data.travel_time, data.setup, data.yard_time),
    )


def round_trips(data: Terminal) -> Floats:
    """Return how long each job takes its truck, without waiting."""
    return data.travel_time + (data.return_time if len(data.return_time) else data.travel_time) + data.yard_time


def fleet(data: Terminal) -> int:
    """Count the trucks that can get a job."""
    return min(data.trucks, len(data.crane_time))


def useful_fleet(data: Terminal) -> int:
    """Count the trucks that can be away at once, if none waits in the yard. More would change no time."""
    quickest, longest = float(data.crane_time.min()), float(round_trips(data).max())
    return int(longest / quickest) + 1 if longest < quickest * (fleet(data) - 1) else fleet(data)
