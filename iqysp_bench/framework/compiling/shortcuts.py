"""Every use of numba's private parts. Each only saves time, and `machine_code` does without them when they change.

- numba counts references to each array that a function is passed, which costs more than a decoder's step.
- It optimises each function and makes machine code of it, and then does both again inside each caller.
- It imports all that it can compile, and SciPy's linear algebra, before it loads anything from its cache.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numba
from numba import types
from numba.core.caching import FunctionCache
from numba.core.ccallback import CFunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.cpu import CPUTargetOptions
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

_NEWEST_TRIED = (0, 68)
"""A change to how numba links code could crash rather than raise, so newer releases link in their usual way."""

is_on = True


def options(**wanted: bool) -> dict[str, bool]:
    """Return those of these private options that numba still knows."""
    return {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}


def kernel(function: Any, signature: Any, **public: object) -> Any:
    dispatcher = numba.njit(**public, **options(_nrt=False, no_cfunc_wrapper=True))(function)
    _attach_cache(dispatcher, function, is_own=True)
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


def entry_point(function: Any, signature: Any, *, cache: bool, is_own: bool, **public: object) -> Any:
    native = CFunc(function, (signature.args, signature.return_type), locals={}, options=public)
    if cache:
        _attach_cache(native, function, is_own=is_own)
    native.compile()
    return native


def inlined(function: Any, *, is_own: bool, allocates: bool, **public: object) -> Any:
    private = options(no_cpython_wrapper=True) | ({} if allocates else options(_nrt=False))
    if not is_own:
        return numba.njit(**public, **private)(function)
    private |= options(no_cfunc_wrapper=True)
    return _Inlined(function, targetoptions={"nopython": True, **public, **private}, pipeline_class=_InlinedCompiler)


@contextmanager
def switched_off() -> Iterator[None]:
    """They stay off if the block succeeds, since they were then to blame for the failure before it."""
    global is_on
    is_on, was_on = False, is_on
    try:
        yield
    except BaseException:
        is_on = was_on
        raise


def _attach_cache(compiled: Any, function: Any, *, is_own: bool) -> None:
    if not hasattr(compiled, "_cache"):
        raise AttributeError("numba keeps its cache elsewhere")
    with suppress(RuntimeError, OSError):  # No folder can be written.
        compiled._cache = _DiskCache(function, is_own=is_own)


class _DiskCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any, *, is_own: bool) -> None:
        super().__init__(function)
        self._is_own = is_own

    def load_overload(self, signature: Any, context: Any) -> Any:
        """A plugin may link to symbols that numba's imports define. The project's own code needs only the allocator."""
        rtsys.initialize(context)
        load = self._load_overload if self._is_own else super().load_overload
        try:
            return load(signature, context)
        except (AttributeError, TypeError):
            raise
        except Exception:  # A damaged file. The new code takes its place.
            with suppress(OSError):
                self.flush()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _Inlined(CPUDispatcher):  # type: ignore[misc]
    """A function that exists only inside its compiled callers."""

    def get_call_template(self, *call: Any, **more: Any) -> Any:
        """numba would compile it again for each constant that it is passed, and for a counter's first value."""
        if is_on:
            call = tuple(map(types.unliteral, call[0])), *call[1:]
        return super().get_call_template(*call, **more)


class _InlinedLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """The outermost caller is optimised with all that it calls."""

    def _finalize_specific(self) -> None:
        """Set the code aside for callers to link, and emit no machine code for it here."""
        self._finalized = True
        self._get_module_for_linking()
        for function in self.get_defined_functions():
            function.linkage = "available_externally"
        super()._finalize_specific()


class _InlinedCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        if is_on and numba.version_info.short <= _NEWEST_TRIED:
            self.state.library = _InlinedLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
