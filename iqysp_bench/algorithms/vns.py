"""`vns`: basic variable neighbourhood search (Mladenović and Hansen, 1997). Neighbourhood k is k insertions away."""

from typing import Annotated

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run
from .shared.plans import Plan, first_plan, shake

Neighbourhoods = Annotated[int, Parameter("the most random moves in a shake", 1, 5000, tune=(2, 20), log=True)]


def vns(run: Run, neighbourhoods: Neighbourhoods = 6) -> None:
    incumbent, k = descend(run, first_plan(run)), 1
    while not run.done:
        found = descend(run, shake(run, incumbent, k))
        k = 1 if found.objective < incumbent.objective else k % neighbourhoods + 1
        if found.objective <= incumbent.objective:  # Taking an equal one lets the search cross a plateau.
            incumbent = found


def descend(run: Run, plan: Plan) -> Plan:
    """Give each job in turn its best position, until that helps none."""
    has_improved = True
    while has_improved:
        has_improved = False
        for origin in run.rng.permutation(run.size):
            move = plan.best_move(run, origin)
            if move.objective <= plan.objective:
                has_improved |= move.objective < plan.objective
                plan = plan.after(move)
    return plan


VNS = Algorithm("vns", vns, summary="Variable neighbourhood search (Mladenović and Hansen, 1997)", choices=True)
