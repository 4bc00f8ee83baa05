"""Optuna's TPE, kept from proposing a setting that has been tried."""

from collections.abc import Sequence

import optuna
from optuna.samplers import BaseSampler, RandomSampler, TPESampler
from optuna.trial import FrozenTrial, TrialState

from ..framework.parameters import Value
from .space import Setting, Space

_TPE_DRAWS = 5
"""After this many repeats, TPE has nothing new to offer, and the draws are random."""
_RANDOM_TRIALS, _RANDOM_TRIALS_EACH = 10, 5
"""TPE draws at random until it has seen so many trials, and so many for each algorithm."""


class Sampler:
    """It learns from a study of its own in memory, so that it sees just the trials that it is shown."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._study, self._learnt = optuna.create_study(sampler=RandomSampler()), 0

    def propose(self, known: Sequence[FrozenTrial], tried: Sequence[Setting], seed: int) -> Setting:
        """Return a setting that is not in `tried`; the space must hold one. `known` may only grow from call to call."""
        self._study.add_trials(known[self._learnt :])
        self._learnt = max(self._learnt, len(known))
        trial = self._study.tell(self._study.ask(), state=TrialState.FAIL)  # Only `ask` shows samplers the new trials.
        random_trials = max(_RANDOM_TRIALS, _RANDOM_TRIALS_EACH * len(self._space.candidates))
        tpe = TPESampler(seed=seed, multivariate=True, constant_liar=False, n_startup_trials=random_trials)
        random = RandomSampler(seed=seed)
        for _ in range(_TPE_DRAWS):
            if (setting := self._draw(tpe, random, trial)) not in tried:
                return setting
        while setting in tried:
            setting = self._draw(random, random, trial)
        return setting

    def _draw(self, sampler: BaseSampler, random: RandomSampler, trial: FrozenTrial) -> Setting:
        """Draw each group that counts. TPE leaves out parameters with one value, and all in its first trials."""
        space, study = self._space, self._study
        setting: dict[str, Value] = {}
        for group in space.groups:
            if space.counts(group[0], setting):
                distributions = {name: space.distributions[name] for name in group}
                varied = {name: each for name, each in distributions.items() if not each.single()}
                setting |= sampler.sample_relative(study, trial, varied)
                for name, each in distributions.items():
                    if name not in setting:
                        setting[name] = random.sample_independent(study, trial, name, each)
        return space.in_order(setting)
