"""A run for times that vary: a search at nominal times, one for the mean from there, and a forecast of the better.

The result is checked at nominal times, like any other, and its objective and bounds are for those.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..framework.algorithm import Configuration, mismatch
from ..framework.arrays import Ints, Order
from ..framework.execution import execute
from ..framework.instance import Instance
from ..framework.problem import Problem
from ..framework.result import Result
from ..framework.run import Budget, Run
from .forecast import forecasts, surely_best
from .result import Interrupted, checked_run, concluded

_NOMINAL_SHARE = 0.2
_ONLY_NOMINAL: dict[str, Any] = dict.fromkeys(
    ("bounds", "partial_bound", "dominates", "step_back", "integral", "formulation")
)
"""The offers that say nothing of a mean."""


def varied_run(
    problem: Problem,
    instance: Instance,
    configuration: Configuration,
    budget: Budget,
    seed: int = 0,
    *,
    variation: float | None,
    baselines: Mapping[str, Order] = {},
    **options: Any,
) -> Result:
    """Without a variation, it is `checked_run`. With one, the `baselines` are forecast too."""
    if variation is None:
        return checked_run(problem, instance, configuration, budget, seed, **options)
    on_average = replace(problem, **_ONLY_NOMINAL)
    is_searched = variation > 0 and not mismatch(configuration.algorithm, on_average)
    first = _first_part(budget) if is_searched else budget
    run = execute(problem, instance, configuration, first, seed=seed, **options)
    effort = {name: getattr(run, name) for name in ("seconds", "evaluations", "loading_seconds")}
    plans = _feasible(run, [options.get("start"), run.incumbent])
    if is_searched and _may_go_on(run) and (rest := _rest(budget, effort["seconds"], run.evaluations)):
        options |= {"start": run.incumbent, "stepper": _mean_stepper(variation, seed)}
        second = execute(on_average, instance, configuration, rest, seed=seed, **options)
        effort = {name: spent + getattr(second, name) for name, spent in effort.items()}
        run.failure, run.interrupted = second.failure, second.interrupted
        plans += _feasible(run, [second.incumbent])
    if variation and plans and not run.failure:
        run.replace_best(surely_best(problem, instance, plans, variation))
    result = replace(concluded(run, configuration, seed), **effort)
    if result.objective is not None:
        result = _with_forecast(result, run, variation, baselines)
    if variation and not is_searched:
        result = replace(result, notes=[*result.notes, f"{configuration.algorithm.name} plans for nominal times only"])
    if run.interrupted:
        raise Interrupted(result)
    return result


def _first_part(budget: Budget) -> Budget:
    seconds, evaluations = budget.time_limit, budget.evaluations
    return Budget(seconds and _NOMINAL_SHARE * seconds, evaluations and math.ceil(_NOMINAL_SHARE * evaluations))


def _rest(budget: Budget, seconds: float, evaluations: int) -> Budget | None:
    if (budget.time_limit or math.inf) <= seconds or (budget.evaluations or math.inf) <= evaluations:
        return None
    return Budget(
        budget.time_limit and budget.time_limit - seconds, budget.evaluations and budget.evaluations - evaluations
    )


def _may_go_on(run: Run) -> bool:
    is_infeasible = run.proved and not run.feasible
    return not (run.failure or run.interrupted or is_infeasible)


def _mean_stepper(variation: float, seed: int) -> Any:
    from ..framework.variation.mean import MeanStepper

    return partial(MeanStepper, variation=variation, rng=np.random.default_rng([seed, 1]))


def _feasible(run: Run, plans: Sequence[Order | None]) -> list[Ints]:
    """At nominal times."""
    return [np.array(plan) for plan in plans if plan is not None and run.stepper.is_feasible(np.array(plan))]


def _with_forecast(result: Result, run: Run, variation: float, baselines: Mapping[str, Order]) -> Result:
    """Only without variation does a proof for the nominal times make a plan optimal."""
    assert run.incumbent is not None
    own, *others = forecasts(run.problem, run.instance, [run.incumbent, *baselines.values()], variation)
    means = {name: forecast.to_dict()["mean"] for name, forecast in zip(baselines, others, strict=True)}
    result = replace(result, variation=own.to_dict() | ({"baselines": means} if means else {}), outcomes=own.objectives)
    end = result.seconds, result.evaluations, run.objective
    return replace(result, status="feasible", trace=[end]) if variation else result
