"""Any other solver, through Pyomo. These answer only when they end."""

import math
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError

from ...framework.errors import InputError, unknown
from .messages import Ending, Limits
from .program import Program
from .reporter import Reporter
from .scaling import Scaled


class _Dialect(NamedTuple):
    time_option: str
    no_gap: Mapping[str, float]
    """The options without which "optimal" means only "close"."""


_DIALECTS = {
    "cbc": _Dialect("sec", {"ratioGap": 0, "allowableGap": 0, "increment": 1e-7}),
    "cplex": _Dialect("timelimit", {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0}),
    "glpk": _Dialect("tmlim", {"mipgap": 0}),
    "gurobi": _Dialect("TimeLimit", {"MIPGap": 0, "MIPGapAbs": 0}),
    "highs": _Dialect("time_limit", {"mip_rel_gap": 0, "mip_abs_gap": 0}),
    "scip": _Dialect("limits/time", {"limits/gap": 0, "limits/absgap": 0}),
}
_SEARCH_SHARE = 0.85
_ANSWER_SECONDS = 0.1
_LEAST_SECONDS = 0.01
_NEARLY_WHOLE = 1e-4
_PRINTED_SHARE = 1e-5
_PRINTED_STEP = 1e-3
"""Pyomo reads the bound of an unfinished search from a log, with as few as six digits or three decimals."""


def find(name: str) -> Callable[[Scaled, Limits, Reporter], Ending]:
    if name not in pyo.SolverFactory:
        raise InputError(unknown("solver", name, pyo.SolverFactory))
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise InputError(f"the solver {name!r} is not installed")
    return partial(_solve, name, solver)


def _solve(name: str, solver: Any, scaled: Scaled, limits: Limits, reporter: Reporter) -> Ending:
    model = _as_model(scaled.program)
    dialect = _DIALECTS.get(name.removeprefix("appsi_").partition("_")[0])
    arguments: dict[str, object] = {"load_solutions": False}
    if dialect:
        solver.options.update(dialect.no_gap)
    if math.isfinite(limits.deadline):
        seconds = max(_LEAST_SECONDS, _SEARCH_SHARE * (limits.deadline - time.time()) - _ANSWER_SECONDS)
        if dialect:
            solver.options[dialect.time_option] = max(1, int(seconds)) if name == "glpk" else seconds
        else:
            arguments["timelimit"] = seconds
    if getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    if name.endswith("_persistent"):
        solver.set_instance(model)
    try:
        results = solver.solve(model, **arguments)
    except ApplicationError:
        return Ending(f"{name} crashed", failed=True)
    if len(results.solution):
        model.solutions.load_from(results)
        values = np.array([column.value or 0.0 for column in model.x.values()])
        fractions = abs(values - values.round())[scaled.program.integer]
        if np.all(fractions < _NEARLY_WHOLE):  # CBC may return a relaxation.
            reporter.solution(values)
    if not dialect:
        return Ending(f"the gap at which {name} calls a solution optimal is not known, so its bound is not used")
    return _conclude(name, results, reporter)


def _conclude(name: str, results: Any, reporter: Reporter) -> Ending:
    status, bound = str(results.solver.termination_condition), results.problem.lower_bound
    if not isinstance(bound, int | float):
        bound = -math.inf
    if status == "optimal":
        reporter.bound(bound)
        return Ending()
    if status in ("maxTimeLimit", "feasible", "intermediateNonInteger"):
        reporter.bound(bound - _PRINTED_SHARE * abs(bound) - _PRINTED_STEP)
        return Ending(f"{name} used up its time, which ends early to leave time for its answer", out_of_time=True)
    return Ending.failure(name, status)


def _as_model(program: Program) -> Any:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(program.cost)))
    columns = list(model.x.values())
    for j, column in enumerate(columns):
        column.domain = pyo.Integers if program.integer[j] else pyo.Reals
        column.bounds = float(program.lower[j]), float(program.upper[j])
        if not math.isnan(program.start[j]):
            column.set_value(float(program.start[j]), skip_validation=True)
    model.objective = pyo.Objective(expr=pyo.quicksum(float(c) * x for c, x in zip(program.cost, columns, strict=True)))
    model.rows = pyo.ConstraintList()
    matrix = program.matrix.tocsr()
    for i, (lower, upper) in enumerate(zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)):
        row = slice(matrix.indptr[i], matrix.indptr[i + 1])
        terms = zip(matrix.data[row].tolist(), matrix.indices[row].tolist(), strict=True)
        body = pyo.quicksum(coefficient * columns[j] for coefficient, j in terms)
        model.rows.add(body == lower if lower == upper else (lower, body, upper))
    return model
