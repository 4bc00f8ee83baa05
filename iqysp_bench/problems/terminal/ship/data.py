"""A ship at the quay: its jobs, the cranes on one rail, and their pool of trucks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....toolkit import MAX_JOBS, Floats, FloatTable, Ints, IntTable, all_whole
from ..stowage import laterals
from ..trucks import YARD_TIME
from .layout import MAKESPAN, laid_out

NONE = -1
_DRIFT_VISITS = 3
"""In a scenario or a call the decoder keeps so many more visits, which are the bays of one hatch."""
_YARD_MEMORY = 12
"""Beyond those that its cranes can do at once, the decoder keeps so many of a block's latest jobs."""
_REAL_FLEET = 200
"""A call keeps all its trucks up to this many. More stand for "enough", and would only slow the decoder."""
CRANE, FROM, TO, FIRST_BAY, LAST_BAY = range(5)
MOST_CRANES, MOST_TRUCKS = 100, 2**62
FACTS = "type", "weight_kg", "status", "marks"
"""The work lists say this of a box."""


class Job(NamedTuple):
    """A box or, without a `travel_time`, work that needs no truck, such as a hatch cover."""

    bay: int
    crane_time: float
    travel_time: float | None = None
    row: int = NONE
    tier: int = NONE
    block: str = ""
    load: bool = False
    """A load goes from its block to the ship."""


class Gang(NamedTuple):
    """A gang lets a crane work for a time, within a reach. Cranes count from 1."""

    crane: int
    start: float = 0.0
    end: float = math.inf
    first_bay: float = -math.inf
    last_bay: float = math.inf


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
    block_time: float | None = None
    """With it, a truck may drive straight from a discharge's block to a load's."""
    yard_cranes: int | None = None
    """Each block has so many. With none given, no truck waits in the yard."""


class Ship(NamedTuple):
    """A ship's data. Build it with `ship`. Those that have no docstring here are as in its JSON."""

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
    """The instance's pairs order times too: the second job starts after the first's crane end."""
    is_load: NDArray[np.bool_] = np.empty(0, np.bool_)
    block_drive: float = math.inf
    block_cranes: int = 0
    """These are `block_time` and `yard_cranes`, under names that leave those free for the extras of variants."""
    gang_table: FloatTable = np.empty((0, len(Gang._fields)))
    """Each `Gang` is a row."""

    vessel_title: str = ""
    clock_zero: str = ""
    """If it is known, this is the date and time at second 0."""
    box_facts: NDArray[np.str_] = np.empty((0, len(FACTS)), np.str_)
    """Each job has a row of `FACTS`, unless none is known."""
    staying_slots: IntTable = np.empty((0, 3), np.int64)
    """Each box that stays on board has its bay, row and tier."""

    resumes_at: float = 0.0
    """The remainder of a plan begins then, and no job of it is lifted or fetched earlier."""
    kept_end: float = 0.0
    first_state: Floats = np.empty(0)
    """The jobs that are kept end then, and leave this state. All further fields follow from those so far."""

    is_call: bool | None = None
    """A call has loads, yard cranes or gangs. For any other ship this is None, and numba drops the code for them.
    A variant that needs a call's state for every ship may set it."""
    lateral: Floats = np.empty(0)
    fleet: int = 0
    """The fleet is the trucks that can be away at once. More would change no time."""
    memory: int = 0
    """The decoder keeps so many of a crane's last bays."""
    signal: Ints = np.empty(0, np.int64)
    """A job's signal is where the decoder notes its end, for a successor that clearance cannot hold back."""
    awaited_start: Ints = np.empty(0, np.int64)
    awaited: Ints = np.empty(0, np.int64)
    """Job j waits for the signals `awaited[awaited_start[j]:awaited_start[j + 1]]`."""
    integral: bool = False
    return_time: Floats = np.empty(0)
    """Only a scenario has return times. They are those of each job's empty drive."""
    shift_start: Ints = np.empty(0, np.int64)
    shifts: FloatTable = np.empty((0, len(Gang._fields)))
    """Crane c has the gangs `shifts[shift_start[c]:shift_start[c + 1]]`, the earliest first. Without any, all work."""
    yard: Ints = np.empty(0, np.int64)
    """A job's yard is the number of its block, or NONE if it never has to wait there."""
    yard_memory: int = 0

    state_size: int = 0
    at_makespan: int = MAKESPAN
    at_crane: Ints = np.empty(0, np.int64)
    """By crane, this is where the state has the end of its last job."""
    at_back: int = 0
    """From here it has the time when each truck can be at the quay. Except in a call, these are in rising order."""
    at_signal: int = 0
    at_free: int = 0
    """This place and the rest are a call's. From here it has the time when each truck's last job let it go."""
    at_sent: int = 0
    """Here it has the truck of the last job, from 0, or NONE."""
    at_saved: int = 0
    """Here it has the empty driving that dual cycling has saved."""
    at_overtime: int = 0
    """Here it has the time by which jobs have outlasted their crane's last gang."""
    at_yard: int = 0


def ship(
    jobs: Sequence[Job],
    pairs: ArrayLike,
    equipment: Equipment,
    start_bays: Sequence[int] = (),
    gangs: Sequence[Gang] = (),
) -> Ship:
    """Build the data from values that a reader or generator has already found to be in range."""
    data = Ship(
        cranes=equipment.cranes,
        trucks=min(equipment.trucks, MOST_TRUCKS),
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
        is_load=np.array([job.load for job in jobs], np.bool_),
        block_drive=math.inf if equipment.block_time is None else float(equipment.block_time),
        block_cranes=min(equipment.yard_cranes or 0, 2**62),
        gang_table=np.array(gangs, np.float64).reshape(-1, len(Gang._fields)),
    )
    return derive(data)


def derive(data: Ship) -> Ship:
    drift = _DRIFT_VISITS * (data.cranes > 1)
    if len(data.return_time):
        # In a scenario the cranes drift apart and handovers lose their order, so any truck and older visits may count.
        return data if data.is_call else laid_out(data._replace(fleet=trucks_of_use(data), memory=data.memory + drift))
    first, second = data.precedence.T
    is_far = (abs(data.bay[first] - data.bay[second]) >= data.clearance) & (data.cranes > 1)
    senders, signals = np.unique(first[is_far], return_inverse=True)
    signal = np.full(len(data.bay), NONE)
    signal[senders] = range(len(senders))
    data = _with_yards(_with_shifts(data))
    is_call = bool(data.is_call or loads(data).any() or len(data.gang_table) or data.yard_memory)
    rates = data.yard_time, data.bay_time, data.gantry_time, data.row_time, data.resumes_at
    limits = np.append(data.gang_table[:, [FROM, TO]], data.block_drive)
    derived: Ship = laid_out(
        data._replace(
            is_call=is_call or None,
            lateral=laterals(data.row.clip(0)),
            fleet=_useful_fleet(data, is_call),
            memory=_memory(data) + drift * is_call,
            signal=signal,
            awaited_start=np.append(0, np.bincount(second[is_far], minlength=len(signal)).cumsum()),
            awaited=signals[np.argsort(second[is_far])],
            integral=all_whole(data.crane_time, data.travel_time, data.first_state, rates, limits[np.isfinite(limits)]),
        )
    )
    return derived


def _with_shifts(data: Ship) -> Ship:
    gangs = data.gang_table if len(data.gang_table) else np.array([Gang(crane + 1) for crane in range(data.cranes)])
    shifts = gangs[np.lexsort((gangs[:, FROM], gangs[:, CRANE]))]
    return data._replace(shifts=shifts, shift_start=np.searchsorted(shifts[:, CRANE], 1 + np.arange(data.cranes + 1)))


def _with_yards(data: Ship) -> Ship:
    """Number the blocks that more trucks could want at once than they have cranes."""
    blocks, counts = np.unique(data.block[data.needs_truck & (data.block != "")], return_counts=True)
    most_at_once = np.minimum(counts, data.trucks)
    if data.resumes_at:  # Kept jobs may be there too.
        counts = most_at_once = np.full_like(counts, min(data.block_cranes, MAX_JOBS) + _YARD_MEMORY)
    is_tight = (most_at_once > data.block_cranes) & bool(data.block_cranes and data.yard_time)
    waits = data.needs_truck & np.isin(data.block, blocks[is_tight])
    yard = np.where(waits, np.searchsorted(blocks[is_tight], data.block), NONE)
    memory = min(int(counts[is_tight].max(initial=0)), data.block_cranes + _YARD_MEMORY)
    return data._replace(yard=yard, yard_memory=memory)


def trucks_of_use(data: Ship) -> int:
    return min(data.trucks, int(data.needs_truck.sum()))


def _useful_fleet(data: Ship, is_call: bool) -> int:
    """In a call, a crane's trucks may be away with its last boxes and for its next ones at once."""
    fleet = trucks_of_use(data)
    if data.resumes_at and fleet:  # Any of them may still be away with a kept job.
        return max(fleet, min(data.trucks, _REAL_FLEET))
    if data.yard_memory or (is_call and fleet <= _REAL_FLEET):  # Any number may queue, or be held back by a variant.
        return fleet
    quickest, longest = float(data.crane_time.min()), float(round_trips(data).max()) * (1 + is_call)
    return min(fleet, data.cranes * (int(longest / quickest) + 1)) if longest < quickest * fleet else fleet


def _memory(data: Ship) -> int:
    """Count the most bays that a crane can work in during another's longest lift. See `decoder` for why."""
    if data.cranes == 1 or not data.needs_truck.any():
        return 1
    visits = np.sort(data.crane_time) + data.gantry_time + data.bay_time
    enough = int(np.searchsorted(visits.cumsum(), data.crane_time.max() + data.bay_time)) + 1
    return min(enough, len(np.unique(data.bay)))


def loads(data: Ship) -> NDArray[np.bool_]:
    """Tell for each job whether a truck brings it to the quay."""
    return data.is_load & data.needs_truck


def deliveries(data: Ship) -> Floats:
    """Return the least time from each job's crane end to its completion."""
    return np.where(data.needs_truck & ~data.is_load, data.travel_time + data.yard_time, 0)


def round_trips(data: Ship) -> Floats:
    return np.where(data.needs_truck, 2 * data.travel_time + data.yard_time, 0)


def reach(data: Ship) -> NDArray[np.bool_]:
    """Tell by job and crane whether a gang of that crane has the job's bay within reach."""
    reached = np.zeros((len(data.bay), data.cranes), np.bool_)
    for crane, first, last in np.unique(data.shifts[:, [CRANE, FIRST_BAY, LAST_BAY]], axis=0).tolist():
        if crane <= data.cranes:
            reached[:, int(crane) - 1] |= (first <= data.bay) & (data.bay <= last)
    return reached
