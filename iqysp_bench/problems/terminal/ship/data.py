"""A ship at the quay: its jobs, the cranes on one rail, and their pool of trucks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....toolkit import Floats, Ints, IntTable, all_whole
from ..stowage import laterals
from ..trucks import YARD_TIME

NONE = -1
_DRIFT_VISITS = 3
"""In a scenario the decoder keeps so many more visits, which are the bays of one hatch."""
MOST_CRANES = 100


class Job(NamedTuple):
    """A box or, without a `travel_time`, work that needs no truck, such as a hatch cover."""

    bay: int
    crane_time: float
    travel_time: float | None = None
    row: int = NONE
    tier: int = NONE
    block: str = ""


class Equipment(NamedTuple):
    cranes: int
    trucks: int
    yard_time: float = YARD_TIME
    clearance: int = 6
    """The clearance is in bays. The default leaves one 40 ft hatch between two cranes."""
    bay_time: float = 5.0
    """A gantry runs at 45 to 50 m a minute, and a bay number is about 3.6 m."""
    gantry_time: float = 30.0
    row_time: float = 4.0


class Ship(NamedTuple):
    """A ship's data. Build it with `ship`. The fields after `precedence` follow from the others."""

    cranes: int
    trucks: int
    yard_time: float
    clearance: int
    bay_time: float
    gantry_time: float
    row_time: float
    start_bays: Ints
    """Each crane has a bay to start from. The array is empty if they may start anywhere."""
    bay: Ints
    row: Ints
    tier: Ints
    block: NDArray[np.str_]
    crane_time: Floats
    travel_time: Floats
    needs_truck: NDArray[np.bool_]
    precedence: IntTable
    """The instance's pairs order times too: the second job starts after the first's handover."""
    lateral: Floats = np.empty(0)
    fleet: int = 0
    """The fleet is the trucks that can be away at once. More would change no time."""
    memory: int = 0
    """The decoder keeps so many of a crane's last bays."""
    signal: Ints = np.empty(0, np.int64)
    """A job's signal is where the decoder notes its handover, for a successor that clearance cannot hold back."""
    awaited_start: Ints = np.empty(0, np.int64)
    awaited: Ints = np.empty(0, np.int64)
    """Job j waits for the signals `awaited[awaited_start[j]:awaited_start[j + 1]]`."""
    integral: bool = False
    return_time: Floats = np.empty(0)
    """Only a scenario has return times."""


def ship(jobs: Sequence[Job], pairs: ArrayLike, equipment: Equipment, start_bays: Sequence[int] = ()) -> Ship:
    """Build the data from values that a reader or generator has already found to be in range."""
    data = Ship(
        cranes=equipment.cranes,
        trucks=min(equipment.trucks, 2**62),
        yard_time=float(equipment.yard_time),
        clearance=equipment.clearance,
        bay_time=float(equipment.bay_time),
        gantry_time=float(equipment.gantry_time),
        row_time=float(equipment.row_time),
        start_bays=np.array(start_bays, np.int64),
        bay=np.array([job.bay for job in jobs], np.int64),
        row=np.array([job.row for job in jobs], np.int64),
        tier=np.array([job.tier for job in jobs], np.int64),
        block=np.array([job.block for job in jobs], np.str_),
        crane_time=np.array([job.crane_time for job in jobs], np.float64),
        travel_time=np.array([job.travel_time or 0 for job in jobs], np.float64),
        needs_truck=np.array([job.travel_time is not None for job in jobs]),
        precedence=np.array(pairs, np.int64).reshape(-1, 2),
    )
    return derive(data)


def derive(data: Ship) -> Ship:
    if len(data.return_time):
        # In a scenario the cranes drift apart and handovers lose their order, so any truck and older visits may count.
        return data._replace(fleet=_fleet(data), memory=data.memory + _DRIFT_VISITS * (data.cranes > 1))
    first, second = data.precedence.T
    is_far = (abs(data.bay[first] - data.bay[second]) >= data.clearance) & (data.cranes > 1)
    senders, signals = np.unique(first[is_far], return_inverse=True)
    signal = np.full(len(data.bay), NONE)
    signal[senders] = range(len(senders))
    rates = data.yard_time, data.bay_time, data.gantry_time, data.row_time
    return data._replace(
        lateral=laterals(data.row.clip(0)),
        fleet=_useful_fleet(data),
        memory=_memory(data),
        signal=signal,
        awaited_start=np.append(0, np.bincount(second[is_far], minlength=len(signal)).cumsum()),
        awaited=signals[np.argsort(second[is_far])],
        integral=all_whole(data.crane_time, data.travel_time, rates),
    )


def _fleet(data: Ship) -> int:
    return min(data.trucks, int(data.needs_truck.sum()))


def _useful_fleet(data: Ship) -> int:
    fleet = _fleet(data)
    quickest, longest = float(data.crane_time.min()), float(round_trips(data).max())
    return min(fleet, data.cranes * (int(longest / quickest) + 1)) if longest < quickest * fleet else fleet


def _memory(data: Ship) -> int:
    """Count the most bays that a crane can work in during another's longest lift. See `decoder` for why."""
    if data.cranes == 1 or not data.needs_truck.any():
        return 1
    visits = np.sort(data.crane_time) + data.gantry_time + data.bay_time
    enough = int(np.searchsorted(visits.cumsum(), data.crane_time.max() + data.bay_time)) + 1
    return min(enough, len(np.unique(data.bay)))


def deliveries(data: Ship) -> Floats:
    """Return the time from each job's handover to its completion."""
    return np.where(data.needs_truck, data.travel_time + data.yard_time, 0)


def round_trips(data: Ship) -> Floats:
    return np.where(data.needs_truck, 2 * data.travel_time + data.yard_time, 0)
