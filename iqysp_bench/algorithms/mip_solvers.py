"""The child's side of `mip`: builds the model, runs a solver, and notes each incumbent and bound."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from ..framework.arrays import Order
from ..framework.child import note
from ..framework.errors import InputError, unknown
from ..framework.instance import Instance
from .mip import Limits, Progress

_TIME_OPTIONS = {"cbc": "sec", "cplex": "timelimit", "glpk": "tmlim", "gurobi": "TimeLimit", "scip": "limits/time"}


def warm_up() -> None:
    """Pyomo puts off its slowest imports until they are used."""
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.objective, model.floor = pyo.Objective(expr=model.x), pyo.Constraint(expr=model.x >= 0)
    _load_highs(model)


def solve(
    formulation: Callable[..., tuple[Any, Callable[[], Order]]],
    instance: Instance,
    start: Sequence[int],
    name: str,
    limits: Limits,
) -> None:
    if name == "highs":
        _run_highs(*formulation(instance, start), limits)
        return
    if name not in pyo.SolverFactory:
        raise InputError(unknown("solver", name, pyo.SolverFactory))
    solver = pyo.SolverFactory(name)
    if not solver.available(exception_flag=False):
        raise InputError(f"the solver {name!r} is not installed")
    _run_other(*formulation(instance, start), name, solver, limits)


def _load_highs(model: Any) -> tuple[Any, list[Any]]:
    """As one matrix, which is several times faster than Pyomo's own interface and leaves us HiGHS' callbacks."""
    form = LinearStandardFormCompiler().write(model, mixed_form=True)
    sides, limits = (np.array([int(row.bound_type) for row in form.rows]), np.asarray(form.rhs, dtype=np.float64))
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = form.A.shape
    program.col_cost_, program.offset_ = form.c.toarray()[0], form.c_offset[0]
    program.col_lower_ = [-math.inf if column.lb is None else column.lb for column in form.columns]
    program.col_upper_ = [math.inf if column.ub is None else column.ub for column in form.columns]
    program.row_lower_, program.row_upper_ = (
        np.where(sides > 0, -math.inf, limits),
        np.where(sides < 0, math.inf, limits),
    )
    matrix = program.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = form.A.indptr, form.A.indices, form.A.data
    program.integrality_ = [highspy.HighsVarType(column.is_integer()) for column in form.columns]
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(program)
    return highs, form.columns


def _run_highs(model: Any, read_sequence: Callable[[], Order], limits: Limits) -> None:
    highs, columns = _load_highs(model)
    known = [(number, column.value) for number, column in enumerate(columns) if column.value is not None]
    # HiGHS would complete a partial start by a search of its own, whose bounds hold only for that start.
    if known and all(column.value is not None for column in columns if column.is_integer()):
        numbers, values = zip(*known, strict=True)
        highs.setSolution(len(known), np.array(numbers, np.int32), np.array(values, np.float64))
    noted = -math.inf

    def note_incumbent(values: Sequence[float]) -> None:
        for column, value in zip(columns, values, strict=True):
            column.set_value(float(value), skip_validation=True)
        note(Progress(read_sequence()))

    def note_bound(event: Any) -> None:
        nonlocal noted
        if event.data_out.mip_dual_bound > noted:
            noted = event.data_out.mip_dual_bound
            note(Progress(bound=noted, nodes=event.data_out.mip_node_count))

    highs.cbMipImprovingSolution += lambda event: note_incumbent(event.data_out.mip_solution)
    highs.cbMipInterrupt += note_bound
    options = {
        "mip_rel_gap": 0.0,  # With the default, "optimal" would be no proof.
        "mip_abs_gap": 0.0,
        "mip_max_nodes": int(min(limits.nodes, 2**31 - 1)),
        "random_seed": limits.seed,
        "threads": limits.threads,
        "time_limit": max(0.0, limits.deadline - time.time()),
    }
    for option, setting in options.items():
        highs.setOptionValue(option, setting)
    highs.resetGlobalScheduler(True)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        raise RuntimeError("the formulation is infeasible, although the start sequence is valid")
    if (info := highs.getInfo()).primal_solution_status == highspy.kSolutionStatusFeasible:
        note_incumbent(highs.getSolution().col_value)
    if info.valid and info.mip_node_count >= 0:
        note(Progress(bound=info.mip_dual_bound, nodes=info.mip_node_count))


def _run_other(model: Any, read_sequence: Callable[[], Order], name: str, solver: Any, limits: Limits) -> None:
    arguments: dict[str, object] = {"load_solutions": False}
    if math.isfinite(limits.deadline):
        # These solvers answer only when they end, so they must end with time to write and read the answer.
        seconds = max(0.01, 0.85 * (limits.deadline - time.time()) - 0.1)
        if option := _TIME_OPTIONS.get(name.partition("_")[0]):
            solver.options[option] = max(1, int(seconds)) if name == "glpk" else seconds
        else:
            arguments["timelimit"] = seconds
    if getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    if name.endswith("_persistent"):
        solver.set_instance(model)
    results = solver.solve(model, **arguments)
    if len(results.solution):
        model.solutions.load_from(results)
        whole = (v.value for v in model.component_data_objects(pyo.Var) if v.is_integer() and v.value is not None)
        if all(abs(value - round(value)) < 1e-4 for value in whole):  # CBC may return a relaxation.
            note(Progress(read_sequence()))
    if isinstance(bound := results.problem.lower_bound, int | float):
        note(Progress(bound=bound))
