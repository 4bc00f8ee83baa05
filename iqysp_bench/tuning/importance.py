"""Which parameters matter, by Optuna's PED-ANOVA, where the trials can tell."""

import math
from collections.abc import Sequence

import numpy as np
import optuna
from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances

from ..experiments.tuned import Trial
from ..reporting.differences import settled
from .space import Space

_FEWEST_TRIALS, _TRIALS_PER_PARAMETER = 30, 10
"""PED-ANOVA looks at the best tenth of the trials, which must be more than one or two."""
_SHUFFLES = 39
"""Scores that are mere noise stand out from so many shuffles of themselves once in 40 times."""


def importances(history: Sequence[Trial], space: Space) -> dict[str, float | None]:
    """Return each parameter's share, or None if too few trials had it, or if chance would give such ratings too.

    Pruned trials count, since they show what goes wrong.
    """
    scored = [trial for trial in history if trial.score is not None]
    scores = np.array(settled([trial.score or 0 for trial in scored], shares=True))
    needed = max(_FEWEST_TRIALS, _TRIALS_PER_PARAMETER * max(len(trial.parameters) for trial in history))
    groups = [group for group in space.groups if sum(group[0] in t.parameters for t in scored) >= _FEWEST_TRIALS]
    unknown: dict[str, float | None] = dict.fromkeys(space.searched)
    if len(scored) < needed or len(set(scores)) < 2:
        return unknown
    study, rng = optuna.create_study(), np.random.default_rng(0)
    for trial in scored:
        distributions = {name: space.distributions[name] for name in trial.parameters}
        study.add_trial(optuna.create_trial(params=dict(trial.parameters), distributions=distributions, value=0))

    def rated(values: Sequence[float]) -> dict[str, float]:
        found: dict[str, float] = {}
        for group in groups:
            evaluator = PedAnovaImportanceEvaluator()
            found |= get_param_importances(
                study, evaluator=evaluator, params=group, target=lambda trial: values[trial.number], normalize=False
            )
        return found

    ratings = rated(scores.tolist())
    total = math.fsum(ratings.values())
    if all(math.fsum(rated(rng.permutation(scores).tolist()).values()) < total for _ in range(_SHUFFLES)):
        return unknown | {name: float(rating / total) for name, rating in ratings.items()}
    return unknown
