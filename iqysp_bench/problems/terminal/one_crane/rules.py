"""The terminal as the paper's dispatching rules see it."""

from ....toolkit import Floats, FloatTable, Instance
from .data import Terminal, round_trips


def setups(instance: Instance) -> FloatTable:
    data: Terminal = instance.data
    return data.setup


def discharge_stages(instance: Instance) -> tuple[Floats, Floats]:
    """Return the two stages' times by equations (21) to (23) of the paper."""
    data: Terminal = instance.data
    setup = data.least_into if instance.size > 1 else data.setup[-1]
    return data.crane_time + setup, round_trips(data) / data.trucks


def load_stages(instance: Instance) -> tuple[Floats, Floats]:
    crane, trucks = discharge_stages(instance)
    return trucks, crane
