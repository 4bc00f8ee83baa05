"""Comparing and showing objective values, which carry rounding error when times have decimals."""

import math

import numpy as np
from numpy.typing import ArrayLike

TOLERANCE = 1e-11
"""Relative. Far above the rounding error of a sum of 5,000 times, far below any real difference."""
_BAND_CELLS = 65_536


def slack(value: float) -> float:
    """The rounding error to allow around `value`."""
    return TOLERANCE * abs(value) if math.isfinite(value) else 0.0


def same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=100 * TOLERANCE, abs_tol=TOLERANCE)


def exceeds(a: float, b: float) -> bool:
    """Whether `a` is above `b` by more than rounding error."""
    return a > b and not same(a, b)


def all_whole(*values: ArrayLike) -> bool:
    """In bands, so that a large matrix is never copied whole."""
    flat = (np.ravel(value) for value in values)
    bands = (cells[first : first + _BAND_CELLS] for cells in flat for first in range(0, len(cells), _BAND_CELLS))
    return all((band == np.floor(band)).all() for band in bands)


def plain(value: float) -> int | float:
    """`value` as files should hold it: 470 rather than 470.0, and 0.3 rather than 0.30000000000000004."""
    return int(value) if float(value).is_integer() else float(f"{value:.15g}")
