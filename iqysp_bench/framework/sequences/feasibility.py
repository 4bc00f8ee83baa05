"""Hard constraints. A sequence that breaks one has a *violation* above 0: by how much it does.

A *score* is one number for both cases: the objective of a feasible sequence, or else its violation scaled far
past any objective. So scores order sequences rightly, pass through compiled code, and end in infinity.
A constraint that holds scores 0, so constraints combine by `+`, `max` and `or`, with each other and with an objective.
"""

import math
from typing import Any

import numpy as np

from ..arrays import Floats
from ..numbers import plain

_INFEASIBLE = 2.0**640
"""No infeasible sequence has a score below this, which is about 1e192."""
NO_CUTOFF = _INFEASIBLE
"""Every feasible sequence passes this cutoff, and no other does."""
PROHIBITIVE = math.sqrt(_INFEASIBLE)
"""No objective can outweigh this price for a unit of violation, and yet the sum still counts as an objective."""
SLIGHT = 1e-5
"""A violation up to this may be rounding error, depending on the size of the times."""
NOISE = 1e-10
"""A violation up to this is rounding error, unless all times are tiny."""

_RELATIVE_NOISE = 1e-13
_SCALE = 2.0**700
_MOST_VIOLATION = 2.0**300


def infeasible(by: float = 1.0) -> float:
    """Return what a step, `value`, `decode` or `partial_bound` returns to say that a hard constraint is broken.

    Parameters
    ----------
    by
        By how much it is broken. Above 0, the result is beyond any objective, and rises with the amount. At 0 or below
        nothing is broken, and the result is 0.

    Examples
    --------
    >>> def value(data, state, last):
    ...     return state[-1] + iq.infeasible(state[-1] - 500)  # The last machine must finish by 500.
    >>> _ = iq.register(iq.variant(iq.problem("flowshop"), "deadline", value=value))
    >>> iq.solve(iq.generate("deadline", jobs=6)).status
    'infeasible'
    """
    return Unbroken() if by <= 0 else violation_score(float(by))


class Unbroken(np.float64):
    """In plain Python, `infeasible` gives its 0 this class, which tells it from an objective of 0."""

    def __add__(self, other: Any) -> Any:
        return other if isinstance(other, Unbroken) else other + 0.0

    def __lt__(self, other: Any) -> Any:
        """Make `max` prefer an objective of 0."""
        return other >= 0.0


def violation_score(by: float = 1.0) -> float:
    """Stand in for `infeasible` in compiled code, where the sign tells its 0 from other zeros."""
    if by <= 0:
        return -0.0
    return max(_INFEASIBLE, min(_MOST_VIOLATION, by) * _SCALE)


def is_feasible(score: Any) -> Any:
    """Return whether a score, or each of an array, is an objective. NaN is neither feasible nor infeasible."""
    return score < _INFEASIBLE


def is_infeasible(score: Any) -> Any:
    return score >= _INFEASIBLE


def violation(score: float) -> float:
    """Return the amount that `infeasible` was given. Infinity does not say how much, and counts as 1."""
    if score == math.inf:
        return 1.0
    return score / _SCALE if score >= _INFEASIBLE else 0.0


def is_slight(score: float) -> bool:
    return _INFEASIBLE <= score <= SLIGHT * _SCALE


def is_rounding_error(amount: float, state: Floats) -> bool:
    """Return whether a step's violation is likely to be rounding error, going by the size of the state's entries."""
    for entry in state[: len(state) if amount <= SLIGHT else 0]:
        if amount <= _RELATIVE_NOISE * abs(entry) < math.inf:
            return True
    return amount <= NOISE


def step_violation(returned: float) -> float:
    if not (returned >= _INFEASIBLE or returned == 0 or math.isnan(returned)):
        raise ValueError("a step must change `state` in place, and return nothing or `infeasible(by)`")
    return violation(returned)


def sound_bound(bound: float) -> float:
    """Return what a partial bound proves: nothing if it is 0/0, or `infeasible` of no amount or of a slight one."""
    is_unbroken = bound == 0 and math.copysign(1.0, bound) < 0
    return -math.inf if math.isnan(bound) or is_unbroken or is_slight(bound) else bound


def scored(objective: float, broken: float) -> float:
    """Return the score of a sequence whose steps' violations add up to `broken`."""
    return violation_score(broken + violation(objective)) if broken > 0 else objective


def shown_score(score: float) -> str:
    if score < _INFEASIBLE or math.isnan(score):
        return str(plain(score))
    return "infeasible" if score == math.inf else f"infeasible by {violation(score):.10g}"
