"""The search: trials side by side, each proposed by TPE and stored whole, in the order of their numbers."""

import logging
import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from ..framework.errors import RunFailed
from ..reporting.differences import settled
from .campaign import Campaign
from .runs import Runner
from .sampler import Sampler
from .storage import finished_trials
from .trial import OpenTrial

log = logging.getLogger(__name__)

_FEWEST_OPEN = 4
_WORKERS_PER_TRIAL = 2


class Search:
    """A trial depends on the seed, its number, the settings before it, and the outcomes a whole window before it.

    What ends first plays no part, nor does an interruption. The window is the same for up to 8 workers, and so are the
    trials. With more it grows, to keep them busy.
    """

    def __init__(self, campaign: Campaign, runner: Runner, study: optuna.Study) -> None:
        self._campaign, self._runner, self._study = campaign, runner, study
        self._sampler = Sampler(campaign.space)
        self._open: deque[OpenTrial] = deque()
        self.finished = finished_trials(study)
        self._stored = len(study.get_trials(deepcopy=False))

    def run(self, trials: int) -> Iterator[FrozenTrial]:
        """Yield each new trial once it is stored, until the study has so many."""
        if len(self.finished) < trials:
            self._runner.gauge(self._campaign.training_cases)
        while len(self.finished) < trials:
            self._fill_workers(trials)
            self._runner.wait()
            for trial in self._open:
                trial.take_results()
            while self._open and self._open[0].state != TrialState.RUNNING:
                yield self._store(self._open.popleft())

    def _fill_workers(self, trials: int) -> None:
        """Send the runs that pruning is least likely to waste, and of those the oldest trial's."""
        window = max(_FEWEST_OPEN, math.ceil(self._runner.workers.count / _WORKERS_PER_TRIAL))
        while self._runner.has_room:
            number = len(self.finished) + len(self._open)
            can_open = number < trials and len(self._open) < (window if self.finished else 1)
            surest = min((trial for trial in self._open if trial.can_send), key=lambda trial: trial.risk, default=None)
            if can_open and (not surest or surest.risk):
                self._open.append(self._proposed(number, self.finished[: max(1, number + 1 - window)]))
            elif surest:
                surest.send()
            else:
                return

    def _proposed(self, number: int, known: Sequence[FrozenTrial]) -> OpenTrial:
        campaign, rng = self._campaign, np.random.default_rng([self._campaign.seed, number])
        seed, cases = int(rng.integers(2**32)), range(len(campaign.training_cases))
        if number < len(campaign.space.first_trials):
            setting = campaign.space.first_trials[number]
            return OpenTrial(campaign, self._runner, setting, cases, first=known[0] if known else None, rival=None)
        tried = [*(trial.params for trial in self.finished), *(trial.setting for trial in self._open)]
        setting, order = self._sampler.propose(known, tried, seed), rng.permutation(cases).tolist()
        return OpenTrial(campaign, self._runner, setting, order, first=known[0], rival=best_trial(known))

    def _store(self, ended: OpenTrial) -> FrozenTrial:
        if ended.failure and not self.finished:
            raise RunFailed(f"the first trial, with the defaults, failed: {ended.failure}")
        if ended.failure:
            log.warning("Trial %d failed, and counts as pruned: %s", self._stored, ended.failure)
        self._study.add_trial(trial := ended.finished())
        trial.number = self._stored
        self._stored += 1
        self.finished.append(trial)
        return trial


def best_trial(trials: Sequence[FrozenTrial]) -> FrozenTrial:
    """Return the best trial: among equals the earliest, so that the defaults stay unless something beats them."""
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    scores = settled([trial.value or 0 for trial in complete], shares=True)
    return complete[scores.index(min(scores))]
