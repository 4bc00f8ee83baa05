"""The paper's two dispatching rules."""

import numpy as np

from ..framework.arrays import Floats, FloatTable, Ints
from ..framework.precedence import Precedence
from ..framework.run import Run


def mjrha(run: Run) -> None:
    assert run.problem.stages
    run.evaluate(johnson(*run.problem.stages(run.instance)))


def min_setup(run: Run) -> None:
    assert run.problem.setups
    run.evaluate(nearest_neighbour(run.problem.setups(run.instance), run.instance.graph))


def johnson(first: Floats, second: Floats) -> Ints:
    """Equations (24) and (25): jobs quicker on stage one by rising first time, then the rest by falling second."""
    first, second = _comparable(first), _comparable(second)
    early = first < second
    return np.lexsort((np.where(early, first, -second), ~early))


def _comparable(times: Floats) -> Floats:
    """Rounded to 12 digits, so that 0.1 + 0.2 ties with 0.3."""
    return np.array([float(f"{time:.12g}") for time in times])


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
