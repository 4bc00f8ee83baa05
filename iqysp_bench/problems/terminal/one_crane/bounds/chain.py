"""Discharge and loading in one form, that of their steps, so that one set of bounds serves both."""

from typing import NamedTuple

import numpy as np

from .....toolkit import Floats, FloatView, Instance, Precedence
from ..data import Terminal, round_trips


class Chain(NamedTuple):
    """Handovers follow each other by at least `setup + work`. Each takes a truck away for `trip`."""

    setup: FloatView
    least_setup: Floats
    work: Floats
    trip: Floats
    first: Floats
    """A job that comes first has this setup."""
    tail: Floats
    """At least `tail` passes from a job's handover to the end. It grows with `trip`, and no faster."""
    close: Floats
    """If a job comes last, at least `close` passes from its handover to the end."""
    graph: Precedence


def discharge_chain(instance: Instance) -> Chain:
    data: Terminal = instance.data
    tail = data.travel_time + data.yard_time
    return Chain(
        setup=data.setup[:-1],
        least_setup=data.least_into,
        work=data.crane_time,
        trip=round_trips(data),
        first=data.setup[-1],
        tail=tail,
        close=tail,
        graph=instance.graph,
    )


def load_chain(instance: Instance) -> Chain:
    data: Terminal = instance.data
    trip = round_trips(data)
    return Chain(
        setup=data.setup[:-1].T,
        least_setup=data.least_from,
        work=data.crane_time,
        trip=trip,
        first=np.zeros(instance.size),
        tail=trip,
        close=np.maximum(trip, data.setup[-1]),
        graph=instance.graph.flipped(),
    )
