"""What every reader refuses or remarks on in a call: gangs that cannot do the work, and limits without an effect."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....toolkit import InputError, plain
from ....toolkit.readers import counted, listed, shown
from .data import CRANE, Gang, Ship, reach

log = logging.getLogger(__name__)


def checked_gang(gang: Gang) -> Gang:
    if gang.end < gang.start:
        raise InputError(f"the gang ends at {plain(gang.end)}, before it begins at {plain(gang.start)}")
    if gang.last_bay < gang.first_bay:
        raise InputError(f"last_bay is {plain(gang.last_bay)}, below first_bay at {plain(gang.first_bay)}")
    return gang


def checked_call(path: Path, data: Ship, ids: Sequence[str]) -> list[str]:
    """Refuse jobs that no crane reaches. Log and return the warnings."""
    manned, warnings = {int(crane) for crane in data.shifts[:, CRANE]}, []
    if min(manned) > data.cranes:
        cranes = listed("crane", sorted(manned))
        raise InputError(f"the gangs are for the {cranes}, but cranes count from 1 to {data.cranes}, from the low bays")
    if stranded := np.flatnonzero(~reach(data).any(axis=1)).tolist():
        jobs = listed("job", [f"{shown(ids[job])} in bay {data.bay[job]}" for job in stranded])
        raise InputError(f"no gang reaches the {jobs}")
    if idle := sorted(set(range(1, data.cranes + 1)) - manned):
        warnings.append(f"no gang is listed for {listed('crane', idle)}, so no work goes there")
    if absent := sorted(crane for crane in manned if crane > data.cranes):
        warnings.append(f"there are {data.cranes} cranes, so the gangs of {listed('crane', absent)} are passed over")
    if data.block_cranes and (count := int((data.needs_truck & (data.block == "")).sum())):
        warnings.append(f"yard_cranes holds no job back that has no block: {counted(count, 'job')}")
    for warning in warnings:
        log.warning("%s: %s", path, warning)
    return warnings
