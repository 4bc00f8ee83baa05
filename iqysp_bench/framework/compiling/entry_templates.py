"""The native entry points to a problem's offers. Each takes six integers and returns a float.

They are templates: a problem gets copies in which the names below are its own. The compiler makes native code of
them, and `Stepper` runs them in plain Python to find the line of an error.

Kernels pass items, which the templates take apart. If the step can report a violation, their sum follows the `size`
entries of the state that the problem's own functions see.
"""

from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any

import numpy as np

from ..fingerprints.origins import is_own
from ..problem import Problem
from ..sequences.choices import choice_of, job_of, last_job_of
from ..sequences.feasibility import is_rounding_error, is_slight, sound_bound

unpack: Any = None
"""From an address to the instance's data."""
array: Any = None
"""From an address, a length and a type to an array."""
offer: Any = None
value: Any = None
take_step: Any = None
take_steps: Any = None
may_be_local: Any = None
violation_of: Any = None
"""From whatever a step returns to its violation, or to `NEVER` if that type cannot be one."""
scratch: Any = None
"""The address of room for so many floats, until the entry point returns."""
has_doubts: Any = None
"""1 while Python wants to repeat each step whose violation looks like rounding error."""
may_report: Any = None
"""Tells whether the step returns numbers. The optimiser knows the answer, and drops what is not needed."""
ignores_last_job: Any = None
narrow: Any = None
entry: Any = None
report: Any = None
"""Calls back into Python, with a number in place of the data's address."""
FAILED = SLIGHT = 0
"""The numbers that report an exception in this entry point, and a slight violation; 0 not to report that."""
DOUBTED = 0
"""The number that reports a step's violation that looks like rounding error."""
NEVER = -1.0
LOCAL_ENTRIES = 8
SIGNLESS = np.iinfo(np.int64).max
"""Changes no item. It shows the optimiser that none is negative, which spares each index its wrap-around."""


def _walk(address: int, state: int, size: int, previous: int, items: int, count: int) -> Any:
    """A small state goes onto the stack, from where the optimiser can move it into registers."""
    data, current = unpack(address), array(state, size, np.float64)
    if may_be_local() and size <= LOCAL_ENTRIES:
        local = scratch(LOCAL_ENTRIES)
        copy(current, array(local, size, np.float64))
        previous = take_steps(address, data, local, size, previous, array(items, count, np.int64))
        copy(array(local, size, np.float64), current)
    else:
        previous = take_steps(address, data, state, size, previous, array(items, count, np.int64))
    return value(data, current, last_job_of(previous))


def _steps(address: int, data: Any, state: int, size: int, previous: int, items: Any) -> int:
    before = scratch(size * has_doubts(address) if may_report() else 0)
    for item in items:
        take_step(address, data, state, size, previous, item & SIGNLESS, before)
        previous = item
    return previous


def copy(source: Any, target: Any) -> None:
    for k in range(len(source)):
        target[k] = source[k]


def _step(address: int, state: int, size: int, previous: int, item: int, _: int) -> Any:
    """Returns whether the step's type can report a violation."""
    data, before = unpack(address), scratch(size * has_doubts(address) if may_report() else 0)
    return take_step(address, data, state, size, previous, item & SIGNLESS, before)


def _trusted_step(address: int, data: Any, state: int, size: int, previous: int, item: int, before: int) -> Any:
    amount = violation_of(offer(data, array(state, size, np.float64), previous, item))
    if amount > 0:
        array(state, size + 1, np.float64)[size] += amount
    return amount != NEVER


def _doubted_step(address: int, data: Any, state: int, size: int, previous: int, item: int, before: int) -> Any:
    """Rounding error may have made the step return early, so Python takes it again from the state `before`."""
    current, saved = array(state, size, np.float64), array(before, size, np.float64)
    for k in range(size * has_doubts(address) if may_report() else 0):
        saved[k] = current[k]
    amount = violation_of(offer(data, current, previous, item))
    if amount > 0:
        if is_rounding_error(amount, current):
            amount = report(address, DOUBTED, state, size, previous, item, before) if has_doubts(address) else 0.0
        array(state, size + 1, np.float64)[size] += amount
    return amount != NEVER


def _step_back(address: int, tail: int, size: int, previous: int, item: int, _: int) -> Any:
    offer(unpack(address), array(tail, size, np.float64), previous, item & SIGNLESS)
    return 0.0


def _value(address: int, state: int, size: int, last: int, _: int, __: int) -> Any:
    return offer(unpack(address), array(state, size, np.float64), last_job_of(last))


def _partial_bound(address: int, state: int, size: int, last: int, jobs: int, count: int) -> Any:
    current, remaining = array(state, size, np.float64), array(jobs, count, np.int64)
    return sound_bound(offer(unpack(address), current, last_job_of(last), remaining) * 1.0)


def _guide(address: int, state: int, size: int, last: int, jobs: int, count: int) -> Any:
    current, remaining = array(state, size, np.float64), array(jobs, count, np.int64)
    rank = offer(unpack(address), current, last_job_of(last), remaining)
    return -np.inf if np.isnan(rank) else rank


def _dominates(address: int, a: int, size: int, b: int, _: int, __: int) -> Any:
    return offer(unpack(address), array(a, size, np.float64), array(b, size, np.float64))


def _lag(address: int, item: int, later: int, _: int, __: int, ___: int) -> Any:
    choice, later_choice = choice_of(item if item >= 0 else later), choice_of(later if later >= 0 else item)
    return offer(unpack(address), last_job_of(item), choice, last_job_of(later), later_choice) * 1.0


def _decode(address: int, items: int, count: int, _: int, __: int, ___: int) -> Any:
    return offer(unpack(address), array(items, count, np.int64).copy())


def _forgets_last(_: int, __: int, ___: int, ____: int, _____: int, ______: int) -> Any:
    """The compiler finds the answer. As an entry point, it is cached with the others."""
    return ignores_last_job()


def step_with_choice(data: Any, state: Any, previous: int, item: int) -> Any:
    return offer(data, state, last_job_of(previous), job_of(item), choice_of(item))


def _decode_with_choices(data: Any, items: Any) -> Any:
    return offer(data, job_of(items), choice_of(items))


def step_and_value(data: Any, state: Any, last_job: int, item: int) -> Any:
    """Nothing calls this. The compiler looks for uses of `last_job` in it."""
    return violation_of(offer(data, state, last_job, item)), value(data, state, last_job)


def narrowed(data: Any, state: Any, last: int) -> Any:
    return narrow(value(data, state, last))


def guarded(address: int, state: int, size: int, a: int, b: int, c: int) -> Any:
    """An exception cannot cross a kernel, and numba would drop it."""
    try:
        score = entry(address, state, size, a, b, c) * 1.0
    except Exception:
        return report(address, FAILED, state, size, a, b, c)
    return report(address, SLIGHT, state, size, a, b, c) if SLIGHT and is_slight(score) else score


TEMPLATES: Mapping[str, Callable[..., Any]] = {
    "walk": _walk,
    "step": _step,
    "value": _value,
    "step_back": _step_back,
    "partial_bound": _partial_bound,
    "guide": _guide,
    "dominates": _dominates,
    "lag": _lag,
    "decode": _decode,
    "forgets_last": _forgets_last,
}


def report_numbers(name: str) -> dict[str, int]:
    """An exception is reported by its entry point's place in `TEMPLATES`, and a slight violation by the negative."""
    number = list(TEMPLATES).index(name) + 1
    return {"FAILED": number, "SLIGHT": -number if name in ("walk", "value", "decode") else 0}


def offer_behind(problem: Problem, name: str) -> Any:
    """The function that an entry point calls; None if the problem has no such entry point."""
    if name == "decode" and (problem.step or not problem.compiled):
        return None
    if name == "forgets_last":  # Tree search asks only where it has no rule of dominance.
        return None if problem.clocks or problem.dominates or is_own(problem.step) else problem.step
    return getattr(problem, "step" if name == "walk" else name)


def helpers(own: Callable[[Any], Any]) -> dict[str, Any]:
    """Return the plain functions that the templates call, each prepared by `own`."""
    called = copy, job_of, choice_of, last_job_of, is_rounding_error, is_slight, sound_bound
    return {function.__name__: own(function) for function in called}


def assembled(
    problem: Problem, name: str, *, may_doubt: bool, own: Callable[[Any], Any], ours: Callable[[Any], Any], **tools: Any
) -> Any:
    """Return an entry point. `own` prepares a plain function for being called, and `ours` a filled template."""
    names = {**helpers(own), **tools}
    called = own(offer_behind(problem, name))
    if problem.choices and name in ("walk", "step", "step_back", "decode"):
        called = ours(filled(_decode_with_choices if name == "decode" else step_with_choice, offer=called, **names))
    if name in ("walk", "step"):
        names["take_step"] = ours(filled(_doubted_step if may_doubt else _trusted_step, offer=called, **names))
        names["take_steps"] = ours(filled(_steps, **names))
    return filled(TEMPLATES[name], offer=called, value=own(problem.value) if name == "walk" else None, **names)


def filled(template: Callable[..., Any], **names: object) -> FunctionType:
    return FunctionType(template.__code__, globals() | names)
