"""Hard constraints. A sequence that breaks one has a *violation* above 0: by how much it does.

A *score* is one number for both cases: the objective of a feasible sequence, or else its violation scaled far
past any objective. So scores order sequences rightly, pass through compiled code, and end in infinity.
"""

import math

from ..numbers import plain

INFEASIBLE = 2.0**640
"""The least score of an infeasible sequence: about 1e192."""
_SCALE = 2.0**700
_MOST_VIOLATION = 2.0**300


def infeasible(by: float = 1.0) -> float:
    """What a step, `value`, `decode` or `partial_bound` returns to say that a constraint is broken by this much.

    A step may return it for any amount: at 0 or below, nothing is broken.
    """
    if by <= 0:
        return math.nan
    return max(INFEASIBLE, min(_MOST_VIOLATION, by) * _SCALE)


def violation(score: float) -> float:
    """The inverse of `infeasible`. Infinity does not say how much, and counts as 1."""
    if score == math.inf:
        return 1.0
    return score / _SCALE if score >= INFEASIBLE else 0.0


def step_violation(returned: float) -> float:
    if not (returned >= INFEASIBLE or returned == 0 or math.isnan(returned)):
        raise ValueError("a step must change `state` in place, and return nothing or `infeasible(by)`")
    return violation(returned)


def scored(objective: float, broken: float) -> float:
    """The score of a sequence whose steps have these violations in all."""
    return infeasible(broken + violation(objective)) if broken > 0 else objective


def shown_score(score: float) -> str:
    if score < INFEASIBLE or math.isnan(score):
        return str(plain(score))
    return "infeasible" if score == math.inf else f"infeasible by {violation(score):.10g}"
