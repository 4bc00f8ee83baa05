"""Register a permutation problem once; get fast algorithms, bounds, tuning and a publishable comparison.

The names in `__all__` are the public API. Every submodule is private.
"""

# ruff: noqa: F403, F405

__all__ = [
    "Activity",
    "Algorithm",
    "Bound",
    "Chart",
    "Comparison",
    "Estimate",
    "Evaluator",
    "Extra",
    "InputError",
    "Instance",
    "Parameter",
    "Problem",
    "Report",
    "Result",
    "Routes",
    "Run",
    "Schedule",
    "Table",
    "Tally",
    "Tuning",
    "check",
    "compare",
    "evaluator",
    "generate",
    "infeasible",
    "pick",
    "problem",
    "read",
    "register",
    "report",
    "solve",
    "tune",
    "variant",
    "verify",
    "write",
]

TYPE_CHECKING = False  # Importing it from `typing` would lengthen the time in which Ctrl-C gives a traceback.
if TYPE_CHECKING:
    from .api.public import *
else:

    def __getattr__(name: str) -> object:
        """Load all public names at the first use of one, so that the command line can be ready for Ctrl-C before."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .api import public

        globals().update({known: getattr(public, known) for known in __all__})
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
