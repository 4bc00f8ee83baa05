"""Optuna's TPE, kept from proposing a setting that has been tried."""

from collections.abc import Sequence
from itertools import chain, repeat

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
        self._study = optuna.create_study(sampler=RandomSampler())
        self._trials: list[optuna.Trial] = []
        self._learnt = 0

    def propose(self, known: Sequence[FrozenTrial], tried: Sequence[Setting], seed: int) -> Setting:
        """Return a setting that is not in `tried`; the space must hold one.

        The outcomes of the first of those are `known`. TPE takes the rest for bad, which spreads the open trials out.
        """
        self._catch_up(known, tried)
        random_trials = max(_RANDOM_TRIALS, _RANDOM_TRIALS_EACH * len(self._space.candidates))
        tpe = TPESampler(seed=seed, multivariate=True, constant_liar=True, n_startup_trials=random_trials)
        random = RandomSampler(seed=seed)
        self._study.ask()  # A sampler draws for a running trial.
        draft = self._study.get_trials(deepcopy=False)[-1]
        draws = (self._draw(each, random, draft) for each in chain([tpe] * _TPE_DRAWS, repeat(random)))
        setting = next(draw for draw in draws if draw not in tried)
        self._study.tell(draft.number, state=TrialState.FAIL)
        return setting

    def _catch_up(self, known: Sequence[FrozenTrial], tried: Sequence[Setting]) -> None:
        for setting in tried[len(self._trials) :]:
            self._study.enqueue_trial(dict(setting))
            self._trials.append(self._study.ask({name: self._space.distributions[name] for name in setting}))
        for trial, ended in zip(self._trials[self._learnt :], known[self._learnt :], strict=False):
            for step, score in ended.intermediate_values.items():
                trial.report(score, step)
            self._study.tell(trial, ended.value if ended.state == TrialState.COMPLETE else None, ended.state)
            self._learnt += 1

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
