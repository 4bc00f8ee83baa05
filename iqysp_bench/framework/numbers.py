"""Comparing and showing objective values, which carry rounding error when times have decimals."""

import math

import numpy as np
from numpy.typing import ArrayLike

TOLERANCE = 1e-11
"""This relative error is far above the rounding of a sum of 5,000 times, and far below any real difference."""
_CHUNK_CELLS = 65_536


def slack(value: float) -> float:
    """Return the rounding error to allow around `value`."""
    return TOLERANCE * abs(value) if math.isfinite(value) else 0.0


def same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=100 * TOLERANCE, abs_tol=TOLERANCE)


def exceeds(a: float, b: float) -> bool:
    """Return whether `a` is above `b` by more than rounding error."""
    return a > b and not same(a, b)


def all_whole(*values: ArrayLike) -> bool:
    """Return whether all are whole numbers. It goes in chunks, so that a large matrix is never copied whole."""
    flat = (np.ravel(value) for value in values)
    chunks = (cells[first : first + _CHUNK_CELLS] for cells in flat for first in range(0, len(cells), _CHUNK_CELLS))
    return all((chunk == np.floor(chunk)).all() for chunk in chunks)


def plain(value: float) -> int | float:
    """Return `value` as files should hold it: 470 rather than 470.0, and 0.3 rather than 0.30000000000000004."""
    return int(value) if float(value).is_integer() else float(f"{value:.15g}")
