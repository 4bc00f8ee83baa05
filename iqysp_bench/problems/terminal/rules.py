"""The terminal as the paper's dispatching rules see it."""

import numpy as np

from ...framework.arrays import Floats, FloatTable
from ...framework.instance import Instance
from .data import Terminal, round_trips


def setups(instance: Instance) -> FloatTable:
    data: Terminal = instance.data
    return data.setup


def least_setups(data: Terminal) -> Floats:
    """The smallest setup before each job from another job; infinite if there is no other."""
    jobs = len(data.crane_time)
    least = np.full(jobs, np.inf)
    for first in range(0, jobs, 64):  # In bands, so that masking the diagonal copies little.
        band = data.setup[first : min(first + 64, jobs)].copy()
        np.fill_diagonal(band[:, first:], np.inf)
        np.minimum(least, band.min(axis=0), out=least)
    return least


def discharge_stages(instance: Instance) -> tuple[Floats, Floats]:
    """Equations (21) to (23)."""
    data: Terminal = instance.data
    setup = least_setups(data) if instance.size > 1 else data.setup[-1]
    return data.crane_time + setup, round_trips(data) / data.trucks


def load_stages(instance: Instance) -> tuple[Floats, Floats]:
    crane, trucks = discharge_stages(instance)
    return trucks, crane
