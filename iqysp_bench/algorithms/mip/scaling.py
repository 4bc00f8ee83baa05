"""Units in which a solver's absolute tolerances are small beside the objective, whatever units a model came in.

A *unit* is what 1 in the scaled program stands for. The objective's unit brings the start near 1,000. It passes to the
continuous columns in the objective, then to their rows, to those rows' columns and so on, so that a slip of one
tolerance anywhere is worth about one tolerance of the objective. Units are powers of two, which round nothing.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array

from ...framework.arrays import Floats
from .program import Mask, Program

_TARGET = 2.0**10
"""The scaled size of the objective."""
_HEADROOM = 2.0**10
"""How many times larger than that a scaled constant may be."""
_HARMLESS_UNITS = (2.0**-3, 2.0**10)
"""A model whose units all lie in this range is solved as it is."""
_RESOLUTION = 2e-7
"""Of the objective's size. GLPK, the coarsest solver, prunes within half of this."""
_WIDEST_SPREAD = 2.0**21
"""Where numbers that must be compared lie further apart than this, solvers' bounds can be wrong by any amount."""


@dataclass(frozen=True)
class Scaled:
    program: Program
    column_units: Floats
    objective_unit: float
    start_objective: float
    """In the scaled program."""
    doubt: float
    """The difference in the original objective that a solver may overlook."""
    is_sound: bool
    """False if no units make a solver's bound worth believing."""


class _Entries(NamedTuple):
    """A matrix's nonzeros, without their signs."""

    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    sizes: Floats

    @classmethod
    def of(cls, program: Program, columns: Mask) -> Self:
        matrix = program.matrix.tocoo(copy=False)
        return cls(matrix.row, matrix.col, abs(matrix.data)).where(columns[matrix.col] & (matrix.data != 0))

    def where(self, chosen: Mask) -> Self:
        return type(self)(self.rows[chosen], self.columns[chosen], self.sizes[chosen])


def scale(program: Program, start_objective: float) -> Scaled:
    varying = start_objective - program.offset
    continuous = _Entries.of(program, columns=~program.integer)
    constants = _largest_in_rows(program, columns=program.integer)

    # First as if the objective's unit were 1, which shows what each number is worth in the objective.
    columns, rows = np.full(len(program.cost), np.nan), np.full(len(constants), np.nan)
    priced = ~program.integer & (program.cost != 0)
    columns[priced] = 1 / abs(program.cost[priced])
    _pass_on(continuous, columns, rows)
    start_size = max(abs(varying), _largest(program.start / columns))
    if start_size:  # A prohibitive cost, once cut, stays so. This can only lower the objective, so a bound still holds.
        can_cut = program.integer & (program.lower >= 0)
        cut = np.minimum(program.cost, _HEADROOM * start_size)
        program = replace(program, cost=np.where(can_cut, cut, program.cost))
    largest = max(_largest(constants / rows), _largest(program.cost[program.integer]))
    size = max(start_size, largest / _HEADROOM) or 1.0
    is_loose = largest > _WIDEST_SPREAD * start_size and not (varying == 0 and _is_never_negative(program))
    if is_loose:  # No bound will be used, so serve the search for sequences.
        size = min(size, _HEADROOM * start_size) or size

    objective = float(_power_of_two(2 * size / _TARGET))
    columns, rows = _completed(continuous, constants, columns * objective, rows * objective)
    units = np.concatenate([columns, rows, [objective]])
    if _HARMLESS_UNITS[0] <= units.min() and units.max() <= _HARMLESS_UNITS[1]:
        columns, rows, objective = np.ones_like(columns), np.ones_like(rows), 1.0
    scaled = _in_units(program, columns, rows, objective)
    return Scaled(
        program=scaled,
        column_units=columns,
        objective_unit=objective,
        start_objective=varying / objective,
        doubt=_RESOLUTION * size + math.ulp(program.offset),
        is_sound=not is_loose and _spread(scaled) <= _WIDEST_SPREAD,
    )


def _largest(values: Floats) -> float:
    """Passes over signs and NaNs."""
    return float(np.fmax.reduce(abs(values), initial=0))


def _largest_in_rows(program: Program, columns: Mask) -> Floats:
    """Return each row's limit, or its largest coefficient in those columns."""
    largest: Floats = abs(np.where(np.isfinite(program.row_lower), program.row_lower, program.row_upper))
    entries = _Entries.of(program, columns=columns)
    np.maximum.at(largest, entries.rows, entries.sizes)
    return largest


def _is_never_negative(program: Program) -> bool:
    return bool(np.all(program.cost >= 0) and np.all(program.lower[program.cost > 0] >= 0))


def _spread(program: Program) -> float:
    """Return the most by which a number exceeds a coefficient in its row. A binary's is negligible if tiny."""
    is_binary = program.integer & (program.lower >= 0) & (program.upper <= 1)
    entries = _Entries.of(program, columns=~is_binary)
    largest = _largest_in_rows(program, columns=np.ones_like(is_binary))
    return _largest(largest[entries.rows] / entries.sizes)


def _completed(continuous: _Entries, constants: Floats, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """All units. What the objective does not reach is measured by its own constants."""
    extents = np.zeros(len(columns))
    np.maximum.at(extents, continuous.columns, constants[continuous.rows] / continuous.sizes)
    unreached = np.isnan(columns) & (extents > 0)
    columns[unreached] = _moderating(extents[unreached])
    _pass_on(continuous, columns, rows)
    unreached = np.isnan(rows) & (constants > 0)
    rows[unreached] = _moderating(constants[unreached])
    return _power_of_two(np.nan_to_num(columns, nan=1)), _power_of_two(np.nan_to_num(rows, nan=1))


def _pass_on(entries: _Entries, columns: Floats, rows: Floats) -> None:
    """Fill in the units that are NaN, breadth first. Each takes the finest that makes a coefficient 1."""
    while True:
        step = entries.where(np.isnan(rows[entries.rows]) & ~np.isnan(columns[entries.columns]))
        if not len(step.rows):
            return
        np.fmin.at(rows, step.rows, columns[step.columns] * step.sizes)
        step = entries.where(np.isnan(columns[entries.columns]))
        np.fmin.at(columns, step.columns, rows[step.rows] / step.sizes)


def _moderating(sizes: Floats) -> Floats:
    """Return the units nearest to 1 that bring sizes between 1 and the target."""
    return np.asarray(sizes / np.clip(sizes, 1, _TARGET), dtype=np.float64)


def _power_of_two(values: ArrayLike) -> Floats:
    """Rounded down."""
    return np.asarray(np.ldexp(0.5, np.frexp(values)[1]), dtype=np.float64)


def _in_units(program: Program, columns: Floats, rows: Floats, objective: float) -> Program:
    """The offset is left out, since it would only blur the solver's comparisons."""
    matrix = program.matrix
    values = matrix.data * np.repeat(columns, np.diff(matrix.indptr)) / rows[matrix.indices]
    return Program(
        cost=program.cost * columns / objective,
        offset=0.0,
        matrix=csc_array((values, matrix.indices, matrix.indptr), shape=matrix.shape),
        row_lower=program.row_lower / rows,
        row_upper=program.row_upper / rows,
        lower=program.lower / columns,
        upper=program.upper / columns,
        integer=program.integer,
        start=program.start / columns,
    )
