"""The times in which a ship's crane has no gang, which its schedule and its reports show."""

import math
from typing import Any

Span = tuple[float, float]


def breaks(data: Any, crane: int, until: float = math.inf) -> list[Span]:
    """List the breaks of a crane, which counts from 1. There are none where the data lists no gangs."""
    gangs = sorted(data.gang_table.tolist()) if hasattr(data, "gang_table") else []
    found, manned = [], 0.0
    for _, start, end, *_ in (gang for gang in gangs if gang[0] == crane):
        found.append((manned, min(start, until)))
        manned = max(manned, end)
    return [(start, end) for start, end in (*found, (manned, until)) if start < end] if gangs else []
