"""What plans come to when times vary, on scenarios that no search has seen."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Order
from ..errors import blaming
from ..instance import Instance
from ..interpreting import derived
from ..numbers import exceeds, plain
from ..problem import Problem
from ..sequences.feasibility import is_feasible, is_infeasible
from .scenarios import MOST_SCENARIO_CELLS, independent, scenario_cells

SCENARIOS = 2000
_FORECASTING, _CHOOSING = (np.random.SeedSequence(2010, spawn_key=(0, purpose)) for purpose in range(2))
"""No run's seed gives these streams. So every plan for an instance meets the same scenarios, whoever made it."""
_CHOOSING_SCENARIOS, _FEWEST_SCENARIOS = 500, 100
_SURE_STANDARD_ERRORS = 2


class Forecast(NamedTuple):
    cv: float
    outcomes: Floats
    """The objective in each scenario; NaN where a broken constraint leaves it none."""
    broken: float
    """The share of scenarios in which a hard constraint is broken."""

    @property
    def objectives(self) -> list[float]:
        return list(map(float, self.outcomes[~np.isnan(self.outcomes)]))

    def to_dict(self) -> dict[str, Any]:
        mean = p90 = None
        if len(objectives := self.objectives) > 1:
            mean, p90 = plain(float(np.mean(objectives))), plain(float(np.quantile(objectives, 0.9)))
        elif objectives:
            mean = p90 = objectives[0]
        figures = {"cv": self.cv, "mean": mean, "p90": p90, "scenarios": len(self.outcomes) if self.cv else SCENARIOS}
        return figures | ({"broken": self.broken} if self.broken else {})


def forecasts(problem: Problem, instance: Instance, plans: Sequence[Order], variation: float) -> list[Forecast]:
    return _simulated(problem, instance, plans, variation, _FORECASTING, SCENARIOS if variation else 1)


def surely_best(problem: Problem, instance: Instance, plans: Sequence[Order], variation: float) -> Order:
    """Return the best plan on scenarios of its own. A plan replaces an earlier one only if its lead is no luck."""
    if all(np.array_equal(plan, plans[0]) for plan in plans):
        return plans[0]
    simulated, best = _simulated(problem, instance, plans, variation, _CHOOSING, _CHOOSING_SCENARIOS), 0
    for rival, forecast in enumerate(simulated[1:], 1):
        gains = simulated[best].outcomes - forecast.outcomes
        gains = gains[~np.isnan(gains)]
        if more := len(forecast.objectives) - len(simulated[best].objectives):
            best = rival if more > 0 else best
        elif len(gains) and gains.mean() > _SURE_STANDARD_ERRORS * gains.std() / np.sqrt(len(gains)):
            best = rival
    return plans[best]


def _simulated(
    problem: Problem,
    instance: Instance,
    plans: Sequence[Order],
    variation: float,
    stream: np.random.SeedSequence,
    count: int,
) -> list[Forecast]:
    """Simulate one scenario at a time, with the step that the nominal times take.

    A step may be more exact on a scenario's data. The waits that it then saves are in the plan, and so are added back.
    """
    from ..compiling.stepper import Stepper

    sequences, scores, objectives = np.array(plans, np.int64), [], []
    with blaming(problem.name):
        instance = derived(problem, instance)
        stepper = Stepper(problem, instance)
        count = min(count, max(_FEWEST_SCENARIOS, count * MOST_SCENARIO_CELLS // scenario_cells(problem, instance)))
        drawn = independent(problem, instance.data, variation, np.random.default_rng(stream))
        for scenario in map(stepper.in_scenario, islice(drawn, count)) if variation else [stepper]:
            scores.append(scenario.scores(sequences))
            objectives.append(scenario.scores(sequences, relaxed=True) if scenario.decoder.reports else scores[-1])
        unvaried = stepper.in_scenario(next(independent(problem, instance.data, 0, np.random.default_rng(stream))))
        ends = zip(stepper.scores(sequences), (unvaried if variation else stepper).scores(sequences), strict=True)
    waits = [nominal - least if exceeds(nominal, least) and is_feasible(nominal) else 0 for nominal, least in ends]
    outcomes = np.where(is_feasible(np.array(objectives)), objectives, np.nan) + waits
    broken = is_infeasible(np.array(scores)).mean(axis=0)
    return [Forecast(float(variation), own, float(share)) for own, share in zip(outcomes.T, broken, strict=True)]
