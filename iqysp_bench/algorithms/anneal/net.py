"""In a search for a front, a *net* catches each order that an annealer decodes and the front does not cover."""

from typing import NamedTuple

import numpy as np

from ...framework.arrays import Floats, Ints, IntTable
from ...framework.compiling.jit import inline
from ...framework.compiling.native import copy
from .walker import Walker


class Net(NamedTuple):
    figures: Floats
    """The decoder leaves the objectives of each sequence here. With one objective there are none."""
    front: Floats
    """It has the front's points end to end, as they were when the slice of moves began."""
    orders: IntTable
    """Once all rows are taken, a catch replaces the oldest."""
    caught: Ints
    """Its one entry counts the catches."""


NO_NET = Net(np.empty(0), np.empty(0), np.empty((0, 0), np.int64), np.zeros(1, np.int64))


@inline
def catch(net: Net, walker: Walker, first: int, end: int) -> None:
    """Keep the walker's order, with trial[first:end] laid out."""
    row = net.orders[net.caught[0] % len(net.orders)]
    copy(walker.order, row)
    copy(walker.trial[first:end], row[first:])
    net.caught[0] += 1
