"""Turns a problem's plain functions into native entry points.

numba freezes every value that a function reads from outside, and its cache notices no change to one. So an entry
point is known by the fingerprint of all that it reaches, taken anew for each run.
"""

import re
import warnings
from collections.abc import Callable
from functools import cache, partial
from itertools import filterfalse
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numba
from numba import types
from numba.extending import intrinsic, overload

from ..errors import PluginError, place_of
from ..fingerprints.origins import is_library, is_own
from ..fingerprints.reach import Reach, bytecode, cell_values, fingerprint, is_dispatcher
from ..problem import Problem
from ..sequences import feasibility
from . import entry_templates, machine_code, packing
from .cloning import CompilingCloner
from .entry_templates import TEMPLATES, assembled, filled, helpers, offer_behind, report_numbers
from .jit import VERSION
from .native import ENTRY

_KEPT_PROBLEMS = 64
_OWN_FILES = [str(file) for file in (__file__, entry_templates.__file__, packing.__file__)]
_VERSION = fingerprint(VERSION, [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))])

_loaded: dict[tuple[str, Any], dict[str, Any]] = {}
_settled: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()
_refreshed: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


class Widening(NamedTuple):
    """For a state whose entries each hold several numbers: its type, and what makes one number of an objective."""

    state: Any
    narrow: Any


def entry_points(problem: Problem, data_type: Any) -> dict[str, Any]:
    """Return the problem's compiled functions by name, as they stand now, for data of this type."""
    key = _settled.get(problem) or _current_key(problem), data_type
    if key not in _loaded:
        entries = {name: _compile(problem, name, data_type) for name in TEMPLATES if offer_behind(problem, name)}
        if len(_loaded) >= _KEPT_PROBLEMS:
            del _loaded[next(iter(_loaded))]
        _loaded[key] = entries
    return _loaded[key]


def wide_entry_points(problem: Problem, data_type: Any, widening: Widening) -> dict[str, Any]:
    """The step and the value; none if they do anything that such a state cannot."""
    key = _settled.get(problem) or _current_key(problem), data_type
    if key not in _loaded:
        try:
            _loaded[key] = {name: _compile(problem, name, data_type, widening) for name in ("step", "value")}
        except Exception:  # Parts of numba raise whatever they like at a type that they do not know.
            _loaded[key] = {}
    return _loaded[key]


def settle(problem: Problem) -> None:
    """Nothing that the problem reaches will change, as in a worker: take its key once for all runs."""
    _settled[problem] = _current_key(problem)


def _current_key(problem: Problem) -> str:
    reach = Reach([offer_behind(problem, name) for name in TEMPLATES], bool(problem.choices), compiled=True)
    _refresh(reach.dispatchers)
    return reach.key


def refresh_helpers(function: Any, seen: set[object]) -> None:
    """Find the `@njit` functions that a plain decoder calls, also through other plain functions."""
    if is_dispatcher(function):
        _refresh(Reach(function, compiled=True).dispatchers)
    elif isinstance(function, FunctionType) and function not in seen and not is_library(str(function.__module__)):
        seen.add(function)
        for callee in (*map(function.__globals__.get, bytecode(function.__code__).globals), *cell_values(function)):
            refresh_helpers(callee, seen)


def _refresh(dispatchers: list[Any]) -> None:
    """An author's own `@njit` functions are as prone to go stale."""
    for dispatcher in filterfalse(is_own, dispatchers):
        if _refreshed.get(dispatcher) != (key := Reach(dispatcher, compiled=True).key):
            dispatcher.recompile()
            _refreshed[dispatcher] = key


def _violation_of(returned: Any) -> float:
    raise NotImplementedError("only compiled code calls this")


@overload(_violation_of, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _violation_by_type(returned: Any) -> Any:
    """A step may return a number on all of its paths, on some, or on none."""
    violation = CompilingCloner(_VERSION, check_indexes=False).copy(feasibility.step_violation)

    def of_number(returned: Any) -> Any:
        return 0.0 if returned is None else violation(returned + 0.0)

    def of_anything_else(returned: Any) -> Any:
        return entry_templates.NEVER

    return of_number if _is_number(returned) else of_anything_else


def _compile(problem: Problem, name: str, data_type: Any, widening: Widening | None = None) -> Any:
    functions = offer_behind(problem, name), problem.value if name in ("walk", "forgets_last") else None
    is_trusted = all(is_own(function) for function in (problem.step, *functions) if function)
    form = is_trusted, bool(problem.choices)
    reach = Reach(_VERSION, functions, form, data_type.fields, str(data_type.types), compiled=True)
    cloner = CompilingCloner(reach.key, check_indexes=not is_trusted)

    may_doubt = not (is_trusted or widening)

    def own(function: Any) -> Any:
        compiled = cloner.copy(function)
        if widening and function is problem.value:
            return cloner.finished(filled(entry_templates.narrowed, value=compiled, narrow=widening.narrow))
        return compiled

    entry = assembled(
        problem,
        name,
        may_doubt=may_doubt,
        own=own,
        ours=cloner.finished,
        unpack=packing.unpacker(data_type),
        array=packing.array_at(widening and widening.state),
        scratch=packing.scratch,
        report=packing.report,
        has_doubts=packing.has_doubts,
        violation_of=_violation_of,
        may_report=_constant(lambda: may_doubt and _returns_numbers(problem, data_type, cloner)),
        may_be_local=_constant(lambda: may_doubt and not _returns_numbers(problem, data_type, cloner)),
        ignores_last_job=_constant(partial(_ignores_last_job, problem, data_type, cloner)),
    )
    if not is_trusted:
        names = {"report": packing.report, **helpers(own), **report_numbers(name)}
        entry = filled(entry_templates.guarded, entry=cloner.finished(entry), **names)
    entry.__qualname__ = f"{name}_{cloner.key}"  # Each version gets a cache file of its own.
    try:
        with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):  # That a large array is not cached.
            return machine_code.entry_point(entry, ENTRY, cache=not reach.unkeyable, is_own=is_trusted)
    except Exception as error:  # Not all of numba's errors have a common class.
        raise PluginError(_explanation(problem, name, error)) from None


def _constant(find: Callable[[], bool]) -> Any:
    """Return a compiled function that gives what `find` does, which is asked only if nothing is cached."""
    find = cache(find)

    def generate(context: Any, *_: object) -> Any:
        return context.get_constant(types.float64, float(find()))

    def typed(typing: Any) -> Any:
        find()
        return types.float64(), generate

    return intrinsic(typed)


def _returns_numbers(problem: Problem, data_type: Any, cloner: CompilingCloner) -> bool:
    step = cloner.copy(problem.step)
    step.compile((data_type, types.float64[::1], *[types.int64] * (3 if problem.choices else 2)))
    return any(_is_number(signature.return_type) for signature in step.nopython_signatures)


def _is_number(kind: Any) -> bool:
    return isinstance(kind.type if isinstance(kind, types.Optional) else kind, types.Number | types.Boolean)


def _ignores_last_job(problem: Problem, data_type: Any, cloner: CompilingCloner) -> bool:
    """Whether the optimised code of the step and the value has no use for the last job. In doubt, it has."""
    step, value = map(cloner.copy, (problem.step, problem.value))
    if problem.choices:
        step = cloner.finished(filled(entry_templates.step_with_choice, offer=step, **helpers(cloner.copy)))
    both = filled(entry_templates.step_and_value, offer=step, value=value, violation_of=_violation_of)
    signature = data_type, types.float64[::1], types.int64, types.int64
    try:
        code: str = numba.njit(signature)(both).inspect_llvm(signature)
    except Exception:
        return False
    mentions = [line for line in code.splitlines() if "%arg.last_job" in line]
    return bool(mentions) and all(line.startswith("define ") for line in mentions)


def never_writes_state(problem: Problem, data: Any) -> bool:
    """Whether no path through the step writes to the state: only then does it compile for a read-only one."""
    state = types.Array(types.float64, 1, "C", readonly=True)
    step = CompilingCloner(fingerprint(problem.step), check_indexes=False).copy(problem.step)
    try:
        numbers = [types.int64] * (3 if problem.choices else 2)
        step.compile((packing.PackedData(problem.name, data, reporter=0).type, state, *numbers))
    except Exception:
        return False
    return True


def _explanation(problem: Problem, name: str, error: Exception) -> str:
    """numba's page of text, cut down to the cause and the line in the plugin."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    own_names = tuple(Path(file).name for file in _OWN_FILES)
    places = [place for place in re.findall(r'File "(.+?)", line (\d+)', text) if not place[0].endswith(own_names)]
    place = "{}, line {}".format(*places[0]) if places else place_of(offer_behind(problem, name))
    lines = [part.strip() for part in text.splitlines() if part.strip() and not part.startswith("Failed in")]
    cause = next((f"cannot do {part[4:]}" for part in lines if part.startswith(">>> ")), [*lines, repr(error)][0])
    if "from none to float64" in text or "cast none to float64" in text:
        cause = "it must return a number"
    return (
        f"{place}: numba cannot compile the {name} of {problem.name}: {cause.rstrip('.:')}. "
        "Compiled code can use numbers, read-only NumPy arrays, loops, math and functions that do the same. "
        "To stay in plain Python, give `decode` alone, without `compiled`."
    )
