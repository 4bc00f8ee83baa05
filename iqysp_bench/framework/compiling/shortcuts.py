"""Work of numba's that the project's own code can do without. Plugins' functions go numba's usual way.

numba would optimise every function and make machine code of it, and then do both again inside each of its callers.
"""

from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class Inlined(CPUDispatcher):  # type: ignore[misc]
    """A function that exists only inside its compiled callers."""

    def __init__(self, function: Any, **options: object) -> None:
        inlining = {"nopython": True, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions=options | inlining, pipeline_class=_InlinedCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it again for each constant that it is passed, and for a counter's first value."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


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
        self.state.library = _InlinedLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
