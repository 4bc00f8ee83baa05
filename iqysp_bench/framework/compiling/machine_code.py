"""The three ways in which the project has numba make machine code: as a kernel, as an entry point, or inlined.

Each tries `shortcuts` first, and takes numba's public way if those fail. A cache that cannot be used is done without.
"""

import hashlib
import logging
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

from ..errors import InputError

log = logging.getLogger(__name__)

shortcuts: Any
try:
    from . import shortcuts
except (ImportError, AttributeError, TypeError):
    shortcuts = None

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but searches run only compiled, so unset it. To debug a step, set a debugger's "
        "breakpoint in it: every run first takes it through all jobs in plain Python, and so does `verify`"
    )

_OPTIONS = {"error_model": "numpy"}
"""No `fastmath`: each of its flags lets compiled code differ from plain Python, and `nnan` removes `isnan`."""


def _platform() -> str:
    config = numba.config
    features = ""
    with suppress(RuntimeError):
        features = binding.get_host_cpu_features().flatten()
    chosen = config.CPU_NAME, config.CPU_FEATURES, config.ENABLE_AVX, config.BOUNDSCHECK
    described = numba.__version__, binding.get_host_cpu_name(), features, chosen, bool(shortcuts)
    return hashlib.sha256(str(described).encode()).hexdigest()


PLATFORM = _platform()
"""Part of each cache file's name. numba would let unlike processors that share a folder swap each other's files."""


def kernel(function: Any, signature: Any) -> Any:
    """Compile a function that Python calls. It releases the GIL, and must allocate nothing."""
    options = {**_OPTIONS, "nogil": True}
    quick = shortcuts and partial(shortcuts.kernel, function, signature, **options)
    return _compiled(function, quick, partial(numba.njit, signature, **options), cache=True)


def entry_point(function: Any, signature: Any, *, cache: bool, is_own: bool) -> Any:
    """Compile a function that kernels call by its `address`."""
    quick = shortcuts and partial(shortcuts.entry_point, function, signature, cache=cache, is_own=is_own, **_OPTIONS)
    return _compiled(function, quick, partial(numba.cfunc, signature, **_OPTIONS), cache=cache)


def inlined(function: Any, *, is_own: bool = True, allocates: bool = False, check_indexes: bool = False) -> Any:
    """Prepare a function that only compiled code calls."""
    options = {**_OPTIONS, "forceinline": True, "boundscheck": check_indexes}
    if shortcuts and shortcuts.is_on:
        with suppress(AttributeError, TypeError):
            return shortcuts.inlined(function, is_own=is_own, allocates=allocates, **options)
    return numba.njit(**options)(function)


def is_uncached(function: Any) -> bool:
    """Whether the function has a folder for its machine code, and none in it."""
    try:
        folder = Path(numba.njit(cache=True)(function).stats.cache_path)
        return not any(folder.glob(f"*.{function.__qualname__}-*.nbc"))
    except (RuntimeError, OSError, AttributeError):
        return False


def _compiled(function: Any, quick: Callable[[], Any] | None, decorator: Callable[..., Any], *, cache: bool) -> Any:
    """An error of numba's own is the function's fault, so no other way is tried."""
    if quick and shortcuts.is_on:
        try:
            return quick()
        except numba.NumbaError:
            raise
        except Exception:
            log.debug("numba's private parts have failed; its public ones take over", exc_info=True)
    with shortcuts.switched_off() if shortcuts else nullcontext():
        try:
            return decorator(cache=cache)(function)
        except numba.NumbaError:
            raise
        except Exception:
            with suppress(Exception):
                numba.njit(cache=True)(function).recompile()  # This empties a damaged cache, for the next run.
            return decorator(cache=False)(function)
