"""A run's front: the sequences that no other has beaten in all objectives."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import FloatTable, Ints, IntTable
from .sequences.feasibility import is_feasible

_MOST_CELLS, _LEAST_ROOM = 400_000, 100
"""A front's sequences hold so many jobs in all, which bounds its memory, its check and its files."""
_DIGITS = 12
"""Figures that agree in so many digits differ only by rounding error."""
_THINNING = 0.8


class Front(NamedTuple):
    """The points, a row of objectives each, rise in the first objective. Each has its items."""

    points: FloatTable
    sequences: list[Ints]


class Archive:
    """Threads may share it. Its `front` is replaced and never changed, so native code may read it at any time."""

    def __init__(self, objectives: Sequence[str], jobs: int) -> None:
        import moocore

        self._objectives, self._undominated = objectives, moocore.is_nondominated
        self.front = Front(np.empty((0, len(objectives))), [])
        self.room = max(_LEAST_ROOM, _MOST_CELLS // jobs)
        self.is_thinned = False
        self.has_met_all = False
        """A search has offered every sequence that there is."""
        self._lock = threading.Lock()

    def add(self, points: FloatTable, sequences: IntTable) -> None:
        """Keep the feasible points that nothing dominates. Of equals, the oldest stays."""
        for name, least in zip(self._objectives, points.min(axis=0), strict=True):
            if not least > -math.inf:
                raise ValueError(f"the objective {name!r} is {least}")
        (rows,) = is_feasible(points).all(axis=1).nonzero()
        if not len(rows):
            return
        with self._lock:
            old = self.front.sequences
            joined = np.vstack([self.front.points, points[rows]])
            (kept,) = self._undominated(_rounded(joined)).nonzero()
            if kept[-1] < len(old):
                return
            if len(kept) > self.room:
                kept, self.is_thinned = kept[_spread(joined[kept], self.room)], True
            kept = kept[np.lexsort(joined[kept].T[::-1])].tolist()
            held = [old[k] if k < len(old) else sequences[rows[k - len(old)]].copy() for k in kept]
            self.front = Front(joined[kept], held)


def _rounded(points: FloatTable) -> FloatTable:
    """Round each objective to the digits that its largest value has, but never past the whole numbers."""
    largest = abs(points).max(axis=0).clip(np.finfo(np.float32).tiny, 10.0**_DIGITS)
    return np.rint(points * 10 ** (_DIGITS - np.ceil(np.log10(largest))))  # type: ignore[no-any-return]


def _spread(points: FloatTable, room: int) -> NDArray[np.intp]:
    """Choose the best point in each objective, and one from each cell of a grid that leaves room for more."""
    scaled, cells = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + np.finfo(float).tiny), float(room)
    while True:
        grid = (int(cells) + 1,) * points.shape[1]
        _, chosen = np.unique(np.ravel_multi_index((scaled * cells).astype(np.int64).T, grid), return_index=True)
        if len(chosen) <= _THINNING * room:
            return np.union1d(chosen, points.argmin(axis=0))
        cells *= _THINNING
