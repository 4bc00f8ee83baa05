"""Verifying anyone's plan for an instance."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..checking import plan as plans
from ..framework.instance import Instance
from ..framework.variation.scenarios import require_variation
from .instances import File, problem_of, read
from .results import Verdict
from .solving import AnyPlan, as_instance, as_plan, problem_of_plan, with_report


def verify(instance: Instance | File, plan: AnyPlan, *, variation: float | None = None) -> Verdict:
    """Check anyone's plan for an instance, and return a verdict. This is also how to evaluate a sequence of your own.

    Parameters
    ----------
    instance
        An `Instance`, or the path of a file that `read` takes without options.
    plan
        Job ids in order, a `Result`, or the path of a file with a schedule or a sequence. Where jobs have choices, a
        mapping from each id to its choice takes the place of the ids.
    variation
        The fraction by which times vary, from 0 to 1. A valid plan then gets a forecast.

    Returns
    -------
    verdict
        It lists the `faults`, of which a valid plan has none. `objective` and the instance's `lower_bound` are None
        if the plan cannot be evaluated. `measures` are by name, `variation` is the forecast, and `to_dict()` is what
        `verify --json` prints. A valid plan has a `result`, which saves and plots like any other `Result`.

    Examples
    --------
    >>> shop = iq.generate("flowshop", jobs=3)
    >>> verdict = iq.verify(shop, ["3", "1", "2"])
    >>> verdict.faults, verdict.objective
    ([], 531.0)
    >>> iq.verify(shop, ["3", "1"]).faults
    ["job '2' is missing"]
    """
    if isinstance(instance, str | PathLike):
        instance = read(instance, problem_of_plan(Path(instance), plan))
    problem = problem_of(instance := as_instance(instance))
    if variation is not None:
        require_variation(problem, variation)
    verdict = plans.verify(problem, instance, as_plan(plan, instance), variation)
    result = verdict.result and with_report(problem, instance, verdict.result, baselines={})
    return Verdict(**vars(replace(verdict, result=result)))
