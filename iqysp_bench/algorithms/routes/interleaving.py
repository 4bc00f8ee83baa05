"""For a problem's own rules: the sequence of an outline, as the search would make it."""

from collections.abc import Callable
from typing import TypeAlias

from ...framework import clock
from ...framework.arrays import Floats, Ints
from ...framework.instance import Instance
from ...framework.problem import Problem
from ...framework.routes import Routes
from ...framework.sequences.choices import items_of, jobs_of

Interleave: TypeAlias = Callable[[Ints, Ints], tuple[float, Ints, Floats]]
"""From an outline's jobs and choices, this gives the objective, the sequence and each job's end.

An infeasible outline gets a figure far beyond its ends.
"""


def prepare_interleaving() -> None:
    """Import what `interleaver` needs, which includes numba."""
    from . import outliner  # noqa: F401


def interleaver(problem: Problem, instance: Instance, routes: Routes) -> Interleave:
    with clock.stopped():
        from ...framework.compiling.stepper import Stepper
        from .outliner import Outliner

        outliner = Outliner(Stepper(problem, instance), routes)

    def interleave(jobs: Ints, choices: Ints) -> tuple[float, Ints, Floats]:
        objective, items = outliner.merged(outliner.outline(items_of(jobs, choices)))
        return objective, jobs_of(items), outliner.timing.ends.copy()

    return interleave
