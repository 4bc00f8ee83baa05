"""A step's first trial, in plain Python, for the slips that compiled code would pass over in silence."""

import ast
import inspect
import sys
import textwrap
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

import numpy as np

from ..errors import PluginError, place_of
from ..fingerprints.origins import is_own
from ..instance import Instance
from ..interpreting import advance, allowed_choices, final_state, interpret, start_state
from ..problem import Problem
from ..sequences.choices import jobs_of, with_first_choices
from ..sequences.feasibility import infeasible
from .compiler import never_writes_state
from .stepper import Stepper

_ADVICE = "It must change the state in place, as in state[0] = ... or state[:] = ..."


def rehearse(problem: Problem, instance: Instance) -> None:
    """Try the decoder before it is compiled. A built-in step checks no index, so it must find all the jobs' data."""
    data, order = instance.data, _first_order(problem, instance)
    if is_own(problem.step) and is_own(problem.value):
        final_state(problem, data, order[-1:])
        return
    interpret(replace(problem, decode=None) if problem.step and problem.decode else problem, data, order)
    code = None if is_own(problem.step) else getattr(problem.step, "__code__", None)
    if code and (line := _rebinding_line(code)) and _loses_changes(problem, data, order):
        place = f"{code.co_filename}, line {line}"
        raise PluginError(f"{place}: the step of {problem.name} makes a new state, which is lost. {_ADVICE}")


def require_effect(problem: Problem, instance: Instance) -> None:
    """For a step that has proved to return no violations: refuse it if it was meant to, or does nothing at all."""
    if not problem.step or is_own(problem.step):
        return
    place, data = place_of(problem.step), instance.data
    if hasattr(problem.step, "__code__") and _calls_infeasible(problem.step, data):
        raise PluginError(f"{place}: `infeasible` does nothing unless the step returns it")
    if problem.base and problem.base.step is not problem.step and _is_constrained(problem.base, instance):
        raise PluginError(
            f"{place}: the step of {problem.base.name} returns its violations, so this one must return them "
            "too, as in `return base.step(...)`. To drop those constraints, return 0"
        )
    if not _writes_state(problem, data, _first_order(problem, instance)) and never_writes_state(problem, data):
        raise PluginError(f"{place}: the step of {problem.name} never changes the state. {_ADVICE}")


def _first_order(problem: Problem, instance: Instance) -> list[int]:
    order: list[int] = with_first_choices(range(instance.size), allowed_choices(problem, instance)).tolist()
    return order


def _is_constrained(base: Problem, instance: Instance) -> bool:
    """A variant may have data of its own, for which its base's step says nothing."""
    with suppress(Exception):
        return bool(base.step) and not is_own(base.step) and Stepper(base, instance).decoder.reports
    return False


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
    """Find where the source assigns to its second argument, other than by `+=`. Without source, it may be anywhere."""
    try:
        nodes = list(ast.walk(ast.parse(textwrap.dedent(inspect.getsource(code)))))
    except (OSError, SyntaxError):
        return code.co_firstlineno if code.co_argcount > 1 else None
    changed_in_place = [node.target for node in nodes if isinstance(node, ast.AugAssign)]
    names = (node for node in nodes if isinstance(node, ast.Name) and node not in changed_in_place)
    stores = (name for name in names if isinstance(name.ctx, ast.Store) and name.id in code.co_varnames[1:2])
    return min((code.co_firstlineno + name.lineno - 1 for name in stores), default=None)


def _loses_changes(problem: Problem, data: Any, order: list[int]) -> bool:
    """Tell whether the step ever ends with a new value for an entry of the state that never changes."""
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
