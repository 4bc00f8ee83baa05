"""How good a front is: its hypervolume (Zitzler and Thiele, 1999) and its IGD+ (Ishibuchi and others, 2015)."""

from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ..framework.arrays import Floats, FloatTable
from ..framework.result import Result

Indicator = Literal["hypervolume", "igd+"]

CORNER = 1.2
"""The reference point has this value in each scaled objective: a fifth of the range beyond the worst."""


def points_of(result: Result) -> FloatTable:
    points = [point["objectives"] for point in result.front]
    return np.array(points, dtype=np.float64).reshape(len(points), len(result.objectives))


class Yardstick:
    """One instance's reference front, and the scale on which fronts are held against it.

    Each objective goes from 0 at the best to 1 at the `worst` of all the points that it was made from.
    """

    def __init__(self, points: ArrayLike, worst: ArrayLike = -np.inf) -> None:
        import moocore

        self.front: FloatTable = moocore.filter_dominated(given := np.asarray(points, dtype=np.float64))
        self.ideal: Floats = given.min(axis=0)
        self.worst: Floats = np.maximum(given.max(axis=0), worst)
        is_level = np.isclose(self.ideal, self.worst, rtol=1e-9, atol=0)
        self._ranges: Floats = np.where(is_level, np.maximum(1, abs(self.ideal)), self.worst - self.ideal)

    def joined(self, points: FloatTable) -> Self:
        return type(self)(np.vstack([self.front, points]), self.worst)

    @property
    def reference_point(self) -> Floats:
        return self.ideal + CORNER * self._ranges

    def hypervolume(self, points: FloatTable) -> float:
        """Return it as a share of the reference front's, which a better front exceeds."""
        return self._volume(points) / self._whole_volume

    def igd_plus(self, points: FloatTable) -> float:
        import moocore

        return float(moocore.igd_plus(self._scaled(points), ref=self._scaled(self.front)))

    def loss(self, points: FloatTable, indicator: Indicator) -> float:
        """Return the indicator as a figure to minimise, which makes the hypervolume negative."""
        return -self.hypervolume(points) if indicator == "hypervolume" else self.igd_plus(points)

    def to_dict(self) -> dict[str, Any]:
        corners = {"ideal": self.ideal, "worst": self.worst, "reference_point": self.reference_point}
        return {"points": len(self.front)} | {name: corner.tolist() for name, corner in corners.items()}

    @cached_property
    def _whole_volume(self) -> float:
        return self._volume(self.front)

    def _volume(self, points: FloatTable) -> float:
        import moocore

        return float(moocore.hypervolume(self._scaled(points), ref=[CORNER] * len(self.ideal)))

    def _scaled(self, points: FloatTable) -> FloatTable:
        return (points - self.ideal) / self._ranges
