"""A run for times that vary: a search at nominal times, one for the mean from there, and a forecast of the better.

The result is checked at nominal times, like any other, and its objective and bounds are for those.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from ..algorithm import Configuration, mismatch
from ..arrays import Ints, Order
from ..instance import Instance
from ..interruption import interrupt_deferred, on_interrupt, raise_interrupt
from ..problem import OFFERS, Problem, without
from ..result import Result
from ..run import Budget, Run
from ..variation.forecast import forecasts, surely_best
from ..variation.scenarios import MOST_SCENARIO_CELLS, scenario_cells
from .checked import Interrupted, concluded
from .execution import execute

_NOMINAL_SHARE = 0.2
_NO_FORECAST = "interrupted before the forecast, so the figures are for nominal times; `verify --variation` gives it"
_TOO_LARGE = "the instance is too large to search for the least mean, so the search was for nominal times"
_ONLY_NOMINAL = without(*(name for name, offer in OFFERS.items() if offer.is_nominal))


def varied_run(
    problem: Problem,
    instance: Instance,
    configuration: Configuration,
    budget: Budget,
    seed: int = 0,
    *,
    variation: float | None,
    baselines: Mapping[str, Order] = {},
    falls_back: bool = False,
    **options: Any,
) -> Result:
    """With a variation, the `baselines` are forecast too. Once a search has begun, Ctrl-C raises `Interrupted`.

    If it `falls_back`, a baseline with a lower mean than the search's plan takes its place.
    """
    with interrupt_deferred():  # A library that is half imported may drop a Ctrl-C, or report it as an error.
        import_module("numba")
    on_average = replace(problem, **_ONLY_NOMINAL)
    is_large = bool(variation) and scenario_cells(problem, instance) > MOST_SCENARIO_CELLS
    is_searched = bool(variation) and not is_large and not mismatch(configuration.algorithm, on_average)
    first = _first_part(budget) if is_searched else budget
    run = execute(problem, instance, configuration, first, seed=seed, **options)
    effort = {name: getattr(run, name) for name in ("seconds", "evaluations", "loading_seconds")}
    start = options.get("start")
    plans = _feasible(run, [start, run.incumbent]) if variation else []
    if variation and is_searched and _may_go_on(run) and (rest := _rest(budget, effort["seconds"], run.evaluations)):
        with _noting_interrupt(run):
            options |= {"start": run.incumbent, "stepper": _mean_stepper(variation, seed)}
            second = execute(on_average, instance, configuration, rest, seed=seed, **options)
            effort = {name: spent + getattr(second, name) for name, spent in effort.items()}
            run.failure, run.interrupted = second.failure, second.interrupted
            plans += _feasible(run, [second.incumbent])
    is_hurried = False
    if variation and plans and not run.failure:
        is_hurried = not _choose(run, instance, plans, variation, has_start=start is not None)
    result = None
    with _noting_interrupt(run), interrupt_deferred():
        result = replace(concluded(run, configuration, seed), **effort)
    if result is None:
        raise KeyboardInterrupt  # It came twice during the check, and no unchecked plan is given out.
    if variation is not None and result.objective is not None:
        result = _unproved(result) if variation else result
        with _noting_interrupt(run):
            result = result if is_hurried else _with_forecast(result, run, variation, baselines)
            if falls_back and variation and (name := _better_baseline(result)):
                run.replace_best(baselines[name])
                plain = _unproved(replace(concluded(run, configuration, seed), **effort))
                result = _with_forecast(plain, run, variation, baselines)
        if not result.variation:
            result = replace(result, notes=[*result.notes, _NO_FORECAST])
    if variation and not is_searched:
        note = _TOO_LARGE if is_large else f"{configuration.algorithm.name} plans for nominal times only"
        result = replace(result, notes=[*result.notes, note])
    if run.interrupted:
        raise Interrupted(result)
    return result


@contextmanager
def _noting_interrupt(run: Run) -> Iterator[None]:
    """Ctrl-C ends only this block, and marks the run."""
    try:
        with on_interrupt(raise_interrupt):
            yield
    except KeyboardInterrupt:
        run.interrupted = True


def _choose(run: Run, instance: Instance, plans: Sequence[Ints], variation: float, *, has_start: bool) -> bool:
    """Make the plan with the least mean the run's best, and tell whether that was done before a Ctrl-C."""
    with _noting_interrupt(run):
        run.replace_best(surely_best(run.problem, instance, plans, variation))
        return True
    # The latest search's plan is the best guess, unless at nominal times it is worse than the start.
    is_worse = has_start and run.offer(plans[-1]) > run.offer(plans[0])
    run.replace_best(min(plans, key=run.offer) if is_worse else plans[-1])
    return False


def _better_baseline(result: Result) -> str | None:
    """Name the baseline with the least mean, if that is below the result's own."""
    means = {name: mean for name, mean in result.variation.get("baselines", {}).items() if mean is not None}
    best, own = min(means, key=means.__getitem__, default=None), result.variation.get("mean")
    return best if best and own is not None and means[best] < own else None


def _unproved(result: Result) -> Result:
    """Only without variation does a proof for the nominal times make a plan optimal."""
    assert result.objective is not None
    return replace(result, status="feasible", trace=[(result.seconds, result.evaluations, result.objective)])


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
    from ..variation.mean import MeanStepper

    return partial(MeanStepper, variation=variation, rng=np.random.default_rng([seed, 1]))


def _feasible(run: Run, plans: Sequence[Order | None]) -> list[Ints]:
    """At nominal times."""
    return [np.array(plan) for plan in plans if plan is not None and run.stepper.is_feasible(np.array(plan))]


def _with_forecast(result: Result, run: Run, variation: float, baselines: Mapping[str, Order]) -> Result:
    assert run.incumbent is not None
    own, *others = forecasts(run.problem, run.instance, [run.incumbent, *baselines.values()], variation)
    means = {name: forecast.to_dict()["mean"] for name, forecast in zip(baselines, others, strict=True)}
    return replace(result, variation=own.to_dict() | ({"baselines": means} if means else {}), outcomes=own.objectives)
