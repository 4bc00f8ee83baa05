"""Compiling the project's own loops: once, when first called, cached on disk, and free of the GIL."""

import hashlib
import inspect
import logging
import threading
from collections.abc import Callable
from functools import cache, update_wrapper
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

from numba import types
from numba.core import event

from .. import clock
from . import machine_code

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)

# numba's cache misses an edit to a callee in another file. Kernels call only these, and what their file imports.
_SHARED = (
    "compiling/jit.py",
    "compiling/machine_code.py",
    "compiling/native.py",
    "compiling/packing.py",
    "compiling/shortcuts.py",
    "sequences/choices.py",
    "sequences/feasibility.py",
    "sequences/precedence.py",
)
_SHARED_CODE = b"".join((Path(__file__).parents[1] / name).read_bytes() for name in _SHARED)
VERSION = hashlib.sha256(machine_code.PLATFORM.encode() + _SHARED_CODE).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, at its first call, for the types in its annotations."""
    return cast(Function, Kernel(function))


def entry(function: Callable[..., float]) -> "Kernel":
    """Compile a function of six integers that compiled code calls by the `address` that `load` gives."""
    return Kernel(function, is_entry=True)


def inline(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, machine_code.inlined(function))


def load(*kernels: Callable[..., Any]) -> None:
    """Do now what their first calls would."""
    for each in kernels:
        cast(Kernel, each).load()


class Kernel:
    """A function that is loaded from the cache, or compiled, when it is first called. No clock runs meanwhile."""

    def __init__(self, function: Any, *, is_entry: bool = False) -> None:
        update_wrapper(self, function)
        hints = get_type_hints(function, include_extras=True)
        # numba fails on a cache that names a class which has since moved, so the classes' homes are in its name.
        # So is all that outdates the code: a process killed between numba's two writes would leave it marked as new.
        origin = hints, [Path(file).read_bytes() for file in sorted(_files_in_reach(function, set()))]
        function.__qualname__ += f"_{VERSION}{hashlib.sha256(str(origin).encode()).hexdigest()[:8]}"
        self.function = function
        self._signature = tuple(numba_type(hint) for name, hint in hints.items() if name != "return")
        self._is_entry = is_entry
        self.compiled: Any = None
        self.claim = threading.Lock()
        """Held by whoever compiles it, here or in another process."""

    def __call__(self, *arguments: object, **keywords: object) -> Any:
        return (self.compiled or self.load())(*arguments, **keywords)

    def awaits_caching(self) -> bool:
        return not self.compiled and machine_code.is_uncached(self.function)

    def load(self) -> Any:
        if not self.compiled:
            with clock.stopped(), self.claim, event.install_listener("numba:compile", _Notice()):
                self.compiled = self.compiled or self._compile()
        return self.compiled

    def _compile(self) -> Any:
        if self._is_entry:
            return machine_code.entry_point(self.function, types.float64(*self._signature), cache=True, is_own=True)
        return machine_code.kernel(self.function, self._signature)


def _files_in_reach(function: Any, files: set[str]) -> set[str]:
    """Its own, and those of the `@inline` functions that it can call."""
    if (file := inspect.getfile(function)) not in files:
        files.add(file)
        for callee in (each for each in function.__globals__.values() if hasattr(each, "py_func")):
            _files_in_reach(callee.py_func, files)
    return files


@cache
def numba_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        _, dtype, dimensions, layout = get_args(hint)
        return types.Array(getattr(types, dtype), dimensions, layout, readonly=layout == "A")
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([numba_type(field) for field in fields], hint)
    return {int: types.int64, float: types.float64, bool: types.boolean}[hint]


@cache
def announce() -> None:
    """Say why the first run is slow."""
    log.warning("Compiling kernels. This takes a while, once; later runs use the cache.")


class _Notice(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        announce()

    def on_end(self, compilation: Any) -> None:
        pass
