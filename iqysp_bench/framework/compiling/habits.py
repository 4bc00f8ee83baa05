"""What a step's bytecode shows, so that its author need not say it. In doubt, the answer is the safe one."""

import dis
from functools import lru_cache
from itertools import pairwise
from types import CodeType

from ..problem import Problem

_LAST_JOB = 2
"""The place of `previous` among a step's arguments, and of `last` among a value's."""


def reports(problem: Problem) -> bool:
    """Whether the step may report a violation."""
    code = _code(problem.step)
    return code is not None and _returns_something(code)


def forgets_last(problem: Problem) -> bool:
    codes = _code(problem.step), _code(problem.value)
    return all(code is not None and not _reads_argument(code, _LAST_JOB) for code in codes)


def _code(function: object) -> CodeType | None:
    return getattr(getattr(function, "py_func", function), "__code__", None)


@lru_cache(maxsize=256)
def _reads_argument(code: CodeType, place: int) -> bool:
    if place >= code.co_argcount or code.co_varnames[place] in code.co_cellvars:
        return True
    mentioned = (step.argval for step in dis.get_instructions(code) if "FAST" in step.opname)
    return any(code.co_varnames[place] in (names if isinstance(names, tuple) else [names]) for names in mentioned)


@lru_cache(maxsize=256)
def _returns_something(code: CodeType) -> bool:
    """Anything but None, or the state itself."""
    for before, step in pairwise(dis.get_instructions(code)):
        source = step if step.opname == "RETURN_CONST" else before
        is_none = source.opname.endswith("_CONST") and source.argval is None
        is_state = source.opname.startswith("LOAD_FAST") and (source.argval,) == code.co_varnames[1:2]
        has_other_sources = step is not source and step.is_jump_target
        if step.opname.startswith("RETURN_") and (has_other_sources or not (is_none or is_state)):
            return True
    return False
