"""A decoder of whole sequences, dressed as a step so that no kernel needs a case for it.

The state is a count and then the items so far. Its value completes the sequence, and calls the decoder's entry
point: native code, or a callback into Python.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..problem import Problem
from ..sequences.choices import job_of
from ..sequences.precedence import Precedence
from .native import call
from .sequence_kernel import keep_precedence


class Recording(NamedTuple):
    decode: int
    data: int
    """The addresses of the decoder's entry point, and of its data."""
    spare_items: Ints
    """What stands for each job that a partial sequence lacks."""
    after_start: Ints
    after: Ints
    before_start: Ints
    before: Ints


def _record(recording: Recording, state: Floats, previous: int, item: int) -> None:
    state[0] += 1
    state[int(state[0])] = item


def _value(recording: Recording, state: Floats, last: int) -> float:
    """A decoder sees only whole sequences, so the jobs that are not yet placed go last."""
    items, count = state[1:].astype(np.int64), int(state[0])
    if count < len(items):
        is_placed = np.zeros(len(items), np.bool_)
        for item in items[:count]:
            is_placed[job_of(item)] = True
        for job in range(len(items)):
            if not is_placed[job]:
                items[count] = recording.spare_items[job]
                count += 1
        graph = Precedence(recording.after_start, recording.after, recording.before_start, recording.before)
        keep_precedence(graph, items, np.empty((4, len(items)), np.int64))
    return _decoded(recording, items)


def _decoded(recording: Recording, items: Ints) -> float:
    """A function of its own, so that its caller keeps `items` alive while only their address is in use."""
    objective: float = call(recording.decode, recording.data, items.ctypes.data, len(items), 0, 0, 0)
    return objective


RECORDER = Problem("recorder", start=lambda data: [0], step=_record, value=_value)
