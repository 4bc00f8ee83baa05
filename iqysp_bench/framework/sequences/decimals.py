"""Arithmetic as on paper, in which 90.2 + 100.4 is 190.6.

A plugin's function that reports a slight violation is called again on such numbers. That mends its own comparisons
too, which a tolerance on what it returns could not.
"""

import math
from copy import copy
from typing import Any

import numpy as np

from .feasibility import Unbroken

_DIGITS = 13
_LEAST_SIZE = 1e-290


class _Decimals(np.ndarray[Any, Any]):
    """These floats are rounded before and after each operation. A single one is an array without dimensions."""

    def __getitem__(self, key: Any) -> Any:
        return in_decimals(super().__getitem__(key))

    def __gt__(self, other: Any) -> Any:
        """Let `Unbroken` decide the comparison, as it does against any other number."""
        return other < float(self) if isinstance(other, Unbroken) and not self.ndim else super().__gt__(other)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = None, **options: Any) -> Any:
        operands = [_rounded(operand) for operand in inputs]
        result = getattr(ufunc, method)(*operands, **options)
        is_sum = method == "__call__" and ufunc in (np.add, np.subtract)
        result = in_decimals(_rounded(result, *operands[: 2 * is_sum]))
        if out and out[0].ndim:  # `+=` must leave a single number as it is, since other names may share it.
            out[0][...] = result
            return out[0]
        return result


def in_decimals(data: Any) -> Any:
    """Return `data` with its floats as decimals, at any depth. Arrays share their memory with the originals."""
    if isinstance(data, float | np.ndarray):
        return np.asarray(data).view(_Decimals) if np.asarray(data).dtype == np.float64 else data
    if isinstance(data, list | tuple):
        return getattr(data, "_make", type(data))(map(in_decimals, data))
    if type(data) is dict:
        return {key: in_decimals(member) for key, member in data.items()}
    if hasattr(data, "__dict__") and not callable(data):
        vars(twin := copy(data)).update(in_decimals(vars(data)))
        return twin
    return data


def _rounded(numbers: Any, *terms: Any) -> Any:
    """Round to `_DIGITS` digits. A sum has only those of its largest term."""
    if not isinstance(numbers, float | np.ndarray) or np.asarray(numbers).dtype != np.float64:
        return numbers
    if np.ndim(numbers) == 0:
        size = max(_LEAST_SIZE, *(abs(float(term)) for term in (numbers, *terms)))
        return round(float(numbers), _DIGITS - math.ceil(math.log10(size))) if size < math.inf else float(numbers)
    numbers = np.asarray(numbers)
    sizes = np.max(np.abs(np.broadcast_arrays(_LEAST_SIZE, numbers, *terms)), axis=0)
    with np.errstate(all="ignore"):
        scales = 10.0 ** (_DIGITS - np.ceil(np.log10(sizes)))
        return np.where(np.isfinite(sizes), np.rint(numbers * scales) / scales, numbers)
