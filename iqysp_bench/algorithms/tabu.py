"""`tabu`: tabu search (Glover, 1989) on insertions, the neighbourhood that Taillard (1990) found best."""

from itertools import count
from typing import Annotated

import numpy as np

from ..framework.algorithm import Algorithm
from ..framework.parameters import Parameter
from ..framework.run import Run
from .shared.plans import first_plan, shake

Tenure = Annotated[int, Parameter("iterations for which a moved job is tabu", 0, 5000, tune=(1, 20))]
Candidates = Annotated[int, Parameter("jobs whose moves an iteration tries", 1, 5000, tune=(2, 50), log=True)]
Patience = Annotated[int, Parameter("iterations without a record before a shake", 1, 10**9, tune=(20, 5000), log=True)]


def tabu(run: Run, tenure: Tenure = 10, candidates: Candidates = 10, patience: Patience = 300) -> None:
    """Take the best move of the candidate list, even uphill. A tabu job may move only to set a record.

    On a plateau the best move never leads uphill, so a search that has stalled is shaken by `tenure` random moves.
    """
    current = first_plan(run)
    tenure = min(tenure, run.size // 2)
    tabu_until, idle = np.zeros(run.size, np.int64), 0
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
        idle = 0 if run.objective < record else idle + 1
        if idle == patience:
            current, idle = shake(run, current, max(1, tenure)), 0


TABU = Algorithm("tabu", tabu, summary="Tabu search on insertions (Glover, 1989; Taillard, 1990)", choices=True)
