"""Turns a problem's plain functions into native entry points.

numba freezes every value that a function reads from outside, and its cache notices no change to one. So an entry
point is known by the fingerprint of all that it reaches, taken anew for each run.
"""

import re
import warnings
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError, NumbaWarning, UnsupportedBytecodeError

from ..errors import PluginError, place_of
from ..fingerprints.origins import is_foundation, is_own
from ..fingerprints.reach import Reach, bytecode, cell_values, fingerprint, is_dispatcher
from ..problem import Problem
from . import entry_templates, packing
from .entry_templates import TEMPLATES, filled, offer_behind
from .jit import OPTIONS, VERSION, cached
from .native import ENTRY

_COMPILE_ERRORS = (NumbaError, UnsupportedBytecodeError, TypeError)
_KEPT_PROBLEMS = 64
_OWN_FILES = [str(file) for file in (__file__, entry_templates.__file__, packing.__file__)]
_VERSION = fingerprint(VERSION, [Path(file).read_bytes() for file in _OWN_FILES])

_loaded: dict[tuple[str, Any], dict[str, Any]] = {}
_settled: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()
_refreshed: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def entry_points(problem: Problem, data_type: Any) -> dict[str, Any]:
    """The problem's compiled functions by name, as they stand now, for data of this type."""
    key = _settled.get(problem) or _current_key(problem), data_type
    if key not in _loaded:
        entries = {name: _compile(problem, name, data_type) for name in TEMPLATES if offer_behind(problem, name)}
        if len(_loaded) >= _KEPT_PROBLEMS:
            del _loaded[next(iter(_loaded))]
        _loaded[key] = entries
    return _loaded[key]


def settle(problem: Problem) -> None:
    """Nothing that the problem reaches will change, as in a worker: take its key once for all runs."""
    _settled[problem] = _current_key(problem)


def _current_key(problem: Problem) -> str:
    reach = Reach([offer_behind(problem, name) for name in TEMPLATES], compiled=True)
    for dispatcher in reach.dispatchers:  # The author's own `@njit` functions are as prone to go stale.
        if _refreshed.get(dispatcher) != (key := Reach(dispatcher, compiled=True).key):
            dispatcher.recompile()
            _refreshed[dispatcher] = key
    return reach.key


def _compile(problem: Problem, name: str, data_type: Any) -> Any:
    offer, value = offer_behind(problem, name), problem.value if name == "walk" else None
    reach = Reach(_VERSION, offer, value, data_type.fields, str(data_type.types), compiled=True)
    is_trusted = all(is_own(function) for function in (problem.step, offer, value) if function)
    cloner = _Cloner(f"{reach.key}_{is_trusted:d}", check_indexes=not is_trusted)
    entry = filled(
        TEMPLATES[name],
        unpack=packing.unpacker(data_type),
        array=packing.array_at,
        offer=cloner.compiled(offer),
        value=cloner.compiled(value),
    )
    if not is_trusted:
        number = list(TEMPLATES).index(name)
        entry = filled(entry_templates.guarded, entry=cloner.inlined(entry), report=packing.report, NUMBER=number)
    entry.__qualname__ = f"{name}_{cloner.key}"  # Each version gets a cache file of its own.
    try:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):  # That a large array is not cached.
            return cached(lambda cache: numba.cfunc(ENTRY, cache=cache and not reach.unkeyable, **OPTIONS)(entry))
    except _COMPILE_ERRORS as error:
        raise PluginError(_explanation(problem, name, error)) from None


def never_writes_state(problem: Problem, data: Any) -> bool:
    """Whether no path through the step writes to the state: only then does it compile for a read-only one."""
    state = types.Array(types.float64, 1, "C", readonly=True)
    step = _Cloner(fingerprint(problem.step), check_indexes=False).compiled(problem.step)
    try:
        step.compile((packing.PackedData(problem.name, data, reporter=0).type, state, types.int64, types.int64))
    except _COMPILE_ERRORS:
        return False
    return True


class _Cloner:
    """Makes compiled copies of plain functions, in which all that they read is a copy too."""

    def __init__(self, key: str, *, check_indexes: bool) -> None:
        self.key = key
        self._options = {**OPTIONS, "boundscheck": check_indexes, "forceinline": True, "no_cpython_wrapper": True}
        self._copies: dict[object, Any] = {}

    def inlined(self, function: FunctionType) -> Any:
        # A cached entry point imports the modules of its callees, and a plugin file's may be gone.
        function.__module__ = __name__
        function.__qualname__ = f"{function.__name__}_{len(self._copies)}_{self.key}"
        return numba.njit(**self._options)(function)

    def compiled(self, thing: Any) -> Any:
        if is_dispatcher(thing):
            return self.compiled(thing.py_func)
        if isinstance(thing, np.ndarray):  # numba copies a small array, but points to a large one.
            return thing.copy(order="K")
        if type(thing) is tuple:
            return tuple(map(self.compiled, thing))
        if isinstance(thing, ModuleType) and not is_foundation(thing.__name__):
            return self._module(thing)
        if isinstance(thing, FunctionType) and (is_own(thing) or not is_foundation(str(thing.__module__))):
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

    def _module(self, module: ModuleType) -> ModuleType:
        """A stand-in, whose members are copied as numba asks for them."""
        if module not in self._copies:
            self._copies[module] = stand_in = ModuleType(module.__name__)
            vars(stand_in)["__getattr__"] = lambda name: self.compiled(getattr(module, name))
        copy: ModuleType = self._copies[module]
        return copy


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
        "To stay in plain Python, give `decode` instead of a step."
    )
