"""The native entry points to a problem's offers. Each takes six integers and returns a float.

They are templates: a problem gets copies in which the names below are its own. The compiler makes native code of
them, and `Stepper` runs them in plain Python to find the line of an error.
"""

from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

import numpy as np

unpack: Any = None
"""From an address to the instance's data."""
array: Any = None
"""From an address, a length and a type to an array."""
offer: Any = None
value: Any = None
entry: Any = None
report: Any = None
"""Calls back into Python, with the number of the offer in place of the data's address."""
NUMBER = 0


def _walk(address: int, state: int, size: int, previous: int, jobs: int, count: int) -> Any:
    data, current = unpack(address), array(state, size, np.float64)
    for job in array(jobs, count, np.int64):
        offer(data, current, previous, job)
        previous = job
    return value(data, current, previous)


def _step(address: int, state: int, size: int, previous: int, job: int, _: int) -> Any:
    offer(unpack(address), array(state, size, np.float64), previous, job)
    return 0.0


def _value(address: int, state: int, size: int, last: int, _: int, __: int) -> Any:
    return offer(unpack(address), array(state, size, np.float64), last)


def _partial_bound(address: int, state: int, size: int, last: int, jobs: int, count: int) -> Any:
    bound = offer(unpack(address), array(state, size, np.float64), last, array(jobs, count, np.int64))
    return -np.inf if np.isnan(bound) else bound  # Or a 0/0 would prune, and so prove.


def _dominates(address: int, a: int, size: int, b: int, _: int, __: int) -> Any:
    return offer(unpack(address), array(a, size, np.float64), array(b, size, np.float64))


def guarded(address: int, state: int, size: int, a: int, b: int, c: int) -> Any:
    """An exception cannot cross a kernel, and numba would drop it."""
    try:
        return entry(address, state, size, a, b, c)
    except Exception:
        return report(address, NUMBER, state, size, a, b, c)


TEMPLATES: Mapping[str, Callable[..., Any]] = {
    "walk": _walk,
    "step": _step,
    "value": _value,
    "step_back": _step,
    "partial_bound": _partial_bound,
    "dominates": _dominates,
}


def offer_behind(problem: object, entry_name: str) -> Any:
    return getattr(problem, "step" if entry_name == "walk" else entry_name)


def filled(template: Callable[..., Any], **names: object) -> FunctionType:
    return FunctionType(template.__code__, globals() | names)
