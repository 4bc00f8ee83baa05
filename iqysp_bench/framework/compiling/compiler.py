"""Turns a problem's plain functions into native entry points.

numba freezes every value that a function reads from outside, and its cache notices no change to one. So an entry
point is known by the fingerprint of all that it reaches, taken anew for each run.
"""

import re
import warnings
from itertools import count, filterfalse
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numba
import numpy as np
from numba import types
from numba.core.ccallback import CFunc
from numba.core.errors import NumbaError, NumbaWarning, UnsupportedBytecodeError
from numba.extending import overload
from numba.np.ufunc.dufunc import DUFunc

from ..errors import PluginError, place_of
from ..fingerprints.origins import OWN, is_foundation, is_library, is_own
from ..fingerprints.reach import Reach, bytecode, cell_values, fingerprint, is_dispatcher
from ..problem import Problem
from ..sequences.feasibility import step_violation
from . import entry_templates, packing
from .disk_cache import disk_cache
from .entry_templates import TEMPLATES, assembled, filled, offer_behind
from .habits import reports
from .jit import OPTIONS, VERSION
from .native import ENTRY
from .shortcuts import Inlined

_COMPILE_ERRORS = (NumbaError, UnsupportedBytecodeError, TypeError)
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
    """The problem's compiled functions by name, as they stand now, for data of this type."""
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
    reach = Reach([offer_behind(problem, name) for name in TEMPLATES], _form(problem), compiled=True)
    _refresh(reach.dispatchers)
    return reach.key


def refresh_helpers(function: Any, seen: set[object]) -> None:
    """For a plain decoder: the `@njit` functions that it calls, also through other plain functions."""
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


def _form(problem: Problem) -> tuple[bool, bool]:
    return bool(problem.choices), reports(problem)


def _violation_of(returned: Any) -> float:
    raise NotImplementedError("only compiled code calls this")


@overload(_violation_of, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _violation_by_type(returned: Any) -> Any:
    """A step may return a number on all of its paths, on some, or on none."""
    violation = _Cloner(_VERSION, check_indexes=False).compiled(step_violation)

    def of_number(returned: Any) -> Any:
        return 0.0 if returned is None else violation(returned + 0.0)

    def of_anything_else(returned: Any) -> Any:
        return 0.0

    return of_number if isinstance(returned, types.Number | types.Boolean | types.Optional) else of_anything_else


def _compile(problem: Problem, name: str, data_type: Any, widening: Widening | None = None) -> Any:
    functions = offer_behind(problem, name), problem.value if name == "walk" else None
    is_trusted = all(is_own(function) for function in (problem.step, *functions) if function)
    form = is_trusted, *_form(problem)
    reach = Reach(_VERSION, functions, form, data_type.fields, str(data_type.types), compiled=True)
    cloner = _Cloner(reach.key, check_indexes=not is_trusted)

    def own(function: Any) -> Any:
        if not (widening and name == "value"):
            return cloner.compiled(function)
        return cloner.inlined(filled(entry_templates.narrowed, value=cloner.compiled(function), narrow=widening.narrow))

    entry = assembled(
        problem,
        name,
        own=own,
        ours=cloner.inlined,
        unpack=packing.unpacker(data_type),
        array=packing.array_at(widening and widening.state),
        violation_of=_violation_of,
    )
    if not is_trusted:
        number = list(TEMPLATES).index(name)
        entry = filled(entry_templates.guarded, entry=cloner.inlined(entry), report=packing.report, NUMBER=number)
    entry.__qualname__ = f"{name}_{cloner.key}"  # Each version gets a cache file of its own.
    native: Any = CFunc(entry, (ENTRY.args, ENTRY.return_type), locals={}, options=OPTIONS)
    if not reach.unkeyable:
        native._cache = disk_cache(entry, is_own=is_trusted)
    try:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):  # That a large array is not cached.
            native.compile()
    except _COMPILE_ERRORS as error:
        raise PluginError(_explanation(problem, name, error)) from None
    return native


def never_writes_state(problem: Problem, data: Any) -> bool:
    """Whether no path through the step writes to the state: only then does it compile for a read-only one."""
    state = types.Array(types.float64, 1, "C", readonly=True)
    step = _Cloner(fingerprint(problem.step), check_indexes=False).compiled(problem.step)
    try:
        numbers = [types.int64] * (3 if problem.choices else 2)
        step.compile((packing.PackedData(problem.name, data, reporter=0).type, state, *numbers))
    except _COMPILE_ERRORS:
        return False
    return True


class _Cloner:
    """Makes compiled copies of plain functions, in which all that they read is a copy too."""

    def __init__(self, key: str, *, check_indexes: bool) -> None:
        self.key = key
        self._options = {**OPTIONS, "boundscheck": check_indexes}
        self._copies: dict[object, Any] = {}
        self._numbers = count()

    def inlined(self, function: FunctionType) -> Any:
        # A cached entry point imports the modules of its callees, and a plugin file's may be gone.
        function.__module__ = __name__
        function.__qualname__ = f"{function.__name__}_{next(self._numbers)}_{self.key}"
        if is_own(function):
            return Inlined(function, **self._options)
        return numba.njit(forceinline=True, no_cpython_wrapper=True, **self._options)(function)

    def compiled(self, thing: Any) -> Any:
        if is_dispatcher(thing) and not is_own(thing):
            return self.compiled(thing.py_func)
        if isinstance(thing, np.ndarray):  # numba copies a small array, but points to a large one.
            return thing.copy(order="K")
        if type(thing) is tuple or (isinstance(thing, tuple) and hasattr(thing, "_make")):
            return getattr(thing, "_make", tuple)(map(self.compiled, thing))
        if isinstance(thing, DUFunc):
            return numba.vectorize(thing.__wrapped__)
        is_module = isinstance(thing, ModuleType) and (thing.__name__ == OWN or not is_foundation(thing.__name__))
        if is_module or isinstance(thing, Problem):
            return self._namespace(thing)
        if isinstance(thing, FunctionType) and (is_own(thing) or not _is_known_to_numba(thing)):
            return self._copies.get(thing) or self._function(thing)
        return thing

    def _function(self, function: FunctionType) -> Any:
        code = bytecode(function.__code__)
        cells = tuple(CellType() for _ in function.__closure__ or ())
        clone = FunctionType(function.__code__, dict(function.__globals__), closure=cells)
        clone.__defaults__, clone.__kwdefaults__ = function.__defaults__, function.__kwdefaults__
        self._copies[function] = self.inlined(clone)
        for cell, content in zip(cells, cell_values(function), strict=True):
            cell.cell_contents = self.compiled(content)
        for name in code.globals:
            if name in function.__globals__:
                clone.__globals__[name] = self.compiled(function.__globals__[name])
        return self._copies[function]

    def _namespace(self, module: ModuleType | Problem) -> ModuleType:
        """A stand-in for a module or for a variant's base, whose members are copied as numba asks for them."""
        if module not in self._copies:
            self._copies[module] = stand_in = ModuleType(getattr(module, "__name__", "base"))
            vars(stand_in)["__getattr__"] = lambda name: self.compiled(getattr(module, name))
        copy: ModuleType = self._copies[module]
        return copy


def _is_known_to_numba(function: FunctionType) -> bool:
    return is_foundation(str(function.__globals__.get("__name__")))


def _explanation(problem: Problem, name: str, error: Exception) -> str:
    """numba's page of text, cut down to the cause and the line in the plugin."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    own_names = tuple(Path(file).name for file in _OWN_FILES)
    places = [place for place in re.findall(r'File "(.+?)", line (\d+)', text) if not place[0].endswith(own_names)]
    place = "{}, line {}".format(*places[0]) if places else place_of(offer_behind(problem, name))
    lines = [part.strip() for part in text.splitlines() if part.strip() and not part.startswith("Failed in")]
    cause = next((f"cannot do {part[4:]}" for part in lines if part.startswith(">>> ")), lines[0])
    if "from none to float64" in text or "cast none to float64" in text:
        cause = "it must return a number"
    return (
        f"{place}: numba cannot compile the {name} of {problem.name}: {cause.rstrip('.:')}. "
        "Compiled code can use numbers, read-only NumPy arrays, loops, math and functions that do the same. "
        "To stay in plain Python, give `decode` alone, without `compiled`."
    )
