"""Sharing the search's effort among its stages, in slices short enough to keep a time limit."""

import math
from collections.abc import Iterator

from .....toolkit import Spend

_FEWEST_MOVES, _MOST_STEPS = 8, 50_000
_FEWEST_SLICES = 60


def cooling(spend: Spend, until: float, *, hot: float, cold: float, steps: float) -> Iterator[tuple[float, int]]:
    """Yield a falling temperature and the moves to make at it, until the share `until` is spent.

    A move costs `steps`.
    """
    begun = now = spend(0)
    moves = _FEWEST_MOVES
    while now < until:
        yield hot * (cold / hot) ** ((now - begun) / (until - begun)), moves
        before, now = now, spend(math.ceil(moves * steps))
        if (now - before) * _FEWEST_SLICES < until - begun and moves * steps < _MOST_STEPS:
            moves *= 2


def parts(spend: Spend, until: float, count: int) -> Iterator[float]:
    """Yield where each of `count` stages should end, if each gets an equal part of what is left when it starts."""
    for left in range(count, 0, -1):
        yield (now := spend(0)) + (until - now) / left
