"""A *route* lists the cranes' jobs one crane after another, between separators. All cranes sweep towards the high bays.

A *site* is the bays that precedence ties together, as a rule a hatch. A *task* is one crane's jobs at one site.
A sweep the other way is a sweep of the ship's mirror image.
"""

from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, Ints
from .....toolkit.kernels import inline
from .. import decoder
from ..data import Ship, deliveries, round_trips

SEPARATOR = -1
_SITE_REACH = 2
"""The two ends of a hatch are so many bays apart."""

setup_time = inline(decoder.setup_time)


class ShipView(NamedTuple):
    """A view is the ship's data in the form that the kernels use, and may be its mirror image."""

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
    """A job without a truck has a negative trip."""


class Route(NamedTuple):
    jobs: Ints
    crane: Ints
    first: Ints
    end: Ints
    """The task of each place lies from `first` to `end`. A separator is a task of its own."""


def view_of(data: Ship, mirrored: bool) -> ShipView:
    bay = -data.bay if mirrored else data.bay.copy()
    return ShipView(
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


def route_of(ship: ShipView, order: Ints, cranes: Ints) -> Route:
    """Each crane takes its jobs site by site, and within a site as `order` has them. `cranes` is in that order too."""
    turns = np.lexsort((ship.site[order], cranes))
    order, cranes = order[turns], cranes[turns]
    separators = np.searchsorted(cranes, range(ship.cranes + 1))
    site = np.insert(ship.site[order], separators, SEPARATOR - np.arange(len(separators)))
    firsts = np.flatnonzero(np.diff(site, prepend=0))
    ends = np.append(firsts[1:], len(site))
    return Route(
        jobs=np.insert(order, separators, SEPARATOR),
        crane=np.insert(cranes, separators, range(len(separators))),
        first=np.repeat(firsts, ends - firsts),
        end=np.repeat(ends, ends - firsts),
    )


@inline
def setup_of(ship: ShipView, job: int, following: int) -> float:
    """Return the setup between two jobs of a route. After a crane's last, there is its delivery."""
    if job == SEPARATOR:
        return 0.0
    if following == SEPARATOR:
        return float(ship.delivery[job])
    return setup_time(ship, ship.bay[job] - ship.bay[following], ship.lateral[job] - ship.lateral[following])


def setups_of(ship: ShipView, jobs: Ints) -> Floats:
    """Return the setup before each of these jobs, and 0 for the first."""
    bays, rows = (abs(np.diff(place[jobs], prepend=place[jobs[0]])) for place in (ship.bay, ship.lateral))
    setups: Floats = ship.bay_time * bays + ship.gantry_time * (bays > 0) + ship.row_time * rows
    return setups
