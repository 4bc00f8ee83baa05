"""Budgets that may depend on the instance."""

import math
from collections.abc import Callable
from numbers import Real
from typing import TypeAlias

from ..framework.budget import Budget
from ..framework.errors import InputError, at, blaming
from ..framework.instance import Instance

Limit: TypeAlias = Callable[[Instance], float]

_SECONDS = 1.0
_DIGITS = 12
"""To so many digits, 3 times 0.1 s is the same budget as 0.3 s, and shares its stored runs."""


def per_job(seconds: float, most: float | None) -> Limit:
    """Return a time limit of so many seconds for each job, but no more than `most`."""
    if not 0 < seconds < math.inf:
        raise InputError(f"the time per job must be a positive number of seconds, not {seconds}")
    cap = math.inf if most is None else Budget(most).time_limit or math.inf
    return lambda instance: min(seconds * instance.size, cap)


def budget_of(instance: Instance, time_limit: float | Limit | None, evaluations: int | Limit | None) -> Budget:
    if not (callable(time_limit) or callable(evaluations)):
        return Budget(_SECONDS if time_limit is None and evaluations is None else time_limit, evaluations)
    with at(instance.name):
        seconds = float(f"{_called(time_limit, instance):.{_DIGITS}g}") if callable(time_limit) else time_limit
        return Budget(seconds, round(_called(evaluations, instance)) if callable(evaluations) else evaluations)


def _called(limit: Limit, instance: Instance) -> float:
    with blaming("the function for its budget failed"):
        value: object = limit(instance)
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"the function for its budget must return a finite number, not {value!r}")
    return float(value)
