"""A step's first trial, in plain Python, for the slips that compiled code would pass over in silence."""

import dis
import sys
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any

import numpy as np

from ..errors import PluginError, place_of
from ..fingerprints.origins import is_own
from ..instance import Instance
from ..problem import Problem, advance, allowed_choices, final_state, interpret, start_state
from ..sequences.choices import jobs_of, with_first_choices
from ..sequences.feasibility import infeasible
from .compiler import never_writes_state
from .habits import reports

_ADVICE = "It must change the state in place, as in state[0] = ... or state[:] = ..."


def rehearse(problem: Problem, instance: Instance) -> None:
    """A built-in step checks no index, so its one trial is whether the data has all the jobs."""
    data = instance.data
    order = with_first_choices(range(instance.size), allowed_choices(problem, instance)).tolist()
    if is_own(problem.step) and is_own(problem.value):
        final_state(problem, data, order[-1:])
        return
    interpret(replace(problem, decode=None) if problem.step and problem.decode else problem, data, order)
    if not problem.step or is_own(problem.step):
        return
    code = getattr(problem.step, "__code__", None)
    if code and _calls_infeasible(problem.step, data) and not reports(problem):
        raise PluginError(f"{place_of(problem.step)}: `infeasible` does nothing unless the step returns it")
    if code and (line := _rebinding_line(code)) and _loses_changes(problem, data, order):
        place = f"{code.co_filename}, line {line}"
        raise PluginError(f"{place}: the step of {problem.name} makes a new state, which is lost. {_ADVICE}")
    if not (_writes_state(problem, data, order) or reports(problem)) and never_writes_state(problem, data):
        raise PluginError(f"{place_of(problem.step)}: the step of {problem.name} never changes the state. {_ADVICE}")


def _calls_infeasible(step: Any, data: Any) -> bool:
    """Ours, and not a field or a function of the author's with that name."""
    is_ours = getattr(step, "__globals__", {}).get("infeasible", infeasible) is infeasible and not hasattr(
        data, "infeasible"
    )
    return is_ours and "infeasible" in step.__code__.co_names


def _steps(order: list[int]) -> list[tuple[int, int]]:
    return list(zip([-1, *jobs_of(order).tolist()], order, strict=False))


def _writes_state(problem: Problem, data: Any, order: list[int]) -> bool:
    """In this order, and if only the values that it had."""
    state = start_state(problem, data)
    state.flags.writeable = False
    try:
        for previous, item in _steps(order):
            advance(problem, data, state, previous, item)
    except Exception:  # The same order has just passed with a state that could be written.
        return True
    return False


@lru_cache(maxsize=64)
def _rebinding_line(code: CodeType) -> int | None:
    """Where the code assigns to its second argument, other than by `+=` and the like."""
    for before, step in pairwise(dis.get_instructions(code)) if len(code.co_varnames) > 1 else ():
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        stored = names[:1] if step.opname == "STORE_FAST_LOAD_FAST" else names
        is_stored = step.opname.startswith(("STORE_FAST", "STORE_DEREF")) and code.co_varnames[1] in stored
        if is_stored and not (before.opname == "BINARY_OP" and before.argrepr.endswith("=")):
            return step.positions.lineno if step.positions else code.co_firstlineno
    return None


def _loses_changes(problem: Problem, data: Any, order: list[int]) -> bool:
    """Whether the step ever ends with a new value for an entry of the state that never changes."""
    assert problem.step
    code, start = problem.step.__code__, start_state(problem, data)
    state, ending = start.copy(), [start]
    changed, meant = np.zeros((2, len(start)), dtype=bool)

    def watch(frame: FrameType, event: str, _: object) -> None:
        if event == "return" and frame.f_code is code:
            ending[0] = frame.f_locals[code.co_varnames[1]]

    profiler = sys.getprofile()
    sys.setprofile(watch)
    try:
        for previous, item in _steps(order):
            advance(problem, data, state, previous, item)
            changed |= state != start
            if np.shape(ending[0]) == start.shape and not np.shares_memory(ending[0], state):
                meant |= ending[0] != start
    finally:
        sys.setprofile(profiler if callable(profiler) else None)
    return bool((meant & ~changed).any())
