"""All that the built-in problems import from the core. An outside plugin can import the same.

The names that `iqysp_bench` itself exports are promised to stay. The others are helpers, which may change.
"""

from ..algorithms.routes.interleaving import Interleave, interleaver, prepare_interleaving
from ..framework.arrays import Floats, FloatTable, FloatView, Ints, IntTable
from ..framework.errors import InputError, at, unknown
from ..framework.instance import MAX_JOBS, MAX_MATRIX_JOBS, Instance, altered, check_size, required_pairs
from ..framework.measures import Measure, Tally
from ..framework.numbers import all_whole, exceeds, plain, same
from ..framework.parameters import Parameter, declarations
from ..framework.problem import Bound, Estimate, Problem, Search, Spend, Start, Vary
from ..framework.registry import register
from ..framework.report import Chart, Report, Table
from ..framework.result import Result
from ..framework.routes import Routes
from ..framework.schedule import KEPT, Activity, Row, Schedule, is_kept
from ..framework.sequences.feasibility import infeasible
from ..framework.sequences.precedence import Precedence, in_order
