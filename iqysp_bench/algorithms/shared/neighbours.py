"""Each job's nearest successors by setup time, which focus the searches on long sequences."""

import numpy as np

from ...framework.arrays import IntTable
from ...framework.run import Run

_KEPT = 192
_BAND_CELLS = 1_000_000


def nearest_successors(run: Run) -> IntTable:
    """Return a row per job, nearest first, ties at random. It is empty without setups, or time to sort them."""
    setups, none = run.stepper.setups, np.empty((run.size, 0), np.int64)
    shuffled = run.rng.permutation(run.size)
    if len(setups) < 3 or not (setups[0].any() or setups[1:].any()):
        return none
    kept, rows = min(_KEPT, run.size - 1), max(1, _BAND_CELLS // run.size)
    nearest = np.empty((run.size, kept), np.int64)
    deadline = run.seconds + run.seconds_left / 4
    for first in range(0, run.size, rows):
        if run.done or run.seconds > deadline:
            return none
        band = setups[first : first + rows].copy()
        np.fill_diagonal(band[:, first:], np.inf)
        band = band[:, shuffled]
        few = np.sort(np.argpartition(band, kept - 1)[:, :kept])
        ranks = np.argsort(np.take_along_axis(band, few, axis=1), kind="stable")
        nearest[first : first + rows] = shuffled[np.take_along_axis(few, ranks, axis=1)]
    return nearest
