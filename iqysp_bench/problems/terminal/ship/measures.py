"""A ship's measures: how long its trucks drive without a box, and how long its cranes travel along the quay."""

import numpy as np

from ....toolkit import Floats, Measure, Tally
from ..trucks import drive_back
from .data import NONE, Ship
from .decoder import makespan, setup_time, way_in


def _add_empty_drive(data: Ship, state: Floats, tally: Floats, previous: int, job: int, crane: int) -> None:
    if data.needs_truck[job]:
        tally[0] += drive_back(data, job)


def _empty_driving(data: Ship, state: Floats, tally: Floats, last: int) -> float:
    return float(tally[0] - (0.0 if data.is_call is None else state[data.at_saved]))


def _cranes_not_begun(data: Ship) -> Floats:
    """The gantry time comes first in the tally, and then each crane's bay."""
    return np.append(0, np.full(data.cranes, NONE))


def _add_gantry_move(data: Ship, state: Floats, tally: Floats, previous: int, job: int, crane: int) -> None:
    bay = float(tally[1 + crane].real)
    if bay != NONE:
        tally[0] += setup_time(data, bay - data.bay[job], 0.0)
    else:
        tally[0] += way_in(data, job, crane)
    tally[1 + crane] = data.bay[job]


SHIP: dict[str, Measure] = {
    "makespan": makespan,
    "empty-driving": Tally(_add_empty_drive, value=_empty_driving),
    "gantry-time": Tally(_add_gantry_move, start=_cranes_not_begun),
}
