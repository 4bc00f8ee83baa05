"""Cheap sequences for a search to start from."""

import numpy as np

from ...framework.arrays import FloatTable, Ints
from ...framework.precedence import Precedence
from ...framework.run import Run


def nearest_neighbour(setups: FloatTable, graph: Precedence) -> Ints:
    """Always the job with the smallest setup, among those whose predecessors are done."""
    waiting = np.diff(graph.before_start)
    barred = np.where(waiting, np.inf, 0)
    sequence, job = np.empty(len(waiting), np.int64), -1
    for place in range(len(sequence)):
        job = sequence[place] = int((setups[job] + barred).argmin())
        barred[job] = np.inf
        if len(successors := graph.after[graph.after_start[job] : graph.after_start[job + 1]]):
            waiting[successors] -= 1
            barred[successors[waiting[successors] == 0]] = 0
    return sequence


def first_sequence(run: Run) -> Ints:
    """The best so far, after trying the cheapest rule that the problem allows."""
    if (best := run.best) is not None and run.done:
        return best
    setups = run.problem.setups
    sequence = run.repair(nearest_neighbour(setups(run.instance), run.instance.graph) if setups else range(run.size))
    run.evaluate(sequence)
    return sequence if run.best is None else run.best
