"""A base's schedule for a variant, whose step may have changed the times.

The variant's step runs in plain Python, and each call that it makes to the base's step is watched. If those calls
are just what the base would make, the base's schedule holds. If they only hold clocks back, it holds where it
takes `states`, the state that each step began from. Otherwise there is none.
"""

import inspect
import sys
from collections.abc import Sequence
from dataclasses import replace
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..instance import Instance
from ..problem import Problem, final_state, interpret, schedule_of, start_state
from ..schedule import Schedule
from ..sequences.choices import items_of


class _Call(NamedTuple):
    data: object
    state: Floats
    arguments: list[int]


def carried_schedule(
    base: Problem, variant: Problem, instance: Instance, sequence: Sequence[int], choices: Sequence[int] | None = None
) -> Schedule | None:
    items = items_of(sequence, choices)
    schedule = _timed(base, variant, instance, items)
    return schedule and replace(schedule, objective=interpret(variant, instance.data, items))


def _timed(base: Problem, variant: Problem, instance: Instance, items: Ints) -> Schedule | None:
    assert base.schedule
    base = getattr(base.schedule, "args", [base])[0] if _is_carried(base) else base
    if not (base.step and variant.step) or (variant.step, variant.start) == (base.step, base.start):
        return schedule_of(base, instance, items) if variant.step is base.step else None
    data, calls = instance.data, _calls(base, variant, instance.data, items)
    if len(calls) != len(items):
        return None
    state, is_delayed = start_state(base, data), False
    for call in calls:
        if call.data is not data or call.state.shape != state.shape or (call.state < state).any():
            return None
        is_delayed |= not np.array_equal(call.state, state)
        state = call.state.copy()
        base.step(data, state, *call.arguments)
    if not is_delayed:
        return schedule_of(base, instance, items)
    assert base.schedule
    takes_states = "states" in inspect.signature(base.schedule).parameters
    return schedule_of(base, instance, items, states=[call.state for call in calls]) if takes_states else None


def _is_carried(problem: Problem) -> bool:
    """Then the schedule is that of the problem's own base, whose step is the one to watch."""
    return getattr(problem.schedule, "func", None) is carried_schedule


def _calls(base: Problem, variant: Problem, data: Any, items: Ints) -> list[_Call]:
    code, calls = getattr(base.step, "__code__", None), []

    def watch(frame: FrameType, event: str, _: object) -> None:
        if event == "call" and frame.f_code is code:
            given, state, *arguments = (frame.f_locals[name] for name in code.co_varnames[: code.co_argcount])
            calls.append(_Call(given, state.copy(), arguments))

    profiler = sys.getprofile()
    sys.setprofile(watch)
    try:
        final_state(variant, data, items)
    finally:
        sys.setprofile(profiler if callable(profiler) else None)
    return calls
