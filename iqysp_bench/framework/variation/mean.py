"""The decoder of a mean over scenarios. Its state holds theirs side by side, so every search runs on it as it is.

The state has a *part* for each scenario or, where the step compiles for `lanes`, for each eight. The last part is for
the nominal times. It is not in the mean: it judges the hard constraints, and serves the guide.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types

from ..arrays import Floats, Ints, IntTable
from ..compiling.compiler import Widening, wide_entry_points
from ..compiling.native import Decoder, call
from ..compiling.packing import PackedData, Retyped
from ..compiling.stepper import Stepper
from ..instance import Instance
from ..interpreting import start_state
from ..problem import Problem
from ..sequences.feasibility import is_infeasible
from . import lanes
from .scenarios import scenario_cells, stratified

STEP, VALUE, DATA, SIZE, OFFSET = range(5)

_MOST_CELLS = 8_000_000
"""The states that a search caches along one sequence hold this many numbers at most."""
_DRAWS = 12_000
"""Jobs times scenarios come to about this. A search overfits a short sequence, so that needs a larger sample."""
_FEWEST_SCENARIOS, _USUAL_SCENARIOS, _MOST_SCENARIOS = 16, 64, 256


class Parts(NamedTuple):
    table: IntTable
    """A part's row has the addresses of its entry points and data, its count of entries, and its offset in bytes."""
    guide: int


def _step(parts: Parts, state: Floats, previous: int, item: int) -> None:
    for part in parts.table:
        call(part[STEP], part[DATA], state.ctypes.data + part[OFFSET], part[SIZE], previous, item, 0)


def _value(parts: Parts, state: Floats, last: int) -> float:
    """A value that calls the sequence infeasible is no number to take a mean of."""
    total, worst, objective = 0.0, 0.0, 0.0
    for part in parts.table:
        total += objective
        objective = call(part[VALUE], part[DATA], state.ctypes.data + part[OFFSET], part[SIZE], last, 0, 0)
        worst = max(worst, objective)
    return worst if is_infeasible(worst) else total / (len(parts.table) - 1)


def _guide(parts: Parts, state: Floats, last: int, remaining: Ints) -> float:
    part, jobs = parts.table[-1], remaining.ctypes.data
    rank: float = call(
        parts.guide, part[DATA], state.ctypes.data + part[OFFSET], part[SIZE], last, jobs, len(remaining)
    )
    return rank


_MEAN = Problem("mean", start=lambda data: [0], step=_step, value=_value, guide=_guide)
_WIDENING = Widening(lanes.array_of_lanes(1, readonly=False), lanes.mean)


class MeanStepper(Stepper):
    """This stepper scores a sequence by its mean over a fixed sample of scenarios."""

    def __init__(self, problem: Problem, instance: Instance, *, variation: float, rng: np.random.Generator) -> None:
        super().__init__(problem, instance)
        nominal = self.nominal
        self.scenarios = _sample_size(instance.size, scenario_cells(problem, instance))
        sample = stratified(problem, instance.data, variation, rng, self.scenarios)
        self.is_vectorised = bool(parts := [] if nominal.reports else self._wide_parts(sample))
        parts = [*(parts or map(self._part, sample)), nominal]
        self.parts = len(parts)
        offsets = np.cumsum([0, *(part.start.nbytes for part in parts[:-1])])
        table = np.column_stack([[(part.step, part.value, part.data, part.size) for part in parts], offsets])
        start = np.concatenate([part.start.ravel() for part in parts])
        mean = self._decoder(_MEAN, Parts(table, nominal.guide), start)
        traits = {name: getattr(nominal, name) for name in ("clocks", "forgets_last", "reports")}
        self.decoder = mean._replace(guide=nominal.guide and mean.guide, **traits)

    def last_state(self, sequence: Ints) -> Floats:
        """Return the last state at nominal times."""
        return super().last_state(sequence)[self.decoder.reports - self.state_size :]

    def _part(self, scenario: Any) -> Decoder:
        self._kept.append(stepper := self.in_scenario(scenario))
        return stepper.decoder

    def _wide_parts(self, sample: Sequence[Any]) -> list[Decoder]:
        """Return no parts unless the scenarios differ only in arrays of floats, and the step compiles for lanes."""
        starts = [start_state(self.problem, scenario) for scenario in sample]
        fields = dict(zip(sample[0]._fields, zip(*sample, strict=True), strict=True))
        varying = {name: values for name, values in fields.items() if not all(_same(values[0], v) for v in values)}
        if not (varying and all(map(_are_stackable, [starts, *varying.values()]))):
            return []
        eights = [slice(first, first + lanes.WIDTH) for first in range(0, len(sample), lanes.WIDTH)]
        wide = [sample[0]._replace(**{name: _stacked(varying[name][eight]) for name in varying}) for eight in eights]
        packed = [PackedData(self.problem.name, data, reporter=self._address_of(self._replay)) for data in wide]
        if not (entries := wide_entry_points(self.problem, packed[0].type, _WIDENING)):
            return []
        self._kept += packed, entries
        decoder = self.decoder._replace(step=entries["step"].address, value=entries["value"].address)
        return [
            decoder._replace(data=data.address, size=len(starts[0]), start=np.stack(starts[eight], axis=-1))
            for data, eight in zip(packed, eights, strict=True)
        ]


def _sample_size(jobs: int, cells: int) -> int:
    wanted = min(max(_DRAWS // jobs, _USUAL_SCENARIOS), _MOST_SCENARIOS)
    fitting = min(wanted, _MOST_CELLS // cells)
    return max(_FEWEST_SCENARIOS, fitting - fitting % lanes.WIDTH)


def _same(a: Any, b: Any) -> bool:
    return a is b or np.array_equal(a, b)


def _are_stackable(values: Sequence[Any]) -> bool:
    are_floats = all(isinstance(value, np.ndarray) and value.ndim and value.dtype == np.float64 for value in values)
    return are_floats and len({value.shape for value in values}) == 1


def _stacked(values: Sequence[Floats]) -> Retyped:
    kind: types.Array = lanes.array_of_lanes(values[0].ndim, readonly=True)
    return Retyped(np.ascontiguousarray(np.stack(values, axis=-1)), kind)
