"""A base's schedule for a variant, whose step may have changed the times.

The variant's step runs in plain Python, and each call that it makes to the base's step is recorded. If those calls
are just what the base would make, the base's schedule holds. If they only hold clocks back, it holds where it
takes `states`, the state that each step began from. Otherwise there is none.
"""

import inspect
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..instance import Instance
from ..interpreting import advance, final_state, interpret, schedule_of, start_state
from ..problem import Problem
from ..schedule import Schedule
from ..sequences.choices import items_of, job_of, jobs_of


class _Call(NamedTuple):
    data: object
    state: Floats
    arguments: list[int]
    address: int
    """This is where in memory the state was, which the call has changed."""


def carried_schedule(
    base: Problem, variant: Problem, instance: Instance, *plan: Sequence[int], is_kept: bool
) -> Schedule | None:
    """Return the base's schedule with the variant's objective, or None if its times may not hold.

    `plan` is the sequence, and its choices if it has any. `is_kept` is the author's word that no time changes.
    """
    items = items_of(plan[0], plan[1] if variant.choices else None)
    schedule = schedule_of(base, instance, items) if is_kept else _base_schedule(base, variant, instance, items)
    return schedule and replace(schedule, objective=interpret(variant, instance.data, items))


def _base_schedule(base: Problem, variant: Problem, instance: Instance, items: Ints) -> Schedule | None:
    while isinstance(base.schedule, partial) and base.schedule.func is carried_schedule:
        base = base.schedule.args[0]  # The base is a variant too, so the step to watch is its own base's.
    if not (base.step and variant.step):  # A whole decoder gives no times to compare: the author has to vouch.
        return None
    if (variant.step, variant.start) == (base.step, base.start):
        return schedule_of(base, instance, items)
    data, (calls, _) = instance.data, _calls(base, variant, instance.data, items)
    if not _are_in_turn(calls, base, items):
        return schedule_of(base, instance, items) if _keeps_the_states(base, variant, data, items) else None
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


def leads_with_base(base: Problem, variant: Problem, data: Any, items: Ints) -> bool:
    """Tell whether the first entries of the variant's state are the base's state, advanced as the base's step does."""
    calls, state = _calls(base, variant, data, items)
    if not _are_in_turn(calls, base, items):
        return _keeps_the_states(base, variant, data, items)
    first_entries = state.ctypes.data, len(start_state(base, data))
    return all(call.data is data and (call.address, len(call.state)) == first_entries for call in calls)


def _are_in_turn(calls: Sequence[_Call], base: Problem, items: Ints) -> bool:
    jobs = jobs_of(items[::-1] if base.backward else items).tolist()
    return [call.arguments[:2] for call in calls] == [list(pair) for pair in pairwise([-1, *jobs])]


def _keeps_the_states(base: Problem, variant: Problem, data: Any, items: Ints) -> bool:
    """Return whether a step of the variant's own leaves the first entries of its state as the base's would be."""
    if (base.backward, bool(base.choices)) != (variant.backward, bool(variant.choices)):
        return False
    theirs, ours, previous = start_state(base, data), start_state(variant, data), -1
    for item in (items[::-1] if base.backward else items).tolist():
        advance(base, data, theirs, previous, item)
        advance(variant, data, ours, previous, item)
        if not np.array_equal(theirs, ours[: len(theirs)]):
            return False
        previous = job_of(item)
    return True


def _calls(base: Problem, variant: Problem, data: Any, items: Ints) -> tuple[list[_Call], Floats]:
    """Run a copy of the variant's step with a recorder in place of the base's. Return the calls and the last state."""
    from ..compiling.cloning import Cloner

    calls: list[_Call] = []
    base_step: Any = getattr(base.step, "py_func", base.step)
    signature = inspect.signature(base_step)

    def recorded(*arguments: Any, **keywords: Any) -> Any:
        given, state, *jobs = signature.bind(*arguments, **keywords).args
        if type(state) is np.ndarray:  # Or it is the repeat, in decimals, of a step that rounding error has upset.
            calls.append(_Call(given, state.copy(), jobs, state.ctypes.data))
        return base_step(*arguments, **keywords)

    watched = replace(variant, step=Cloner({base_step: recorded}).copy(variant.step))
    return calls, final_state(watched, data, items)[0]
