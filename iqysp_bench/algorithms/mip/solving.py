"""The child's side of `mip`: build the model, scale it, and hand it to a solver."""

import logging

import pyomo.environ as pyo

from . import highs, other_solvers
from .messages import Ending, Request
from .program import compile_model
from .reporter import Reporter
from .scaling import scale

_UNSOUND = (
    "the model's numbers lie too far apart for a solver's bound to be trusted; "
    "look for a needlessly large big M, a prohibitive time, or huge times in integer variables"
)


def warm_up() -> None:
    """Pyomo puts off its slowest imports until they are used."""
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.objective = pyo.Objective(expr=model.x)
    model.floor = pyo.Constraint(expr=model.x >= 0)
    program, _ = compile_model(model)
    highs.load(program)


def solve(request: Request) -> Ending:
    run_solver = highs.solve if request.solver == "highs" else other_solvers.find(request.solver)
    model, read_sequence = request.formulation(request.instance, request.start)
    program, variables = compile_model(model)
    scaled = scale(program, request.start_objective)
    reporter = Reporter(scaled, offset=program.offset, variables=variables, read_sequence=read_sequence)
    ending = run_solver(scaled, request.limits, reporter)
    return ending if scaled.is_sound else ending._replace(obstacle=_UNSOUND)
