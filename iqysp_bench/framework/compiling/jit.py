"""Compiling the project's own loops: once, cached on disk, and free of the GIL."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
from numba import types
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)

OPTIONS = {"error_model": "numpy"}
"""No `fastmath`: each of its flags lets compiled code differ from plain Python, and `nnan` removes `isnan`."""

# Kernels allocate nothing. Without numba's runtime they also skip its atomic reference counts,
# which cost more than a decoder step.
_KERNEL = {**OPTIONS, "nogil": True, "_nrt": False}

# numba's cache misses an edit to a callee in another file. Kernels call only their own file and these.
_SHARED = (
    "compiling/jit.py",
    "compiling/native.py",
    "sequences/choices.py",
    "sequences/feasibility.py",
    "sequences/precedence.py",
)
VERSION = hashlib.sha256(b"".join((Path(__file__).parents[1] / n).read_bytes() for n in _SHARED)).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, at import, for the types in its annotations."""
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    # numba fails on a cache that names a class which has since moved, so the classes' homes are in its name.
    homes = hashlib.sha256(str(hints).encode()).hexdigest()[:8]
    function.__qualname__ += f"_{VERSION}{homes}"
    return cast(Function, cached(lambda cache: numba.njit([signature], cache=cache, **_KERNEL)(function)))


def inline(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = {**_KERNEL, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def cached(build: Callable[[bool], Any]) -> Any:
    """Compile with numba's disk cache, or without it where no folder can be written."""
    try:
        return build(True)
    except (RuntimeError, OSError):
        return build(False)


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        _, dtype, dimensions, layout = get_args(hint)
        return types.Array(getattr(types, dtype), dimensions, layout, readonly=layout == "A")
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
    return {int: types.int64, float: types.float64, bool: types.boolean}[hint]


class _Notice(event.Listener):  # type: ignore[misc]
    """Says why the first run is slow."""

    shown = False

    def on_start(self, compilation: Any) -> None:
        name = compilation.data["dispatcher"].py_func.__qualname__
        if VERSION in name and not self.shown:
            self.shown = True
            log.warning("Compiling kernels. This takes a while, once; later runs use the cache.")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Notice())
