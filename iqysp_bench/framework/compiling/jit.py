"""Compiling the project's own loops: once, when first called, cached on disk, and free of the GIL."""

import hashlib
import inspect
import logging
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
from numba import types
from numba.core import event
from numba.core.registry import CPUDispatcher

from .. import clock
from .disk_cache import DiskCache, disk_cache
from .shortcuts import Inlined

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)

OPTIONS = {"error_model": "numpy"}
"""No `fastmath`: each of its flags lets compiled code differ from plain Python, and `nnan` removes `isnan`."""

# Kernels allocate nothing. Without numba's runtime they also skip its atomic reference counts,
# which cost more than a decoder step.
_KERNEL = {**OPTIONS, "nogil": True, "_nrt": False}

# numba's cache misses an edit to a callee in another file. Kernels call only these, and what their file imports.
_SHARED = (
    "compiling/jit.py",
    "compiling/native.py",
    "compiling/shortcuts.py",
    "sequences/choices.py",
    "sequences/feasibility.py",
    "sequences/precedence.py",
)
VERSION = hashlib.sha256(b"".join((Path(__file__).parents[1] / n).read_bytes() for n in _SHARED)).hexdigest()[:8]

_kernels: list["Kernel"] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, at its first call, for the types in its annotations."""
    _kernels.append(Kernel(function))
    return cast(Function, _kernels[-1])


def inline(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, Inlined(function, **_KERNEL))


def load(*kernels: Callable[..., Any]) -> None:
    """Do now what their first calls would."""
    for each in kernels:
        cast(Kernel, each).load()


def load_all() -> None:
    """Every kernel that has been imported."""
    load(*_kernels)


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Once it is loaded, a call goes straight from numba's dispatcher to the machine code."""

    def __init__(self, function: Any) -> None:
        hints = get_type_hints(function, include_extras=True)
        self._signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
        # numba fails on a cache that names a class which has since moved, so the classes' homes are in its name.
        # So is all that outdates the code: a process killed between numba's two writes would leave it marked as new.
        files = sorted(_files_in_reach(function, set()))
        origin = hints, numba.__version__, [Path(file).read_bytes() for file in files]
        function.__qualname__ += f"_{VERSION}{hashlib.sha256(str(origin).encode()).hexdigest()[:8]}"
        super().__init__(function, targetoptions={**_KERNEL, "nopython": True, "no_cfunc_wrapper": True})
        self._cache = disk_cache(function, is_own=True)
        self.claim = threading.Lock()
        """Held by whoever compiles it, here or in another process."""

    def awaits_caching(self) -> bool:
        return not self.overloads and isinstance(self._cache, DiskCache) and self._cache.is_empty()

    def load(self) -> None:
        if self._can_compile:
            with clock.stopped(), self.claim:
                if self._can_compile:
                    self.compile(self._signature)
                    self.disable_compile()

    def _compile_for_args(self, *_: object) -> Self:
        """numba asks this what to call, as long as it has no code for the arguments."""
        self.load()
        return self


def _files_in_reach(function: Any, files: set[str]) -> set[str]:
    """Its own, and those of the `@inline` functions that it can call."""
    if (file := inspect.getfile(function)) not in files:
        files.add(file)
        for callee in (each for each in function.__globals__.values() if isinstance(each, Inlined)):
            _files_in_reach(callee.py_func, files)
    return files


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        _, dtype, dimensions, layout = get_args(hint)
        return types.Array(getattr(types, dtype), dimensions, layout, readonly=layout == "A")
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    return {int: types.int64, float: types.float64, bool: types.boolean}[hint]


@cache
def announce() -> None:
    """Say why the first run is slow."""
    log.warning("Compiling kernels. This takes a while, once; later runs use the cache.")


class _Notice(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if isinstance(compilation.data["dispatcher"], Kernel):
            announce()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Notice())
