"""Several objectives in native code: a state's figures, their weighted sum, and the test against a front.

A table of *aims* has a row for each objective, with the addresses of its `value` and of that function's data.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, FloatTable, IntTable
from . import native
from .jit import entry, inline, kernel, numba_type
from .native import Decoder, call, is_infeasible
from .packing import array_at, unpacker

VALUE, DATA = range(2)


class Blend(NamedTuple):
    """A decoder with this data minimises a weighted sum. The first three fields are addresses from another decoder."""

    data: int
    walk: int
    step: int
    aims: IntTable
    weights: Floats
    figures: Floats
    """Each call of the value or the walk leaves its objectives here, so a blend serves one thread."""


_blend_at, _array = unpacker(numba_type(Blend)), array_at()


@inline
def read_figures(aims: IntTable, state: int, size: int, last: int, first: float, figures: Floats) -> float:
    """Fill in the figures of the state at this address, given the `first`. Returns the largest."""
    largest = figures[0] = first
    for k in range(1, len(aims)):
        figures[k] = call(aims[k, VALUE], aims[k, DATA], state, size, last, 0, 0)
        largest = max(largest, figures[k])
    return largest


@inline
def _weighted(blend: Blend, state: int, size: int, last: int, first: float) -> float:
    largest, total = read_figures(blend.aims, state, size, last, first, blend.figures), 0.0
    for k in range(len(blend.aims)):
        total += blend.weights[k] * blend.figures[k]
    return largest if is_infeasible(largest) else total


@entry
def blended_step(address: int, state: int, size: int, previous: int, item: int, unused: int) -> float:
    blend = _blend_at(address)
    reports: float = call(blend.step, blend.data, state, size, previous, item, 0)
    return reports


@entry
def blended_walk(address: int, state: int, size: int, previous: int, items: int, count: int) -> float:
    blend = _blend_at(address)
    first = call(blend.walk, blend.data, state, size, previous, items, count)
    return _weighted(blend, state, size, _array(items, count, np.int64)[-1] if count else previous, first)


@entry
def blended_value(address: int, state: int, size: int, last: int, unused: int, unused_too: int) -> float:
    blend = _blend_at(address)
    first = call(blend.aims[0, VALUE], blend.aims[0, DATA], state, size, last, 0, 0)
    return _weighted(blend, state, size, last, first)


@inline
def read_point(decoder: Decoder, aims: IntTable, state: Floats, last: int, first: float, point: Floats) -> None:
    """Fill in the objectives of a sequence's last state. If it breaks a constraint, each of them is that score."""
    largest = read_figures(aims, state.ctypes.data, decoder.size, last, first, point)
    score = native.score(largest, native.broken(decoder, state))
    if is_infeasible(score):
        point[:] = score


@kernel
def decode_points(decoder: Decoder, aims: IntTable, orders: IntTable, state: Floats, points: FloatTable) -> None:
    for row, order in enumerate(orders):
        native.copy(decoder.start, state)
        read_point(decoder, aims, state, order[-1], native.walk(decoder, state, -1, order), points[row])


@inline
def is_covered(front: Floats, point: Floats) -> bool:
    """Tell whether some point of a front is nowhere worse than this one. They lie end to end, in rising order."""
    count = len(point)
    low, high = 0, len(front) // count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if front[count * middle] <= point[0] else (low, middle)
    if count == 2:
        return bool(low and front[count * low - 1] <= point[1])
    while low and not (front[count * low - 2] <= point[1] and front[count * low - 1] <= point[2]):
        low -= 1
    return low > 0
