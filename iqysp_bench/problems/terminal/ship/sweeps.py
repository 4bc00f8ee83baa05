"""A ship as the search with coarse moves sees it: hatches along a rail, each with its jobs in a crew's order."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ....toolkit import Floats, Instance, Ints, Routes, Start, in_order
from ..stowage import DECK_TIER
from .data import NONE, Ship, loads, round_trips
from .decoder import setup_time

_SITE_REACH = 2
"""The two ends of a hatch are so many bays apart."""
_MOVE_PRICE = 1.5
"""Planners count a gantry's moves against a plan even where they lose no time, at about so many times their length."""
_LAYER = 4
"""A crane clears two tiers in one pass across a bay, and tiers are numbered in twos."""


def routes_of(data: Ship, outlines: Sequence[Start], group: Ints) -> Routes:
    """A box asks for its truck once it is lifted, and a load when the truck must be at its block."""
    asks = np.where(loads(data), -data.travel_time - data.yard_time, data.crane_time * bool(data.fleet))
    return Routes(
        outlines,
        group,
        clock=data.at_crane,
        time=data.crane_time,
        place=data.bay,
        pool=data.at_back + np.arange(data.fleet),
        demand=round_trips(data),
        asks=asks,
        price=_MOVE_PRICE * bool(data.gantry_time),
    )


def sites_of(data: Ship) -> Ints:
    """Give each job its *site*, along the ship. A site is the bays that precedence ties together, as a rule a hatch."""
    first, second = data.precedence.T
    bays, rank = np.unique(data.bay, return_inverse=True)
    low, high = np.sort([rank[first], rank[second]], axis=0)[:, abs(data.bay[first] - data.bay[second]) <= _SITE_REACH]
    ties = np.cumsum(np.bincount(low, minlength=len(bays)) - np.bincount(high, minlength=len(bays)))
    return np.append(0, np.cumsum(ties[:-1] == 0))[rank]


def stages_of(data: Ship, order: Ints) -> Ints:
    """Label the two stages of each site: before its first load in this order, and from then on."""
    site, place = sites_of(data), np.argsort(order)
    first_load = np.full(site.max() + 1, len(order))
    np.minimum.at(first_load, site[data.is_load], place[data.is_load])
    return 2 * site + (place >= first_load[site])


def tier_by_tier(instance: Instance, site: Ints, way: int) -> Ints:
    """Order each site: the deck before the hold, and a 40 ft bay before the 20 ft bays that it may lie on.

    Loads come after that, in the opposite order. A layer is thinner if the preferred pairs are closer together.
    """
    data: Ship = instance.data
    thickness = min([_LAYER, *(np.ptp(data.tier[pairs], axis=1).min() for pairs in instance.preferred.values())])
    sign = np.where(data.is_load, -1, 1)
    kinds = data.is_load, sign * (data.tier < DECK_TIER), data.tier != NONE, sign * (data.bay % 2), way * data.bay
    _, section = np.unique(np.column_stack([site, *kinds]), axis=0, return_inverse=True)
    height = sign * data.tier
    tops = np.full(section.max() + 1, height.min())
    np.maximum.at(tops, section, height)
    layers = [*zip(section.tolist(), ((tops[section] - height) // max(1, thickness)).tolist(), strict=True)]
    lateral = data.lateral.tolist()
    order: list[int] = []
    trolley = min(lateral)
    for _, layer in groupby(np.lexsort((-height, section)).tolist(), layers.__getitem__):
        jobs = sorted(layer, key=lateral.__getitem__)
        is_backward = abs(trolley - lateral[jobs[-1]]) < abs(trolley - lateral[jobs[0]])
        order += sorted(jobs, key=lateral.__getitem__, reverse=is_backward)
        trolley = lateral[order[-1]]
    feasible = np.array(in_order(instance.graph, order))
    return feasible[np.argsort(site[feasible], kind="stable")]


def setups_of(data: Ship, jobs: Ints) -> Floats:
    """Return the setup before each of these jobs, and 0 for the first."""
    moves = (np.diff(place[jobs], prepend=place[jobs[0]]).tolist() for place in (data.bay, data.lateral))
    return np.array([setup_time(data, bays, rows) for bays, rows in zip(*moves, strict=True)])
