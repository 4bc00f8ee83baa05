"""Which parameters matter: an analysis of variance of the trials' ranks, where they can support one."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import stats

from ..experiments.tuned import Trial
from ..framework.arrays import Floats, FloatTable
from ..framework.parameters import Declaration
from ..reporting.differences import settled
from ..reporting.statistics import ALPHA
from . import ranges
from .space import Space

_TRIALS_PER_PARAMETER = 10


def importances(history: Sequence[Trial], space: Space) -> dict[str, float | None]:
    """Return each parameter's share of what the parameters explain, or None where the trials cannot tell.

    A parameter explains what a least-squares fit loses without it, less what it would lose by chance. At least one must
    pass an F-test. Pruned trials count, since they show what goes wrong.
    """
    trials = [trial for trial in history if trial.score is not None]
    ranks = stats.rankdata(settled([trial.score or 0 for trial in trials], shares=True))
    counted = [name for name in space.searched if sum(name in t.parameters for t in trials) >= _TRIALS_PER_PARAMETER]
    terms = {name: _terms(name, space.searched[name], trials) for name in counted}
    unknown: dict[str, float | None] = dict.fromkeys(space.searched)
    if not terms or len(trials) < _TRIALS_PER_PARAMETER * len(terms):
        return unknown
    residual, freedom = _fit(ranks, terms.values())
    if not freedom or ranks.min() == ranks.max():
        return unknown
    noise, explained, least_p = max(residual / freedom, np.finfo(float).eps), {}, 1.0
    for name in terms:
        without, more_freedom = _fit(ranks, (terms[other] for other in terms if other != name))
        if degrees := more_freedom - freedom:
            explained[name] = max(0.0, without - residual - degrees * noise)
            least_p = min(least_p, float(stats.f.sf((without - residual) / degrees / noise, degrees, freedom)))
    if least_p * len(terms) >= ALPHA:
        return unknown
    return unknown | {name: float(part / sum(explained.values())) for name, part in explained.items()}


def _terms(name: str, declaration: Declaration, trials: Sequence[Trial]) -> FloatTable:
    """Return a column for each choice, or two for a parabola. Each is centred, and 0 where it does not count."""
    values = [trial.parameters[name] for trial in trials if name in trial.parameters]
    if declaration.choices:
        own = np.array([[value == choice for choice in declaration.choices] for value in values], dtype=np.float64)
    else:
        own = np.array([[ranges.position(declaration, value)] for value in values]) ** [1, 2]
    terms = np.zeros((len(trials), own.shape[1]))
    terms[[name in trial.parameters for trial in trials]] = own - own.mean(axis=0)
    return terms


def _fit(ranks: Floats, terms: Iterable[FloatTable]) -> tuple[float, int]:
    """Return the residual sum of squares, and its degrees of freedom."""
    design = np.column_stack([np.ones(len(ranks)), *terms])
    weights, _, fitted, _ = np.linalg.lstsq(design, ranks, rcond=1e-10)
    return float(((ranks - design @ weights) ** 2).sum()), len(ranks) - int(fitted)
