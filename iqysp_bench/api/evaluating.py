"""An instance's compiled decoder, outside any run."""

import sys
from collections.abc import Iterable

from ..framework.budget import Budget
from ..framework.errors import InputError
from ..framework.evaluator import Evaluator
from ..framework.instance import Instance
from ..framework.objectives.figures import checked_objectives
from ..framework.run import Run
from ..framework.running.execution import loaded, prepare
from ..framework.running.varied import mean_stepper, on_average
from ..framework.variation.scenarios import require_variation
from .instances import File, problem_of
from .solving import as_instance


def evaluator(
    instance: Instance | File,
    *,
    workers: int = 1,
    variation: float | None = None,
    seed: int = 0,
    objectives: Iterable[str] = (),
) -> Evaluator:
    """Compile an instance's decoder, and return it as an `Evaluator` that has no budget.

    Parameters
    ----------
    instance
        An `Instance`, or the path of its file.
    workers
        The threads that `values` may use.
    variation
        With it, an objective is the mean over the sample of scenarios that `solve` would search on.
    seed
        The seed of that sample.
    objectives
        The names of up to three figures to evaluate, in place of the problem's own objective.

    Examples
    --------
    >>> shop = iq.generate("flowshop", jobs=3)
    >>> iq.evaluator(shop).value([2, 0, 1]) == iq.verify(shop, ["3", "1", "2"]).objective
    True
    """
    instance = as_instance(instance)
    problem, stepper = problem_of(instance), None
    objectives = checked_objectives(problem, objectives)
    if seed < 0 or workers < 1:
        raise InputError("the seed must not be negative, and there must be at least one worker")
    if variation is not None:
        require_variation(problem, variation, objectives)
    if variation:
        problem, stepper = on_average(problem), mean_stepper(variation, seed)
    prepare(problem)
    instance, compiled = loaded(problem, instance, stepper, objectives)
    budget = Budget(evaluations=sys.maxsize)
    return Evaluator(Run(compiled.problem, instance, compiled, budget, seed, workers, objectives=objectives))
