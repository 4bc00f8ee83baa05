"""Differences between objectives of any sign, in which rounding noise counts for nothing."""

import math
from collections.abc import Sequence

from ..framework.numbers import TOLERANCE


def is_zero(value: float) -> bool:
    """A sum that cancels, such as 0.1 + 0.2 - 0.3, leaves noise that no relative tolerance covers."""
    return abs(value) <= TOLERANCE


def tied(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=TOLERANCE) or (is_zero(first) and is_zero(second))


def shares_tied(first: float, second: float) -> bool:
    """Compare relative changes, whose noise is a share of the objectives and so does not shrink with them."""
    return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def settled(values: Sequence[float], *, shares: bool = False) -> list[float]:
    """Return `values`, with tied ones made equal. Rounding would split a pair that straddles a digit."""
    are_tied = shares_tied if shares else tied
    lowest_tied: dict[float, float] = {}
    previous = None
    for value in sorted(values):
        lowest_tied[value] = lowest_tied[previous] if previous is not None and are_tied(previous, value) else value
        previous = value
    return [lowest_tied[value] for value in values]


def change(value: float, reference: float) -> float:
    """Return how far `value` is above `reference`, as a share of its size. Any step away from 0 is 100%."""
    if tied(value, reference):
        return 0.0
    return (value - reference) / abs(value if is_zero(reference) else reference)


def excess(value: float | None, reference: float | None) -> float | None:
    """Return the `change`, or None unless both values are known."""
    return None if value is None or reference is None else change(value, reference)
