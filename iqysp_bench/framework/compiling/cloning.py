"""Copies of a plugin's plain functions, in which all that they read is a copy too. The originals stay as they are."""

from collections.abc import Mapping
from functools import cache
from itertools import count
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from ..fingerprints.origins import OWN, is_foundation, is_own
from ..fingerprints.reach import bytecode, cell_values, is_dispatcher
from ..problem import Problem
from ..sequences import feasibility
from . import machine_code


class Cloner:
    """Makes plain copies that call the `substitutes` in place of some functions."""

    def __init__(self, substitutes: Mapping[Any, Any]) -> None:
        self._copies: dict[object, Any] = dict(substitutes)

    def copy(self, thing: Any) -> Any:
        if is_dispatcher(thing) and not is_own(thing):
            return self.copy(thing.py_func)
        if isinstance(thing, np.ndarray):  # numba copies a small array, but points to a large one.
            return thing.copy(order="K")
        if type(thing) is tuple or (isinstance(thing, tuple) and hasattr(thing, "_make")):
            return getattr(thing, "_make", tuple)(map(self.copy, thing))
        if type(thing).__name__ == "DUFunc":  # What `numba.vectorize` makes.
            return numba.vectorize(thing.__wrapped__)
        is_module = isinstance(thing, ModuleType) and (thing.__name__ == OWN or not is_foundation(thing.__name__))
        if is_module or isinstance(thing, Problem):
            return self._namespace(thing)
        if isinstance(thing, FunctionType) and (is_own(thing) or not _is_known_to_numba(thing)):
            return self._copies.get(thing) or self._function(thing)
        return thing

    def finished(self, function: FunctionType) -> Any:
        """Return what callers get in place of a new copy."""
        return function

    def _function(self, function: FunctionType) -> Any:
        cells = tuple(CellType() for _ in function.__closure__ or ())
        clone = FunctionType(function.__code__, dict(function.__globals__), closure=cells)
        clone.__defaults__, clone.__kwdefaults__ = function.__defaults__, function.__kwdefaults__
        self._copies[function] = self.finished(clone)
        for cell, content in zip(cells, cell_values(function), strict=True):
            cell.cell_contents = self.copy(content)
        for name in bytecode(function.__code__).globals:
            if name in function.__globals__:
                clone.__globals__[name] = self.copy(function.__globals__[name])
        return self._copies[function]

    def _namespace(self, module: ModuleType | Problem) -> ModuleType:
        """Return a stand-in for a module or for a variant's base, whose members are copied as they are asked for."""
        if module not in self._copies:
            self._copies[module] = stand_in = ModuleType(getattr(module, "__name__", "base"))
            vars(stand_in)["__getattr__"] = cache(lambda name: self.copy(getattr(module, name)))
        copy: ModuleType = self._copies[module]
        return copy


class CompilingCloner(Cloner):
    """Makes copies that numba compiles into their callers. The `key` tells their names from other versions'."""

    def __init__(self, key: str, *, check_indexes: bool) -> None:
        super().__init__({})
        self.key = key
        self._check_indexes = check_indexes
        self._numbers = count()
        self._copies[feasibility.infeasible] = self.copy(feasibility.violation_score)

    def finished(self, function: FunctionType) -> Any:
        # A cached entry point imports the modules of its callees, and a plugin file's may be gone.
        function.__module__ = __name__
        function.__qualname__ = f"{function.__name__}_{next(self._numbers)}_{self.key}"
        return machine_code.inlined(
            function, is_own=is_own(function), allocates=True, check_indexes=self._check_indexes
        )


def _is_known_to_numba(function: FunctionType) -> bool:
    return is_foundation(str(function.__globals__.get("__name__")))
