"""A *route* lists the cranes' jobs one crane after another, between marks. All cranes sweep towards the high bays.

A *site* is the bays that precedence ties together, as a rule a hatch. A *share* is one crane's jobs at one site.
A sweep the other way is a sweep of the ship's mirror image.
"""

from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, Ints
from .....toolkit.kernels import inline
from .. import decoder
from ..data import Ship, deliveries, round_trips

MARK = -1
_SITE_REACH = 2
"""The bays from one end of a hatch to the other."""

setup_time = inline(decoder.setup_time)


class Quay(NamedTuple):
    """The ship as the kernels see it."""

    cranes: int
    fleet: int
    clearance: int
    bay_time: float
    gantry_time: float
    row_time: float
    hatch_move_price: float
    start_bays: Ints
    bay: Ints
    lateral: Floats
    site: Ints
    lift: Floats
    delivery: Floats
    trip: Floats
    """Negative for a job without a truck."""


class Route(NamedTuple):
    jobs: Ints
    crane: Ints
    first: Ints
    end: Ints
    """For each place: those between which its share lies. A mark is a share of its own."""


def quay_of(data: Ship, mirrored: bool) -> Quay:
    bay = -data.bay if mirrored else data.bay.copy()
    return Quay(
        cranes=data.cranes,
        fleet=data.fleet,
        clearance=data.clearance,
        bay_time=float(data.bay_time),
        gantry_time=float(data.gantry_time),
        row_time=float(data.row_time),
        hatch_move_price=float(decoder.HATCH_MOVE_PRICE * data.gantry_time),
        start_bays=-data.start_bays[::-1] if mirrored else data.start_bays.copy(),
        bay=bay,
        lateral=data.lateral,
        site=_sites(bay, *data.precedence.T),
        lift=data.crane_time.astype(np.float64),
        delivery=deliveries(data).astype(np.float64),
        trip=np.where(data.needs_truck, round_trips(data), -1.0),
    )


def _sites(bay: Ints, first: Ints, second: Ints) -> Ints:
    bays, rank = np.unique(bay, return_inverse=True)
    low, high = np.sort([rank[first], rank[second]], axis=0)[:, abs(bay[first] - bay[second]) <= _SITE_REACH]
    ties = np.cumsum(np.bincount(low, minlength=len(bays)) - np.bincount(high, minlength=len(bays)))
    return np.append(0, np.cumsum(ties[:-1] == 0))[rank]


def route_of(quay: Quay, order: Ints, cranes: Ints) -> Route:
    """Each crane takes its jobs site by site, and within a site as `order` has them. `cranes` is in that order too."""
    turns = np.lexsort((quay.site[order], cranes))
    order, cranes = order[turns], cranes[turns]
    marks = np.searchsorted(cranes, range(quay.cranes + 1))
    site = np.insert(quay.site[order], marks, MARK - np.arange(len(marks)))
    firsts = np.flatnonzero(np.diff(site, prepend=0))
    ends = np.append(firsts[1:], len(site))
    return Route(
        jobs=np.insert(order, marks, MARK),
        crane=np.insert(cranes, marks, range(len(marks))),
        first=np.repeat(firsts, ends - firsts),
        end=np.repeat(ends, ends - firsts),
    )


@inline
def link(quay: Quay, job: int, following: int) -> float:
    """The setup between two jobs of a route. After a crane's last, there is its delivery."""
    if job == MARK:
        return 0.0
    if following == MARK:
        return float(quay.delivery[job])
    return setup_time(quay, quay.bay[job] - quay.bay[following], quay.lateral[job] - quay.lateral[following])


def links(quay: Quay, jobs: Ints) -> Floats:
    """The setup before each of these jobs; 0 for the first."""
    bays, rows = (abs(np.diff(place[jobs], prepend=place[jobs[0]])) for place in (quay.bay, quay.lateral))
    setups: Floats = quay.bay_time * bays + quay.gantry_time * (bays > 0) + quay.row_time * rows
    return setups
