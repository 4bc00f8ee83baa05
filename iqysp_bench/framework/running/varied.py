"""A run for times that vary: a search at nominal times, one for the mean from there, and a forecast of the better.

The result is checked at nominal times, like any other, and its objective and bounds are for those.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from ..algorithm import Configuration, mismatch
from ..arrays import Ints, Order
from ..budget import Budget
from ..instance import Instance
from ..interruption import interrupt_deferred, on_interrupt, raise_interrupt
from ..problem import OFFERS, Problem, without
from ..result import Result
from ..run import Run
from ..variation.forecast import forecasts, surely_best
from ..variation.scenarios import MOST_SCENARIO_CELLS, scenario_cells
from .checked import Interrupted, concluded
from .execution import execute

_NOMINAL_SHARE = 0.2
_NO_FORECAST = "interrupted before the forecast, so the figures are for nominal times; `verify --variation` gives it"
_TOO_LARGE = "the instance is too large to search for the least mean, so the search was for nominal times"


def on_average(problem: Problem) -> Problem:
    """Return the problem without the offers that hold only at nominal times."""
    return replace(problem, **without(*(name for name, offer in OFFERS.items() if offer.is_nominal)))


def mean_stepper(variation: float, seed: int) -> Callable[..., Any]:
    """Return what makes a stepper whose objective is the mean over the seed's sample of scenarios."""
    from ..variation.mean import MeanStepper

    return partial(MeanStepper, variation=variation, rng=np.random.default_rng([seed, 1]))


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
    objectives: Sequence[str] = (),
    **options: Any,
) -> Result:
    """Do a checked run, with the `options` of `execute`. Once a search has begun, Ctrl-C raises `Interrupted`.

    With a variation, the `baselines` are forecast too. If it `falls_back`, one with a lower mean replaces the plan.
    """
    with interrupt_deferred():  # A library that is half imported may drop a Ctrl-C, or report it as an error.
        import_module("numba")
    search = partial(execute, instance=instance, configuration=configuration, seed=seed, **options)
    obstacle = _why_only_nominal(problem, instance, configuration) if variation else ""
    seeks_mean = variation and not obstacle
    run = search(problem=problem, budget=_first_part(budget) if seeks_mean else budget, objectives=objectives)
    stages = _Stages(run, configuration, seed, variation or 0, options.get("start"))
    if seeks_mean:
        stages.search_for_mean(search, budget)
    is_chosen = stages.choose_plan(instance)
    result = stages.check()
    if variation is not None and result.objective is not None:
        if is_chosen:
            result = stages.forecast(result, baselines, falls_back=falls_back)
        if not result.variation:
            result = replace(result, notes=[*result.notes, _NO_FORECAST])
    if obstacle:
        result = replace(result, notes=[*result.notes, obstacle])
    if run.interrupted:
        raise Interrupted(result)
    return result


class _Stages:
    """These stages follow the search at nominal times.

    Ctrl-C ends only the stage that it strikes, and marks the run.
    """

    def __init__(self, run: Run, configuration: Configuration, seed: int, variation: float, start: Order | None):
        self._run, self._configuration, self._seed, self._variation = run, configuration, seed, variation
        self._effort = {name: getattr(run, name) for name in ("seconds", "evaluations", "loading_seconds")}
        self._has_start = start is not None
        self._plans = _feasible(run, [start, run.incumbent]) if variation else []

    def search_for_mean(self, search: Callable[..., Run], budget: Budget) -> None:
        """Spend what is left of the budget on a search for the least mean, from the best plan so far."""
        run = self._run
        rest = _rest(budget, self._effort["seconds"], run.evaluations)
        is_infeasible = run.proved and not run.feasible
        if run.failure or run.interrupted or is_infeasible or not rest:
            return
        with _noting_interrupt(run):
            stepper = mean_stepper(self._variation, self._seed)
            second = search(problem=on_average(run.problem), budget=rest, start=run.incumbent, stepper=stepper)
            self._effort = {name: spent + getattr(second, name) for name, spent in self._effort.items()}
            run.failure, run.interrupted = second.failure, second.interrupted
            self._plans += _feasible(run, [second.incumbent])

    def choose_plan(self, instance: Instance) -> bool:
        """Make the plan with the least mean the run's best. Return False if Ctrl-C left time only for a guess."""
        run, plans = self._run, self._plans
        if run.failure or not plans:
            return True
        with _noting_interrupt(run):
            run.replace_best(surely_best(run.problem, instance, plans, self._variation))
            return True
        # The latest search's plan is the best guess, unless at nominal times it is worse than the start.
        is_worse = self._has_start and run.offer(plans[-1]) > run.offer(plans[0])
        run.replace_best(min(plans, key=run.offer) if is_worse else plans[-1])
        return False

    def check(self) -> Result:
        """Check the run's best plan. A first Ctrl-C waits for that; after a second, there is no plan to give out."""
        result = None
        with _noting_interrupt(self._run), interrupt_deferred():
            result = self._result()
        if result is None:
            raise KeyboardInterrupt
        return result

    def forecast(self, result: Result, baselines: Mapping[str, Order], *, falls_back: bool) -> Result:
        """Add the forecast to the result, or to that of the baseline which takes its place."""
        with _noting_interrupt(self._run):
            result = _with_forecast(result, self._run, self._variation, baselines)
            if falls_back and self._variation and (name := _better_baseline(result)):
                self._run.replace_best(baselines[name])
                result = _with_forecast(self._result(), self._run, self._variation, baselines)
        return result

    def _result(self) -> Result:
        """Where times vary, neither a proof nor a trace at nominal times says anything of the mean."""
        result = replace(concluded(self._run, self._configuration, self._seed), **self._effort)
        if not self._variation or result.objective is None:
            return result
        return replace(result, status="feasible", trace=[(result.seconds, result.evaluations, result.objective)])


@contextmanager
def _noting_interrupt(run: Run) -> Iterator[None]:
    try:
        with on_interrupt(raise_interrupt):
            yield
    except KeyboardInterrupt:
        run.interrupted = True


def _why_only_nominal(problem: Problem, instance: Instance, configuration: Configuration) -> str:
    """Say why there can be no search for the least mean, or return "" if there can."""
    if scenario_cells(problem, instance) > MOST_SCENARIO_CELLS:
        return _TOO_LARGE
    if mismatch(configuration.algorithm, on_average(problem)):
        return f"{configuration.algorithm.name} plans for nominal times only"
    return ""


def _better_baseline(result: Result) -> str | None:
    """Name the baseline with the least mean, if that is below the result's own."""
    means = {name: mean for name, mean in result.variation.get("baselines", {}).items() if mean is not None}
    best, own = min(means, key=means.__getitem__, default=None), result.variation.get("mean")
    return best if best and own is not None and means[best] < own else None


def _first_part(budget: Budget) -> Budget:
    seconds, evaluations = budget.time_limit, budget.evaluations
    return Budget(seconds and _NOMINAL_SHARE * seconds, evaluations and math.ceil(_NOMINAL_SHARE * evaluations))


def _rest(budget: Budget, seconds: float, evaluations: int) -> Budget | None:
    if (budget.time_limit or math.inf) <= seconds or (budget.evaluations or math.inf) <= evaluations:
        return None
    return Budget(
        budget.time_limit and budget.time_limit - seconds, budget.evaluations and budget.evaluations - evaluations
    )


def _feasible(run: Run, plans: Sequence[Order | None]) -> list[Ints]:
    return [np.array(plan) for plan in plans if plan is not None and run.stepper.is_feasible(np.array(plan))]


def _with_forecast(result: Result, run: Run, variation: float, baselines: Mapping[str, Order]) -> Result:
    assert run.incumbent is not None
    own, *others = forecasts(run.problem, run.instance, [run.incumbent, *baselines.values()], variation)
    means = {name: forecast.to_dict()["mean"] for name, forecast in zip(baselines, others, strict=True)}
    return replace(result, variation=own.to_dict() | ({"baselines": means} if means else {}), outcomes=own.objectives)
