"""Optuna's TPE, kept from proposing a setting that has been tried."""

from collections.abc import Mapping, Sequence
from typing import Any

from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.trial import FrozenTrial

from ..framework.parameters import Value
from .space import Space

_TPE_DRAWS = 5
"""After this many repeats, TPE has nothing new to offer, and the draws are random."""


class FreshSampler(BaseSampler):
    """The space must hold a setting that is not in `tried`."""

    def __init__(self, space: Space, tried: Sequence[Mapping[str, Value]], seed: int) -> None:
        self._distributions, self._tried = space.distributions(), tried
        self._tpe = TPESampler(seed=seed, multivariate=True)
        self._random = RandomSampler(seed=seed)

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        return self._distributions

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        for _ in range(_TPE_DRAWS):
            if (setting := self._draw(self._tpe, study, trial)) not in self._tried:
                return setting
        while setting in self._tried:
            setting = self._draw(self._random, study, trial)
        return setting

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        return self._random.sample_independent(study, trial, param_name, param_distribution)

    def _draw(self, sampler: BaseSampler, study: Study, trial: FrozenTrial) -> dict[str, Any]:
        """TPE leaves out parameters with one value, and all of them in its first, random trials."""
        setting = sampler.sample_relative(study, trial, sampler.infer_relative_search_space(study, trial))
        for name, distribution in self._distributions.items():
            if name not in setting:
                setting[name] = self.sample_independent(study, trial, name, distribution)
        return setting
