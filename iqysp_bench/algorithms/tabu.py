"""`tabu`: tabu search (Glover, 1989) on insertions, the neighbourhood that Taillard (1990) found best."""

from itertools import count
from typing import Annotated

import numpy as np

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run
from .shared.plans import first_plan

Tenure = Annotated[int, Parameter("iterations for which a moved job is tabu", 0, 5000, tune=(1, 20))]
Candidates = Annotated[int, Parameter("jobs whose moves an iteration tries", 1, 5000, tune=(2, 50), log=True)]


def tabu(run: Run, tenure: Tenure = 10, candidates: Candidates = 10) -> None:
    """Take the best move of the candidate list, even uphill. A tabu job may move only to set a record."""
    current = first_plan(run)
    tenure = min(tenure, run.size // 2)
    tabu_until = np.zeros(run.size, np.int64)
    for iteration in count():
        if run.done:
            return
        record = run.objective
        moves = (current.best_move(run, origin) for origin in run.rng.permutation(run.size)[:candidates])
        allowed = [move for move in moves if tabu_until[move.job] <= iteration or move.objective < record]
        if allowed:
            move = min(allowed, key=lambda move: move.objective)
            current = current.after(move)
            tabu_until[move.job] = iteration + 1 + tenure


TABU = Algorithm("tabu", tabu, summary="Tabu search on insertions (Glover, 1989; Taillard, 1990)", choices=True)
