"""An instance's decoder for several objectives, and for weighted sums of them."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Self, cast

import numpy as np

from ..arrays import FloatTable, IntTable, apart
from ..instance import Instance
from ..problem import Problem
from . import front_kernel
from .compiler import refresh_helpers
from .front_kernel import Blend
from .jit import load
from .packing import packed_as_annotated
from .stepper import Stepper


class FrontStepper(Stepper):
    """It is the stepper of the first objective. The `others` are problems that differ only in their objective."""

    def __init__(self, problem: Problem, instance: Instance, *, others: Sequence[Problem]) -> None:
        super().__init__(problem, instance)
        self.aims = np.vstack([self.aims, *map(self._aim_at, others)])
        self._first = self.decoder
        load(front_kernel.decode_points)

    def _aim_at(self, problem: Problem) -> tuple[int, int]:
        """A twin shares this stepper's failures and doubts, and finds the line of an error in its own objective."""
        self._kept.append(twin := copy(self))
        twin.problem, twin._kept = problem, []
        refresh_helpers(problem.decode, seen=set())
        decoder = twin._stepped() if problem.step else twin._recorded()
        return decoder.value, decoder.data

    def points(self, sequences: IntTable) -> FloatTable:
        """Return a row for each sequence, with its score in each objective."""
        points = np.empty((len(sequences), len(self.aims)))
        front_kernel.decode_points(self._first, self.aims, self.turned(sequences), self._first.start.copy(), points)
        self.raise_failure()
        return points

    def blended(self) -> tuple[Self, Blend]:
        """Return a stepper for one thread, whose objective is a sum by the blend's weights. Those may be changed."""
        first, twin = self._first, copy(self)
        weights, figures = apart(np.ones(len(self.aims))), apart(np.zeros(len(self.aims)))
        blend = Blend(first.data, first.walk, first.step, self.aims, weights, figures)
        twin._kept = [self, packed := packed_as_annotated(blend)]
        entries = {name: cast(Any, getattr(front_kernel, f"blended_{name}")) for name in ("walk", "step", "value")}
        twin.decoder = first._replace(data=packed.address, **{name: e.load().address for name, e in entries.items()})
        return twin, blend
