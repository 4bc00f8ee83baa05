"""The native entry points to a problem's offers. Each takes six integers and returns a float.

They are templates: a problem gets copies in which the names below are its own. The compiler makes native code of
them, and `Stepper` runs them in plain Python to find the line of an error.

Kernels pass items, which the templates take apart. If the step can report a violation, the state has one more
entry, for their sum, which the problem's own functions never see.
"""

from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

import numpy as np

from ..problem import Problem
from ..sequences.choices import CHOICE_SHIFT, JOB_MASK
from .habits import reports

unpack: Any = None
"""From an address to the instance's data."""
array: Any = None
"""From an address, a length and a type to an array."""
offer: Any = None
value: Any = None
violation_of: Any = None
"""From whatever a step returns to its violation."""
narrow: Any = None
entry: Any = None
report: Any = None
"""Calls back into Python, with the number of the offer in place of the data's address."""
NUMBER = 0
HIDDEN = 0
MASK = -1
"""`(item + 1 & MASK) - 1` is the item's job, or -1 for the -1 before the first. Without choices it is no work."""
SIGNLESS = np.iinfo(np.int64).max
"""Changes no item. It shows the optimiser that none is negative, which spares each index its wrap-around."""


def _walk(address: int, state: int, size: int, previous: int, items: int, count: int) -> Any:
    data, current = unpack(address), array(state, size, np.float64)
    for item in array(items, count, np.int64):
        offer(data, current, previous, item & SIGNLESS)
        previous = item
    return value(data, array(state, size - HIDDEN, np.float64), (previous + 1 & MASK) - 1)


def _step(address: int, state: int, size: int, previous: int, item: int, _: int) -> Any:
    offer(unpack(address), array(state, size, np.float64), previous, item & SIGNLESS)
    return 0.0


def _value(address: int, state: int, size: int, last: int, _: int, __: int) -> Any:
    return offer(unpack(address), array(state, size - HIDDEN, np.float64), (last + 1 & MASK) - 1)


def _estimate(address: int, state: int, size: int, last: int, jobs: int, count: int) -> Any:
    current, remaining = array(state, size - HIDDEN, np.float64), array(jobs, count, np.int64)
    estimate = offer(unpack(address), current, (last + 1 & MASK) - 1, remaining)
    return -np.inf if np.isnan(estimate) else estimate  # Or a 0/0 would prune, and so prove.


def _dominates(address: int, a: int, size: int, b: int, _: int, __: int) -> Any:
    return offer(unpack(address), array(a, size - HIDDEN, np.float64), array(b, size - HIDDEN, np.float64))


def _decode(address: int, items: int, count: int, _: int, __: int, ___: int) -> Any:
    return offer(unpack(address), array(items, count, np.int64).copy())


def _step_with_choice(data: Any, state: Any, previous: int, item: int) -> Any:
    return offer(data, state, (previous + 1 & MASK) - 1, item & MASK, item >> CHOICE_SHIFT)


def _decode_with_choices(data: Any, items: Any) -> Any:
    return offer(data, items & MASK, items >> CHOICE_SHIFT)


def _step_with_violation(data: Any, state: Any, previous: int, item: int) -> None:
    state[-1] += violation_of(offer(data, state[:-1], previous, item))


def narrowed(data: Any, state: Any, last: int) -> Any:
    return narrow(value(data, state, last))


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
    "partial_bound": _estimate,
    "guide": _estimate,
    "dominates": _dominates,
    "decode": _decode,
}


def offer_behind(problem: Problem, name: str) -> Any:
    """The function that an entry point calls; None if the problem has no such entry point."""
    if (name == "decode" and (problem.step or not problem.compiled)) or (name == "step_back" and reports(problem)):
        return None
    return getattr(problem, "step" if name == "walk" else name)


def assembled(problem: Problem, name: str, own: Callable[[Any], Any], ours: Callable[[Any], Any], **tools: Any) -> Any:
    """An entry point. `own` prepares a function of the problem's for being called, and `ours` a filled template."""
    names = {"HIDDEN": int(reports(problem)), "MASK": JOB_MASK if problem.choices else -1, **tools}
    called = own(offer_behind(problem, name))
    is_step = name in ("walk", "step", "step_back")
    if problem.choices and (is_step or name == "decode"):
        called = ours(filled(_step_with_choice if is_step else _decode_with_choices, offer=called, **names))
    if is_step and reports(problem):
        called = ours(filled(_step_with_violation, offer=called, **names))
    return filled(TEMPLATES[name], offer=called, value=own(problem.value) if name == "walk" else None, **names)


def filled(template: Callable[..., Any], **names: object) -> FunctionType:
    return FunctionType(template.__code__, globals() | names)
