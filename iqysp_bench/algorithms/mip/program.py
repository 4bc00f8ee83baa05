"""A linear Pyomo model as arrays."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler
from scipy.sparse import csc_array

from ...framework.arrays import Floats

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset`, with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    cost: Floats
    offset: float
    matrix: "csc_array[np.float64]"
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    start: Floats
    """NaN where the formulation gave no value."""


def compile_model(model: Any) -> tuple[Program, list[Any]]:
    """Return the program, and the Pyomo variable of each of its columns."""
    form = LinearStandardFormCompiler().write(model, mixed_form=True)
    sides = np.array([int(row.bound_type) for row in form.rows])
    limits = np.asarray(form.rhs, dtype=np.float64)
    variables = form.columns
    program = Program(
        cost=form.c.toarray()[0],
        offset=float(form.c_offset[0]),
        matrix=form.A,
        row_lower=np.where(sides > 0, -math.inf, limits),
        row_upper=np.where(sides < 0, math.inf, limits),
        lower=np.array([-math.inf if v.lb is None else v.lb for v in variables], dtype=np.float64),
        upper=np.array([math.inf if v.ub is None else v.ub for v in variables], dtype=np.float64),
        integer=np.array([v.is_integer() for v in variables], dtype=np.bool_),
        start=np.array([v.value for v in variables], dtype=np.float64),
    )
    return program, variables
