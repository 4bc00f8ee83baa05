"""Best values that lie on the edge of their ranges, and the ranges that would reach further."""

import math
import shlex
from collections.abc import Mapping
from typing import Any, Literal

from ..framework.numbers import plain
from ..framework.parameters import Declaration, Value
from . import ranges
from .space import Candidate

_EDGE_SHARE = 0.02
"""A real value this near an end, as a share of its range, is on the edge: a draw never hits the end itself."""
_FACTOR = 10
"""A logarithmic range is widened by this factor, and any other by its own width."""


def notes(candidate: Candidate, best: Mapping[str, Value]) -> list[str]:
    """Return a note for each of the best values that lies on an edge, and one with the `-a` that widens them all."""
    found, wider = [], {}
    for name, value in best.items():
        declaration = candidate.searched[name]
        if not (side := _side(declaration, value)):
            continue
        low, high = ranges.ends(declaration)
        note = f"The best {name}, {value:g}, is on the {side} edge of its range, {low:g} to {high:g}."
        if (new := _widened(declaration, side)) == (low, high):
            note += " The algorithm allows nothing beyond it."
        elif not declaration.choices:
            wider[name] = f"{plain(new[0])}..{plain(new[1])}"
        found.append(note)
    if wider:
        assignments = ",".join(f"{name}={text}" for name, text in {**candidate.given, **wider}.items())
        found.append(f"To search further, tune with -a {shlex.quote(f'{candidate.algorithm.name}:{assignments}')}")
    return found


def _side(declaration: Declaration, value: Any) -> Literal["low", "high"] | None:
    is_number = declaration.kind in (int, float) and not any(isinstance(c, str | None) for c in declaration.choices)
    if not is_number or ranges.count(declaration) == 1:
        return None
    place = ranges.position(declaration, value)
    margin = _EDGE_SHARE if declaration.kind is float and not declaration.choices else 0
    return "low" if place <= margin else "high" if place >= 1 - margin else None


def _widened(declaration: Declaration, side: str) -> tuple[Any, Any]:
    """Return the ends, with one moved out as far as the algorithm allows. A logarithmic range stays above 0."""
    low, high = ranges.ends(declaration)
    is_logarithmic, allowed = ranges.is_logarithmic(declaration), declaration.parameter
    below, above = (low / _FACTOR, high * _FACTOR) if is_logarithmic else (2 * low - high, 2 * high - low)
    below, above = max(allowed.low, float(f"{below:.12g}")), min(allowed.high, float(f"{above:.12g}"))
    if declaration.kind is int:
        below, above = math.ceil(below), math.floor(above)
    return (below, high) if side == "low" else (low, above)
