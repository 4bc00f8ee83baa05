"""Register a permutation problem once; get fast algorithms, bounds, tuning and a publishable comparison.

The names in `__all__` are the public API. Every submodule is private.
"""

from . import algorithms, problems  # noqa: F401 (importing them registers the built-in plugins)
from .api.catalogue import problem
from .api.checking import check
from .api.comparing import compare, report
from .api.instances import generate, read, write
from .api.results import Comparison, Result, Tuning
from .api.solving import solve, verify
from .api.tuning import tune
from .framework.algorithm import Algorithm
from .framework.errors import InputError
from .framework.instance import Instance
from .framework.parameters import Parameter
from .framework.problem import Bound, Estimate, Problem
from .framework.registry import register
from .framework.run import Run
from .framework.schedule import Activity, Schedule
from .framework.sequences.feasibility import infeasible
from .framework.variants.extras import Extra
from .framework.variants.variant import variant

__all__ = [
    "Activity",
    "Algorithm",
    "Bound",
    "Comparison",
    "Estimate",
    "Extra",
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
    "infeasible",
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
