"""Drawing scenarios. The problem says which of its times vary, and each gets a lognormal factor of mean 1."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import count
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, PluginError, blaming, place_of
from ..instance import Instance
from ..interpreting import derived, start_state
from ..problem import Problem

Factors = Callable[[int, tuple[int, ...]], Floats]
"""Given k and a shape, it returns the factors for a scenario's k-th call of `vary`."""
MOST_SCENARIO_CELLS = 1_000_000
"""Past this many `scenario_cells`, there is no search for the mean, and a forecast plays fewer scenarios."""


def require_variation(problem: Problem, variation: object, objectives: Sequence[str] = ()) -> None:
    if len(objectives) > 1:
        raise InputError("a front is for nominal times: with a variation, give one objective")
    if isinstance(variation, bool) or not (isinstance(variation, Real) and 0 <= float(variation) <= 1):
        raise InputError(f"the variation must be a fraction from 0 to 1, such as 0.2 for 20%, not {variation!r}")
    if not (problem.scenario and problem.step):
        lacking = "a `step`" if problem.scenario else "a `scenario`, which says what times vary"
        raise InputError(f"a variation needs a problem with {lacking}, and {problem.name} offers none")


def scenario_cells(problem: Problem, instance: Instance) -> int:
    """Count the numbers in one scenario's states along a sequence. They measure its memory, and roughly its time."""
    with blaming(problem.name):
        scenario = _drawn(problem, derived(problem, instance).data, lambda _, shape: np.ones(shape))
        return instance.size * max(1, len(start_state(problem, scenario)))


def independent(problem: Problem, data: Any, variation: float, rng: np.random.Generator) -> Iterator[Any]:
    """Yield independent scenarios without end."""
    while True:
        yield _drawn(problem, data, lambda _, shape: _lognormal(rng.standard_normal(shape), variation))


def stratified(problem: Problem, data: Any, variation: float, rng: np.random.Generator, size: int) -> list[Any]:
    """Draw a Latin hypercube.

    Each time takes every quantile once, so no job is lucky throughout, for a search to use.
    """
    quantiles = np.array([NormalDist().inv_cdf((k + 0.5) / size) for k in range(size)])
    levels = _lognormal(quantiles / quantiles.std(), variation)
    levels /= levels.mean()

    @cache
    def table(call: int, shape: tuple[int, ...]) -> Floats:
        return rng.permuted(np.tile(levels, (*shape, 1)), axis=-1)

    def factors(scenario: int, call: int, shape: tuple[int, ...]) -> Floats:
        return table(call, shape)[..., scenario]

    return [_drawn(problem, data, partial(factors, scenario)) for scenario in range(size)]


def _lognormal(normal: Floats, variation: float) -> Floats:
    sigma = math.sqrt(math.log1p(variation**2))
    return np.exp(sigma * normal - sigma**2 / 2)


def _drawn(problem: Problem, data: Any, factors: Factors) -> Any:
    assert problem.scenario
    calls = count()

    def vary(times: ArrayLike) -> Floats:
        nominal = np.asarray(times, np.float64)
        return nominal * factors(next(calls), nominal.shape)

    with blaming(problem.name):
        scenario = problem.scenario(data, vary)
        if type(scenario) is type(data):
            return problem.derive(scenario) if problem.derive else scenario
    raise PluginError(f"{place_of(problem.scenario)}: `scenario` must return the data, as `data._replace(...)` does")
