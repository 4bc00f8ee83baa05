"""Tells the parent what a solver finds in the scaled program, in the problem's own terms."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ...framework.arrays import Floats
from ...framework.problem import Start
from ...framework.processes.child import note
from .messages import Claim, Progress
from .scaling import Scaled


@dataclass(frozen=True)
class Reporter:
    scaled: Scaled
    offset: float
    variables: Sequence[Any]
    read_sequence: Callable[[], Start]

    def solution(self, values: Floats) -> None:
        for variable, value in zip(self.variables, values * self.scaled.column_units, strict=True):
            variable.set_value(float(value), skip_validation=True)
        note(Progress(sequence=self.read_sequence()))

    def bound(self, value: float, nodes: int = 0) -> None:
        claim = Claim(bound=value * self.scaled.objective_unit + self.offset, doubt=self.scaled.doubt)
        is_usable = math.isfinite(value) and self.scaled.is_sound
        note(Progress(claim=claim if is_usable else None, nodes=nodes))
