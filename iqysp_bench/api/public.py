"""Where each name of the package's `__all__` is defined."""

# ruff: noqa: F401

from ..framework.algorithm import Algorithm
from ..framework.errors import InputError
from ..framework.evaluator import Evaluator
from ..framework.instance import Instance
from ..framework.measures import Tally
from ..framework.parameters import Parameter
from ..framework.problem import Bound, Estimate, Problem
from ..framework.registry import register
from ..framework.report import Chart, Report, Table
from ..framework.routes import Routes
from ..framework.run import Run
from ..framework.schedule import Activity, Schedule
from ..framework.sequences.feasibility import infeasible
from ..framework.variants.extras import Extra
from ..framework.variants.variant import variant
from .catalogue import problem
from .checking import check
from .comparing import compare, report
from .evaluating import evaluator
from .instances import generate, read, write
from .picking import pick
from .results import Comparison, Result
from .solving import solve
from .tuned import Tuning
from .tuning import tune
from .verifying import verify
