"""Register a permutation problem once; get fast algorithms, bounds, tuning and a publishable comparison.

The names in `__all__` are the public API. Every submodule is private.
"""

from . import algorithms, problems  # noqa: F401 (importing them registers the built-in plugins)
from .api.checking import check
from .api.comparing import Comparison, compare, report
from .api.solving import generate, read, solve
from .api.tuning import tune
from .framework.algorithm import Algorithm
from .framework.errors import InputError
from .framework.instance import Instance
from .framework.parameters import Parameter
from .framework.problem import Bound, Estimate, Problem
from .framework.registry import register
from .framework.result import Result
from .framework.run import Run
from .framework.schedule import Activity, Schedule
from .framework.tuned import Tuning

__all__ = [
    "Activity",
    "Algorithm",
    "Bound",
    "Comparison",
    "Estimate",
    "InputError",
    "Instance",
    "Parameter",
    "Problem",
    "Result",
    "Run",
    "Schedule",
    "Tuning",
    "check",
    "compare",
    "generate",
    "read",
    "register",
    "report",
    "solve",
    "tune",
]
